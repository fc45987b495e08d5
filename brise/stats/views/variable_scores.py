"""Variables as scores whose sums over X are tested. Every recorded value counts, and a blank adds nothing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from brise.stats.design.design import Clusters, Design
from brise.stats.effects.within_cells import WithinCells
from brise.stats.geometry.ranks import mid_ranks
from brise.stats.geometry.variables import Variables
from brise.types import Bools, Floats, Ints

_CONSTANT = 1e-9  # scores have unit variance, so a sum with less than this does not move
_SYMMETRIC = 1e-3  # a skewness not worth correcting for
# Small cells with scattered blanks give so many entries that a count for each in a whole batch would take gigabytes.
_COUNTS_AT_ONCE, _FEWEST_LABELLINGS = 500_000, 16


def standard_scores(variables: Variables) -> Floats:
    """Normal scores of the ranks, at mean 0 and variance 1 among all who have the variable. Blanks are 0."""
    known = variables.known
    counts = np.maximum(known.sum(axis=0), 1)
    ranks = mid_ranks(variables.values)
    if is_complete := known.all():  # all columns then have the same quantiles, of which a table is quicker
        scores = ndtri(np.arange(2 * len(ranks) + 1) / 2 / (len(ranks) + 1))[(2 * ranks).astype(np.intp)]
    else:
        scores = np.where(known, ndtri(ranks / (counts + 1)), 0)
    scores -= scores.sum(axis=0) / counts
    if not is_complete:
        scores *= known
    variance = np.einsum("ij,ij->j", scores, scores) / counts
    scores /= np.sqrt(np.where(variance > _CONSTANT, variance, np.inf))
    return np.ascontiguousarray(scores)  # sums within cells need it by rows


def squared(scores: Floats, known: Bools, graded: Bools) -> tuple[Floats, Bools]:
    """Of the graded variables. A square is high for a subject far from the middle, and so shows the spread."""
    return (scores**2, known) if graded.all() else (scores[:, graded] ** 2, known[:, graded])


def cluster_means(scores: Floats, known: Bools, clusters: Clusters) -> tuple[Floats, Bools]:
    """Cluster by score, and which clusters have a value."""
    members = sparse.csr_array((np.ones(len(scores)), (clusters.of_subject, np.arange(len(scores)))))
    counts = members @ known
    return (members @ scores) / np.maximum(counts, 1), counts > 0


def at_unit_variance(scores: Floats, known: Bools, design: Design) -> Floats:
    """Within cells. A variable that pairing or covariates mostly explain would otherwise count for too little."""
    cells = WithinCells(design)
    centred = cells.centre(scores, known)
    freedom = np.maximum(cells.totals(known).sum(axis=0) - 1, 0).sum(axis=0)
    variance = (centred**2).sum(axis=0) / np.maximum(freedom, 1)
    return centred / np.sqrt(np.where(variance > _CONSTANT, variance, np.inf))


def between_patterns(scores: Floats, known: Bools, in_x: Bools, cell: Ints, stratum: Ints) -> Floats:
    """The part of each sum over X that comes from which patterns X's subjects have, within strata.

    It is sum(score * (X's share of the subject's cell - X's share of the stratum)). Shuffling within cells keeps
    those shares, so it is the same for every labelling.
    """
    share = (np.bincount(cell, in_x) / np.bincount(cell))[cell]
    strata = sparse.csr_array((np.ones(len(cell)), (stratum, np.arange(len(cell)))))
    share_of_stratum = (strata @ (known * share[:, None])) / np.maximum(strata @ known, 1)
    return share @ scores - (share_of_stratum * (strata @ scores)).sum(axis=0)


@dataclass(frozen=True, eq=False)
class _Patchy:
    """The cells in which a score has both blanks and values. An entry is one score in one such cell."""

    blanks: sparse.csr_array  # entry by subject
    from_x: Floats  # by entry: X's subjects in the cell, with a value or not
    recorded: Floats  # by entry: N
    weights: sparse.csr_array  # score by entry: sum(a^2) / (N (N - 1))

    def variances(self, labels: Floats) -> Floats:
        step = max(_FEWEST_LABELLINGS, _COUNTS_AT_ONCE // len(self.from_x))
        return np.hstack([self._of_some(labels[:, at : at + step]) for at in range(0, labels.shape[1], step)])

    def _of_some(self, labels: Floats) -> Floats:
        m = self.from_x[:, None] - self.blanks @ labels
        m *= self.recorded[:, None] - m
        return self.weights @ m


class Sums:
    """The z-scores of some scores' sums over X. `values` and `known` are subject by score, in the design's order.

    A score a is centred among those in a cell who have it. If a labelling puts m of these N in X, the sum has variance
    sum(a^2) m (N - m) / (N (N - 1)). Each labelling gets its own m. One variance for all would take the real labels
    for extreme wherever one group has more blanks.
    """

    def __init__(self, values: Floats, known: Bools, design: Design, dtype: type[np.floating]) -> None:
        cells, self.dtype = WithinCells(design), dtype
        scores = cells.centre(values, known)
        self.scores = scores.astype(self.dtype)
        squares = scores * scores
        self.sd = np.sqrt(design.label_variance @ squares)
        third = (design.label_variance * (1 - 2 * design.share_x)) @ (squares * scores)
        self._skewness = (third / np.where(self.sd**2 > _CONSTANT, self.sd**3, np.inf)).astype(self.dtype)

        recorded = cells.totals(known).sum(axis=0)
        weights = cells.totals(squares).sum(axis=0) / np.maximum(recorded * (recorded - 1), 1)
        whole = recorded == design.cell_sizes[:, None]
        self._whole_variance = (design.cell_x * (design.cell_sizes - design.cell_x)) @ (weights * whole)
        patchy = ~whole & (weights > 0)
        self._patchy = self._find_patchy(patchy, known, recorded, weights, design) if patchy.any() else None

    def _find_patchy(self, patchy: Bools, known: Bools, recorded: Floats, weights: Floats, design: Design) -> _Patchy:
        cell, score = np.nonzero(patchy)
        entry = np.cumsum(patchy).reshape(patchy.shape) - 1
        subject, lacking = np.nonzero(~known & patchy[design.cell_of])
        blanks = (np.ones(len(subject), dtype=self.dtype), (entry[design.cell_of[subject], lacking], subject))
        own_weights = (weights[patchy].astype(self.dtype), (score, np.arange(len(cell))))
        return _Patchy(
            sparse.csr_array(blanks, shape=(len(cell), len(known))),
            design.cell_x[cell].astype(self.dtype),
            recorded[patchy].astype(self.dtype),
            sparse.csr_array(own_weights, shape=(known.shape[1], len(cell))),
        )

    def variances(self, labels: Floats) -> Floats:
        """Score by labelling, or by 1 where they are all alike. It is infinite where a labelling compares nobody."""
        variances = self._whole_variance[:, None].astype(self.dtype)
        if self._patchy:
            variances = variances + self._patchy.variances(labels)
        return np.where(variances > _CONSTANT, variances, np.inf)

    def z(self, labels: Floats, unexplained: Floats | None = None) -> Floats:
        """Score by labelling, from 0/1 labels as subject by labelling. For `unexplained`, see `Residuals`.

        A rare category in a small group has a long tail, in which a z of 3 is common. Dividing z^2 by
        1 + skewness * z / 3 on that side, as in Bernstein's bound, keeps it from drowning the other variables.
        """
        z = self.scores.T @ labels
        z /= np.sqrt(self.variances(labels))
        if unexplained is not None:
            z /= np.sqrt(unexplained)
        skewed = np.flatnonzero(np.abs(self._skewness) > _SYMMETRIC)
        rows = slice(None) if len(skewed) == len(z) else skewed  # a slice copies nothing
        tail = z[rows] * (self._skewness[rows, None] / 3)
        np.maximum(tail, 0, out=tail)
        tail += 1
        z[rows] /= np.sqrt(tail, out=tail)
        return z
