"""Variables that are measured at several visits. Each is compared by its level and its change."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from brise.data.columns.column_types import Profile
from brise.data.columns.scales import on_a_scale
from brise.data.columns.times import UNNUMBERED, by_time, spacing_of, times_of
from brise.data.columns.vocabulary import WORDS, any_of
from brise.data.kinds.kind import Followed, Kind, Timeline
from brise.data.table import Column, Declared
from brise.stats.courses import Series
from brise.types import Floats

VISITS = Kind(
    "visits", "The same variables at several times, compared by their level and their change.", ("euclidean",)
)
ESTIMATE = Declared("numeric", "it is estimated from the visits")

_WHEN = any_of(sorted([*WORDS.time_units, *WORDS.visit_words, "v", "t", "tp", "fu"], key=len, reverse=True)) + "s?"
_NUMBER = r"\d+(?:\.\d+)?"
_LABEL = rf"{any_of(UNNUMBERED)}|{_WHEN}[_. ]?{_NUMBER}|{_NUMBER}[_. ]?{_WHEN}"
_SURE = [rf"(?P<variable>.+?)[_.@ -]+(?P<label>{_LABEL})", rf"(?P<label>{_LABEL})[_. -]+(?P<variable>\D.*)"]
_POSSIBLE = [
    *_SURE,
    r"(?P<variable>.+)@(?P<label>.+)",
    rf"(?P<variable>.*?[^\d.])[_. -]*?(?P<label>{_NUMBER})",
    r"(?P<label>pre|post)(?P<variable>.+)",
]


class Visit(NamedTuple):
    """What a column is of."""

    variable: str
    source: str  # the file or form, where there are several
    times: Floats  # by subject
    clock: Timeline


def visits_in_names(columns: Sequence[Column], sure: bool) -> dict[str, Visit]:
    """Of columns such as score_week4. Unless it must be `sure`, a bare number counts as a time too."""
    found = defaultdict[str, dict[str, Column]](dict)
    forms = [re.compile(form, re.IGNORECASE) for form in (_SURE if sure else _POSSIBLE)]
    for column in columns:
        if parts := next(filter(None, (form.fullmatch(column.name) for form in forms)), None):
            found[parts["variable"].rstrip("_. -")][parts["label"]] = column
    visits: dict[str, Visit] = {}
    unlabelled = {column.name: column for column in columns}
    for variable, own in found.items():
        if variable in unlabelled and min((times_of(list(own)) or {"": 0}).values()) > 0:
            own = {"baseline": unlabelled[variable]} | own
        labels = by_time(list(own)) or list(own)
        visits |= in_turn(variable, {label: own[label] for label in labels}) if len(own) > 1 else {}
    return visits


def in_turn(variable: str, columns: Mapping[str, Column]) -> dict[str, Visit]:
    """`columns` has them by their visits' labels, in order."""
    times = spacing_of(list(columns))
    clock = Timeline("time", tuple(zip(times, columns, strict=True)))
    return {
        column.name: Visit(variable, column.origin, np.full(len(column.values), time), clock)
        for time, column in zip(times, columns.values(), strict=True)
    }


def followed(profiles: Sequence[Profile], visits: Mapping[str, Visit]) -> Followed | None:
    """Of one variable's columns. None if they hold categories that have no order."""
    columns = [one.column for one in profiles]
    own = [visits[column.name] for column in columns]
    name = own[0].variable
    if any(column.levels for column in columns):
        texts = {text for column in columns for text in column.distinct_texts()}
        listed = (column.levels for one, column in zip(profiles, columns, strict=True) if one.type == "ordered")
        in_file = next((levels for levels in listed if levels and texts <= set(levels)), None)
        order = in_file or on_a_scale(sorted(texts)) or (sorted(texts) if len(texts) == 2 else None)
        if not order:
            return None
        name = f"{name} ({order[1]})" if len(order) == 2 else name
        columns = [one.recoded(list(map(order.index, one.distinct_texts())), None) for one in columns]
    elif any(one.type == "categorical" and one.column.extent.distinct > 2 for one in profiles):
        return None
    series = Series(np.column_stack([one.times for one in own]), np.column_stack([one.values for one in columns]))
    return Followed(name, Series.in_order(*series), own[0].clock)
