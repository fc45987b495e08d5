"""The times that labels of visits stand for, such as Baseline, 6 weeks and Month 3, or V1, V2 and V10."""

import re
from collections.abc import Sequence

import numpy as np

from brise.data.columns.vocabulary import WORDS

_DAYS_IN = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365}
_DAYS = {word: _DAYS_IN[unit] for word, unit in WORDS.time_units.items()}
STARTS = dict.fromkeys(WORDS.screening, -0.002) | dict.fromkeys(WORDS.baseline, -0.001)  # just before day 0
STARTS |= {"pre": -0.001}
_ENDS = ("post", "end", "end of study", "end of treatment", "eos", "eot", "final", "final visit", "last visit")
UNNUMBERED = STARTS | dict.fromkeys(_ENDS, float("inf"))
# A dash straight after a letter joins, as in V-1. Elsewhere it is a minus, as in Day -1.
TIME = re.compile(
    r"(?P<before>[^\W\d_]*)[ _]*(?P<minus>(?<![^\W\d_])-)?-?(?P<number>\d+\.?\d*)[ _]*(?P<after>[^\W\d_]*)"
)


def times_of(texts: Sequence[str]) -> dict[str, float] | None:
    """In days where they have units. None unless all are on one clock."""
    times = {}
    clocks: set[str | None] = set()  # known units share one clock, and each unknown word, such as V, has its own
    for text in texts:
        bare = text.casefold().strip()
        if bare in UNNUMBERED:
            times[text] = UNNUMBERED[bare]
        elif parts := TIME.fullmatch(bare):
            unit = _singular(parts["before"] + parts["after"])
            clocks.add(None if unit in _DAYS else unit)
            times[text] = float((parts["minus"] or "") + parts["number"]) * _DAYS.get(unit, 1)
        else:
            return None
    return times if len(clocks) <= 1 and list(times.values()).count(np.inf) <= 1 else None


def by_time(texts: Sequence[str]) -> list[str] | None:
    times = times_of(texts)
    return sorted(texts, key=times.__getitem__) if times else None


def spacing_of(ordered: Sequence[str]) -> list[float]:
    """Their times from the baseline on, or equal steps where the labels give none.

    A screening is taken to be just before the baseline, and an end of study one more step after the last visit.
    """
    times = [round(time, 2) + 0 for time in (times_of(ordered) or {}).values()]
    if len(times) > 2 and times[-1] == np.inf:
        times[-1] = 2 * times[-2] - times[-3]
    for at in reversed(range(len(times) - 1)):
        if ordered[at].casefold() in STARTS:
            times[at] = min(times[at], times[at + 1] - 1)
    is_usable = times and np.isfinite(times).all() and (np.diff(times) > 0).all()
    return times if is_usable else list(map(float, range(len(ordered))))


def is_unit_of_time(name: str) -> bool:
    return _singular(name.casefold()) in _DAYS


def is_time(text: str) -> bool:
    parts = TIME.fullmatch(text.casefold())
    return bool(parts and is_unit_of_time(parts["before"] + parts["after"]))


def _singular(unit: str) -> str:
    forms = [unit.removesuffix(ending) for ending in WORDS.plural_endings]
    return next((form for form in (unit, *forms) if form in _DAYS), forms[0])
