"""The share of held-out pairs that were ranked rightly, and its 95% interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from brise.stats.design.design import Design
from brise.types import Floats, Ints

CHANCE = 0.5
_UPPER = 0.975
_ENOUGH_SETS = 20  # for a variance between them; with fewer, their subjects are the units
_FEW_CLUSTERS = 12  # up to here, the variance between them is too often near 0 by luck


@dataclass(frozen=True, eq=False)
class Comparisons:
    """Arrays are by pair, over all splits."""

    x: Ints
    y: Ints
    weight: Floats
    won: Floats  # 1 if X's subject ranks higher, and a half for a tie

    @property
    def auc(self) -> float:
        return float(np.average(self.won, weights=self.weight))


def interval(found: Comparisons, design: Design, cell: Ints, unsteadiness: float) -> tuple[float, float]:
    """Wilson's interval, for the number of independent trials that would be as precise.

    That number is the smaller of two: from the cells' sizes, and from how much the subjects, sets or clusters
    differ in their pairs (as in DeLong's variance). Each subject also helps to learn the other folds' rules, which
    up to doubles the variance where those are mostly noise: `unsteadiness` is the share of them that is, 0 to 1.

    A rule is no worse than chance on new subjects of the same population. Cross-validation can be, by an accident of
    the split, so the upper limit is never taken from an estimate under one half.
    """
    auc = found.auc
    variance, units = _variance_between_units(found, design)
    trials = CHANCE**2 / _variance_by_chance(found, cell)
    if variance > 0:
        trials = min(trials, auc * (1 - auc) / variance)
    if design.clusters and (variance == 0 or units <= _FEW_CLUSTERS):  # nothing shows how much their members add
        trials = min(trials, units)
    pull = stdtrit(max(units - 2, 1), _UPPER) ** 2 * (1 + unsteadiness) / trials
    return _wilson(auc, pull)[0], _wilson(max(auc, CHANCE), pull)[1]


def _wilson(share: float, pull: float) -> tuple[float, float]:
    middle, half = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = (middle - half) / (1 + pull), (middle + half) / (1 + pull)
    return float(np.clip(low, 0, share)), float(np.clip(high, share, 1))


def _variance_by_chance(found: Comparisons, cell: Ints) -> float:
    """Mann and Whitney's (m + n + 1) / (12 m n) in each cell, by the cells' squared weights."""
    weights = np.bincount(cell[found.x], found.weight) / found.weight.sum()
    m, n = (np.bincount(cell[np.unique(side)]) for side in (found.x, found.y))
    return float((weights**2 * (m + n + 1) / np.maximum(12 * m * n, 1)).sum())


def _variance_between_units(found: Comparisons, design: Design) -> tuple[float, int]:
    """And how many independent units there are."""
    pulls = found.weight * (found.won - found.auc) / found.weight.sum()
    if design.clusters:
        unit, pulls = design.clusters.of_subject[np.append(found.x, found.y)], np.tile(pulls, 2)
    elif design.fine and len(design.cell_sizes) >= _ENOUGH_SETS:
        unit = design.cell_of[found.x]
    else:
        unit, pulls = np.append(found.x, found.y), np.tile(pulls, 2)
    units = len(np.unique(unit))
    return float((np.bincount(unit, pulls) ** 2).sum() * units / max(units - 2, 1)), units
