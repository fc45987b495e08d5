"""BRISE where whole clusters swap labels. Not in the paper, whose moments do not hold then."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from brise.stats.design.labellings import Labellings
from brise.stats.paper.rank_sums import RankSums
from brise.stats.paper.run import Brise, Run
from brise.stats.paper.statistics import Statistics
from brise.types import Bools, Floats, Ints, Progress, silent

_BATCH = 2048  # labellings


@dataclass(frozen=True, eq=False)
class _SampledMoments:
    """The covariances of `deviations`, which is pair by (x, y) by labelling, and centred."""

    deviations: Floats
    totals: Floats

    def of_each_pair(self) -> Floats:
        return self.deviations @ self.deviations.transpose(0, 2, 1) / self.deviations.shape[2]

    def of_weighted_sum(self, weights: Floats) -> Floats:
        summed = np.tensordot(weights, self.deviations, 1)
        return summed @ summed.T / summed.shape[1]

    def of_pairs(self, chosen: Ints) -> Floats:
        """Shrunk to its diagonal as the sums near the labellings in number, where all would be equally far out."""
        sums = self.deviations[chosen].reshape(2 * len(chosen), -1)
        covariance, shrinkage = sums @ sums.T / sums.shape[1], min(1, len(sums) / sums.shape[1])
        return (1 - shrinkage) * covariance + shrinkage * np.diag(covariance.diagonal())


class ClusteredBrise(Brise):
    """A swap of clusters changes how many of each cell are in X, and so the rank sums, whatever the values.

    Each labelling's sums are therefore taken from their mean given its own counts. The mean and covariance of these
    deviations are those over all the labellings, the real one among them. There is no chi-square p-value.
    """

    def run(
        self, labellings: Labellings, progress: Progress = silent, watch: Callable[[Floats, Bools], None] | None = None
    ) -> Run:
        sums = RankSums(self.design, self.blocks, self.moments, many=True)
        deviations = np.empty((len(self.blocks), 2, labellings.count))
        for part, labels in labellings.batches():
            deviations[:, :, part] = sums.deviations(labels) + self.moments.means[:, :, None] - self._means(labels)
            progress("Shuffling clusters", part.stop / labellings.count)
        deviations -= deviations.mean(axis=2, keepdims=True)
        self.statistics = Statistics(
            self.blocks, _SampledMoments(deviations, self.moments.totals), self.statistics.in_v
        )
        parts = (slice(start, start + _BATCH) for start in range(0, labellings.count, _BATCH))
        run = self.summarise(((part, deviations[:, :, part]) for part in parts), labellings.count)
        c, v, fullest = (replace(test, pvalue_asymptotic=None) for test in (run.c, run.v, run.fullest))
        return replace(run, c=c, v=v, fullest=fullest)

    def _means(self, labels: Bools) -> Floats:
        """Pair by (x, y) by labelling, by the formulas in `paper.moments`."""
        design = self.design
        sizes = design.cell_sizes[:, None]
        from_x = np.add.reduceat(labels, design.cell_bounds[:-1], dtype=float)
        cells = np.searchsorted(design.cell_bounds, design.pattern_bounds)
        means = np.empty((len(self.blocks), 2, labels.shape[1]))
        for side, counts in enumerate((from_x, sizes - from_x)):
            shares = counts / sizes
            shortfall = shares * (counts - 1) / (sizes - 1) - shares**2  # two of one cell are drawn without replacement
            for pair, ((a, b), totals) in enumerate(zip(design.pairs, self.moments.between_cells, strict=True)):
                first, second = slice(cells[a], cells[a + 1]), slice(cells[b], cells[b + 1])
                means[pair, side] = np.einsum("cb,cb->b", shares[first], totals @ shares[second])
                if a == b:
                    means[pair, side] += totals.diagonal() @ shortfall[first]
        return means
