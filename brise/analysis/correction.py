"""Allowing for several comparisons, so that the chance of any false finding among them stays under the level."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from brise import limits
from brise.analysis.settings import Settings
from brise.stats.overall.run import permutations_if_wide
from brise.stats.results import Adaptive, Overall

Extension = TypeVar("Extension", Overall, Adaptive)
_ROOM_UNDER_THE_LEVEL = 5  # raised permutations let an adjusted p-value get this many times smaller than the level


@dataclass(frozen=True)
class Correction:
    """One pair's place among the comparisons."""

    comparisons: int
    pvalue: float  # adjusted
    multiplier: int  # of its own p-value, by its rank


def holm(pvalues: Sequence[float]) -> list[Correction]:
    """Holm's step-down method. It holds whichever pairs truly differ, and however their tests depend on each other."""
    count, order = len(pvalues), np.argsort(pvalues, kind="stable")
    ordered = np.asarray(pvalues)[order]
    multipliers = count - np.searchsorted(ordered, ordered)  # equal p-values share the larger one
    adjusted = np.minimum(np.maximum.accumulate(multipliers * ordered), 1)
    return [Correction(count, float(adjusted[rank]), int(multipliers[rank])) for rank in np.argsort(order)]


def permutations_for(comparisons: int, settings: Settings, is_wide: bool) -> int:
    """The settings' own, unless no adjusted p-value could then reach the level."""

    def used(asked: int) -> int:
        return permutations_if_wide(asked) if is_wide and settings.runs_overall else asked

    asked = settings.permutations
    if asked <= 0 or comparisons / (used(asked) + 1) < settings.alpha or comparisons == 1:
        return asked
    wanted = min(math.ceil(_ROOM_UNDER_THE_LEVEL * comparisons / settings.alpha) - 1, limits.PERMUTATIONS)
    while used(wanted) < wanted:  # only a larger number is taken at its word
        wanted = 2 * wanted + 1
    return max(wanted, asked)


def over_all_pairs(test: Extension | None, correction: Correction | None) -> Extension | None:
    """With the p-values of its modalities and variables multiplied by the number of pairs (Bonferroni).

    So a variable that stands out in one pair does so among all variables of all pairs.
    """
    if test is None or correction is None:
        return test
    grid, variables = (
        table.assign(pvalue_adjusted=np.minimum(table["pvalue_adjusted"] * correction.comparisons, 1))
        for table in (test.grid, test.variables)
    )
    return replace(test, grid=grid, variables=variables)
