"""Column scaling. It sees every subject who has the modality, and never the groups."""

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.types import Floats

# A column whose range is this small beside its values varies by rounding alone.
_CONSTANT = 1e-14


def scale(values: Floats, method: str, columns: list[str]) -> tuple[Floats, Floats]:
    """The scaled values, and for each column the magnitude that scaling removed from them.

    Rounding in the input is relative to that magnitude, so the tie rule needs it.
    """
    if method == "none" or values.size == 0:
        return values, np.zeros(values.shape[1])
    if method == "rank":
        ranks = pd.DataFrame(values).rank().to_numpy()
        return (ranks - 0.5) / np.count_nonzero(~np.isnan(values), axis=0), np.zeros(values.shape[1])
    lowest, highest = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
    if method == "log":
        if (lowest < 0).any():
            raise InputError(
                f"Column '{columns[int((lowest < 0).argmax())]}' has negative values, so it has no logarithm. "
                "Choose rank or robust scaling for its modality."
            )
        return np.log(values + (lowest == 0)), np.ones(values.shape[1])
    centre, spread = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    if method == "robust":
        lower, centre, upper = pd.DataFrame(values).quantile([0.25, 0.5, 0.75]).to_numpy()
        spread = np.where(upper - lower > _CONSTANT * np.abs(centre), upper - lower, spread)
    spread = np.where(highest - lowest > _CONSTANT * np.abs(centre), spread, np.inf)
    return (values - centre) / spread, np.abs(centre) / spread
