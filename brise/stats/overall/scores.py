"""Variables as the numbers that the test adds up."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from brise.stats.geometry.ranks import mid_ranks
from brise.types import Bools, Floats

_CONSTANT = 1e-9


@dataclass(frozen=True, eq=False)
class Scores:
    """Some of one modality's variables. The arrays are position by variable, or by variable."""

    modality: str
    values: Floats
    known: Bools
    graded: Bools  # with over two values; the others have no spread of their own
    estimated: bool = False  # with unequal precision, so that neither their ranks nor their spread can be compared
    are_changes: bool = False
    is_uneven: bool = False  # as in `Estimated`

    @property
    def has_spread(self) -> Bools:
        return self.graded & (not self.estimated)


def normal_scores(values: Floats) -> Floats:
    """The normal quantiles of each column's ranks, at mean 0 and variance 1 among those who have it. Blanks are 0."""
    known = ~np.isnan(values)
    counts = np.maximum(known.sum(axis=0), 1)
    ranks = mid_ranks(values)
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
