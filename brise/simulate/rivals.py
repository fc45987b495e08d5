"""The tests that the paper compares BRISE with. docs/simulation.md gives their definitions and sources.

Each statistic takes labels as subject by labelling and returns a value per labelling.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist, pdist, squareform

from brise.stats.design.design import Design
from brise.stats.geometry.graph import Edges, rank_matrix
from brise.stats.geometry.space import Space
from brise.stats.paper.run import Brise, common_patterns
from brise.stats.study import Study
from brise.types import Bools, Floats

Statistic = Callable[[Floats, Bools], Floats]


def _group_sums(matrix: Floats, labels: Bools) -> tuple[Floats, Floats, Floats, int, int]:
    """Sums of a symmetric matrix within X, within Y and between them, and the group sizes."""
    x = labels.astype(float)
    within_x = np.einsum("ib,ib->b", x, matrix @ x)
    between = matrix.sum(axis=1) @ x - within_x
    m = int(labels[:, 0].sum())
    return within_x, matrix.sum() - within_x - 2 * between, between, m, len(labels) - m


def _unbiased_mmd(kernel: Floats, labels: Bools) -> Floats:
    within_x, within_y, between, m, n = _group_sums(kernel - np.diag(kernel.diagonal()), labels)
    return within_x / (m * (m - 1)) + within_y / (n * (n - 1)) - 2 * between / (m * n)


def _median_apart(distances: Floats) -> float:
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0


def mmd(values: Floats, labels: Bools) -> Floats:
    """Unbiased squared MMD with a Gaussian kernel as wide as the median distance."""
    distances = pdist(values)
    return _unbiased_mmd(np.exp(-(squareform(distances / _median_apart(distances)) ** 2) / 2), labels)


def ball_divergence(values: Floats, labels: Bools) -> Floats:
    """Mean squared gap between the groups' shares in the closed balls that a group's own pairs span."""
    distances = squareform(pdist(values))
    m, n = int(labels[:, 0].sum()), int((~labels[:, 0]).sum())
    total = np.zeros(labels.shape[1])
    for centre, row in enumerate(distances):
        order = np.argsort(row)
        inside = np.searchsorted(row[order], row[order], side="right")
        by_distance = labels[order]
        from_x = np.cumsum(by_distance, axis=0, dtype=np.int32)[inside - 1]
        gaps = from_x * (m + n) - (inside * m)[:, None].astype(float)
        gaps *= by_distance == labels[centre]
        total += np.einsum("ib,ib->b", gaps, gaps) / np.where(labels[centre], m * m, n * n)
    return total / (m * n) ** 2


def transport_ranks(values: Floats) -> Floats:
    """Each row's partner in the least-squares matching to a Halton sequence."""
    from scipy.optimize import linear_sum_assignment
    from scipy.stats import qmc

    grid = qmc.Halton(values.shape[1], scramble=False).random(len(values) + 1)[1:]
    return grid[linear_sum_assignment(-values @ grid.T)[1]]


def rank_energy(values: Floats, labels: Bools) -> Floats:
    """The measure-transportation test: the energy statistic of the transport ranks."""
    within_x, within_y, between, m, n = _group_sums(squareform(pdist(transport_ranks(values))), labels)
    return m * n / (m + n) * (2 * between / (m * n) - within_x / m**2 - within_y / n**2)


def mmd_bounds(values: Floats, labels: Bools) -> tuple[Floats, Floats]:
    """Bounds on the Laplacian-kernel MMD over all values that the blanks could have.

    Pairs of complete rows count exactly. A pair of incomplete rows has a kernel between 0 and its value
    on the shared columns. An incomplete row's pairs with complete rows are bounded together: its best
    and worst completions lie among the complete rows' own values, or infinitely far away.
    """
    known = ~np.isnan(values)
    whole = known.all(axis=1)
    complete, filled = values[whole], np.where(known, values, 0)
    rate = 1 / _median_apart(pdist(complete, "cityblock"))
    farthest = np.maximum(complete.max(axis=0) - complete, complete - complete.min(axis=0))
    masks, pattern = np.unique(known, axis=0, return_inverse=True)
    nearest = np.empty((len(values), len(values)))
    for a, first in enumerate(masks):
        for b, second in enumerate(masks[: a + 1]):
            shared = filled * (first & second)
            block = np.exp(-rate * cdist(shared[pattern == a], shared[pattern == b], "cityblock"))
            nearest[np.ix_(pattern == a, pattern == b)], nearest[np.ix_(pattern == b, pattern == a)] = block, block.T
    np.fill_diagonal(nearest, 0)

    exact = _unbiased_mmd(nearest * np.outer(whole, whole), labels)
    within_x, within_y, between, m, n = _group_sums(nearest * np.outer(~whole, ~whole), labels)
    lower, upper = exact - 2 * between / (m * n), exact + within_x / (m * (m - 1)) + within_y / (n * (n - 1))

    most = nearest[np.ix_(~whole, whole)]
    least = most * np.exp(-rate * (~known[~whole] @ farthest.T))
    own_x, to_x = labels[~whole], labels[whole].astype(float)
    own_weight = np.where(own_x, 2 / (m * (m - 1)), 2 / (n * (n - 1)))

    def net(own: Floats, other: Floats) -> Floats:
        towards_own = np.where(own_x, own @ to_x, own @ (1 - to_x))
        return own_weight * towards_own - 2 / (m * n) * np.where(own_x, other @ (1 - to_x), other @ to_x)

    return lower + np.minimum(net(least, most), 0).sum(axis=0), upper + np.maximum(net(most, least), 0).sum(axis=0)


def mmd_miss(values: Floats, labels: Bools) -> Floats:
    """The observed labelling's lower bound, against every other labelling's upper bound."""
    lower, upper = mmd_bounds(values, labels)
    return np.concatenate([lower[:1], upper[1:]])


def ordinary_brise_c(study: Study, k: int) -> float:
    """The chi-square p-value of BRISE-c with the moments of ordinary permutation, which ignores patterns."""
    design = study.design
    pooled = Design.unrestricted(design.in_x)
    nodes = Space(pooled, {}, {}).nodes(0)
    blocks = [Edges(nodes, nodes, sparse.csr_array(rank_matrix(design, study.graph("knn", k))))]
    return Brise(pooled, blocks, common_patterns(pooled)).run(pooled.labellings(0, 0)).c.pvalue
