"""BRISE-c, BRISE-v and the pairs' own statistics, from deviations of the rank sums."""

from dataclasses import dataclass

import numpy as np

from brise.stats.graph import Block
from brise.stats.moments import Moments
from brise.types import Floats, Ints

# Eigenvalues of a correlation matrix below this are directions in which nothing varies.
_SINGULAR = 1e-10
# A standard deviation this small beside the sum of all its ranks is rounding.
_CONSTANT = 1e-11


@dataclass(frozen=True, eq=False)
class Whitening:
    """`matrix @ deviations` has unit covariance in the directions that vary. Leading axes are stacked."""

    inverse_sd: Floats
    directions: Floats
    matrix: Floats
    df: Ints

    @classmethod
    def of(cls, covariance: Floats, totals: Floats) -> "Whitening":
        sd = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        inverse_sd = 1 / np.where(sd > _CONSTANT * totals, sd, np.inf)
        values, directions = np.linalg.eigh(covariance * inverse_sd[..., None] * inverse_sd[..., None, :])
        varies = values > _SINGULAR
        scaled = directions / np.sqrt(np.where(varies, values, np.inf))[..., None, :] * inverse_sd[..., None]
        return cls(inverse_sd, directions, np.swapaxes(scaled, -1, -2), varies.sum(axis=-1))

    def statistic(self, deviations: Floats) -> Floats:
        white = self.matrix @ deviations
        return np.einsum("...ib,...ib->...b", white, white)


class Statistics:
    """All methods take deviations as pair by (x, y), with labellings on a third axis where there are many."""

    def __init__(self, blocks: list[Block], moments: Moments, in_v: Ints) -> None:
        # Summing the whole symmetric matrix meets a block between two patterns twice.
        self.weights = np.array([1.0 if block.within else 2.0 for block in blocks])
        self.in_v = in_v
        self.c = Whitening.of(moments.of_weighted_sum(self.weights), self.weights @ moments.totals)
        self.v = Whitening.of(moments.of_pairs(in_v), np.repeat(moments.totals[in_v], 2))
        self.pairs = Whitening.of(moments.of_each_pair(), moments.totals[:, None])

    def brise_c(self, deviations: Floats) -> Floats:
        return self.c.statistic(np.tensordot(self.weights, deviations, 1))

    def brise_v(self, deviations: Floats) -> Floats:
        return self.v.statistic(deviations[self.in_v].reshape(2 * len(self.in_v), -1))

    def contributions_c(self, deviations: Floats) -> Floats:
        direction = self.c.matrix.T @ self.c.matrix @ (self.weights @ deviations)
        return self.weights * (deviations @ direction)

    def contributions_v(self, deviations: Floats) -> Floats:
        """The Garthwaite-Koch partition. Pairs outside BRISE-v contribute 0."""
        rotated_back = self.v.directions @ (self.v.matrix @ deviations[self.in_v].ravel())
        contributions = np.zeros(len(deviations))
        contributions[self.in_v] = (rotated_back**2).reshape(-1, 2).sum(axis=1)
        return contributions
