"""U_x and U_y of every pair of patterns, for a batch of labellings at once.

With W a pair's block of ranks and x the 0/1 labels, U_x = x' W x. Put 1 - x for x, and

    U_y = sum(W) - (each subject's ranks)' x + U_x

so one sparse product serves both.
"""

import numpy as np
from scipy import sparse

from brise.stats.design.design import Design
from brise.stats.geometry.graph import Edges
from brise.stats.paper.moments import Moments
from brise.types import Bools, Floats


class RankSums:
    """`many` says that enough labellings will come to repay a conversion of the ranks to integers."""

    def __init__(self, design: Design, blocks: list[Edges], moments: Moments, many: bool) -> None:
        self.spans = [design.span(pattern) for pattern in range(len(design.patterns))]
        self.blocks, self.moments = blocks, moments
        self.whole_numbers = [_doubled_as_int16(block) if many else None for block in blocks]

    def deviations(self, in_x: Bools) -> Floats:
        """Pair by (x, y) by labelling: the rank sums minus their means. `in_x` is subject by labelling."""
        short, real = in_x.astype(np.int16), in_x.astype(float)
        sums = np.empty((len(self.blocks), 2, in_x.shape[1]))
        for index, (block, doubled) in enumerate(zip(self.blocks, self.whole_numbers, strict=True)):
            first, second = self.spans[block.first.pattern], self.spans[block.second.pattern]
            if doubled is None:
                sums[index] = _sum_within_x(block, real[first], real[second])
            else:
                towards = doubled @ short[second]
                towards *= short[first]
                sums[index] = towards.sum(axis=0, dtype=np.int32) / (1 if block.within else 2)
        # What does not touch X lies within Y.
        sums[:, 1] += self.moments.totals[:, None]
        for span, part in zip(self.spans, self.moments.touching, strict=True):
            sums[part.pairs, 1] -= part.degrees @ real[span]
        sums -= self.moments.means[:, :, None]
        return sums


def _doubled_as_int16(block: Edges) -> sparse.csr_array | None:
    """Without ties the ranks are halves, and short integers multiply several times faster than floats."""
    if block.first.merged or block.second.merged:
        return None
    ranks = sparse.triu(block.ranks, format="csr") if block.within else block.ranks
    doubled = 2 * ranks.data
    too_large = 2 * ranks.sum(axis=1).max() > np.iinfo(np.int16).max or doubled.sum() > np.iinfo(np.int32).max
    if too_large or (doubled != np.rint(doubled)).any():
        return None
    return sparse.csr_array((doubled.astype(np.int16), ranks.indices, ranks.indptr), shape=ranks.shape)


def _sum_within_x(block: Edges, first: Floats, second: Floats) -> Floats:
    """`first` and `second` are the two patterns' labels, subject by labelling."""
    if block.first.merged:
        first = block.first.membership @ first
    if block.second.merged:
        second = first if block.within else block.second.membership @ second
    total = np.einsum("ib,ib->b", first, block.ranks @ second)
    if block.within and block.first.merged:
        total -= block.ranks.diagonal() @ first  # a node's rank to itself is for its other subjects
    return total
