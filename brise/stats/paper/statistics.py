"""BRISE-c, BRISE-v and the pairs' own statistics: Mahalanobis distances of rank sums from their means.

With u[p] the deviations of (U_x, U_y) in pair p:

    BRISE-v = V' inverse(Sigma_v) V,   V = all u[p] of the common patterns, one after another
    BRISE-c = U' inverse(Sigma_c) U,   U = sum(w[p] u[p])

w is 1 for a pattern with itself and 2 for two patterns, as in a sum over the whole symmetric rank matrix.
"""

from typing import Protocol

import numpy as np

from brise.stats.geometry.graph import Edges
from brise.stats.paper.whitening import LARGE, LargeWhitening, Whitening
from brise.types import Floats, Ints


class Covariances(Protocol):
    """See `moments.Moments`."""

    @property
    def totals(self) -> Floats: ...
    def of_each_pair(self) -> Floats: ...
    def of_weighted_sum(self, weights: Floats) -> Floats: ...
    def of_pairs(self, chosen: Ints) -> Floats: ...


class Statistics:
    """`in_v` lists the pairs of BRISE-v. Deviations are pair by (x, y) by labelling."""

    def __init__(self, blocks: list[Edges], moments: Covariances, in_v: Ints) -> None:
        self.weights = np.array([1.0 if block.within else 2.0 for block in blocks])
        self.in_v = in_v
        self.c = Whitening(moments.of_weighted_sum(self.weights), self.weights @ moments.totals)
        whitening = LargeWhitening if 2 * len(in_v) >= LARGE else Whitening
        self.v = whitening(moments.of_pairs(in_v), np.repeat(moments.totals[in_v], 2))
        self.pairs = Whitening(moments.of_each_pair(), moments.totals[:, None])

    def brise_c(self, deviations: Floats) -> Floats:
        return self.c.statistic(np.tensordot(self.weights, deviations, 1))

    def closeness(self, deviations: Floats) -> Floats:
        """The z-score of what U_x - U_y leaves of U. It is positive where neighbours tend to share a group."""
        white = self.c.matrix.sum(axis=1)  # the direction in which both sums rise alike
        length = np.linalg.norm(white)
        if self.c.df < 2 or not length:
            return np.zeros(deviations.shape[2])
        return white @ self.c.matrix @ np.tensordot(self.weights, deviations, 1) / length

    def brise_v(self, deviations: Floats) -> Floats:
        return self.v.statistic(deviations[self.in_v].reshape(2 * len(self.in_v), -1))
