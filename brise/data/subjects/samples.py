"""Files that name samples, where another file says whose each sample is."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brise.data.choices import TableSettings
from brise.data.columns.number_blocks import take_all
from brise.data.columns.vocabulary import names_a_sample, names_an_id
from brise.data.notes import note, warning
from brise.data.subjects.id_column import Keyed, is_counter
from brise.data.subjects.id_matching import count_shared, match_ids
from brise.data.subjects.merging import merge_columns
from brise.data.subjects.visits import named_visit
from brise.data.table import Column, Declared, Table
from brise.messages import Message
from brise.phrases import counted
from brise.types import Ints

_LOOK_AT = 40  # columns; ids stand near the front
_MOST = 0.5


def sample_columns(table: Table, person: Column) -> list[Column]:
    """Beside the subject's id, those with another code in each row."""
    return [
        column
        for column in table.columns[:_LOOK_AT]
        if column is not person
        and column.known.any()
        and column.is_unique
        and (names_a_sample(column.name) or (_could_be_code(column) and not is_counter(column)))
    ]


def _could_be_code(column: Column) -> bool:
    return column.levels is not None or names_an_id(column.name)


def owners(ids: set[str], table: Table, person: Column, exact: bool) -> set[str]:
    """The subjects of a table to whom these ids belong, as their own, as barcodes or as samples."""
    people = set(person.distinct_texts())
    found = people & set(match_ids(ids, people, exact).subject_of.values())
    for column in sample_columns(table, person):
        if len(of_samples := set(person.texts()[pd.Series(column.texts()).isin(ids)]) - {None}) > len(found):
            found = of_samples
    return found


def joined_on_samples(keyed: list[Keyed], settings: TableSettings, notes: list[Message]) -> list[Keyed]:
    """Each table of samples goes into the rows of its sample sheet, so that one choice of row holds for both."""
    id_of = dict(keyed)
    now: dict[Table, Keyed] = {table: (table, column) for table, column in keyed}
    for sheet in sorted(id_of, key=lambda table: not _has_repeats(id_of[table])):
        for other in id_of:
            if other is sheet or sheet not in now or other not in now:
                continue
            (table, person), (assay, assay_id) = now[sheet], now[other]
            if person is None or not (link := _link(table, person, assay, assay_id)):
                continue
            sample, key = link
            rows = _rows_of_samples(sample, key, settings.exact_ids)
            notes += _notes(table, person, assay, key, rows)
            if key.is_unique and assay.matrix is None:
                now[sheet] = _side_by_side(table, person, sample, assay, key, rows, notes)
                del now[other]
            else:
                now[other] = _with_owner(table, person, assay, key, rows, settings)
    return list(now.values())


def _has_repeats(column: Column | None) -> bool:
    return column is not None and not column.is_unique


def _link(sheet: Table, person: Column, assay: Table, assay_id: Column | None) -> tuple[Column, Column] | None:
    """The samples' column in the sheet, and in the other table."""
    people = set(person.distinct_texts())
    own_ids = set(assay_id.distinct_texts()) if assay_id else set()
    has_people = assay_id is not None and (assay_id.name == person.name or count_shared(people, own_ids) > 0)
    for sample in sample_columns(sheet, person):
        namesake = assay.by_name.get(sample.name)
        key = namesake or assay_id
        if key is None:
            continue
        if has_people:  # the usual join will do, unless both files go down to the sample
            is_its_id = key is assay_id and namesake is not None
            is_listed = namesake is not None or not people & own_ids
            both_list_samples = is_listed and names_a_sample(sample.name) and key.is_unique and _has_repeats(person)
            if not (is_its_id or both_list_samples) or key.name == person.name:
                continue
        samples, offered = set(sample.distinct_texts()), set(key.distinct_texts())
        if count_shared(samples, offered) > _MOST * min(len(samples), len(offered)):
            return sample, key
    return None


def _rows_of_samples(sample: Column, key: Column, exact: bool) -> Ints:
    """For each row of the other table, its row in the sheet, or -1."""
    row_of = {text: row for row, text in enumerate(sample.texts()) if text is not None}
    spelled = match_ids(key.distinct_texts(), row_of, exact).subject_of
    rows = np.array([row_of.get(spelled.get(text, ""), -1) for text in key.texts()])
    if key.is_unique:  # two barcodes that begin with one sample's id cannot both have its row
        rows[pd.Series(rows).duplicated().to_numpy()] = -1
    return rows


def _side_by_side(
    sheet: Table, person: Column, sample: Column, assay: Table, key: Column, rows: Ints, notes: list[Message]
) -> Keyed:
    strays = np.flatnonzero(rows < 0)
    from_sheet = np.append(np.arange(len(sheet)), np.full(len(strays), -1))
    from_assay = np.append(np.full(len(sheet), -1), strays)
    from_assay[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    ids = Column.of_texts(person.name, [*person.texts(), *(f"{assay.name} row {row + 1}" for row in strays)])
    sheet_columns = [_as_sample_id(one) if one is sample else one for one in sheet.columns if one is not person]
    assay_columns = [one for one in assay.columns if one is not key and one.name != person.name]
    parts = [
        (table.name, [one.with_origin(table.name) for one in take_all(columns, taken)])
        for table, columns, taken in ((sheet, sheet_columns, from_sheet), (assay, assay_columns, from_assay))
    ]
    whole = replace(
        sheet,
        columns=[ids, *merge_columns(parts, notes)],
        notes=sheet.notes + assay.notes,
        stacked_from=tuple(dict.fromkeys(sheet.files + assay.files)),
    )
    return whole, ids


def _with_owner(sheet: Table, person: Column, assay: Table, key: Column, rows: Ints, settings: TableSettings) -> Keyed:
    """For a table whose rows must stay as they are: a distance matrix, or one with several rows per sample."""
    ids = Column.of_texts(person.name, np.where(rows < 0, key.texts(), person.take(rows).texts()))
    columns = [ids, *(one for one in assay.columns if one is not key and one.name != person.name)]
    visit = named_visit(sheet, settings)
    if visit and assay.matrix is None and visit.name not in assay.by_name:
        columns.append(visit.take(rows))
    return replace(assay, columns=columns), ids


def _as_sample_id(column: Column) -> Column:
    return replace(column, declared=Declared("id", "it names the sample"))


def _notes(sheet: Table, person: Column, assay: Table, key: Column, rows: Ints) -> list[Message]:
    files = sheet.files + assay.files
    text = f"{assay.file} was joined to {sheet.file} on the sample ('{key.name}'). The subject is '{person.name}'."
    notes = [note("joined-on-sample", text, columns=[key.name, person.name], files=files)]
    if strays := len(set(key.texts()[rows < 0])):
        text = f"{sheet.file} names no subject for {counted(strays, 'sample')} of {assay.file}. Add them to it."
        notes.append(warning("samples-without-subject", text, columns=[key.name], files=files))
    return notes
