"""Counts out of a total that says nothing about the subject, such as sequencing reads.

A shallow sample has more zeros and more noise, so dividing by the total is not enough. A random part of a deep sample
is just what a shallow one would have given.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from brise.data.columns.number_blocks import known_in, values_of
from brise.data.kinds.kind import Kind, Prepared, amounts_of
from brise.data.table import Column
from brise.phrases import counted
from brise.types import Floats, Ints

_FEWEST_COLUMNS = 10
_MANY_COLUMNS = 50  # fewer may be nutrients, costs or lab values, unless they have the zeros and ones of counts
_FEW_ONES, _MANY_BLANKS = 0.02, 0.02  # shares of the values
_OFTEN, _LEAST_DISPERSION, _HIGH_COUNT = 0.25, 0.7, 10
_FEW_CODES, _MOSTLY_HIGH = 0.08, 0.6  # shares of the columns
_FEW_PARTLY_FILLED = 0.1  # of the samples
_WHOLE_IF_ESTIMATED = 0.5  # of the values above 0, where reads were shared out among genes
_FEWEST_SAMPLES, _CLEAR_Z = 6, 3
_SMALLEST_DEPTH = 300  # the median total; counts of visits or of drugs have less, and their total matters
_SMALLEST_COUNT = 50  # whole numbers that never come lower are intensities or volumes
# Signs of counts, of which one must show: many zeros, or features that differ far more than scores or pixels do.
_MANY_ZEROS, _RANGE_OF_MEANS, _LEAST_VARIATION = 0.2, 15, 0.2
_ALL_THE_RANGE = 0.3  # the share of the columns that reach the top of a bounded scale, where counts have a lone peak
_FAILED_BELOW = 0.1  # of the lower quartile of the depths; all would otherwise be cut down to one failed sample
_WELL_COUNTED, _ENOUGH_FOR_RATIOS = 10, 100  # the count in every sample, and the features that have it
_MOST_DRAWN_FROM = 10**9 - 1  # numpy's limit
_SAMPLED = 2000  # columns, which are enough to tell


def fits(columns: Sequence[Column]) -> bool:
    if len(columns) < _FEWEST_COLUMNS or any(one.extent.lowest < 0 for one in columns):
        return False
    values, step = _sampled(columns)
    known = known_in(columns[::step])
    is_partly_filled = known.any(axis=0) & ~known.all(axis=0)
    if is_partly_filled.sum() > _FEW_PARTLY_FILLED * known.any(axis=0).sum() and any(
        one.extent.lowest == 0 for one in columns
    ):
        return False  # a sample has all of its counts, where lab values go missing one by one
    values = values[values.any(axis=1)][:, values.any(axis=0)]
    if not values.size or step * np.median(values.sum(axis=1)) < _SMALLEST_DEPTH:
        return False
    positive, means, highest = values[values > 0], values.mean(axis=0), values.max(axis=0)
    has_ones, is_long = (positive <= 2).mean() > _FEW_ONES, len(columns) >= _MANY_COLUMNS
    if (positive % 1 == 0).mean() < (_WHOLE_IF_ESTIMATED if is_long and np.isin([1, 2], positive).all() else 1):
        return False
    if positive.min() > _SMALLEST_COUNT or (highest > highest.max() / 2).mean() > _ALL_THE_RANGE:
        return False
    # A count that is often 1 is sometimes 2, and varies at least as much as Poisson's. Yes or no and grades do not.
    is_code = (means >= _OFTEN) & (values.var(axis=0) < _LEAST_DISPERSION * means) & (highest < _HIGH_COUNT)
    if is_code.mean() > _FEW_CODES or (not is_long and (highest >= _HIGH_COUNT).mean() < _MOSTLY_HIGH):
        return False
    low, high = np.quantile(means, [0.05, 0.95])
    is_spread = high > _RANGE_OF_MEANS * low and np.median(values.std(axis=0) / means) > _LEAST_VARIATION
    return bool((is_spread and is_long) or ((values == 0).mean() > _MANY_ZEROS and (has_ones or is_long)))


def _sampled(columns: Sequence[Column]) -> tuple[Floats, int]:
    step = -(-len(columns) // _SAMPLED)
    return np.nan_to_num(values_of(columns[::step], np.arange(len(columns[0].values)))), step


def following_the_depth(columns: list[Column]) -> list[Column]:
    """Less those at either end that plainly do not grow with a sample's total, as a count would."""
    totals = _sampled(columns)[0].sum(axis=1)

    def follows(column: Column) -> bool:
        has = (totals > 0) & column.known
        if has.sum() < _FEWEST_SAMPLES or (column.values[has] == 0).any() or np.ptp(totals[has]) == 0:
            return True
        (slope, _), covariance = np.polyfit(np.log(totals[has]), np.log(column.values[has]), 1, cov=True)
        return bool(slope > 1 / 2 or 1 - slope < _CLEAR_Z * np.sqrt(covariance[0, 0]))

    first, after = (next((at for at, one in enumerate(side) if follows(one)), 0) for side in (columns, columns[::-1]))
    return columns[first : len(columns) - after]


def prepare(columns: Sequence[Column], rows: Ints) -> Prepared:
    values, names = amounts_of(columns, rows, "counts"), [column.name for column in columns]
    blank = np.isnan(values)
    blank &= ~blank.all(axis=1, keepdims=True)
    if (values == 0).any() or blank.mean() < _MANY_BLANKS:
        return at_one_depth(values, names)
    found = at_one_depth(np.where(blank, 0, values), names)  # as a pivot table leaves them
    return found._replace(done=f"a blank counted as 0, since no count was written as 0, and {found.done}")


def at_one_depth(values: Floats, names: Sequence[str]) -> Prepared:
    """A sample's draw depends on its own counts alone, so no order of rows or columns changes it."""
    totals = np.nansum(values, axis=1)
    depth = np.where(np.isnan(values).all(axis=1), np.nan, totals)
    least = max(_FAILED_BELOW * np.quantile(totals[totals > 0], 0.25), 1) if totals.any() else 1
    kept = np.flatnonzero(totals >= least)
    found, order = np.full(values.shape, np.nan, order="F"), np.argsort(names)
    wanted = _wanted(values, kept, totals[kept]) if len(kept) else totals[kept]
    for row, size in zip(kept, wanted, strict=True):
        own = values[row, order]
        counts = np.rint(np.nan_to_num(own)).astype(np.int64)
        rng = np.random.default_rng(zlib.crc32(counts.tobytes()))
        if counts.sum() > _MOST_DRAWN_FROM:
            drawn = rng.binomial(counts, min(size / counts.sum(), 1))
        else:
            drawn = rng.multivariate_hypergeometric(counts, min(round(size), counts.sum()))
        found[row, order] = drawn + 0 * own
    done = f"each sample was subsampled at random to {wanted.min(initial=np.inf):,.0f} counts (rarefied)"
    if len(kept) and np.ptp(wanted) >= 1:
        done = f"each sample was subsampled at random to about {np.median(wanted):,.0f} counts (by median of ratios)"
    lacking = ""
    if failed := int((depth < least).sum()):
        why = (
            f"fewer than {np.ceil(least):,.0f} counts in all" if ((depth > 0) & (depth < least)).any() else "only zeros"
        )
        lacking = f"{counted(failed, 'sample')} with {why}"
    return Prepared(
        found, depth=depth, done=f"{done}, so that depth makes no difference" if len(kept) else "", lacking=lacking
    )


def _wanted(values: Floats, kept: Ints, totals: Floats) -> Floats:
    """How many counts to draw from each sample.

    A rise in a few abundant features lowers the share of all others. So where enough features are always well counted,
    as genes are, a sample's size is its median ratio to the others' (Anders and Huber, 2010), and not its total.
    """
    steady = np.flatnonzero(
        np.min(values, axis=0, where=np.isin(np.arange(len(values)), kept)[:, None], initial=np.inf) >= _WELL_COUNTED
    )
    sizes = totals
    if len(steady) >= _ENOUGH_FOR_RATIOS:
        logs = np.log(values[np.ix_(kept, steady)])
        sizes = np.exp(np.round(np.median(logs - logs.mean(axis=0), axis=1), 9))
    return totals * (sizes.min() / sizes)


COUNTS = Kind(
    "counts",
    "Such as sequencing reads. Samples are subsampled to one depth, so a difference in their totals is not tested.",
    ("aitchison", "braycurtis", "jaccard"),
    fits,
    prepare,
)
