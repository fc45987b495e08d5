"""One modality's dissimilarities as a centred similarity matrix, a strip at a time, so that memory stays linear.

With d the dissimilarities of n subjects, the similarity is their negated U-centring (Székely and Rizzo, 2014):

    E[i, j] = offset[i] + offset[j] - d[i, j],   offset[i] = sum(d[i]) / (n - 2) - sum(d) / (2 (n - 1) (n - 2))

and E[i, i] = 0. Every row of E adds up to 0. For squared Euclidean distance it is close to twice the Gram matrix.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from brise.stats.geometry.metrics import Metric, Remembered
from brise.stats.study import Study
from brise.types import Floats, Ints

Tick = Callable[[float], None]  # called with the share of a step that is done
STRIP_ROWS = 192  # enough for fast products, few enough to stay in the processor's cache
_KEEP_DISTANCES_UP_TO = 3_000  # subjects, whose matrix takes 72 MB
_NEGLIGIBLE = 1e-9  # beside the mean dissimilarity, a similarity this small is rounding


def no_tick(done: float) -> None:
    """For callers who show no progress."""


@dataclass(frozen=True, eq=False)
class Centring:
    sums: Floats  # of each subject's dissimilarities
    offsets: Floats
    typical: float  # the root mean square of E; 0 if nothing is left after centring
    damping: Floats  # `typical` over the root mean square of each row, which is small for an outlier


class Similarity:
    """`positions` are those of the metric's first rows in the layout."""

    def __init__(self, metric: Metric, positions: Ints) -> None:
        self.positions, self.size = positions, len(positions)
        self.metric = Remembered(metric, self.size) if self.size <= _KEEP_DISTANCES_UP_TO else metric
        self._centring: Centring | None = None

    def _distance_strips(self, tick: Tick) -> Iterator[tuple[slice, Floats]]:
        for start in range(0, self.size, STRIP_ROWS):
            tick(1 - (1 - start / self.size) ** 2)
            rows = slice(start, min(start + STRIP_ROWS, self.size))
            distances = self.metric.between(rows, slice(start, self.size))
            np.fill_diagonal(distances, 0)
            yield rows, distances

    def strips(self, offsets: Floats, tick: Tick) -> Iterator[tuple[slice, Floats]]:
        """Rows of E, from the diagonal rightwards."""
        for rows, distances in self._distance_strips(tick):
            strip = offsets[rows.start :] - distances
            strip += offsets[rows, None]
            np.fill_diagonal(strip, 0)
            yield rows, strip

    def centring(self, tick: Tick = no_tick) -> Centring:
        if self._centring is None:
            self._centring = self._find_centring(tick)
        return self._centring

    def _find_centring(self, tick: Tick) -> Centring:
        size = self.size
        sums, squares = np.zeros(size), np.zeros(size)
        for rows, distances in self._distance_strips(lambda done: tick(done / 2)):
            add_row_sums(sums, rows, distances)
        offsets = u_offsets(sums)
        for rows, strip in self.strips(offsets, lambda done: tick((1 + done) / 2)):
            add_row_sums(squares, rows, strip**2)
        negligible = _NEGLIGIBLE * sums.mean() / size
        row_scale = np.sqrt(squares / (size - 1))
        typical = float(np.sqrt(squares.mean() / (size - 1)))
        damping = typical / np.where(row_scale > negligible, row_scale, np.inf)
        return Centring(sums, offsets, typical if typical > negligible else 0, damping)

    def block(self, rows: slice, columns: slice) -> Floats:
        """A block of E at unit variance, given by positions in the layout. Its diagonal is not blanked."""
        centring = self.centring()
        first, second = (slice(*np.searchsorted(self.positions, [span.start, span.stop])) for span in (rows, columns))
        block = centring.offsets[second] - self.metric.between(first, second)
        block += centring.offsets[first, None]
        block *= 1 / centring.typical if centring.typical else 0
        return block


def u_offsets(row_sums: Floats) -> Floats:
    """What U-centring takes from each row and each column of a symmetric matrix with a blank diagonal."""
    size = len(row_sums)
    return row_sums / (size - 2) - row_sums.sum() / (2 * (size - 1) * (size - 2))


def add_row_sums(sums: Floats, rows: slice, strip: Floats) -> None:
    """Adds a strip of a symmetric matrix, and its mirror image under the diagonal."""
    sums[rows] += strip.sum(axis=1)
    sums[rows.stop :] += strip[:, len(strip) :].sum(axis=0)


def similarities(study: Study) -> dict[int, Similarity]:
    """By modality of BRISE."""
    metrics, design = study.space.metrics, study.design
    return study.kept(
        Similarity, lambda: {index: Similarity(one, design.having(index)) for index, one in metrics.items()}
    )
