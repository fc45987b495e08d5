"""Groups that are more alike than chance, as after matching. BRISE is two-sided, and takes that for a difference."""

import numpy as np
from scipy.special import chdtrc

from brise.stats.design.design import Design
from brise.stats.design.pvalues import pvalue
from brise.stats.paper.moments import Moments
from brise.stats.paper.run import Brise, Run
from brise.types import Bools, Floats

_CLEARLY = -1.645  # a z-score: the lowest 5% of chance


class Closeness:
    """The quadratic part of the rank sums, added over the pairs that share enough modalities.

    It is high when neighbours share a label, whoever is a hub. Up to a constant it is U_x less its linear part.
    """

    def __init__(self, design: Design, moments: Moments, shared_at_least: int) -> None:
        counted = np.array([len(design.shared(a, b)) >= shared_at_least for a, b in design.pairs])
        times = np.array([1.0 if a == b else 2.0 for a, b in design.pairs])
        self.weights = np.where(counted & (moments.quadratic_variance > 0), times, 0)
        self.linear = np.concatenate([self.weights[part.pairs] @ part.linear[:, 0] for part in moments.touching])

    def score(self, deviations: Floats, labels: Bools) -> Floats:
        return self.weights @ deviations[:, 0] - self.linear @ labels


def pvalue_apart(brise: Brise, run: Run) -> float | None:
    """BRISE-c's p-value without the direction of too much likeness, or None if the groups show no sign of that.

    BRISE-c is the sum of two squared z-scores: of U_x - U_y, and of closeness, which is what that leaves of U_x. Here
    a closeness below chance counts as none.
    """
    if run.closeness_values[0] > _CLEARLY or not _neighbours_mix(brise, run):
        return None
    apart = run.c_values - np.minimum(run.closeness_values, 0) ** 2
    found = pvalue(apart) if len(apart) > 1 else float(chdtrc(1, max(apart[0], 0)))
    return max(found, run.c.pvalue)


def _neighbours_mix(brise: Brise, run: Run) -> bool:
    """Hubs can lower the closeness too where cells differ in X's share. The quadratic part is free of them."""
    if brise.design.clusters:
        return True
    closeness = Closeness(brise.design, brise.moments, shared_at_least=1)
    observed = closeness.score(run.deviations[:, :, None], brise.design.in_x[:, None])[0]
    return bool(observed < _CLEARLY * np.sqrt(closeness.weights**2 @ brise.moments.quadratic_variance))
