"""Parts of a whole, such as relative abundances or cell fractions."""

from collections.abc import Sequence

import numpy as np

from brise.data.columns.number_blocks import strips
from brise.data.kinds.counts import at_one_depth
from brise.data.kinds.kind import Kind, Prepared, amounts_of
from brise.data.table import Column
from brise.phrases import counted
from brise.types import Bools, Floats, Ints

_FEWEST_COLUMNS = 3
_WHOLES = (1, 100, 1e6)
_ROUNDING = 0.025  # of the whole
_MANY_COLUMNS, _LEFT_BY_FILTERS = 20, 0.7  # a table of taxa has often lost its rare or unnamed ones
_MOST_OF_THE_SAMPLES = 0.9
_SMALLEST_SHARES, _OFF_A_COUNT = 8, 0.05  # how many of a sample's are looked at, and how far from whole they may be
_LOOKED_AT, _MOST_DECIMALS = 5000, 8  # values, to tell how they were rounded
_CLEAR_OF_ROUNDING, _FEWEST_COUNTS = 1.5, 100
_MANY_ZEROS = 0.05


def fits(columns: Sequence[Column]) -> bool:
    """Zeros and ones that add up to 1 are one category."""
    if len(columns) < _FEWEST_COLUMNS or any(one.extent.lowest < 0 for one in columns):
        return False
    if all(one.extent.distinct <= 2 and not one.has_fractions for one in columns):
        return False
    totals = np.sum([np.nansum(strip, axis=0) for _, strip in strips(columns)], axis=0)
    least = _LEFT_BY_FILTERS if len(columns) >= _MANY_COLUMNS else 1 - _ROUNDING
    for share in (totals[totals > 0] / whole for whole in _WHOLES):
        is_whole = (share >= least) & (share <= 1 + _ROUNDING)
        if (
            len(share)
            and 1 - 2 * _ROUNDING < share.max() < 1 + 2 * _ROUNDING
            and is_whole.mean() >= _MOST_OF_THE_SAMPLES
        ):
            return True
    return False


def prepare(columns: Sequence[Column], rows: Ints) -> Prepared:
    values = amounts_of(columns, rows, "shares")
    totals = np.nansum(values, axis=1)
    if (one_count := _one_count(values, totals > 0)) is not None:
        found = at_one_depth(values / one_count[:, None], [column.name for column in columns])
        assert found.values is not None
        drawn = np.maximum(np.nansum(found.values, axis=1), 1)
        whole = float(f"{np.median(totals[totals > 0]):.2g}")  # one for all, or its rounding would break the ties
        return found._replace(
            values=found.values / np.median(drawn[drawn > 1]) * whole,
            done=f"the counts behind the shares were worked out, and {found.done}",
        )
    is_empty = (totals == 0) & ~np.isnan(values).all(axis=1)
    if not is_empty.any():
        return Prepared()
    return Prepared(
        np.where(is_empty[:, None], np.nan, values), lacking=f"{counted(int(is_empty.sum()), 'sample')} with only zeros"
    )


def _one_count(values: Floats, has: Bools) -> Floats | None:
    """By sample, the share that one count makes, if the shares came from counts and have the zeros to show it.

    The smallest shares are then multiples of it. Where rounding hides it in a deep sample, the rounding stands in.
    """
    if not has.any() or (values[has] == 0).mean() < _MANY_ZEROS:
        return None
    positive = values[values > 0][:_LOOKED_AT]
    units = (10.0**-decimals for decimals in range(_MOST_DECIMALS))
    rounding = next((unit for unit in units if np.allclose(positive / unit, np.rint(positive / unit), 0, 1e-4)), 0)
    steps, fitting = np.ones(len(values)), 0
    for row in np.flatnonzero(has):
        smallest = np.unique(values[row][values[row] > 0])[:_SMALLEST_SHARES]
        # The rarest feature may have been counted more than once.
        step = next(filter(None, (_step_of(smallest, times, rounding) for times in range(1, 11))), None)
        steps[row] = step or smallest[0]
        fitting += bool(step) and len(smallest) > _SMALLEST_SHARES / 2
    is_rounding = (
        np.quantile(steps[has], 0.75) < _CLEAR_OF_ROUNDING * rounding
        or np.median(steps[has] / np.nansum(values[has], axis=1)) > 1 / _FEWEST_COUNTS
    )
    return steps if fitting >= _MOST_OF_THE_SAMPLES * has.sum() and not is_rounding else None


def _step_of(smallest: Floats, times: int, rounding: float) -> float | None:
    """Each share in turn makes the step more precise. None if one is no multiple of it."""
    step, known = smallest[0] / times, times
    for share in smallest[1:]:
        count = round(share / step)
        if abs(share - count * step) > _OFF_A_COUNT * step + rounding * (1 + count / known) / 2:
            return None
        step, known = share / count, count
    return step


SHARES = Kind(
    "shares",
    "Parts of a whole, such as relative abundances or cell fractions.",
    ("aitchison", "braycurtis", "jaccard"),
    fits,
    prepare,
)
