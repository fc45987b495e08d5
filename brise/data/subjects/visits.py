"""Which column holds the visits, and their order in time."""

import calendar
import itertools
import re
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from brise.data import remedies
from brise.data.choices import TableSettings
from brise.data.columns.vocabulary import WORDS, has_word, names_a_visit
from brise.data.notes import refusal
from brise.data.readers import conventions
from brise.data.table import Column, Table, match_name
from brise.phrases import listing
from brise.types import Ints

_DAYS_IN = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365}
_DAYS = {word: _DAYS_IN[unit] for word, unit in WORDS.time_units.items()}
_STARTS = dict.fromkeys(WORDS.screening, -0.002) | dict.fromkeys(WORDS.baseline, -0.001)  # just before day 0
_STARTS |= {"pre": -0.001, "post": float("inf")}
# A dash straight after a letter joins, as in V-1. Elsewhere it is a minus, as in Day -1.
_TIME = re.compile(
    r"(?P<before>[^\W\d_]*)[ _]*(?P<minus>(?<![^\W\d_])-)?-?(?P<number>\d+\.?\d*)[ _]*(?P<after>[^\W\d_]*)"
)
_STARTS_WITH_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{1,4}[-/.]\w{1,3}[-/.]\d")
# Not "time", which also names tests, such as the prothrombin time.
_OCCASION_WORDS = tuple(word for word in (*WORDS.phase_words, *WORDS.visit_words, *_STARTS) if word != "time")
_MOST_OCCASIONS = 100
_DATE_FORMS = ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %m %d")
_TIME_OF_DAY = re.compile(r"[ T](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)


def named_visit(table: Table, settings: TableSettings) -> Column | None:
    """The user's choice, or else the source's, or else the first full column that is named like a visit."""
    if settings.visit_column and (chosen := match_name(settings.visit_column, table.by_name)):
        return table.by_name[chosen]
    if parts := conventions.visit_columns(table):
        labels = [" ".join(filter(None, row)) or "main" for row in zip(*(part.texts() for part in parts), strict=True)]
        return Column.of_texts(parts[0].name, labels)
    return next((column for column in table.columns if names_a_visit(column.name) and column.known.all()), None)


def holds_dates(column: Column) -> bool:
    return bool(column.levels and column.known.any()) and all(map(_STARTS_WITH_DATE.match, column.distinct_texts()))


def are_occasions(column: Column) -> bool:
    """Whether a column says when something was measured, and not what: by its name, or by most of its labels."""
    if names_a_visit(column.name) or holds_dates(column):
        return True
    if column.levels is None or not 1 < len(column.distinct) <= _MOST_OCCASIONS:
        return False
    texts = column.distinct_texts()
    if all(_TIME.fullmatch(text.casefold()) for text in texts) and _by_time(texts) and _are_numbered_in_turn(texts):
        return True
    return sum(has_word(text, _OCCASION_WORDS) or _is_time(text) for text in texts) > len(texts) / 2


def _are_numbered_in_turn(texts: list[str]) -> bool:
    """T0, T1 and T2 are occasions, where T3 and T4, or IL6 and IL10, are tests, and so are Q1 and Q2."""
    if has_word(texts[0], (*WORDS.item_words, *WORDS.feature_words)):
        return False
    return min(int(re.findall(r"\d+", text)[0]) for text in texts) <= 1


def _is_time(text: str) -> bool:
    parts = _TIME.fullmatch(text.casefold())
    return bool(parts and _singular(parts["before"] + parts["after"]) in _DAYS)


def visit_column(table: Table, subject: Ints, settings: TableSettings, order_matters: bool) -> Column | None:
    """With values that rise with time."""
    column = named_visit(table, settings)
    if column is None or column.levels is None or (column.value_labels and column.declared_type != "date"):
        return column
    texts = column.distinct_texts()
    if all(re.match(r"\d{4}-\d\d", text) for text in texts):
        return column.relabelled(texts, sorted(texts, key=lambda text: (_day(text), _time_of_day(text), text)))
    if any(re.match(r"\d\d?[-/.]\w+[-/.]\d", text) for text in texts):
        order = _by_date(texts)
        doubt = (
            f"The dates in '{column.name}' could have the day or the month first, so the order of the visits "
            "is unclear."
        )
    else:
        order = _by_time(texts) or _by_date(texts) or _as_listed(column, subject)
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


def _by_time(texts: list[str]) -> list[str] | None:
    """Labels such as Baseline, 6 weeks and Month 3, or V1, V2 and V10."""
    times = {}
    clocks: set[str | None] = set()  # known units share one clock, and each unknown word, such as V, has its own
    for text in texts:
        bare = text.casefold().strip()
        if bare in _STARTS:
            times[text] = _STARTS[bare]
        elif parts := _TIME.fullmatch(bare):
            unit = _singular(parts["before"] + parts["after"])
            clocks.add(None if unit in _DAYS else unit)
            times[text] = float((parts["minus"] or "") + parts["number"]) * _DAYS.get(unit, 1)
        else:
            return None
    return sorted(texts, key=times.__getitem__) if len(clocks) <= 1 else None


def _singular(unit: str) -> str:
    forms = [unit.removesuffix(ending) for ending in WORDS.plural_endings]
    return next((form for form in (unit, *forms) if form in _DAYS), forms[0])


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
    texts = sorted(texts, key=_time_of_day)  # which then decides within a day
    spaced = [" ".join(map(_as_parsed, re.findall(r"[^-/., ]+", _day(text))[:3])) for text in texts]
    orders = set()
    for form in _DATE_FORMS:
        dates = pd.to_datetime(spaced, format=form, errors="coerce")
        if dates.notna().all():
            orders.add(tuple(np.array(texts)[np.argsort(dates, kind="stable")].tolist()))
    return list(orders.pop()) if len(orders) == 1 else None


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
