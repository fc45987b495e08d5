"""Whether a table has a row per subject and test, and which of its columns play which part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brise.data.choices import TableSettings
from brise.data.columns import vocabulary
from brise.data.columns.vocabulary import WORDS
from brise.data.columns.vocabulary.matching import plain_name, unaccented
from brise.data.readers import conventions
from brise.data.subjects.visits import are_occasions, holds_dates
from brise.data.table import Column, Table, match_name
from brise.types import Floats, Ints

_WIDEST = 200  # columns; a table of tests holds one result and what describes it, which in ADaM can be a hundred
_FEWEST_ROWS_PER_TEST = 2  # on average; names that hardly recur are comments
_MOSTLY = 0.5
_NEARLY_ALL = 0.9
_LOWEST_CODE = 3000  # smaller whole numbers may be visits, doses or years
_DATE_NUMBERS = (19_000_101, 21_001_231)  # as in 20240131
_FEWEST_UNNAMED_TESTS = 3  # two labels with values far apart may well be before and after
# Tests differ in scale. Their names then explain this share of the variance of the values' ranks,
_RANKS_EXPLAINED = 0.6
_SCALE_RATIO = 3  # and the largest typical value is this many times the smallest.
_FEWEST_FEATURES = 6  # under any name; fewer may be conditions or doses
_MOST_UNITS = 100
_UNIT = re.compile(r"%|\S*/([dmunµμf]?l|mm[3³]|min)", re.IGNORECASE)
_LEADING_NUMBER = r"^[<>≤≥= ]*([+-]?\d+(?:[.,]\d+)?)(?![\d.,]*[-/.:]\d)"


@dataclass(frozen=True)
class LongForm:
    test: Column
    result: Column


def named(columns: Sequence[Column], patterns: Sequence[str]) -> list[Column]:
    """The columns whose name fits a pattern, in the order of the patterns."""
    names = {column: plain_name(column.name).replace(" ", "") for column in columns if column.known.any()}
    fitting = (
        column for pattern in patterns for column, name in names.items() if re.fullmatch(unaccented(pattern), name)
    )
    return list(dict.fromkeys(fitting))


def unit_columns(columns: Sequence[Column]) -> list[Column]:
    """By their name, or else by labels such as mmol/L."""

    def holds_units(column: Column) -> bool:
        if column.levels is None or not 0 < len(column.distinct) <= _MOST_UNITS:
            return False
        return bool(np.mean([bool(_UNIT.fullmatch(text)) for text in column.distinct_texts()]) >= _MOSTLY)

    return named(columns, WORDS.unit_patterns) or [column for column in columns if holds_units(column)]


def one_value_each(column: Column, owner: Ints | Floats) -> bool:
    """Whether rows with the same owner agree, where they have a value."""
    return bool(_values_per_owner(column, owner).max() <= 1)


def _values_per_owner(column: Column, owner: Ints | Floats) -> pd.Series:
    return pd.Series(column.values).groupby(owner).nunique()


def given_long_form(table: Table, settings: TableSettings) -> LongForm | None:
    """The user's two columns, if this table has them."""
    names = [match_name(name, table.by_name) for name in settings.options_for(table.files[0]).long or ()]
    found = [table.by_name[name] for name in names if name]
    return LongForm(*found) if len(found) == 2 else None


def long_form(table: Table, subject: Ints, settings: TableSettings) -> LongForm | None:
    """The user's choice, or else a guess that no other setting speaks against."""
    if given := given_long_form(table, settings):
        return given
    if settings.options_for(table.files[0]).long == () or not (found := guess_long_form(table, subject)):
        return None
    kept = [*settings.as_written, *settings.types, settings.visit_column or ""]
    parts = [found.test.name, found.result.name]
    return None if any(name and match_name(name, parts) for name in kept) else found


def guess_long_form(table: Table, subject: Ints) -> LongForm | None:
    if len(table.columns) > _WIDEST or table.matrix is not None or conventions.visit_columns(table):
        return None
    changing = [column for column in table.columns if not one_value_each(column, subject)]
    units = unit_columns(changing)
    results = named(changing, WORDS.result_patterns)
    tests = [column for column in changing if column not in units + results and _could_name_tests(column, subject)]
    # The finest first, since a coarser one is a panel or a category. Of equals, words before codes.
    tests.sort(key=lambda column: (-len(column.distinct), not column.text_of(column.distinct[0])[0].isalpha()))
    plain = named(tests, WORDS.test_patterns)
    by_name = plain or (named(tests, WORDS.weak_test_patterns) if results else [])
    if results and by_name:
        return LongForm(next(column for column in tests if column in by_name), results[0])
    for test in tests:
        measured = results[:1] or _measured_beside(test, changing)
        if len(measured) != 1 or not (test in plain or test.levels or _are_codes(test)):
            continue
        has_own_units = any(one_value_each(unit, test.values) for unit in units)
        may_go_by_scale = bool(results) or test in plain or len(test.distinct) >= _FEWEST_UNNAMED_TESTS
        is_plain_enough = test.levels is not None and (test in plain or _is_once_for_each(test, subject, changing))
        if is_plain_enough or has_own_units or (may_go_by_scale and _scales_differ(test, measured[0])):
            return LongForm(test, measured[0])
    return None


def _is_once_for_each(test: Column, subject: Ints, beside: list[Column]) -> bool:
    """As an assay's features are, which may all share one scale."""
    views = [one for one in named(beside, WORDS.view_patterns) if one is not test]
    pairs = pd.DataFrame(np.column_stack([subject, test.values, *(one.values for one in views)]))
    is_many = len(test.distinct) >= _FEWEST_FEATURES or vocabulary.names_features(test.name)
    return is_many and len(pairs) > _MOSTLY * (subject.max() + 1) * len(test.distinct) and not pairs.duplicated().any()


def different_things(table: Table, subject: Ints) -> LongForm | None:
    """Labels within a subject under which some column has quite another scale, so that its mean would mean nothing."""
    columns = table.columns[:_WIDEST]
    for test in columns:
        if test.levels and test.declared_type != "id" and _could_name_tests(test, subject):
            numbers = (
                column for column in columns if column.levels is None and not one_value_each(column, test.values)
            )
            if result := next((column for column in numbers if _scales_differ(test, column)), None):
                return LongForm(test, result)
    return None


def _could_name_tests(column: Column, subject: Ints) -> bool:
    recurs = 2 <= len(column.distinct) <= column.known.sum() / _FEWEST_ROWS_PER_TEST
    if not recurs or column.has_fractions or column.known.mean() < _NEARLY_ALL or are_occasions(column):
        return False
    if column.levels and np.isfinite(_numbers(column)).mean() > _MOSTLY and not _is_named_like_a_test(column):
        return False
    has_several_rows = np.bincount(subject) > 1
    return bool((_values_per_owner(column, subject).to_numpy()[has_several_rows] > 1).mean() > _MOSTLY)


def _is_named_like_a_test(column: Column) -> bool:
    return bool(named([column], WORDS.test_patterns + WORDS.weak_test_patterns))


def _are_codes(column: Column) -> bool:
    lowest, highest = column.distinct[[0, -1]]
    return bool(lowest >= _LOWEST_CODE and not _DATE_NUMBERS[0] <= lowest <= highest <= _DATE_NUMBERS[1])


def _measured_beside(test: Column, changing: list[Column]) -> list[Column]:
    """Columns of numbers, but for what goes with the test, such as its normal range, or with the visit or the row."""
    return [
        column
        for column in changing
        if np.isfinite(_numbers(column)).sum() > _MOSTLY * column.known.sum()
        and not (vocabulary.names_a_visit(column.name) or named([column], WORDS.time_patterns) or holds_dates(column))
        and not (vocabulary.names_an_id(column.name) or vocabulary.names_a_numbering(column.name))
        and not _counts_up(column)
        and not one_value_each(column, test.values)
    ]


def _counts_up(column: Column) -> bool:
    """As the numbers of rows or visits do."""
    if column.levels is not None or column.has_fractions:
        return False
    return bool(((np.diff(column.values) == 0) | (np.diff(column.values) == 1) | (column.values[1:] == 1)).all())


def _numbers(column: Column) -> Floats:
    """Roughly: enough to see a scale among results that are partly text."""
    if column.levels is None:
        return column.values
    starts = pd.Series(column.distinct_texts(), dtype=object).str.extract(_LEADING_NUMBER)[0]
    return column.recoded([float(str(start).replace(",", ".")) for start in starts], None).values


def _scales_differ(test: Column, result: Column) -> bool:
    rows = pd.DataFrame({"test": test.values, "value": _numbers(result)}).dropna()
    tests = rows["test"].nunique()
    if not 2 <= tests < len(rows) or rows["value"].nunique() < 2:
        return False
    ranks = rows["value"].rank()
    within = ((ranks - ranks.groupby(rows["test"]).transform("mean")) ** 2).sum() / (len(rows) - tests)
    typical = rows["value"].abs().groupby(rows["test"]).median()
    return bool(1 - within / ranks.var() >= _RANKS_EXPLAINED and typical.max() > _SCALE_RATIO * typical.min())
