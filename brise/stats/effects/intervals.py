"""95% intervals of the variables' effects. Where none can be trusted there is none; benchmarks/intervals.py checks."""

import numpy as np
from scipy.special import ndtri, stdtrit

from brise.stats.effects.within_cells import Differences
from brise.types import Bools, Floats

_UPPER = 0.975
_TOLERATED_SHORTFALL = 1.08  # an interval that should be this much wider still covers 93%
_MOST_SKEWED_GAP = 0.25  # a t interval around an estimate this skewed covers about 94%
_NEARLY_SYMMETRIC = 0.5  # skewness; past it, the error in a group's centre shows in its spread
_ENOUGH_TO_JUDGE = 50  # subjects in each group; fewer can look symmetric by chance
_ROOM_FOR_SKEW = 2  # up to an eighth more width, since a small sample understates its skewness


def effect_margin(found: Differences) -> Floats:
    """Half the width of the interval of Hedges' g.

    For normal values it is t(df) sqrt(var(gap) / s^2 + g^2 / (2 df)). Where heavy tails or a small group call for
    clearly more, the last term is g^2 (kurtosis - 1) / (4 df), and t has Satterthwaite's degrees of freedom.
    Skewed values in a small group have a skewed mean, and get no interval.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        df, of_gap = found.freedom.sum(axis=0), found.gap_variance / found.pooled
        usual = stdtrit(df, _UPPER) * np.sqrt(of_gap + found.effect**2 / (2 * df))
        of_sd = found.effect**2 * (np.maximum(found.kurtosis, 3) - 1) / (4 * df)
        m, n = found.sizes
        skewness_of_gap = found.skewness * (m**-2 - n**-2) / (1 / m + 1 / n) ** 1.5
        careful = (
            stdtrit(found.gap_freedom, _UPPER) * np.sqrt(of_gap + of_sd) * (1 + _ROOM_FOR_SKEW * skewness_of_gap**2)
        )
    margin = np.where(careful > _TOLERATED_SHORTFALL * usual, careful, usual)
    return np.where(np.abs(skewness_of_gap) <= _MOST_SKEWED_GAP, margin, np.nan)


def spread_margin(of_spread: Differences, of_centre: Differences, among: Bools | slice = slice(None)) -> Floats:
    """The same for absolute deviations, which are of the variables `among` those of `of_centre`."""
    symmetric = (np.abs(of_centre.skewness) <= _NEARLY_SYMMETRIC) & (of_centre.sizes.min(axis=0) >= _ENOUGH_TO_JUDGE)
    return np.where(symmetric[among], effect_margin(of_spread), np.nan)


def newcombe_interval(gap: Floats, shares: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Newcombe's (1998) method 10, from each group's Wilson interval. `shares` and `sizes` are (x, y) by column."""
    shares, pull = np.clip(shares, 0, 1), ndtri(_UPPER) ** 2 / sizes
    middle = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4) / (1 + pull)
    (x_down, y_down), (x_up, y_up) = shares - (middle - half), middle + half - shares
    return gap - np.hypot(x_down, y_up), gap + np.hypot(x_up, y_down)
