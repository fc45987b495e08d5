"""A table with a row per subject and test, into one with a column per test."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brise import limits
from brise.data import remedies
from brise.data.choices import EVERY, TableSettings
from brise.data.columns.cleaning import cells_equal_to
from brise.data.columns.vocabulary import WORDS, names_a_visit
from brise.data.notes import note, refusal, warning
from brise.data.subjects.lab_tests import LabTest, Results, lab_tests
from brise.data.subjects.long_form import LongForm, given_long_form, named, one_value_each, unit_columns
from brise.data.subjects.visits import are_occasions, holds_dates
from brise.data.table import Column, Declared, Table, match_name, require_name, unique_names
from brise.messages import Message, Remedy
from brise.phrases import counted, listing
from brise.types import Ints

LONG_FORM = "long-form"  # the kind of the note that tells of it


@dataclass(frozen=True)
class Pivoted:
    """`table` has a row per subject, or where tests were repeated a row per subject and occasion."""

    table: Table
    subject_of_row: Ints
    time: str | None  # the column that orders the occasions


def require_long_columns(tables: list[Table], settings: TableSettings) -> None:
    """Columns that are given for all files need only be in one."""
    for file, options in settings.files.items():
        meant = [table for table in tables if file == EVERY or file in table.files]
        if not options.long or not meant:
            continue
        in_effect = (table for table in tables if settings.options_for(table.files[0]).long == options.long)
        if any(given_long_form(table, settings) for table in in_effect):
            continue
        closest = max(
            meant, key=lambda table: sum(bool(match_name(name, table.by_name)) for name in options.long or ())
        )
        for name, role in zip(options.long, ("the tests' names", "the tests' values"), strict=True):
            require_name(name, closest.by_name, role, "long", file=closest.files[0])


def pivot(table: Table, id_column: Column | None, subject: Ints, form: LongForm, settings: TableSettings) -> Pivoted:
    _require_three_columns(table, id_column, form)
    notes = list(table.notes)
    form = replace(form, result=_without_missing_codes(form.result, table, settings, notes))
    table = replace(table, columns=[form.result if one.name == form.result.name else one for one in table.columns])
    tests = lab_tests(table, form, settings, notes)
    others = [column for column in table.columns if column not in (form.test, form.result)]
    is_repeated = any(len(np.unique(subject[test.rows])) < len(test.rows) for test in tests)
    time = _time_column(others, subject, settings) if is_repeated else None
    place = _places(tests, subject, time)
    limits.require_table_fits(int(place.max()) + 1, len(tests), f"{table.file}, with a column per test,")

    results = Results(table, form, settings)
    kept = _describing_subjects(others, id_column, subject, time, results)
    columns = [_moved(column, np.arange(len(table)), place) for column in kept]
    names = unique_names([*(column.name for column in kept), *(test.name for test in tests)])[len(kept) :]
    view = next((one for one in named(others, WORDS.view_patterns) if one.known.all()), None)
    for test, name in zip(tests, names, strict=True):
        origin = view.text_of(view.values[test.rows[0]]) if view else ""
        found = results.of(test, name, notes)
        columns += [replace(_moved(one, test.rows, place), label=test.label, origin=origin) for one in found]

    kept_names = {column.name for column in kept}
    dropped = [column.name for column in others if column.name not in kept_names and column.known.any()]
    notes += _notes(table, form, names, dropped)
    subject_of_place = np.empty(place.max() + 1, dtype=np.intp)
    subject_of_place[place] = subject
    return Pivoted(replace(table, columns=columns, notes=notes), subject_of_place, time.name if time else None)


def _require_three_columns(table: Table, id_column: Column | None, form: LongForm) -> None:
    if id_column is None or len({id_column, form.test, form.result}) < 3 or not form.test.known.any():
        raise refusal(
            "long-needs-three-columns",
            f"To make a column per test, {table.file} needs three different columns: the subject's id, the test's "
            "name and its value.",
            remedies.CHOOSE_ID,
            remedies.choose_reading("long", table.files[0]),
            files=table.files,
        )


def _without_missing_codes(result: Column, table: Table, settings: TableSettings, notes: list[Message]) -> Column:
    """Codes that are given for the column of values hold for every test."""
    is_code = cells_equal_to(result, settings.missing_codes.get(result.name, ()))
    if is_code.any():
        text = f"Codes confirmed as missing were blanked in: {result.name} ({is_code.sum():,})."
        notes.append(note("codes-blanked", text, columns=[result.name], files=table.files))
    return replace(result, values=np.where(is_code, np.nan, result.values))


def _time_column(columns: list[Column], subject: Ints, settings: TableSettings) -> Column | None:
    by_name = {column.name: column for column in columns}
    if settings.visit_column and (chosen := match_name(settings.visit_column, by_name)):
        return by_name[chosen]
    changing = [column for column in columns if column.known.all() and not one_value_each(column, subject)]
    changing = [column for column in changing if not column.name.casefold().endswith("id")]
    found = named(changing, WORDS.time_patterns) + [column for column in changing if names_a_visit(column.name)]
    found += [*filter(holds_dates, changing), *filter(are_occasions, changing)]
    return found[0] if found else None


def _places(tests: list[LabTest], subject: Ints, time: Column | None) -> Ints:
    """Each row's row in the new table. A test that is done again on one occasion starts a further row."""
    rows = pd.DataFrame({"subject": subject, "time": time.values if time else 0, "again": 0})
    test_of_row = np.full(len(subject), -1)
    for number, test in enumerate(tests):
        test_of_row[test.rows] = number
    earlier = rows.assign(test=test_of_row).groupby(["subject", "time", "test"], dropna=False).cumcount()
    rows["again"] = np.where(test_of_row < 0, 0, earlier)
    return rows.groupby(["subject", "time", "again"], dropna=False).ngroup().to_numpy()


def _moved(column: Column, rows: Ints, place: Ints) -> Column:
    """`column` has a cell for each of `rows`."""
    values = np.full(place.max() + 1, np.nan)
    values[place[rows[column.known]]] = column.values[column.known]
    return replace(column, values=values)


def _describing_subjects(
    columns: list[Column], id_column: Column | None, subject: Ints, time: Column | None, results: Results
) -> list[Column]:
    """Those that say something of the subject or the occasion, where the rest describe a single result."""
    occasion = pd.DataFrame({"subject": subject, "time": time.values if time else 0})
    occasion_of_row = occasion.groupby(["subject", "time"], dropna=False).ngroup().to_numpy()
    of_results = [*results.stand_ins, *unit_columns(columns)]
    kept = []
    for column in columns:
        if column is id_column or column is time:
            kept.append(column)
        elif column in of_results:
            continue
        elif _is_fact_of(column, subject):
            kept.append(column)
        elif _is_fact_of(column, occasion_of_row):
            kept.append(replace(column, declared=Declared("id", "it describes the visit, and is not among the tests")))
    return kept


def _is_fact_of(column: Column, owner: Ints) -> bool:
    """A flag on the odd result also agrees within subjects, but is not on their first row, as a fact would be."""
    first_rows = np.unique(owner, return_index=True)[1]
    return one_value_each(column, owner) and bool(column.known[first_rows][owner[column.known]].all())


def _notes(table: Table, form: LongForm, names: list[str], dropped: list[str]) -> list[Message]:
    text = (
        f"{table.file} has a row per subject and test. Each test in '{form.test.name}' became a column, with its "
        f"values from '{form.result.name}': {listing(names)}."
    )
    if dropped:
        text += f" These describe single results, and are not compared themselves: {listing(dropped, 20)}."
    file = table.files[0]
    ways = [Remedy.of("These are not different tests", "long", (), file=file), remedies.choose_reading("long", file)]
    notes = [note(LONG_FORM, text, *ways, columns=[form.test.name, form.result.name], files=table.files)]
    if nameless := int((form.result.known & ~form.test.known).sum()):
        text = f"Not used in {table.file}, for lack of a name in '{form.test.name}': {counted(nameless, 'result')}."
        notes.append(warning("results-without-test", f"{text} Name their tests in the file.", files=table.files))
    return notes
