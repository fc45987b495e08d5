"""Which column holds the visits, and their order in time."""

import calendar
import itertools
import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from brise.data import remedies
from brise.data.choices import TableSettings
from brise.data.columns.times import STARTS, TIME, by_time, is_time, is_unit_of_time, spacing_of
from brise.data.columns.vocabulary import WORDS, has_word, is_named, names_a_visit, names_an_outcome
from brise.data.kinds.kind import Timeline
from brise.data.notes import refusal, warning
from brise.data.readers import conventions
from brise.data.table import Column, Table, match_name
from brise.messages import Message, Remedy
from brise.phrases import listing
from brise.types import Floats, Ints

_STARTS_WITH_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{1,4}[-/.]\w{1,3}[-/.]\d")
# Not "time", which also names tests, such as the prothrombin time.
_OCCASION_WORDS = tuple(word for word in (*WORDS.phase_words, *WORDS.visit_words, *STARTS, "post") if word != "time")
_TIME_WORDS = ("time", *(f"{unit}{ending}" for unit in WORDS.time_units if len(unit) > 2 for ending in ("", "s")))
_MOSTLY = 0.9  # of the rows, which must have a time of their own
_RUN_TOGETHER = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[012])([0-3]\d)|(\d\d?)([A-Za-z]{3})(\d\d|\d{4})")
_EARLIEST_DATE = 19_000_000
_MOST_OCCASIONS = 100
_MOST_STATES = 3  # such as censored, died, transplanted
_DATE_FORMS = ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %m %d")
_TIME_OF_DAY = re.compile(r"[ T](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)


def named_visit(table: Table, settings: TableSettings, subject: Ints | None = None) -> Column | None:
    """The user's choice, or else the source's, or else the first full column that is named like a visit."""
    if settings.visit_column and (chosen := match_name(settings.visit_column, table.by_name)):
        return table.by_name[chosen]
    if parts := conventions.visit_columns(table):
        labels = [" ".join(filter(None, row)) or "main" for row in zip(*(part.texts() for part in parts), strict=True)]
        return Column.of_texts(parts[0].name, labels)
    named = [column for column in table.columns if names_a_visit(column.name) and column.known.all()]
    if subject is None:
        return next(iter(named), None)
    usable = [column for column in named if not is_an_outcome(column, table, subject)]
    if settings.repeats == "visits":  # a course needs the times, where there are visit numbers too
        in_order = np.lexsort([*(one.values for one in usable[:1] if one.levels is None), subject])
        usable = [one for one in map(_with_dates, table.columns) if _is_a_clock(one, table, subject, in_order)] + usable
    if named and not usable:  # the rows are kinds of event, which the file may have sorted by their times
        kinds = (one for one in table.columns if len(one.distinct) == np.bincount(subject).max())
        usable = [one for one in kinds if _tells_apart(one, subject) and not names_an_outcome(one.name)]
    return next(iter(usable), None)


def _is_a_clock(column: Column, table: Table, subject: Ints, in_order: Ints) -> bool:
    known = column.known
    if known.mean() < _MOSTLY or not (names_a_visit(column.name) or has_word(column.name, _TIME_WORDS)):
        return False
    if pd.MultiIndex.from_arrays([subject[known], column.values[known]]).duplicated().mean() > 1 - _MOSTLY:
        return False
    is_time = _holds_times(column) or (
        has_word(column.name, _TIME_WORDS) and column.levels is None and (moves_of(column, subject, in_order) > 0).all()
    )
    return bool(is_time) and not is_an_outcome(column, table, subject)


def moves_of(column: Column, subject: Ints, in_order: Ints) -> Floats:
    """From each of a subject's values to its next."""
    rows = in_order[column.known[in_order]]
    return np.diff(column.values[rows])[np.diff(subject[rows]) == 0]


def _with_dates(column: Column) -> Column:
    """With 20240131 and 31JAN2024 written as dates that have separators."""
    if column.levels is None and not (column.known.any() and np.nanmin(column.values) > _EARLIEST_DATE):
        return column
    texts = column.distinct_texts()
    if not all(parts := [_RUN_TOGETHER.fullmatch(text) for text in texts]):
        return column
    dates = ["-".join(filter(None, one.groups())) for one in parts if one]
    return column.relabelled(dates, dates)


def _holds_times(column: Column) -> bool:
    return (
        (len(column.name) > 2 and is_unit_of_time(column.name))
        or is_named(column.name, ["time"])
        or holds_dates(column)
    )


def _tells_apart(column: Column, subject: Ints) -> bool:
    return bool(column.known.all()) and not pd.MultiIndex.from_arrays([subject, column.values]).has_duplicates


def is_an_outcome(column: Column, table: Table, subject: Ints) -> bool:
    """An event, or the time to one. The times of visits have a common start, and no status beside them that changes."""
    if column.levels is not None or not names_an_outcome(column.name):
        return False
    if not _holds_times(column):
        return len(column.distinct) <= 2 and not _tells_apart(column, subject)
    starts = pd.Series(column.values).groupby(subject).min().value_counts(normalize=True)
    has_status = any(
        names_an_outcome(one.name) and len(one.distinct) <= _MOST_STATES for one in table.columns if one is not column
    )
    return bool(has_status and starts.iloc[0] < 1 / 2)


def times_of_rows(visit: Column | None, subject: Ints, in_order: Ints) -> tuple[Floats, Timeline]:
    """`visit` is as `visit_column` gives it. Dates count from each subject's first."""
    if visit is None:
        numbers = pd.Series(subject[in_order]).groupby(subject[in_order]).cumcount().to_numpy() + 1.0
        return numbers[np.argsort(in_order)], Timeline("visit")
    if visit.levels is None:
        return visit.values, Timeline(visit.name)
    texts, places = visit.distinct_texts(), np.searchsorted(visit.distinct, visit.values)
    if not holds_dates(visit):
        times = spacing_of(texts)
        return np.append(times, np.nan)[places], Timeline(visit.name, tuple(zip(times, texts, strict=True)))
    days = next((found for found in _as_days(texts) if (np.diff(found) >= 0).all()), None)
    if days is None:
        return times_of_rows(None, subject, in_order)
    days = np.append(days, np.nan)[places]
    return days - pd.Series(days).groupby(subject).transform("min").to_numpy(), Timeline("day")


def holds_dates(column: Column) -> bool:
    return bool(column.levels and column.known.any()) and all(map(_STARTS_WITH_DATE.match, column.distinct_texts()))


def are_occasions(column: Column) -> bool:
    """Whether a column says when something was measured, and not what: by its name, or by most of its labels."""
    if names_a_visit(column.name) or holds_dates(column):
        return True
    if column.levels is None or not 1 < len(column.distinct) <= _MOST_OCCASIONS:
        return False
    texts = column.distinct_texts()
    if all(TIME.fullmatch(text.casefold()) for text in texts) and by_time(texts) and _are_numbered_in_turn(texts):
        return True
    return sum(has_word(text, _OCCASION_WORDS) or is_time(text) for text in texts) > len(texts) / 2


def _are_numbered_in_turn(texts: list[str]) -> bool:
    """T0, T1 and T2 are occasions, where T3 and T4, or IL6 and IL10, are tests, and so are Q1 and Q2."""
    if has_word(texts[0], (*WORDS.item_words, *WORDS.feature_words)):
        return False
    return min(int(re.findall(r"\d+", text)[0]) for text in texts) <= 1


def visit_column(table: Table, subject: Ints, settings: TableSettings, order_matters: bool) -> Column | None:
    """With values that rise with time."""
    column = named_visit(table, settings, subject)
    if column is not None and order_matters and (column.levels or settings.repeats == "visits"):
        column = _with_dates(column)
    if column is None or column.levels is None or (column.value_labels and column.declared_type != "date"):
        return column
    texts = column.distinct_texts()
    if given := next((order for name, order in settings.orders.items() if match_name(name, [column.name])), None):
        return column.relabelled(
            texts, [*(one for one in given if one in texts), *(one for one in texts if one not in given)]
        )
    if all(re.match(r"\d{4}-\d\d", text) for text in texts):
        return column.relabelled(texts, sorted(texts, key=lambda text: (_day(text), _time_of_day(text), text)))
    if any(re.match(r"\d\d?[-/.]\w+[-/.]\d", text) for text in texts):
        order = _by_date(texts)
        doubt = (
            f"The dates in '{column.name}' could have the day or the month first, so the order of the visits "
            "is unclear."
        )
    else:
        order = by_time(texts) or _by_date(texts) or _as_listed(column, subject)
        doubt = (
            f"The order of the visits in '{column.name}' ({listing(texts)}) is unclear, as subjects list them "
            "differently."
        )
    if order is None and order_matters:
        raise refusal(
            "visit-order-unclear",
            f"{doubt} Choose a column of visit numbers, or of dates such as 2024-12-31.",
            remedies.CHOOSE_VISIT,
            columns=[column.name],
            files=table.files,
        )
    return column.relabelled(texts, order or texts)


def alphabetical_order(visit: Column | None, settings: TableSettings) -> list[Message]:
    """A sorted file lists labels as the alphabet does, whatever their order in time."""
    if visit is None or visit.levels is None or holds_dates(visit):
        return []
    texts = visit.distinct_texts()
    is_given = any(match_name(name, [visit.name]) for name in settings.orders)
    if is_given or visit.value_labels or by_time(texts) or texts != sorted(texts) or len(texts[0]) == 1:
        return []
    text = (
        f"The visits in '{visit.name}' stand in the order of the alphabet, which may not be that of time. "
        f"They are taken as {listing(texts, 12)}. Confirm it, or give their order or a column of times."
    )
    confirm = Remedy.of("This order is right", "orders", tuple(texts), column=visit.name)
    return [warning("visits-by-alphabet", text, confirm, remedies.CHOOSE_VISIT, columns=[visit.name])]


def _as_listed(column: Column, subject: Ints) -> list[str] | None:
    """The order in which every subject's rows stand, if they all agree."""
    rows = np.argsort(subject, kind="stable")
    visits = [(who, text) for who, text in zip(subject[rows], column.texts()[rows], strict=True) if text]
    sorter: TopologicalSorter[str] = TopologicalSorter({text: () for _, text in visits})
    for (first, earlier), (second, later) in itertools.pairwise(dict.fromkeys(visits)):
        if first == second:
            sorter.add(later, earlier)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None


def _by_date(texts: list[str]) -> list[str] | None:
    """Dates such as 01/02/2024 are usable where only one reading fits them all, or both give one order."""
    orders = {tuple(np.array(texts)[np.argsort(days, kind="stable")].tolist()) for days in _as_days(texts)}
    return list(orders.pop()) if len(orders) == 1 else None


def _as_days(texts: list[str]) -> Iterator[Floats]:
    """By each form of date that fits them all."""
    spaced = [" ".join(map(_as_parsed, re.findall(r"[^-/., ]+", _day(text))[:3])) for text in texts]
    within = np.array(list(map(_time_of_day, texts))) @ (1 / np.array([24, 1440, 86400]))
    for form in _DATE_FORMS:
        dates = pd.to_datetime(spaced, format=form, errors="coerce")
        if dates.notna().all():
            yield (dates - dates.min()).days.to_numpy() + within


def _day(text: str) -> str:
    return _TIME_OF_DAY.split(text)[0]


def _time_of_day(text: str) -> tuple[int, int, float]:
    """As text, 9:00 would come after 14:00."""
    if not (found := _TIME_OF_DAY.search(text)):
        return 0, 0, 0
    hour, minute, second, half = found.groups("")
    return int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour), int(minute), float(second or 0)


def _as_parsed(part: str) -> str:
    """A month's name in any language becomes the one that the date parser knows."""
    month = WORDS.months.get(part.casefold())
    return calendar.month_abbr[month] if month else part
