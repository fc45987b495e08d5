"""Variables by group as a manuscript prints them, for any number of groups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from brise.data.cohort.groups import Group
from brise.data.cohort.readings import Readings
from brise.data.columns.column_types import Profile, label_of
from brise.data.kinds.visits import ESTIMATE
from brise.data.storage import as_slice
from brise.phrases import percent
from brise.stats.effects.descriptive import (
    Summary,
    difference_of_means,
    difference_of_shares,
    needs_median,
    quartiles,
    summarise,
)
from brise.types import Bools, Floats

MEAN, MEDIAN, COUNT = "mean (SD)", "median [IQR]", "n (%)"
_MOST_GRADES_LISTED = 10  # a longer scale of numbers gets its median
_VALUES_AT_ONCE = 250_000  # keeps the temporary arrays small
_STEPS_IN_THE_SPREAD = 30  # the last digit shown is at most this fraction of the spread
_MOST_DECIMALS = 6  # past this, powers of ten are easier to read
_LARGEST_IN_FULL = 1e12


class Described(NamedTuple):
    """One variable. Each list has an entry per group."""

    column: str
    label: str
    summary: str  # MEAN, MEDIAN or COUNT
    cells: list[str]  # blank where `levels` has them
    missing: list[int]
    difference: float
    levels: tuple[tuple[str, list[str]], ...] = ()


def characteristics(read: Readings, groups: Sequence[Group]) -> list[Described]:
    """In the order of the columns. How a variable is summarised and rounded is decided on all groups together."""
    found = {
        one.column: one
        for is_counted, profiles, values in _alike(read)
        for one in (_categories if is_counted else _numbers)(profiles, values, groups)
    }
    return [found[one.column.name] for one in read.profiles]


def standardised_differences(read: Readings, groups: Sequence[Group]) -> dict[str, float]:
    """Those of `characteristics`, by column, without its costly medians and texts."""
    found: dict[str, float] = {}
    for is_counted, profiles, values in _alike(read):
        if is_counted:
            sizes = [one.difference for one in _categories(profiles, values, groups)]
        else:
            sizes = difference_of_means([summarise(values[group.members]) for group in groups]).tolist()
        found.update(zip((one.column.name for one in profiles), sizes, strict=True))
    return found


def _alike(read: Readings) -> Iterator[tuple[bool, list[Profile], Floats]]:
    """A few variables at a time that are all numbers, or all counted with equally many levels."""
    by_levels: dict[int, list[int]] = defaultdict(list)  # 0 stands for numbers
    for place, one in enumerate(read.profiles):
        by_levels[len(one.column.distinct) if _is_counted(one) else 0].append(place)
    for levels, places in by_levels.items():
        step = max(_VALUES_AT_ONCE // max(len(read.values), levels**2), 1)
        for start in range(0, len(places), step):
            part = places[start : start + step]
            yield levels > 0, [read.profiles[place] for place in part], read.values[:, as_slice(np.array(part))]


def _is_counted(one: Profile) -> bool:
    is_short_scale = one.type == "ordered" and len(one.column.distinct) <= _MOST_GRADES_LISTED
    return one.column.levels is not None or one.type == "categorical" or is_short_scale


def _numbers(profiles: list[Profile], values: Floats, groups: Sequence[Group]) -> Iterator[Described]:
    pooled = values[np.any([group.members for group in groups], axis=0)]
    everyone = summarise(pooled)
    by_median = needs_median(pooled, everyone) | np.array([one.type == "ordered" for one in profiles])
    by_median &= [one.column.declared is not ESTIMATE for one in profiles]  # only their mean means anything
    formats = _formats(pooled, everyone, by_median)
    of_groups = [values[group.members] for group in groups]
    summaries = list(map(summarise, of_groups))
    by_group = (_cells(own, one, by_median, formats) for own, one in zip(of_groups, summaries, strict=True))
    cells = zip(*by_group, strict=True)
    missing = np.column_stack([group.members.sum() - one.count for group, one in zip(groups, summaries, strict=True)])
    differences = difference_of_means(summaries).tolist()
    for one, median, texts, lacking, difference in zip(
        profiles, by_median, cells, missing.tolist(), differences, strict=True
    ):
        yield Described(one.column.name, label_of(one), MEDIAN if median else MEAN, list(texts), lacking, difference)


def _formats(pooled: Floats, everyone: Summary, by_median: Bools) -> list[str]:
    """Enough decimals to show the spread. Whole numbers get one at most."""
    lower, _, upper = quartiles(pooled, by_median)
    spread = np.where(upper > lower, upper - lower, everyone.sd)
    size = np.nan_to_num(np.abs(everyone.mean))
    spread = np.where(spread > 0, spread, np.where(size > 0, size, 1))
    decimals = np.maximum(-np.floor(np.log10(spread / _STEPS_IN_THE_SPREAD)), 0).astype(int)
    is_whole = ~(np.floor(pooled) < pooled).any(axis=0) & (spread >= 1)
    decimals = np.where(is_whole, np.minimum(decimals, 1), decimals)
    in_powers = (decimals > _MOST_DECIMALS) | (size > _LARGEST_IN_FULL)
    return [".2e" if powers else f"z,.{count}f" for count, powers in zip(decimals.tolist(), in_powers, strict=True)]


def _cells(values: Floats, group: Summary, by_median: Bools, formats: list[str]) -> Iterator[str]:
    numbers = np.vstack([group.count, group.mean, group.sd, quartiles(values, by_median)]).T.tolist()
    for (count, mean, sd, lower, median, upper), is_median, form in zip(numbers, by_median, formats, strict=True):
        if count < 2:
            yield f"{mean:{form}}" if count else ""
        elif is_median:
            yield f"{median:{form}} [{lower:{form}}, {upper:{form}}]"
        else:
            yield f"{mean:{form}} ({sd:{form}})"


def _categories(profiles: list[Profile], values: Floats, groups: Sequence[Group]) -> Iterator[Described]:
    """All have equally many levels. Of two, the second is shown, as in the tests."""
    levels = np.array([one.column.distinct for one in profiles]).T
    of_groups = (values[group.members] for group in groups)
    counts = np.array([np.column_stack([(own == level).sum(axis=0) for level in levels]) for own in of_groups])
    recorded = counts.sum(axis=2).T
    missing = np.array([group.members.sum() for group in groups]) - recorded
    for one, of_levels, totals, lacking, difference in zip(
        profiles,
        counts.transpose(1, 2, 0).tolist(),
        recorded.tolist(),
        missing.tolist(),
        difference_of_shares(counts).tolist(),
        strict=True,
    ):
        name, label = one.column.name, label_of(one)
        rows = [
            (text, [_share(count, total) for count, total in zip(by_group, totals, strict=True)])
            for text, by_group in zip(one.column.distinct_texts(), of_levels, strict=True)
            if any(by_group) or len(levels) <= 2
        ]
        if len(levels) <= 2:
            text, cells = rows[-1]
            yield Described(name, f"{label} = {text}", COUNT, cells, lacking, difference)
        else:
            yield Described(name, label, COUNT, [""] * len(groups), lacking, difference, tuple(rows))


def _share(count: int, total: int) -> str:
    return f"{count:,} ({percent(count / total)})" if total else ""
