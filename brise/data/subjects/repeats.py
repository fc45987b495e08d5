"""Several rows per subject into one."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from brise.data import remedies
from brise.data.choices import Repeats, TableSettings
from brise.data.columns.vocabulary import is_named, names_a_visit
from brise.data.kinds.kind import Timeline
from brise.data.kinds.visits import Visit
from brise.data.notes import note, refusal, warning
from brise.data.readers import conventions
from brise.data.subjects.long_form import LongForm, different_things
from brise.data.subjects.visits import (
    alphabetical_order,
    are_occasions,
    is_an_outcome,
    moves_of,
    named_visit,
    times_of_rows,
    visit_column,
)
from brise.data.table import Column, Declared, Table
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.phrases import counted, listing
from brise.types import Bools, Floats, Ints

ROWS_USED = "rows-combined"  # the kind of the note that says which, and in which order
_MOST_VISITS = 30  # more are each subject's own times, and no schedule
_MOST_LABELS = 6  # a column written once per subject, with so few values, describes the subject and no visit
Slots = list[tuple[str, Bools]]  # each visit's name and rows
_HOW = {
    "first": "the first row was used",
    "last": "the last row was used",
    "first-recorded": "each column's first recorded value was used",
    "last-recorded": "each column's last recorded value was used",
    "mean": "numbers were averaged, and categories took their most frequent value",
    "visits": "all visits were kept",
    "per-visit": "each visit became columns of its own",
}
_RECORDED: dict[str, Repeats] = {"first": "first-recorded", "last": "last-recorded"}


@dataclass(frozen=True, eq=False)
class Averaged:
    """The rows behind a column of means."""

    rows: Column
    subject: Ints  # by row
    in_order: Ints
    is_number: bool  # a category takes its most frequent value

    def counts(self, subjects: int) -> Ints:
        return np.bincount(self.subject[self.rows.known], minlength=subjects)

    def means(self, subjects: int, most: int | None = None) -> Column:
        """Of each subject's first `most` values, or of all."""
        series = pd.Series(self.rows.values, self.subject)
        if most is not None:
            series = series.iloc[self.in_order].dropna().groupby(level=0).head(most)
        if self.is_number:
            return replace(self.rows, values=series.groupby(level=0).mean().reindex(range(subjects)).to_numpy())
        counts = series.groupby(level=0).value_counts()
        commonest = counts[counts == counts.groupby(level=0).transform("max")]
        best = commonest.index.to_frame(index=False, name=["subject", "value"])
        single = best.drop_duplicates("subject", keep=False)  # a draw has no most frequent value, and stays blank
        return replace(self.rows, values=single.set_index("subject")["value"].reindex(range(subjects)).to_numpy())


class OneRowEach(NamedTuple):
    columns: list[Column]  # with a row for each subject number
    notes: list[Message]
    varying: set[str]  # the columns that change within subjects
    averaged: dict[str, Averaged]
    visits: dict[str, Visit]


def one_row_each(
    table: Table, id_name: str, subject: Ints, joining: bool, settings: TableSettings, of_tests: bool
) -> OneRowEach:
    """`of_tests` says that the table had a row per test, so that first and last are those of each test."""
    how = settings.repeats or ("per-visit" if conventions.visit_columns(table) else None)
    count = int(subject.max()) + 1
    if how is None or how == "independent":
        if of_tests:
            raise _tests_repeated(table, id_name, np.bincount(subject))
        raise _choice_needed(table, id_name, subject, joining, settings)
    if of_tests:
        how = _RECORDED.get(how, how)
    by_visit = how in ("visits", "per-visit")
    visit = visit_column(table, subject, settings, order_matters=how not in ("mean", "per-visit"))
    in_order = np.lexsort([np.arange(len(subject)) if visit is None else visit.values, subject])
    starts = _firsts(subject[in_order])
    ends = np.append(starts[1:], len(subject)) - 1
    chosen_rows = in_order[starts if how == "first" else ends]
    slots = _visit_slots(subject, in_order, visit, table) if by_visit else []
    times, clock = times_of_rows(visit, subject, in_order) if by_visit else (np.empty(0), Timeline(""))
    is_in_time = visit is None or how == "visits" or are_occasions(visit)
    visits: dict[str, Visit] = {}
    clocks, ages, rising = list[str](), list[str](), list[str]()  # columns that move with time, besides the visit
    columns: list[Column] = []
    varying: set[str] = set()
    averaged: dict[str, Averaged] = {}
    lost: dict[str, int] = {}  # how many subjects have a value, but not in the chosen row
    facts: list[str] = []  # about the subject, such as sex or the group
    for column in table.columns:
        if visit is not None and column.name == visit.name:
            if by_visit:
                continue
            column = replace(column, declared=Declared("id", "it names the visit"))
        elif how == "visits" and names_a_visit(column.name) and _rises(column, subject, in_order):
            clocks.append(column.name)
            continue
        elif how == "visits" and is_named(column.name, ["age"]) and _rises(column, subject, in_order):
            columns.append(_recorded(column, subject, in_order))
            ages.append(column.name)
            continue
        elif how == "visits" and _may_be_the_time(column, subject, in_order):
            rising.append(column.name)
        values, settled = _per_subject(column, subject, count)
        if not settled:
            varying.add(column.name)
        if settled and (not by_visit or _belongs_to_no_visit(column, subject, slots)):
            columns.append(replace(column, values=values))
            if column.known.any():
                facts.append(column.name)
        elif by_visit:
            source = column.origin or (table.name if joining else "")
            for new, rows in _by_visit(column, subject, count, slots, table):
                columns.append(new)
                when = _per_subject(Column("", times), subject, count, rows)[0]
                visits |= {new.name: Visit(column.name, source, when, clock)} if is_in_time else {}
        elif how == "mean":
            is_number = column.levels is None and settings.types.get(column.name) != "categorical"
            averaged[column.name] = Averaged(column, subject, in_order, is_number)
            columns.append(averaged[column.name].means(count))
        elif how in _RECORDED.values():
            columns.append(_recorded(column, subject, in_order if how == "first-recorded" else in_order[::-1]))
        else:
            columns.append(column.take(chosen_rows))
            if column.declared_type not in ("id", "date"):
                lost[column.name] = int((~np.isnan(values) & ~column.known[chosen_rows]).sum())
    repeated = int((np.bincount(subject) > 1).sum())
    order = _order_in_words(visit)
    text = f"{table.file} has several rows for {repeated:,} subjects. Taking them {order}, {_HOW[how]}."
    notes = [note(ROWS_USED, text, remedies.CHOOSE_VISIT, columns=facts, files=table.files)]
    if how == "visits":
        notes += alphabetical_order(visit, settings)
    if clocks:
        notes.append(note("other-clocks", f"These say when, and are no measurements: {listing(clocks)}."))
    if ages:
        notes.append(note("first-age", f"'{ages[0]}' is taken at each subject's first visit.", columns=ages))
    for name in rising if settings.visit_column is None else ():
        text = f"'{name}' rises at every visit from one start, as a time does. It counts as a measurement."
        notes.append(warning("may-be-the-time", text, Remedy.of(f"Take '{name}' as the time", "visit_column", name)))
    if how == "visits" and (untimed := int(np.isnan(times).sum())):
        text = f"The values of {counted(untimed, 'row')} with no '{clock.name}' are in no course. Fill in the times."
        notes.append(warning("rows-without-time", text, remedies.CHOOSE_VISIT, files=table.files))
    if facts:
        text = f"These have one value per subject, which was taken from whichever row has it: {listing(facts)}."
        notes.append(note("one-value-each", text, columns=facts, files=table.files))
    notes += _values_lost(lost, how, table)
    if how == "mean" and not of_tests and (mixed := different_things(table, subject)):
        text = f"{_scales_in_words(mixed)}, and its mean mixes them."
        notes.append(warning("mean-of-different-things", text, _keep_apart(mixed), files=table.files))
    if visit is not None and is_an_outcome(visit, table, subject):
        text = f"'{visit.name}' looks like an outcome, so ordering the rows by it can make alike groups differ."
        notes.append(warning("ordered-by-outcome", text, remedies.CHOOSE_VISIT, columns=[visit.name]))
    return OneRowEach(columns, notes, varying, averaged, visits)


def _rises(column: Column, subject: Ints, in_order: Ints) -> bool:
    moves = moves_of(column, subject, in_order)
    return column.levels is not None or bool((moves > 0).any() and not (moves < 0).any())


def _may_be_the_time(column: Column, subject: Ints, in_order: Ints) -> bool:
    if column.levels is not None or not len(moves := moves_of(column, subject, in_order)) or moves.min() <= 0:
        return False
    return len(_recorded(column, subject, in_order).distinct) == 1


def _recorded(column: Column, subject: Ints, in_order: Ints) -> Column:
    """Each subject's first value in this order of the rows."""
    rows = in_order[column.known[in_order]]
    who, first = np.unique(subject[rows], return_index=True)
    chosen = np.full(subject.max() + 1, -1)
    chosen[who] = rows[first]
    return column.take(chosen)


def _values_lost(lost: dict[str, int], how: str, table: Table) -> list[Message]:
    names = sorted((name for name in lost if lost[name]), key=lambda name: -lost[name])
    if not names:
        return []
    losses = listing(f"{name} ({counted(lost[name], 'subject')})" for name in names)
    text = f"The {how} row in {table.file} is blank where another row has a value, so these count as missing: {losses}."
    return [warning("row-lacks-values", text, *remedies.repeats(_RECORDED[how]), columns=names, files=table.files)]


def _scales_in_words(mixed: LongForm) -> str:
    return f"'{mixed.result.name}' has quite another size for each '{mixed.test.name}', as different things would"


def _keep_apart(mixed: LongForm) -> Remedy:
    changes = (Change("repeats", "per-visit"), Change("visit_column", mixed.test.name))
    return Remedy(f"Make a modality per '{mixed.test.name}'", changes)


def _tests_repeated(table: Table, id_name: str, rows_of_each: Ints) -> InputError:
    ways = remedies.repeats("first-recorded", "last-recorded", "mean")
    if rows_of_each.max() <= _MOST_VISITS:
        ways += remedies.repeats("visits")
    return refusal(
        "repeated-tests",
        f"{table.file} has a row per subject and test, and each test becomes a column. {(rows_of_each > 1).sum():,} "
        f"of its {len(rows_of_each):,} subjects (by '{id_name}') had a test more than once. Use each test's first or "
        "last value or its mean, or follow it over the visits.",
        *ways,
        remedies.choose_reading("long", table.files[0]),
        columns=[id_name],
        files=table.files,
    )


def _belongs_to_no_visit(column: Column, subject: Ints, slots: Slots) -> bool:
    """For a column that never changes within a subject, which is also so of one that was measured only once."""
    at_one_visit = sum((column.known & rows).any() for _, rows in slots) == 1
    written_again = np.bincount(subject[column.known], minlength=1).max() > 1
    return not at_one_visit and (written_again or len(column.distinct) <= _MOST_LABELS)


def _order_in_words(visit: Column | None) -> str:
    if visit is None:
        return "in the file's order"
    are_dates = visit.levels and re.match(r"\d+[-/.]", visit.levels[0])  # which could identify a patient
    if visit.levels and not are_dates and len(visit.distinct) <= _MOST_VISITS:
        return f"by '{visit.name}' ({listing(visit.distinct_texts(), 12)})"
    return f"by '{visit.name}'"


def _choice_needed(table: Table, id_name: str, subject: Ints, joining: bool, settings: TableSettings) -> InputError:
    rows_of_each = np.bincount(subject)
    if mixed := different_things(table, subject):
        ways = [_keep_apart(mixed), remedies.choose_reading("long", table.files[0])]
        advice = f"{_scales_in_words(mixed)}, so keep those apart."
    else:
        ways = remedies.repeats("first", "last", "mean")
        visit = named_visit(table, settings, subject)
        order = f"in the order of '{visit.name}'" if visit else "in the file's order"
        advice = f"Choose how to use each subject's rows, which are taken {order}."
        if rows_of_each.max() <= _MOST_VISITS:
            is_course = visit is not None and are_occasions(visit)
            ways = (
                remedies.repeats("visits") + ways
                if is_course
                else ways + remedies.repeats("per-visit" if visit else "visits")
            )
    if not joining:  # rows that are nobody's cannot be matched with another file
        ways += remedies.repeats("independent")
    for said in (one for one in table.notes if one.kind == "visit-in-id"):
        advice, ways = f"{said.text} {advice}", [*ways, *said.remedies]
    return refusal(
        "repeated-rows",
        f"{table.file} has several rows for {(rows_of_each > 1).sum():,} of its {len(rows_of_each):,} subjects "
        f"(by '{id_name}'), and counting those as different people would make the p-value too small. "
        f"{advice} If the rows are different people, "
        + ("choose another id column." if joining else "say so, or choose another id column."),
        *ways,
        remedies.CHOOSE_VISIT,
        remedies.CHOOSE_ID,
        columns=[id_name],
        files=table.files,
    )


def _firsts(sorted_subjects: Ints) -> Ints:
    return np.flatnonzero(np.diff(sorted_subjects, prepend=-1))


def _per_subject(column: Column, subject: Ints, count: int, rows: np.ndarray | bool = True) -> tuple[Floats, bool]:
    """One known value for each subject, and whether all of that subject's known values agree."""
    known = column.known & rows
    values = np.full(count, np.nan)
    values[subject[known]] = column.values[known]
    return values, bool((values[subject[known]] == column.values[known]).all())


def _visit_slots(subject: Ints, in_order: Ints, visit: Column | None, table: Table) -> Slots:
    """Visits at each subject's own times are numbered instead."""
    if visit is not None and visit.known.all() and len(visit.distinct) <= _MOST_VISITS:
        return [(visit.text_of(value), visit.values == value) for value in visit.distinct]
    number = np.empty(len(subject), dtype=np.intp)
    number[in_order] = np.arange(len(subject)) - _firsts(subject[in_order])[subject[in_order]]
    if number.max() >= _MOST_VISITS:
        raise refusal(
            "too-many-visits",
            f"A subject has over {_MOST_VISITS} visits, too many to follow. Use first, last or mean.",
            *remedies.repeats("first", "last", "mean"),
            files=table.files,
        )
    return [(str(place + 1), number == place) for place in range(number.max() + 1)]


def _by_visit(column: Column, subject: Ints, count: int, slots: Slots, table: Table) -> list[tuple[Column, Bools]]:
    """Each with its rows."""
    used = [(name, rows) for name, rows in slots if (column.known & rows).any()]
    columns = []
    for name, rows in used:
        values, settled = _per_subject(column, subject, count, rows)
        if not settled and column.declared_type != "id":
            raise refusal(
                "visit-repeated",
                f"A subject in {table.file} has different values of '{column.name}' at the same visit "
                f"({listing([name])}). "
                "Choose another column for the visit, or use first, last or mean.",
                remedies.CHOOSE_VISIT,
                *remedies.repeats("first", "last", "mean"),
                columns=[column.name],
                files=table.files,
            )
        origin = _origin_at(column.origin, name, is_first=name == slots[0][0])
        new_name = column.name if len(used) == 1 else f"{column.name}@{name}"
        columns.append((replace(column, name=new_name, values=values, origin=origin, renamed_from=column.name), rows))
    return columns or [(replace(column, values=np.full(count, np.nan)), column.known)]


def _origin_at(form: str, visit: str, is_first: bool) -> str:
    """What a modality of one visit is called: labs, labs at week 4, or visit 2."""
    when = f"visit {visit}" if visit[0].isdigit() else visit
    if not form:
        return when
    return form if is_first else f"{form} at {when}"
