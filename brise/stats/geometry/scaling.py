"""Column scaling. It sees every subject who has the modality, and never the groups."""

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.messages import About, Remedy
from brise.stats.geometry.ranks import mid_ranks
from brise.types import Floats

# A column whose range is this small beside its values varies by rounding alone.
_CONSTANT = 1e-14
_FIRST_ROWS = 8  # enough to rule out most columns cheaply
_SINGLE_DIGITS = 6  # that single precision always keeps
_LARGEST_EXACT_POWER = 22  # of ten, in double precision
_VALUES_AT_ONCE = 250_000
_BINARY_STEP = 64  # multiples of 1/64, such as 2.5, are the same in either precision


def scale(values: Floats, method: str, columns: list[str]) -> tuple[Floats, Floats]:
    """The scaled values, and for each column the magnitude that scaling removed from them.

    Rounding in the input is relative to that magnitude, so the tie rule needs it. `values` may be overwritten.
    """
    if method == "none" or values.size == 0:
        return values, np.zeros(values.shape[1])
    if method == "rank":
        for part in (values[:, some] for some in parts(values.T)):
            part[:] = (mid_ranks(part) - 0.5) / np.count_nonzero(~np.isnan(part), axis=0)
        return values, np.zeros(values.shape[1])
    lowest, highest = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
    if method == "log":
        if (lowest < 0).any():
            column = columns[int((lowest < 0).argmax())]
            raise InputError(
                f"Column '{column}' has negative values, so it has no logarithm. "
                "Choose rank or robust scaling for its modality.",
                kind="negative-values",
                about=About(columns=(column,)),
                remedies=[Remedy.of("Choose another scaling", "modalities")],
            )
        # Beside zeros, the smallest positive value is added: 1 for counts, and the same in any unit.
        smallest = np.min(values, axis=0, where=values > 0, initial=np.finfo(float).max)
        return np.log(values + np.where(lowest == 0, smallest, 0)), np.ones(values.shape[1])
    centre, spread = np.hstack([_mean_and_sd(values[:, part]) for part in parts(values.T)])
    if method == "robust":
        lower, centre, upper = pd.DataFrame(values).quantile([0.25, 0.5, 0.75]).to_numpy()
        spread = np.where(upper - lower > _CONSTANT * np.abs(centre), upper - lower, spread)
    spread = np.where((highest - lowest > _CONSTANT * np.abs(centre)) & (spread > 0), spread, np.inf)
    values -= centre
    values /= spread
    return values, np.abs(centre) / spread


def _mean_and_sd(values: Floats) -> Floats:
    if np.isnan(values).any():
        return np.array([np.nanmean(values, axis=0), np.nanstd(values, axis=0)])
    return np.array([values.mean(axis=0), values.std(axis=0)])


def parts(values: Floats) -> list[slice]:
    """Of its rows, so that what is computed from a large table stays small."""
    step = max(1, _VALUES_AT_ONCE // max(values.shape[1], 1))
    return [slice(start, start + step) for start in range(0, len(values), step)]


def restore_decimals(values: Floats) -> None:
    """In place, turns 8.30000019 back into 8.3 in columns of short decimals that were stored in single precision.

    Otherwise a group from one source would tie only with itself, and seem to differ from the other.
    """
    is_single = np.zeros(values.shape[1], dtype=bool)
    with np.errstate(over="ignore"):
        for part in (values[rows] for rows in parts(values)):
            is_round = _BINARY_STEP * part == np.rint(_BINARY_STEP * part)
            is_single |= ((part.astype(np.float32) == part) & ~is_round).any(axis=0)
    columns = np.flatnonzero(is_single)
    columns = columns[_as_short_decimals(values[:_FIRST_ROWS, columns])[1].all(axis=0)]
    decimals, fits = _as_short_decimals(values[:, columns])
    values[:, columns[fits.all(axis=0)]] = decimals[:, fits.all(axis=0)]


def _as_short_decimals(values: Floats) -> tuple[Floats, np.ndarray]:
    """Rounded to six digits, and where that is the value itself or its single-precision form."""
    with np.errstate(all="ignore"):
        power = 10.0 ** np.clip(_SINGLE_DIGITS - 1 - np.floor(np.log10(np.abs(values))), 0, _LARGEST_EXACT_POWER)
        decimals = np.rint(values * power) / power
        return decimals, (decimals == values) | (decimals.astype(np.float32) == values) | np.isnan(values)
