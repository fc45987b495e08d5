"""Dissimilarity between the subjects of one modality, a block at a time."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform

from brise.stats.geometry.scaling import parts
from brise.types import Bools, Floats, Ints, Rows

EPS = float(np.finfo(float).eps)
STRIP_CELLS = 2_000_000  # distances computed at once: 16 MB
_MANY_COLUMNS = 500
_COLUMNS_PER_SUBJECT = 10  # from here all products are kept, as they are slow to make and small beside the values
_SAMPLE_FOR_CENTRE = 15  # rows
# Generous bounds on rounding, in units of EPS: in one input value, in a sum of absolute differences, and in a
# distance that another program computed.
INPUT_ROUNDINGS, _SUM_ROUNDINGS, _FOREIGN_ROUNDINGS = 8, 4, 64


class Metric(ABC):
    """`between` gives dissimilarities times `factor`, which carries the weight and the balancing.

    For the tie rule, a distance d from subject i may be off by
    `noise[i] + root_noise[i] * sqrt(d)` through rounding in the input, and by a further
    `shortcut_noise[i]` unless it is computed with `precise=True`. All three are for a factor of 1.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.factor = 1.0
        self.is_slow_if_precise = False
        self.noise: Floats = np.zeros(size)
        self.root_noise: Floats = np.zeros(size)
        self.shortcut_noise: Floats = np.zeros(size)

    @abstractmethod
    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        """A new array of dissimilarities, without the factor."""

    def between(self, rows: Rows, columns: Rows, precise: bool = False) -> Floats:
        block = self._plain(rows, columns)
        if self.factor != 1:
            block *= self.factor
        return block

    def strips(self) -> list[slice]:
        step = max(1, STRIP_CELLS // self.size)
        return [slice(start, start + step) for start in range(0, self.size, step)]

    def _total(self) -> float:
        return sum(float(self._plain(rows, slice(None)).sum()) for rows in self.strips())

    @cached_property
    def mean(self) -> float:
        """Mean dissimilarity of two different subjects, without the factor."""
        return self._total() / max(self.size * (self.size - 1), 1)


class SquaredEuclidean(Metric):
    """Takes over `values` and shifts them in place. `magnitude` is what their rounding is relative to."""

    def __init__(self, values: Floats, magnitude: Floats, row_magnitude: Floats | float = 0.0) -> None:
        super().__init__(len(values))
        # |x|^2 + |y|^2 - 2xy cancels badly far from the origin. A median is near most rows.
        sample = np.sort(values[:: max(1, len(values) // _SAMPLE_FOR_CENTRE)], axis=0)
        centre = sample[len(sample) // 2]
        values -= centre
        self.values, self.is_slow_if_precise = values, values.shape[1] > _MANY_COLUMNS
        self.norms = np.einsum("ij,ij->i", values, values)
        removed = float(np.linalg.norm((np.abs(centre) + magnitude)[values.any(axis=0)]))
        self.root_noise = INPUT_ROUNDINGS * EPS * (np.sqrt(self.norms) + removed + row_magnitude)
        # A product of d terms gathers rounding like a random walk, so with sqrt(d).
        self.shortcut_noise = (12 + 6 * np.sqrt(values.shape[1])) * EPS * self.norms

    @cached_property
    def _products(self) -> Floats:
        return self.values @ self.values.T

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        return cdist(self.values[rows], self.values[columns], "sqeuclidean")

    def between(self, rows: Rows, columns: Rows, precise: bool = False) -> Floats:
        if precise:
            return super().between(rows, columns)
        if self.values.shape[1] >= _COLUMNS_PER_SUBJECT * self.size:
            block = self._products[rows][:, columns].copy()
        else:
            block = self.values[rows] @ self.values[columns].T
        block *= -2 * self.factor
        block += self.factor * self.norms[rows, None]
        block += self.factor * self.norms[columns]
        return block

    def _total(self) -> float:
        sums = self.values.sum(axis=0)
        return float(2 * self.size * self.norms.sum() - 2 * sums @ sums)


def _symmetric(values: Floats, rows: Rows, columns: Rows, metric: str) -> Floats:
    if isinstance(rows, slice) and isinstance(columns, slice) and rows == columns:
        return squareform(pdist(values[rows], metric))
    return cdist(values[rows], values[columns], metric)


class Additive(Metric):
    """Absolute differences of `amounts` plus mismatches of `labels`, over `divisor`.

    Manhattan, Hamming and Gower are all of this form. It takes over `amounts`, and divides them in place.
    """

    def __init__(self, amounts: Floats, labels: Floats, magnitude: Floats, divisor: float) -> None:
        super().__init__(len(amounts))
        varies = np.ptp(amounts, axis=0) > 0
        amounts /= divisor
        self.amounts, self.labels, self.divisor = np.ascontiguousarray(amounts), np.ascontiguousarray(labels), divisor
        sizes = np.concatenate([np.abs(amounts[rows]) @ varies for rows in parts(amounts)])
        self.noise = _SUM_ROUNDINGS * EPS * (sizes + magnitude @ varies / divisor)

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        if not self.labels.size:
            return _symmetric(self.amounts, rows, columns, "cityblock")
        block = _symmetric(self.labels, rows, columns, "hamming")
        block *= self.labels.shape[1] / self.divisor
        if self.amounts.size:
            block += _symmetric(self.amounts, rows, columns, "cityblock")
        return block

    def _total(self) -> float:
        """A gap between two sorted values is crossed by each pair of one subject below it and one above."""
        below = np.arange(1, self.size)
        gaps = np.zeros(len(below))
        for columns in parts(self.amounts.T):
            gaps += np.diff(np.sort(self.amounts[:, columns], axis=0), axis=0).sum(axis=1)
        matches = sum(int((np.unique(column, return_counts=True)[1] ** 2).sum()) for column in self.labels.T)
        mismatches = self.size**2 * self.labels.shape[1] - matches
        return float(2 * gaps @ (below * (self.size - below)) + mismatches / self.divisor)


class Overlap(Metric):
    """Bray-Curtis on amounts, or Jaccard on 0/1 values. Two empty rows are at distance 0."""

    def __init__(self, values: Floats, jaccard: bool) -> None:
        super().__init__(len(values))
        self.values, self.sums, self.jaccard = values, values.sum(axis=1), jaccard
        self.noise += INPUT_ROUNDINGS * EPS

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        whole = self.sums[rows, None] + self.sums[columns]
        if self.jaccard:
            both = self.values[rows] @ self.values[columns].T
            whole -= both
            apart = whole - both
        else:
            apart = _symmetric(self.values, rows, columns, "cityblock")
        return np.divide(apart, whole, out=apart, where=whole > 0)


class Lookup(Metric):
    """Distances read from a matrix, in which subject i has row and column `index[i]`."""

    def __init__(self, matrix: Floats, index: Ints) -> None:
        super().__init__(len(index))
        self.matrix, self.index = matrix, index
        self.noise += _FOREIGN_ROUNDINGS * EPS * np.median(matrix, axis=1)[index]

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        return self.matrix[np.ix_(self.index[rows], self.index[columns])]


class SharedCells(Metric):
    """The mean difference over the cells that both subjects have, times `multiplier`.

    Two subjects with no cell in common are at the mean distance of those who have one.
    """

    def __init__(self, values: Floats, is_label: Bools, squared: bool, magnitude: Floats, multiplier: float) -> None:
        super().__init__(len(values))
        self.values, self.is_label = np.asfortranarray(values), is_label
        self.squared, self.multiplier = squared, multiplier
        self.known = (~np.isnan(values)).astype(float)
        noise = INPUT_ROUNDINGS * EPS * multiplier * (np.nanmax(np.abs(values), axis=1) + magnitude.max())
        if squared:
            self.root_noise = noise
        else:
            self.noise = noise

    def _where_comparable(self, rows: Rows, columns: Rows) -> Floats:
        shared = self.known[rows] @ self.known[columns].T
        total, gap = np.zeros_like(shared), np.empty_like(shared)
        for column, is_label in zip(self.values.T, self.is_label, strict=True):
            np.abs(np.subtract(column[rows, None], column[columns], out=gap), out=gap)
            np.fmax(gap, 0, out=gap)  # a blank on either side adds nothing
            if is_label:
                total += gap > 0
            else:
                total += gap * gap if self.squared else gap
        return self.multiplier * total / np.where(shared > 0, shared, np.nan)

    def _total(self) -> float:
        total, comparable = 0.0, -self.size
        for rows in self.strips():
            block = self._where_comparable(rows, slice(None))
            total += float(np.nansum(block))
            comparable += int(np.count_nonzero(~np.isnan(block)))
        return total / max(comparable, 1) * self.size * (self.size - 1)

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        block = self._where_comparable(rows, columns)
        apart = np.isnan(block)
        if apart.any():
            block[apart] = self.mean
        return block


class Remembered(Metric):
    """Another metric, whose first rows are computed once and then copied from."""

    def __init__(self, metric: Metric, size: int) -> None:
        super().__init__(size)
        self.metric, self.factor = metric, metric.factor
        self.noise, self.root_noise, self.shortcut_noise = metric.noise, metric.root_noise, metric.shortcut_noise

    @cached_property
    def _matrix(self) -> Floats:
        return self.metric.between(slice(0, self.size), slice(0, self.size))

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        return self.metric._plain(rows, columns)

    def between(self, rows: Rows, columns: Rows, precise: bool = False) -> Floats:
        if precise and self.shortcut_noise.any():
            return self.metric.between(rows, columns, precise=True)
        return self._matrix[rows][:, columns].copy()

    @cached_property
    def mean(self) -> float:
        return self.metric.mean


def remembered_if_wide(metric: Metric, size: int, columns: int) -> Metric:
    """The search, the sweep over k and the map all ask for the same distances, which are small beside the values."""
    is_worth_it = size <= columns and size**2 <= STRIP_CELLS and not isinstance(metric, SquaredEuclidean)
    return Remembered(metric, size) if is_worth_it and columns > _MANY_COLUMNS else metric
