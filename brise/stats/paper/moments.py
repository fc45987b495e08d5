"""Exact mean and covariance of the rank sums when labels are permuted within cells.

Take a block W of ranks between two cells. Each has N = m + n subjects and s = m n / (N (N - 1)). Let g be the labels
minus their cell's mean, r and c the centred row and column sums of W, and W~ what is left of W without row and
column effects. U_x then splits into three uncorrelated parts:

                        two cells, 1 and 2                    one cell with itself
    mean                sum(W) m1 m2 / (N1 N2)                sum(W) m (m - 1) / (N (N - 1))
    linear              r'g1 m2 / N2 + c'g2 m1 / N1           2 r'g (m - 1) / (N - 2)
    quadratic variance  s1 s2 |W~|^2                          2 s |W~|^2 (m - 1) (n - 1) / ((N - 2) (N - 3))

U_y has n in place of m, the opposite sign in its linear part, and the same quadratic part. Linear parts a'g and b'g
of one cell have covariance s a'b. A cell of two has no linear part with itself, and one of three no quadratic
part. With one cell per pattern these are the paper's moments, its misprint corrected.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from brise.stats.design.design import Design
from brise.stats.geometry.graph import Edges
from brise.stats.geometry.space import Nodes
from brise.types import Floats, Ints

# What is left of a sum after cancelling down to this share of it is rounding.
_CANCELLED = 1e-11
_MOST_DENSE_CELLS = 200  # in a pattern; with more, most two cells have no rank between them

Table = Any  # a dense or a sparse array, which take the same arithmetic


@dataclass(frozen=True, eq=False)
class Touching:
    """The pairs in which one pattern takes part, and its subjects' share in each."""

    pairs: Ints
    degrees: Floats  # pair by subject: the ranks that a subject brings to the pair's total
    linear: Floats  # pair by (x, y) by subject: coefficients of the centred labels
    label_variance: Floats  # s, by subject

    def covariance(self, coefficients: Floats) -> Floats:
        return (coefficients * self.label_variance) @ coefficients.T


@dataclass(frozen=True, eq=False)
class Moments:
    totals: Floats  # sum(W), by pair
    means: Floats  # pair by (x, y)
    quadratic_variance: Floats  # by pair
    touching: list[Touching]  # by pattern
    between_cells: list[Table]  # by pair: sum(W), cell by cell

    def of_each_pair(self) -> Floats:
        """Pair by 2 by 2."""
        covariance = np.tile(self.quadratic_variance[:, None, None], (1, 2, 2))
        for part in self.touching:
            covariance[part.pairs] += (part.linear * part.label_variance) @ part.linear.transpose(0, 2, 1)
        return covariance

    def of_weighted_sum(self, weights: Floats) -> Floats:
        """2 by 2: the covariance of the pairs' (U_x, U_y), added up with these weights."""
        covariance = np.full((2, 2), weights**2 @ self.quadratic_variance)
        for part in self.touching:
            covariance += part.covariance(np.tensordot(weights[part.pairs], part.linear, 1))
        return covariance

    def of_pairs(self, chosen: Ints) -> Floats:
        """The covariance of (U_x, U_y) of the chosen pairs, one pair after another."""
        slots = np.full((len(self.totals), 2), -1)
        slots[chosen] = np.arange(2 * len(chosen)).reshape(-1, 2)
        covariance = np.zeros((2 * len(chosen), 2 * len(chosen)))
        covariance[slots[chosen, :, None], slots[chosen, None, :]] = self.quadratic_variance[chosen, None, None]
        for part in self.touching:
            wanted = slots[part.pairs, 0] >= 0
            where = slots[part.pairs[wanted]].ravel()
            covariance[np.ix_(where, where)] += part.covariance(part.linear[wanted].reshape(-1, part.linear.shape[2]))
        return covariance


class _Cells:
    """The cells of one pattern. Arrays are by cell, or (x, y) by cell.

    size            N
    shares          m / N
    variance        s
    both            m (m - 1) / (N (N - 1)), the chance that two subjects are both in the group
    inner_shares    (m - 1) / (N - 2), which stands for m / N in the linear part of a cell with itself
    inner_variance  s (m - 1) (n - 1) / ((N - 2) (N - 3))
    """

    def __init__(self, design: Design, pattern: int) -> None:
        of_subject = design.cell_of[design.span(pattern)]
        own = slice(of_subject[0], of_subject[-1] + 1)
        self.of_subject = of_subject - of_subject[0]
        self.starts = design.cell_bounds[own] - design.cell_bounds[own.start]
        self.size = size = design.cell_sizes[own].astype(float)
        self.groups = np.stack([design.cell_x[own], size - design.cell_x[own]])
        self.shares = self.groups / size
        self.variance = design.label_variance[design.cell_bounds[own]]
        # Within a cell, pairs of subjects are drawn without replacement.
        self.inner_shares = (self.groups - 1) / np.maximum(size - 2, 1)
        self.both = self.groups * (self.groups - 1) / (size * (size - 1))
        self.inner_variance = self.variance * (self.groups - 1).prod(axis=0) / np.maximum((size - 2) * (size - 3), 1)

    def add_up(self, table: Table) -> Table:
        """From a row per subject to a row per cell."""
        if not sparse.issparse(table):
            return np.add.reduceat(table, self.starts)
        subjects = np.arange(len(self.of_subject))
        return sparse.csr_array((np.ones(len(subjects)), (self.of_subject, subjects))) @ table


class _Side:
    """What the rows of a block, or its columns, bring to the moments.

    `sums` is subject by cell of the other pattern: each subject's ranks to that cell, added up. From it come

        degrees  by subject                  the ranks that it brings to the block's total
        totals   own cell by other cell      sum(W)
        squares  own cell by other cell      |r|^2
        linear   (x, y) by subject           the coefficients of g
    """

    def __init__(self, sums: Table, own: _Cells, other: _Cells, within: bool) -> None:
        self.degrees = sums.sum(axis=1) * (2 if within else 1)
        self.totals = own.add_up(sums)
        centred = sums - self.totals[own.of_subject] / own.size[own.of_subject, None]
        centred = centred * (abs(centred) > _CANCELLED * sums)
        self.squares = own.add_up(centred**2)
        linear = (centred @ other.shares.T).T
        if within:
            to_own_cell = centred[np.arange(len(own.of_subject)), own.of_subject]
            linear = 2 * (linear + (own.inner_shares - own.shares)[:, own.of_subject] * to_own_cell)
        linear[1] *= -1  # a subject who joins X leaves Y
        self.linear = linear


def exact_moments(design: Design, blocks: list[Edges]) -> Moments:
    cells = [_Cells(design, pattern) for pattern in range(len(design.patterns))]
    totals, variances, means = np.empty(len(blocks)), np.empty(len(blocks)), np.empty((len(blocks), 2))
    sides: list[dict[int, _Side]] = [{} for _ in cells]  # by pattern, then by pair
    between_cells = []
    dense = max(len(own.size) for own in cells) <= _MOST_DENSE_CELLS
    for index, block in enumerate(blocks):
        a, b = cells[block.first.pattern], cells[block.second.pattern]
        rows = _Side(_sums(block.ranks, block.first, block.second, dense), a, b, block.within)
        columns = rows if block.within else _Side(_sums(block.ranks.T, block.second, block.first, dense), b, a, False)
        sides[block.first.pattern][index], sides[block.second.pattern][index] = rows, columns
        between_cells.append(rows.totals)
        totals[index] = rows.totals.sum()
        means[index] = ((a.shares @ rows.totals) * b.shares).sum(axis=1)
        if block.within:
            means[index] += (a.both - a.shares**2) @ rows.totals.diagonal()
        variances[index] = _quadratic_variance(block, a, b, rows, columns, dense)
    touching = [
        Touching(
            np.array(list(found)),
            np.array([side.degrees for side in found.values()]),
            np.array([side.linear for side in found.values()]),
            own.variance[own.of_subject],
        )
        for own, found in zip(cells, sides, strict=True)
    ]
    return Moments(totals, means, variances, touching, between_cells)


def _sums(ranks: sparse.sparray, source: Nodes, target: Nodes, dense: bool) -> Table:
    """Subject by cell of the target: the sum of the subject's ranks to the others there."""
    sums = ranks @ target.by_cell_dense if dense else sparse.csr_array(ranks @ target.by_cell)
    if not source.merged:
        return sums
    if source is target:
        sums = sums - sparse.csr_array((ranks.diagonal(), (np.arange(len(source)), source.cells)), shape=sums.shape)
    return sums[source.of_subject]


def _quadratic_variance(block: Edges, a: _Cells, b: _Cells, rows: _Side, columns: _Side, dense: bool) -> float:
    """The sum over each two cells of their weight times |W~|^2, which is |W|^2 less what mean, r and c explain."""
    ranks = block.ranks
    squared = sparse.csr_array((ranks.data**2, ranks.indices, ranks.indptr), shape=ranks.shape)
    squares = a.add_up(_sums(squared, block.first, block.second, dense))
    of_mean = rows.totals**2 / a.size[:, None] / b.size
    between = _without_rounding(
        squares - of_mean - rows.squares / b.size - columns.squares.T / a.size[:, None], squares
    )
    if not block.within:
        return float(a.variance @ between @ b.variance)
    of_mean = rows.totals.diagonal() ** 2 / (a.size * (a.size - 1))
    inner = squares.diagonal() - of_mean - 2 * rows.squares.diagonal() / np.maximum(a.size - 2, 1)
    between = np.triu(between, 1) if dense else sparse.triu(between, 1)
    # Two cells of one pattern meet twice in U_x, which doubles their SD.
    return float(
        4 * (between @ b.variance) @ a.variance + 2 * a.inner_variance @ _without_rounding(inner, squares.diagonal())
    )


def _without_rounding(residual: Table, squares: Table) -> Table:
    return residual * (residual > _CANCELLED * squares)
