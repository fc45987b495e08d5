"""All files as one table with a row per subject, and every column's type."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from brise.data.choices import EVERY, NO_ID, TableSettings
from brise.data.columns.cleaning import clean_table
from brise.data.columns.column_types import Profile, profile
from brise.data.columns.number_blocks import survey, take_all
from brise.data.columns.row_numbers import mark_row_number
from brise.data.columns.suspects import Suspect, suspects_among
from brise.data.columns.tallies import with_tallies_marked
from brise.data.kinds import PLAIN
from brise.data.kinds.assays import with_assays_marked
from brise.data.kinds.visits import Visit
from brise.data.notes import note, refusal, said_once
from brise.data.readers import conventions
from brise.data.readers.subject_rows import NO_HEADER
from brise.data.subjects import miscounts
from brise.data.subjects.id_column import Keyed, find_id
from brise.data.subjects.joining import joinable, matched, row_ids
from brise.data.subjects.kept_rows import RowsOfIds, align_rows, keeps_rows
from brise.data.subjects.long_form import given_long_form, long_form
from brise.data.subjects.merging import merge_columns, name_apart
from brise.data.subjects.pivoting import pivot, require_long_columns
from brise.data.subjects.repeats import Averaged, one_row_each
from brise.data.subjects.samples import joined_on_samples
from brise.data.subjects.stacking import stack_alike
from brise.data.subjects.visits_in_ids import with_visits_apart
from brise.data.table import Column, Declared, Table, match_name, require_name, unique_names
from brise.messages import Change, Message, Remedy
from brise.phrases import in_a_row
from brise.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    ids: list[str]  # row numbers, where the data have no id
    id_column: str | None
    profiles: dict[str, Profile]
    matrices: dict[str, Floats]
    suspects: list[Suspect]
    varying: set[str]  # columns that differed between one subject's rows
    notes: list[Message]
    files: tuple[str, ...]  # those that hold subjects
    kept_apart_by: str | None = None  # the id that repeats, where each of its rows is a subject
    averaged: dict[str, Averaged] = field(default_factory=dict)  # by column of means
    visits: dict[str, Visit] = field(default_factory=dict)  # by column that holds one visit of a variable
    as_recorded: "Dataset | None" = None  # where a modality's kind has changed its values

    @property
    def unit(self) -> str:
        """What its rows are called."""
        return "row" if self.kept_apart_by else "subject"

    def column(self, wanted: str, role: str, setting: str | None = None, keep: Sequence[Change] = ()) -> Column:
        """The column that a user means; see `require_name`."""
        name = wanted if wanted in self.profiles else require_name(wanted, self.profiles, role, setting, keep=keep)
        return self.profiles[name].column


@dataclass
class _Gathered:
    """The tables so far, each with a row per subject. `places` are those subjects' numbers in the whole."""

    subjects: dict[str, int] = field(default_factory=dict)
    parts: list[tuple[str, list[Column], Ints]] = field(default_factory=list)  # name, columns, places
    matrices: list[tuple[str, Floats, Ints]] = field(default_factory=list)  # name, distances, places
    kept: list[RowsOfIds] = field(default_factory=list)  # the tables whose rows stay apart
    suspects: list[Suspect] = field(default_factory=list)
    stand_ins: set[str] = field(default_factory=set)  # given to rows without an id, which are then in no set
    varying: set[str] = field(default_factory=set)
    averaged: dict[tuple[str, str], Averaged] = field(default_factory=dict)  # by table and column
    visits: dict[tuple[str, str], tuple[Visit, Ints]] = field(default_factory=dict)  # likewise, with their places
    names: set[str] = field(default_factory=set)  # of the columns, with a column per test
    notes: list[Message] = field(default_factory=list)

    def add(self, table: Table, id_column: Column | None, joining: bool, apart: bool, settings: TableSettings) -> None:
        """With `apart`, several rows of one id are not made one."""
        ids = row_ids(table, id_column, joining, settings, self.notes)
        if self.subjects:
            ids = matched(table, ids, self.subjects, settings, self.notes)
        if apart and id_column:
            self.stand_ins |= set(ids[~id_column.known]) - set(ids[id_column.known])
        subject_of_row, own_ids = pd.factorize(ids)
        places = np.array([self.subjects.setdefault(text, len(self.subjects)) for text in own_ids])
        form = (
            long_form(table, subject_of_row, settings) if len(own_ids) < len(ids) else given_long_form(table, settings)
        )
        if form:
            wide = pivot(table, id_column, subject_of_row, form, settings)
            table, subject_of_row = wide.table, wide.subject_of_row
            id_column = table.by_name[id_column.name] if id_column else None
            settings = replace(settings, visit_column=wide.time)
        self.names |= set(table.by_name)
        has_repeats = len(own_ids) < len(table)

        table = clean_table(table, id_column.name if id_column else None, settings)
        self.notes += table.notes
        columns = [column for column in table.columns if column is not id_column]
        if form:
            columns = with_assays_marked(with_tallies_marked(columns), table.name)
        self.suspects += suspects_among([one for one in columns if not one.assay or one.assay.kind == PLAIN])
        columns = miscounts.with_sets_marked(table, id_column, [mark_row_number(column) for column in columns])
        if table.matrix is not None:
            if has_repeats:
                text = f"The distance matrix {table.file} has several rows for one subject. Keep one each."
                raise refusal("matrix-repeats-subject", text, files=table.files)
            self.matrices.append((table.name, table.matrix, places))
        elif has_repeats and columns and id_column and not apart:
            table = replace(table, columns=columns)
            columns, notes, varying, averaged, visits = one_row_each(
                table, id_column.name, subject_of_row, joining, settings, bool(form)
            )
            subject = places[subject_of_row]
            self.averaged |= {(table.name, name): replace(one, subject=subject) for name, one in averaged.items()}
            self.visits |= {(table.name, name): (one, places) for name, one in visits.items()}
            self.notes += notes
            self.varying |= varying
        if joining:
            columns = [column.with_origin(table.name) for column in columns]
        if has_repeats and apart:
            self.kept.append(RowsOfIds(table.name, table.files, columns, places[subject_of_row]))
        else:
            self.parts.append((table.name, columns, places))

    def by_subject(self) -> tuple[Ints, list[tuple[str, list[Column]]]]:
        """Each subject's id number, and each table's columns. What an id has once goes to all of its rows."""
        count = len(self.subjects)
        by_id = [(name, _spread(part, places, count)) for name, part, places in self.parts]
        if not self.kept:
            return np.arange(count), by_id
        id_of, places = align_rows(self.kept, count)
        by_row = [(one.name, _spread(one.columns, at, len(id_of))) for one, at in zip(self.kept, places, strict=True)]
        return id_of, by_row + [(name, take_all(part, id_of)) for name, part in by_id]


def build_dataset(read: list[Table], settings: TableSettings) -> Dataset:
    gathered = _Gathered()
    notes = gathered.notes
    keyed = _tables_to_join(read, settings, notes)
    joining = len(keyed) > 1
    id_names = [column.name for _, column in keyed if column]
    apart = keeps_rows(id_names, settings)
    for table, id_column in keyed:
        gathered.add(table, id_column, joining, apart, replace(settings, repeats=None) if apart else settings)
    _require_columns_of_codes(gathered.names | {name for table in read for name in table.by_name}, settings)
    id_of, tables = gathered.by_subject()
    ids = np.array(list(gathered.subjects), dtype=object)[id_of].tolist()
    columns = merge_columns(tables, notes)
    _, id_column = keyed[0]
    design = [name for name in (settings.matched, settings.clusters) if name]
    if id_column:
        written = [None if text in gathered.stand_ins else text for text in ids]
        own = replace(
            Column.of_texts(_id_name(id_names, design), written), declared=Declared("id", "it is the subject id")
        )
        columns = [own, *(column for column in columns if column.name != own.name)]
    of_design = {match_name(name, (column.name for column in columns)) for name in design}
    notes += miscounts.repeating_ids([column for column in columns if column.name not in of_design], joining)
    if not id_column:
        notes += miscounts.equal_rows(columns)
    elif gathered.kept:
        text = f"Each row counts as a subject, and the rows of one '{own.name}' belong together."
        notes.append(note("rows-kept", text, columns=[own.name]))
        ids = unique_names(ids)
    clocks = [visit.clock.name for visit, _ in gathered.visits.values()]  # which have used their order
    orders = {name: order for name, order in settings.orders.items() if not match_name(name, clocks)}
    profiles = _profiles(columns, replace(settings, orders=orders))
    notes += miscounts.rising_columns(profiles)

    def merged_name(table: str, name: str) -> str:
        return name_apart(name, table) if name_apart(name, table) in profiles else name

    return Dataset(
        ids=ids,
        id_column=own.name if id_column and not gathered.kept else None,
        kept_apart_by=own.name if gathered.kept else None,
        profiles=profiles,
        matrices={
            name: _padded(matrix, places, len(gathered.subjects), id_of) for name, matrix, places in gathered.matrices
        },
        suspects=gathered.suspects,
        varying=gathered.varying,
        averaged={merged_name(*key): rows for key, rows in gathered.averaged.items()},
        visits={
            merged_name(*key): one._replace(times=_spread([Column("", one.times)], places, len(ids))[0].values)
            for key, (one, places) in gathered.visits.items()
        },
        notes=said_once(_headerless_together(notes, read)),
        files=tuple(dict.fromkeys(file for table, _ in keyed for file in table.files)),
    )


def _headerless_together(notes: list[Message], read: list[Table]) -> list[Message]:
    """Words these warnings alike, so that they are said once. One about a sheet keeps naming its sheet."""
    with_sheets = {table.file for table in read if table.sheet}
    headerless = [one for one in notes if one.kind == NO_HEADER and with_sheets.isdisjoint(one.about.files)]
    files = dict.fromkeys(file for one in headerless for file in one.about.files)
    if len(files) < 2:
        return notes
    text = f"{in_a_row(files, len(files))} seem to have no header, so their columns are numbered."
    return [replace(one, text=text) if one in headerless else one for one in notes]


def _id_name(id_names: list[str], design: list[str]) -> str:
    """The first table's name for the id, unless the design goes by another table's."""
    return next(filter(None, (match_name(name, id_names) for name in design)), id_names[0])


def _tables_to_join(read: list[Table], settings: TableSettings, notes: list[Message]) -> list[Keyed]:
    tables = conventions.interpret(read, settings.as_written)
    if not tables:
        text = "None of the files holds subjects. Add the data file itself, beside its dictionary."
        raise refusal("no-subjects", text, files=[table.file for table in read])
    tables = stack_alike(tables, settings, notes)
    names = unique_names(table.name for table in tables)
    # Before the id is looked for, which a column of large counts can resemble.
    tables = [
        replace(table, name=name, columns=with_assays_marked(with_tallies_marked(table.columns), name))
        for table, name in zip(tables, names, strict=True)
    ]
    _require_named_columns(tables, settings)
    shared = set.intersection(*(set(table.by_name) for table in tables)) if len(tables) > 1 else set()
    keyed = [(table, find_id(table, settings, shared)) for table in tables]
    keyed = [with_visits_apart(*one, settings) for one in joined_on_samples(keyed, settings, notes)]
    return joinable(keyed, settings, notes)


def _require_named_columns(tables: list[Table], settings: TableSettings) -> None:
    names = list(dict.fromkeys(name for table in tables for name in table.by_name))
    if settings.id_column is not None and settings.id_column != NO_ID:
        require_name(settings.id_column, names, "the subject id", "id_column")
    if settings.visit_column is not None and settings.visit_column != NO_ID:
        require_name(settings.visit_column, names, "the visit", "visit_column")
    require_long_columns(tables, settings)


def _require_columns_of_codes(names: set[str], settings: TableSettings) -> None:
    if unknown := set(settings.missing_codes) - {EVERY, *names}:
        raise refusal(
            "unknown-column",
            f"There is no column '{min(unknown)}' to apply missing codes to. Give its name exactly.",
            Remedy.of("Choose another column", "missing_codes"),
            columns=[min(unknown)],
        )


def _spread(columns: list[Column], places: Ints, count: int) -> list[Column]:
    rows = np.full(count, -1)
    rows[places] = np.arange(len(places))
    return take_all(columns, rows)


def _padded(matrix: Floats, places: Ints, count: int, id_of: Ints) -> Floats:
    whole = np.full((count, count), np.nan)
    whole[np.ix_(places, places)] = matrix
    return whole if len(id_of) == count else whole[np.ix_(id_of, id_of)]


def _profiles(columns: list[Column], settings: TableSettings) -> dict[str, Profile]:
    names = dict.fromkeys(column.name for column in columns)
    types = {
        name if name in names else require_name(name, names, "a column with a type", "types"): kind
        for name, kind in settings.types.items()
    }
    orders = {
        require_name(name, names, "an ordered column", "orders"): order for name, order in settings.orders.items()
    }
    if units := {name.casefold(): unit for name, unit in settings.units.items()}:
        for name in units.keys() - {column.source_name.casefold() for column in columns}:
            require_name(name, names, "a column with a unit", "units")
        columns = [
            _in_unit(one, units.get(one.name.casefold(), units.get(one.source_name.casefold()))) for one in columns
        ]
    survey(columns)
    return {column.name: profile(column, types.get(column.name), orders.get(column.name)) for column in columns}


def _in_unit(column: Column, unit: str | None) -> Column:
    return replace(column, label=f"{column.label.partition('[')[0].strip()} [{unit}]".strip()) if unit else column
