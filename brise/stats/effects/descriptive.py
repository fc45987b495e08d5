"""Plain summaries of many columns in any number of groups. They pool all cells, so they describe and do not test."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from brise.types import Bools, Floats, Ints

_CLEARLY_SKEWED = 1  # the customary line for skewness
_HEAVY_TAILED = 7  # kurtosis, which is 3 for normal values; past this a few outliers decide the SD
_ROUNDING = 1e-12  # relative; an SD this small is none
_UNEXPLAINED_SHARE = 1e-6  # a gap in shares this large is no rounding error


@dataclass(frozen=True, eq=False)
class Summary:
    """Arrays by column, NaN where there are too few values."""

    count: Ints
    mean: Floats
    sd: Floats


def summarise(values: Floats) -> Summary:
    """`values` is subject by column, NaN where missing."""
    count = np.count_nonzero(~np.isnan(values), axis=0)
    total = np.sum if (count == len(values)).all() else np.nansum  # which copies the values
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = total(values, axis=0) / count
        squares = values - mean
        squares *= squares
        sd = np.sqrt(total(squares, axis=0) / np.where(count > 1, count - 1, np.nan))
    return Summary(count, mean, np.where(sd <= _ROUNDING * np.abs(mean), 0, sd))


def quartiles(values: Floats, wanted: Bools) -> Floats:
    """(lower, median, upper) by column, interpolated as in numpy and R. NaN for columns that are not `wanted`."""
    found = np.full((3, values.shape[1]), np.nan)
    if len(values):
        ordered = np.sort(values.T[wanted]).T  # numpy's nanquantile loops over the columns. Blanks sort last.
        places = np.outer([0.25, 0.5, 0.75], np.maximum(np.count_nonzero(~np.isnan(ordered), axis=0) - 1, 0))
        below, above = (np.take_along_axis(ordered, way(places).astype(np.intp), 0) for way in (np.floor, np.ceil))
        found[:, wanted] = below + (above - below) * (places % 1)
    return found


def needs_median(values: Floats, everyone: Summary) -> Bools:
    """Which columns a mean and SD would misrepresent. It never sees a group."""
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = values - everyone.mean
        deviations /= np.where(everyone.sd > 0, everyone.sd, np.nan)
        deviations[np.isnan(deviations)] = 0
        squares = deviations * deviations
        variance = squares.sum(axis=0) / everyone.count
        skewness = np.einsum("ij,ij->j", squares, deviations) / everyone.count / variance**1.5
        kurtosis = np.einsum("ij,ij->j", squares, squares) / everyone.count / variance**2
    return (np.abs(skewness) > _CLEARLY_SKEWED) | (kurtosis > _HEAVY_TAILED)


def goes_with_groups(values: Floats, groups: Sequence[Bools]) -> bool:
    """Whether the groups' means differ at the 0.05 level, by the chi-square approximation to shuffling them."""
    sides = [values[members] for members in groups if members.any()]
    everyone = np.concatenate([[], *sides])
    if len(sides) < 2 or not np.ptp(everyone):
        return False
    between = sum(len(side) * (side.mean() - everyone.mean()) ** 2 for side in sides)
    return bool(chdtrc(len(sides) - 1, between / everyone.var(ddof=1)) <= 0.05)


def difference_of_means(groups: Sequence[Summary]) -> Floats:
    """(mean 1 - mean 2) / sqrt((var 1 + var 2) / 2). With more groups, the largest between any two, without a sign."""
    return _over_pairs([_standardised(a.mean - b.mean, a.sd**2, b.sd**2) for a, b in combinations(groups, 2)])


def difference_of_shares(counts: Ints) -> Floats:
    """The same from counts as group by column by level.

    Two levels give the signed difference in the share p of the second, whose variance is p (1 - p). More give
    sqrt(d' inverse(S) d), with d the gaps in the shares and S the mean of the two groups' multinomial covariances.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = counts / counts.sum(axis=2, keepdims=True)
    if counts.shape[2] > 2:
        return _over_pairs([_mahalanobis(a, b) for a, b in combinations(shares, 2)])
    return _over_pairs([_standardised(a - b, a * (1 - a), b * (1 - b)) for a, b in combinations(shares[..., -1], 2)])


def _standardised(gap: Floats, variance_a: Floats, variance_b: Floats) -> Floats:
    sd = np.sqrt((variance_a + variance_b) / 2)
    return gap / np.where(sd > 0, sd, np.nan)


def _mahalanobis(a: Floats, b: Floats) -> Floats:
    """NaN where the groups share no level, as it is then infinite."""
    both = ~np.isnan(a + b).any(axis=1)
    a, b = np.nan_to_num(a), np.nan_to_num(b)
    covariance = sum(p[:, :, None] * (np.eye(a.shape[1]) - p[:, None, :]) for p in (a, b)) / 2
    gap = (a - b)[:, :, None]
    solved = np.linalg.pinv(covariance, 1e-10, hermitian=True) @ gap
    is_finite = np.abs(covariance @ solved - gap).max(axis=(1, 2)) < _UNEXPLAINED_SHARE
    return np.where(both & is_finite, np.sqrt(np.abs((gap * solved).sum(axis=(1, 2)))), np.nan)


def _over_pairs(differences: list[Floats]) -> Floats:
    """Of the pairs that have one, so that a group without the variable does not hide the others' difference."""
    return differences[0] if len(differences) == 1 else np.fmax.reduce(np.abs(differences))
