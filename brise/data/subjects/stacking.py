"""Tables that hold the same columns for different subjects, into one."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brise.data import remedies
from brise.data.choices import TableSettings
from brise.data.notes import note, refusal, warning
from brise.data.subjects.id_column import find_id
from brise.data.subjects.id_matching import count_shared
from brise.data.subjects.kept_rows import design_names_id
from brise.data.subjects.long_form import long_form
from brise.data.subjects.merging import concatenated, units_of
from brise.data.subjects.samples import owners
from brise.data.table import Column, Declared, Table, unique_names
from brise.messages import Change, Message, Remedy
from brise.phrases import listing

FILE_COLUMN = "file"
_SAME_COLUMNS = 0.8  # the share of the wider table's columns that makes two tables alike, whatever their ids
_SAME_PEOPLE = 0.5  # of the smaller table's subjects; batches of one assay share only the odd repeat


def stack_alike(tables: list[Table], settings: TableSettings, notes: list[Message]) -> list[Table]:
    """Tables with mostly the same columns become one, with a column that says where each row came from."""
    if settings.combine == "join":
        return tables
    families: list[list[Table]] = []
    for table in tables:
        alike = [family for family in families if _alike(family[0], table, settings)]
        family = next((one for one in alike if not _measure_other_things(one[0], table, tables, settings)), None)
        if family is None:
            notes += [_kept_apart(one[0], table) for one in alike[:1]]
            families.append([table])
        else:
            family.append(table)
    return [family[0] if len(family) == 1 else _stacked(family, settings) for family in families]


def can_stack(first: Table, second: Table) -> bool:
    return first.matrix is None and second.matrix is None and bool(_names(first) & _names(second))


def _names(table: Table) -> set[str]:
    return {name.casefold() for name in table.by_name}


def _alike(first: Table, second: Table, settings: TableSettings) -> bool:
    if not can_stack(first, second):
        return False
    narrower, wider = sorted([len(_names(first)), len(_names(second))])
    shared = len(_names(first) & _names(second))
    if settings.combine == "stack" or shared > max(1, _SAME_COLUMNS * wider):
        return True
    if shared < max(2, narrower / 2):
        return False
    # With fewer columns in common, only subjects that never meet show that these are groups.
    ids = [_ids(find_id(table, settings, set())) for table in (first, second)]
    return not count_shared(*ids) if all(ids) else shared == narrower


def _measure_other_things(first: Table, second: Table, tables: list[Table], settings: TableSettings) -> bool:
    """Two assays can share their genes' names, and two tables of tests their headings, and still not be one table."""
    id_columns = [find_id(table, settings, set()) for table in (first, second)]
    ids = [_ids(column) for column in id_columns]
    if settings.combine == "stack" or not all(ids):
        return False
    tests = [_tests_in(table, column, settings) for table, column in zip((first, second), id_columns, strict=True)]
    if all(tests):
        return not tests[0] & tests[1] and count_shared(*ids) > 0
    for table in tables:
        if _alike(first, table, settings) or not (person := find_id(table, settings, set())):
            continue
        ours, theirs = (owners(own, table, person, settings.exact_ids) for own in ids)
        if len(ours & theirs) > _SAME_PEOPLE * min(len(ours), len(theirs)):
            return True
    return False


def _tests_in(table: Table, id_column: Column | None, settings: TableSettings) -> set[str]:
    if id_column is None or id_column.is_unique:
        return set()
    form = long_form(table, np.searchsorted(id_column.distinct, id_column.values), settings)
    return {text.casefold() for text in form.test.distinct_texts()} if form else set()


def _kept_apart(first: Table, second: Table) -> Message:
    text = (
        f"{first.name} and {second.name} have columns of the same names, but for the same people. They were taken "
        "for different measurements, and joined."
    )
    return note("same-names-joined", text, remedies.STACK, files=first.files + second.files)


def _ids(column: Column | None) -> set[str]:
    return set(column.distinct_texts()) if column else set()


def _stacked(tables: list[Table], settings: TableSettings) -> Table:
    labels = unique_names(table.name for table in tables)
    files = tuple(dict.fromkeys(table.file for table in tables))
    id_columns = [find_id(table, settings, set()) for table in tables]
    ids = [_ids(column) for column in id_columns]
    shared_ids = sum(count_shared(first, second) for first, second in itertools.combinations(ids, 2))
    id_names = [column.name for column in id_columns if column]
    are_other_people = shared_ids and not design_names_id(id_names, settings)
    parts = _parts_by_name(tables, id_columns, labels if are_other_people else None)
    file_column = unique_names([*(next(iter(found.values())).name for found in parts.values()), FILE_COLUMN])[-1]
    if are_other_people and settings.combine is None:
        raise refusal(
            "stack-or-join",
            f"{listing(labels)} have the same columns and share {shared_ids:,} ids. If they hold different people who "
            "happen to be numbered alike, stack them. If they hold the same people, measured "
            "again, join them, or compare the files within each person.",
            remedies.STACK,
            remedies.JOIN,
            _compare_the_files(id_names[0], file_column),
            files=files,
        )
    lengths = [len(table) for table in tables]
    columns = [concatenated(found, lengths) for found in parts.values()]
    source = Column.of_texts(file_column, np.repeat(labels, lengths))
    columns.append(replace(source, declared=Declared("id", "it names the file that the row came from")))
    stacked = note(
        "files-stacked",
        f"{listing(labels)} were stacked. The column '{source.name}' says where each row came from.",
        columns=[source.name],
        files=files,
    )
    notes = [*(said for table in tables for said in table.notes), stacked, *_unit_warnings(parts, files)]
    return replace(
        tables[0],
        name="measurements",
        file=listing(files),
        stacked_from=files,
        columns=columns,
        notes=notes,
        sheet=None,
    )


def _unit_warnings(parts: dict[str, dict[int, Column]], files: tuple[str, ...]) -> Iterator[Message]:
    for found in parts.values():
        name, units = next(iter(found.values())).name, units_of(found.values())
        if len(units) > 1:
            text = (
                f"The unit of '{name}' differs between the files ({listing(units)}), so it is not compared unless you "
                "choose it. Write it in one unit in all files."
            )
            yield warning("units-differ-by-file", text, remedies.make_numeric(name), columns=[name], files=files)


def _compare_the_files(id_name: str, file_column: str) -> Remedy:
    changes = (Change("matched", id_name), Change("group", file_column))
    return Remedy(f"Compare the files within each '{id_name}'", changes)


def _parts_by_name(
    tables: list[Table], id_columns: list[Column | None], id_prefixes: list[str] | None
) -> dict[str, dict[int, Column]]:
    """For each column of the stack, its part in each table that has one. Prefixes keep equal ids apart."""
    parts: dict[str, dict[int, Column]] = defaultdict(dict)
    id_name = next((column.name for column in id_columns if column), "")
    for place, (table, id_column) in enumerate(zip(tables, id_columns, strict=True)):
        for column in table.columns:
            if column is id_column:
                column = replace(column, name=id_name) if id_name not in table.by_name else column
                if id_prefixes:
                    column = column.relabelled([f"{id_prefixes[place]}: {text}" for text in column.distinct_texts()])
            key = column.name.casefold()
            if place in parts.get(key, {}):  # this table has two names that differ only in case
                key = column.name
            parts[key][place] = column
    return parts
