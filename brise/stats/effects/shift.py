"""Hodges and Lehmann's shift between two groups, for skewed values, with any adjustment that a regression makes."""

import numpy as np

from brise.stats.effects.descriptive import quartiles
from brise.stats.geometry.ranks import mid_ranks
from brise.types import Bools, Floats

_HALVINGS = 16


class Shifts:
    """`values` is subject by column, NaN where blank. `weights` turn a column's ranks into the groups' adjusted gap.

    That gap grows with each pair of one subject from each group in which X's value, less the shift, is the higher: by
    the difference of their weights. Without adjustment all pairs weigh alike, and the shift that closes
    the gap is the median of their differences.
    """

    def __init__(self, values: Floats, weights: Floats, in_x: Bools) -> None:
        self._lowest, self._range = np.fmin.reduce(values), np.fmax.reduce(values) - np.fmin.reduce(values)
        self._count = np.count_nonzero(~np.isnan(values), axis=0)
        lower, _, upper = quartiles(values, self._count > 0)
        self._unit = (upper - lower) / self._range
        self._x, self._of_x = _sorted(values[in_x], weights[in_x])
        self._y, of_y = _sorted(values[~in_x], weights[~in_x])
        self._below = np.column_stack([np.zeros(len(of_y)), np.cumsum(of_y, axis=1)])
        self._has_x = ~np.isnan(self._x)
        within = sum(np.nansum(weights[side] * mid_ranks(values[side]), axis=0) for side in (in_x, ~in_x))
        self._fixed = within + self._has_x.sum(axis=1) * self._below[:, -1]  # the gap if all of X lay under all of Y
        self._in_line = self._lined_up(self._y, 2.5).ravel()

    def _lined_up(self, values: Floats, blank: float) -> Floats:
        """Each column from 0 to 1, and far enough from the next that one search serves all."""
        scaled = (values - self._lowest[:, None]) / self._range[:, None]
        return np.nan_to_num(scaled, nan=blank) + 5 * np.arange(len(values))[:, None]

    def at(self, gap: Floats) -> Floats:
        """The shift of each column that leaves this gap in its ranks over n. NaN where none does."""
        x, reach = self._lined_up(self._x, 0), np.arcsinh(1.01 / self._unit)
        columns = np.arange(len(x))[:, None]

        def gap_at(step: Floats) -> tuple[Floats, np.ndarray]:
            shift = (self._unit * np.sinh(step))[:, None]
            beaten = np.searchsorted(self._in_line, x - shift) - columns * self._y.shape[1]
            pairs = self._of_x * beaten - np.take_along_axis(self._below, beaten, axis=1) * self._has_x
            return (pairs.sum(axis=1) + self._fixed) / self._count, beaten

        low, high = -reach, reach
        is_reached = (gap_at(low)[0] > gap) & (gap_at(high)[0] <= gap)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_above = gap_at(middle)[0] > gap
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
        # The gap steps at the difference of some pair, which keeps whole numbers whole.
        padded = np.column_stack([self._y, np.full(len(x), np.nan)])
        found = np.fmax.reduce(self._x - np.take_along_axis(padded, gap_at(high)[1], axis=1), axis=1)
        return np.where(is_reached, found, np.nan)


def _sorted(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Column by subject, with blanks last and of no weight."""
    order = np.argsort(values.T, axis=1)
    values, weights = (np.take_along_axis(one.T, order, axis=1) for one in (values, weights))
    return values, np.where(np.isnan(values), 0, weights)
