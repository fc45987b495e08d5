"""All files as one table with a row per subject, and every column's type."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brise.data import redcap
from brise.data.cleaning import Suspect, clean_table
from brise.data.column_types import RISING, Profile, mark_row_number, profile
from brise.data.combine import merge_columns, stack_alike
from brise.data.ids import (
    count_shared,
    find_id,
    has_numbering_name,
    is_counter,
    is_id_name,
    is_unique,
    loose,
    match_ids,
    may_repeat_subjects,
    names_subjects,
)
from brise.data.readers import Source, read_source
from brise.data.repeats import one_row_each
from brise.data.settings import EVERY, NO_ID, TableSettings
from brise.data.table import ChoiceNeeded, Column, Note, Table, counted, listing, require_name, unique_names
from brise.errors import InputError
from brise.types import Floats, Ints

Keyed = tuple[Table, Column | None]  # a table and its id


@dataclass(frozen=True, eq=False)
class Dataset:
    ids: list[str]  # row numbers, where the data have no id
    id_column: str | None
    profiles: dict[str, Profile]
    matrices: dict[str, Floats]
    suspects: list[Suspect]
    varying: set[str]  # columns that differed between one subject's rows
    rows_read: int
    notes: list[Note]

    def column(self, wanted: str, role: str) -> Column:
        return self.profiles[wanted if wanted in self.profiles else require_name(wanted, self.profiles, role)].column


def read_tables(sources: Sequence[Source], settings: TableSettings) -> list[Table]:
    catalogue = next((source for source in sources if source.name.lower().endswith(".sas7bcat")), None)
    if repeated := [digest for digest, count in Counter(source.sha256 for source in sources).items() if count > 1]:
        names = listing(source.name for source in sources if source.sha256 == repeated[0])
        raise InputError(f"The same file was given more than once ({names}). Remove the copy.")
    tables = [
        table
        for source in sources
        if source is not catalogue
        for table in read_source(source, settings.options_for(source.name), catalogue)
    ]
    return [_turned_if_needed(table, tables, sources, settings) for table in tables]


def _turned_if_needed(table: Table, tables: list[Table], sources: Sequence[Source], settings: TableSettings) -> Table:
    """A table whose header lists another table's ids has its features in rows."""
    options = settings.options_for(table.file)
    if options.layout or table.id_column or len(table.columns) < 5:
        return table
    for other in tables:
        # A codebook also lists column names down its side, but not under the name of an id.
        ids = find_id(other, settings, set())
        named = ids and (ids.name == settings.id_column or (is_id_name(ids.name) and ids.name.casefold() != "name"))
        if other is not table and ids and named:
            titles = list(table.by_name)[1:]
            if len(match_ids(titles, ids.distinct_texts(), settings.exact_ids).strays) < len(titles) / 2:
                source = next(source for source in sources if source.name == table.file)
                turned = replace(options, layout="columns", sheets=(table.sheet,) if table.sheet else None)
                return replace(read_source(source, turned)[0], name=table.name)
    return table


def build_dataset(read: list[Table], settings: TableSettings) -> Dataset:
    tables = stack_alike(_subject_tables(read), settings)
    tables = [
        replace(table, name=name) for table, name in zip(tables, unique_names(t.name for t in tables), strict=True)
    ]
    _require_named_columns(tables, settings)
    notes: list[Note] = []
    shared = set.intersection(*(set(table.by_name) for table in tables)) if len(tables) > 1 else set()
    keyed = _joinable([(table, find_id(table, settings, shared)) for table in tables], settings, notes)
    subjects: dict[str, int] = {}
    parts, matrices, suspects, varying = [], [], [], set()
    for table, id_column in keyed:
        texts = _row_ids(table, id_column, len(keyed) > 1, settings, notes)
        if subjects:
            texts = _matched(table, texts, subjects, settings, notes)
        local, own_ids = pd.factorize(texts)
        places = np.array([subjects.setdefault(text, len(subjects)) for text in own_ids])
        table, found = clean_table(table, id_column.name if id_column else None, settings)
        suspects += found
        notes += table.notes
        columns = [mark_row_number(column) for column in table.columns if column is not id_column]
        if table.matrix is not None:
            if len(own_ids) < len(local):
                raise InputError(f"The distance matrix {table.file} has several rows for one subject. Keep one each.")
            matrices.append((table.name, table.matrix, places))
        elif len(own_ids) < len(local) and columns and id_column:
            columns, said, changed = one_row_each(replace(table, columns=columns), id_column.name, local, settings)
            notes += said
            varying |= changed
        origin = table.name if len(keyed) > 1 else ""
        parts.append(
            (table.name, [replace(one, origin=one.origin or origin) if origin else one for one in columns], places)
        )
    columns = merge_columns([(name, _spread(columns, places, len(subjects))) for name, columns, places in parts], notes)
    id_column = keyed[0][1]
    if id_column:
        own = replace(Column.of_texts(id_column.name, list(subjects)), declared=("id", "it is the subject id"))
        columns = [own, *(column for column in columns if column.name != own.name)]
    notes += _signs_of_repeats(columns, id_column, settings)
    profiles = _profiles(columns, settings)
    if rising := [
        name for name, one in profiles.items() if one.left_out == RISING and not has_numbering_name(one.column)
    ]:
        notes.append(
            Note(
                f"Left out for rising down the file like a row number: {listing(rising)}. If the file is sorted "
                "by such a measurement, give it the type numeric (--type).",
                True,
            )
        )
    return Dataset(
        ids=list(subjects),
        id_column=id_column.name if id_column else None,
        profiles=profiles,
        matrices={name: _padded(matrix, places, len(subjects)) for name, matrix, places in matrices},
        suspects=suspects,
        varying=varying,
        rows_read=sum(len(table) for table, _ in keyed),
        notes=list(dict.fromkeys(notes)),
    )


def _subject_tables(read: list[Table]) -> list[Table]:
    """Without REDCap's own listings, and with what its dictionary says."""
    dictionaries = [table for table in read if redcap.is_dictionary(table)]
    fields = {name: field for table in dictionaries for name, field in redcap.read_dictionary(table).items()}
    tables = [table for table in read if table not in dictionaries and not redcap.is_project_listing(table)]
    if not tables:
        raise InputError("None of the files holds subjects. Add the data file itself, beside its dictionary.")
    return [
        redcap.apply(table, fields) if redcap.is_export(table) or table.columns[0].name in fields else table
        for table in tables
    ]


def _require_named_columns(tables: list[Table], settings: TableSettings) -> None:
    names = list(dict.fromkeys(name for table in tables for name in table.by_name))
    for wanted, role in ((settings.id_column, "the subject id"), (settings.visit_column, "the visit")):
        if wanted not in (None, NO_ID):
            require_name(str(wanted), names, role)
    if unknown := set(settings.missing_codes) - {EVERY, *names}:
        raise InputError(f"There is no column '{min(unknown)}' to apply missing codes to. Give its name exactly.")


def _joinable(keyed: list[Keyed], settings: TableSettings, notes: list[Note]) -> list[Keyed]:
    """The tables to join, the one with the plainest and most ids first."""
    if len(keyed) == 1:
        return keyed
    ids = {table: set(column.distinct_texts()) if column else set() for table, column in keyed}
    linked = {a for a, b in itertools.permutations(ids, 2) if ids[a] & ids[b] or count_shared(ids[a], ids[b])}
    main = max(linked or ids, key=_numbers_in)
    for table, column in sorted(keyed, key=lambda pair: pair[1] is not None):
        if table in linked:
            if column and is_counter(column) and not is_id_name(column.name) and settings.id_column is None:
                text = f"{table.file} was joined on '{column.name}', which may be a mere row number."
                notes.append(Note(f"{text} Check that it names the same subject in every file.", warning=True))
        elif table.sheet and not settings.options_for(table.file).sheets:
            text = f"Sheet {table.sheet} of {table.file} shares no subject ids with the rest, and was not used."
            notes += [] if table is main else [Note(text, warning=True)]
        elif table is not main or column is None:
            problem = f"None of its ids in '{column.name}' occurs in another file" if column else "It has no id column"
            raise ChoiceNeeded(
                f"{table.file} cannot be joined. {problem}. Choose the id column (--id); or, if the files hold "
                "different people, stack them (--combine stack). If a file has a column per subject, say so "
                "(--layout).",
                "combine",
            )
    usable = [pair for pair in keyed if pair[0] in linked or pair[0] is main]
    return sorted(usable, key=lambda pair: (_id_length(pair[1]), pair[0].matrix is not None, -len(pair[0])))


def _numbers_in(table: Table) -> tuple[int, int]:
    """What tells the data from a long codebook."""
    return sum(int(column.known.sum()) for column in table.columns if column.levels is None), len(table)


def _id_length(column: Column | None) -> float:
    return float(np.median([len(loose(text)) for text in column.distinct_texts()])) // 2 if column else 0


def _row_ids(
    table: Table, column: Column | None, joining: bool, settings: TableSettings, notes: list[Note]
) -> np.ndarray:
    numbered = np.array([f"{table.name} row {row + 1}" for row in range(len(table))], dtype=object)
    if column is None or (settings.repeats == "independent" and not joining):
        if column and len(column.distinct) < column.known.sum():
            notes.append(Note(f"Rows with the same '{column.name}' count as different people, as you chose.", True))
        return numbered
    texts, blank = column.texts(), ~column.known
    if len(set(map(loose, column.distinct_texts()))) < len(column.distinct):
        notes.append(
            Note(f"Some ids in {table.file} differ only by case, spaces or leading zeros, and count as different "
                 "people. If they are one person, correct the file.", warning=True)
        )  # fmt: skip
    if not blank.any():
        return texts
    only_on_first_rows = (
        not blank[0] and is_unique(column) and (blank.mean() > 0.1 or (settings.repeats and not joining))
    )
    if only_on_first_rows and settings.repeats != "independent":
        text = f"{table.file}: {counted(blank.sum(), 'row')} without an id went to the subject above."
        notes.append(Note(f"{text} If they are other people, say that the rows are independent (--repeats).", True))
        return texts[np.maximum.accumulate(np.where(blank, 0, np.arange(len(texts))))]
    notes.append(
        Note(f"{table.file} has {counted(blank.sum(), 'row')} without an id, each counted as another subject. "
             "If they continue the subject above, choose how to treat several rows per subject.", warning=True)
    )  # fmt: skip
    return np.where(blank, numbered, texts)


def _matched(
    table: Table, texts: np.ndarray, subjects: dict[str, int], settings: TableSettings, notes: list[Note]
) -> np.ndarray:
    found = match_ids(texts, subjects, settings.exact_ids)
    total = len(found.subject_of)
    parts = [f"{table.name}: {total - len(found.strays):,} of {total:,} ids match a subject of the files before it"]
    parts += [f"{len(found.loosely):,} of them apart from case, spaces or leading zeros"] * bool(found.loosely)
    parts += [f"{len(found.by_start):,} of them as longer codes that begin with the id"] * bool(found.by_start)
    absent = len(set(subjects) - set(found.subject_of.values()))
    examples = [f"{text} = {found.subject_of[text]}" for text in found.loosely[:2] + found.by_start[:2]]
    examples += [f"no match: {listing(found.strays, 4)}"] * bool(found.strays)
    text = f"{', '.join(parts)}. {len(found.strays):,} are new, and {absent:,} earlier subjects are not in it."
    notes.append(Note(text, warning=len(found.strays) > 0.2 * total, examples="; ".join(examples)))
    return np.array([found.subject_of[text] for text in texts], dtype=object)


def _spread(columns: list[Column], places: Ints, count: int) -> list[Column]:
    rows = np.full(count, -1)
    rows[places] = np.arange(len(places))
    return columns if (rows == np.arange(count)).all() else [column.take(rows) for column in columns]


def _padded(matrix: Floats, places: Ints, count: int) -> Floats:
    whole = np.full((count, count), np.nan)
    whole[np.ix_(places, places)] = matrix
    return whole


def _signs_of_repeats(columns: list[Column], id_column: Column | None, settings: TableSettings) -> list[Note]:
    notes = []
    for column in columns:
        if (names_subjects(column) and not is_unique(column)) or (
            is_id_name(column.name) and may_repeat_subjects(column)
        ):
            text = f"'{column.name}' is named like a subject id and repeats, but its rows count as different people."
            notes.append(Note(f"{text} If they are not, choose it as the id.", warning=True))
    measured = [column.values for column in columns[:200] if not column.declared or column.declared[0] != "id"]
    if measured and not id_column and max(len(column.distinct) for column in columns[:200]) > 20:
        rows = pd.DataFrame(np.column_stack(measured))
        if copies := int((rows.duplicated() & (rows.count(axis=1) >= 6)).sum()):
            text = f"With no id to check by, {counted(copies, 'row')} equal to an earlier one counted as other people."
            notes.append(Note(f"{text} If they are copies, remove them.", warning=True))
    return notes


def _profiles(columns: list[Column], settings: TableSettings) -> dict[str, Profile]:
    names = dict.fromkeys(column.name for column in columns)
    types = {
        name if name in names else require_name(name, names, "a column with a type"): kind
        for name, kind in settings.types.items()
    }
    orders = {require_name(name, names, "an ordered column"): order for name, order in settings.orders.items()}
    return {column.name: profile(column, types.get(column.name), orders.get(column.name)) for column in columns}
