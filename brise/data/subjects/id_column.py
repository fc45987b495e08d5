"""Which column of a table names the subject."""

import re

import numpy as np

from brise.data.choices import NO_ID, TableSettings
from brise.data.columns import vocabulary
from brise.data.columns.numbers import MOST_DIGITS
from brise.data.columns.row_numbers import has_numbering_name
from brise.data.subjects.likeness import names_matched_sets, rows_are_one_persons
from brise.data.subjects.long_form import given_long_form, guess_long_form, named
from brise.data.subjects.visits import are_occasions
from brise.data.table import Column, Table, match_name, require_name

Keyed = tuple[Table, Column | None]  # a table and its id
_CODE = re.compile(r"[^\W\d_]*[-_ ]?\d+|[^\W\d_]+[-_]?\d[-\w]*")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]")
_LOOK_AT = 40  # columns; ids stand near the front
# The less a column's name says, the more it must look like an id: (fewest subjects, most rows for each).
_IF_NAMED = (3, 1000)
_IF_UNNAMED = (8, 30)
_MOST_ROWS_FOR_CODES_ALONE = 10  # of each subject, where only being a first column of codes speaks for an id
_FEWEST_RUNNING_NUMBERS = 8  # fewer can rise by one by chance
_THINLY_SPREAD = 30  # the usual gap between values, in the smallest steps that they could take
_FRONT = 5  # columns, among which a table of tests has its id
_BY_CHANCE = 1e-3  # an agreement that is less likely than this is none


def find_id(table: Table, settings: TableSettings, shared_names: set[str]) -> Column | None:
    """`shared_names` are the column names that all tables have, where there are several."""
    if own := settings.options_for(table.file).id_column:
        role = f"the id of {table.file}"
        return table.by_name[require_name(own, table.by_name, role, "id_column", file=table.files[0])]
    if settings.id_column == NO_ID:
        return None
    if settings.id_column is not None and (name := match_name(settings.id_column, table.by_name)):
        return table.by_name[name]
    if table.id_column:
        return table.by_name[table.id_column]
    guess = _guess_id(table, shared_names)
    if guess is None or guess.is_unique:
        return _id_beside_tests(table, guess, settings, shared_names) or guess
    return guess


def _guess_id(table: Table, shared_names: set[str]) -> Column | None:
    """By its name, or else by its values. One that repeats comes first: missing it would count a patient twice."""
    found = sorted(filter(names_subjects, table.columns), key=lambda one: (one.is_unique, one.name not in shared_names))
    unique = next((column for column in found if column.is_unique), None)
    found = [column for column in found if not _names_sets(column, unique, table)]
    may_hide_repeats = not found or (found[0].is_unique and not shared_names)
    if may_hide_repeats and (repeating := _unnamed_repeating_id(table, unique)):
        return repeating
    found += [column for column in table.columns if vocabulary.names_a_sample(column.name) and _could_be_id(column)]
    found += [column for column in table.columns[:_LOOK_AT] if _is_unnamed_key(column, table, shared_names)]
    if shared_names:  # files are joined on a row number only if they share nothing better
        found.sort(key=is_counter)
    return found[0] if found else None


def _names_sets(column: Column, unique: Column | None, table: Table) -> bool:
    return unique is not None and names_matched_sets(column, unique, table)


def _id_beside_tests(table: Table, guess: Column | None, settings: TableSettings, shared: set[str]) -> Column | None:
    """With a row per test, a subject may have any number of rows, and what is unique numbers only the results."""
    if guess is not None and (not guess.known.all() or (names_subjects(guess) and not is_counter(guess))):
        return None
    given = given_long_form(table, settings)
    if not given and not named(table.columns[:_LOOK_AT], vocabulary.WORDS.result_patterns):
        return None
    for column in sorted(table.columns[:_FRONT], key=lambda one: one.name not in shared):
        if column.is_unique or not (column.known.all() and _could_be_id(column)) or are_occasions(column):
            continue
        is_no_person = vocabulary.has_word(column.name, vocabulary.WORDS.not_people)
        if is_no_person or named([column], vocabulary.WORDS.test_patterns):
            continue
        form = given or guess_long_form(table, np.searchsorted(column.distinct, column.values))
        if form and column not in (form.test, form.result):
            return column
    return None


def names_subjects(column: Column) -> bool:
    return vocabulary.names_a_subject(column.source_name) and _could_be_id(column)


def is_counter(column: Column) -> bool:
    """1, 2, 3 down the file, which says where a row stands and perhaps not whose it is."""
    return column.levels is None and column.values[0] in (0, 1) and bool((np.diff(column.values) == 1).all())


def may_repeat_subjects(column: Column) -> bool:
    """Many values with a few rows each."""
    return (
        _has_enough_values(column, *_IF_UNNAMED)
        and _could_be_id(column)
        and not column.is_unique
        and not vocabulary.has_word(column.name, vocabulary.WORDS.not_people)
    )


def _has_enough_values(column: Column, fewest: int, most_rows_each: int) -> bool:
    return len(column.distinct) >= max(fewest, int(column.known.sum()) // most_rows_each)


def _could_be_id(column: Column) -> bool:
    one_in_each_row = len(column.distinct) == len(column.values)
    if not one_in_each_row and _are_namesakes(column):
        return False
    return not (column.has_fractions or column.assay) and (one_in_each_row or _has_enough_values(column, *_IF_NAMED))


def _are_namesakes(column: Column) -> bool:
    """Single words of which only some come again, as first names do among different people."""
    if (
        column.levels is None
        or vocabulary.names_a_subject(column.source_name)
        or not all(map(str.isalpha, column.levels))
    ):
        return False
    return bool(np.median(column.counts()) == 1) and not column.is_unique


def _is_unnamed_key(column: Column, table: Table, shared_names: set[str]) -> bool:
    """Another value in every row, in the first column or in one that all files have."""
    if not (column.known.all() and column.is_unique and _could_be_id(column)):
        return False
    labels = column.levels is not None and not _DATE.match(column.levels[0])
    if column is table.columns[0] and (labels or _runs_by_one(column)):
        return True
    return column.name in shared_names and (labels or has_numbering_name(column) or len(shared_names) == 1)


def _runs_by_one(column: Column) -> bool:
    if column.levels is not None or len(column.values) < _FEWEST_RUNNING_NUMBERS:
        return False
    return bool(np.median(np.diff(column.values)) == 1)


def _unnamed_repeating_id(table: Table, unique: Column | None) -> Column | None:
    """An id that repeats under a name that we do not know. `unique` is a column that is named like the id."""
    repeating = [
        one for one in table.columns[:_LOOK_AT] if may_repeat_subjects(one) and not _names_sets(one, unique, table)
    ]
    for column in repeating:
        first = column is table.columns[0]
        coded = _has_id_values(column)
        few_rows_each = len(column.distinct) >= column.known.sum() / _MOST_ROWS_FOR_CODES_ALONE
        if first and coded and column.levels and few_rows_each:
            return column
        counts_up = first and column.values[0] == 1 and bool(np.isin(np.diff(column.values), (0, 1)).all())
        if (coded or counts_up or has_numbering_name(column)) and _fixes_another(column, table):
            return column
    if unique is not None and not is_counter(unique):
        return None
    # Words, unlike codes and numbers, are people's names only in the first column.
    coded_or_first = (one for one in repeating if one.levels is None or one is table.columns[0] or _has_id_values(one))
    return next((one for one in coded_or_first if not are_occasions(one) and rows_are_one_persons(one, table)), None)


def _has_id_values(column: Column) -> bool:
    """Codes such as P017, or whole numbers too thinly spread to be equal by chance."""
    if column.levels is not None:
        return all(map(_CODE.fullmatch, column.distinct_texts()))
    values = column.distinct
    if len(values) < 2 or values[-1] / 2 - values[0] / 2 >= 10**MOST_DIGITS / 2:  # halves cannot overflow
        return False
    steps = np.diff(values)
    return bool(np.median(steps) > _THINLY_SPREAD * np.gcd.reduce(steps.astype(np.int64)))


def _fixes_another(key: Column, table: Table) -> bool:
    """Whether rows with the same key always agree on some other column, as one person's do on sex or group.

    If that column's values have the shares p, then n pairs of rows all agree by chance with (Σ p²)ⁿ.
    """
    order = np.argsort(key.values)
    pairs = np.flatnonzero(np.diff(key.values[order]) == 0)
    for other in table.columns[:_LOOK_AT]:
        gaps = other.values[order[pairs]] - other.values[order[pairs + 1]]
        compared = int((~np.isnan(gaps)).sum())
        if other is not key and compared and not np.nan_to_num(gaps).any():
            shares = other.counts() / other.known.sum()
            if float(shares @ shares) ** compared < _BY_CHANCE:
                return True
    return False
