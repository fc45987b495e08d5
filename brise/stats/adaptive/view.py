"""What a view of the adaptive test is, and what it is given.

A view gives each labelling a score, higher where the groups look more different. If it treats the real labelling
like any other, it is exact under the design's permutations, whatever else it does.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from brise.stats.paper.run import Run
from brise.stats.study import Study
from brise.types import Bools, Floats, Progress

T = TypeVar("T")
MOST_TIED = np.inf  # for `surprise`: its released p-values give every top score the tail, and are exact with it
_EQUAL_VALUES = 1e-10  # relative
_CONSTANT_SCORE = 1e-3  # views are built from entries of unit variance, so real scores move far more


@dataclass(frozen=True, eq=False)
class Shuffles:
    """A study under all its labellings."""

    study: Study
    labels: Bools  # position by labelling, the real one first
    brise: Run  # the paper's statistics under the same labellings
    progress: Progress
    joint_closeness: Floats  # gathered during BRISE's run, as its rank sums are too many to keep
    apart: float | None = None  # see `alike.pvalue_apart`
    _made: dict[Any, Any] = field(default_factory=dict)

    def once(self, make: Callable[["Shuffles"], T]) -> T:
        """For work that several views share."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]


@dataclass(frozen=True)
class View:
    name: str
    looks_at: str  # for readers of a report
    score: Callable[[Shuffles], Floats]


def normal_scores(values: Floats) -> Floats:
    """The normal quantiles of the mid-ranks of values of 0 or more. Those that differ by rounding share a rank."""
    order = np.argsort(values)
    rises = np.diff(values[order], prepend=values[order[0]]) > _EQUAL_VALUES * values[order]
    levels = np.empty(len(values))
    levels[order] = np.cumsum(rises)
    return ndtri((pd.Series(levels).rank().to_numpy() - 0.5) / len(values))


def without_rounding(scores: Floats) -> Floats:
    """Zeros in place of a score that barely moves between labellings, which are on the last axis."""
    moves = np.ptp(scores, axis=-1, keepdims=True) > _CONSTANT_SCORE
    return np.where(moves, scores, 0)
