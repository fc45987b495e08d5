"""What the tests' tables of variables share."""

import numpy as np
import pandas as pd

from brise.types import Floats

COLUMNS = [
    "modality",
    "variable",
    "kind",
    "effect",
    "low",
    "high",
    "z",
    "pvalue_adjusted",
    "points",
    "points_low",
    "points_high",
]


DIFFERENCE = ["difference", "difference_low", "difference_high"]
MEANS, SHIFT, SHARES, DEVIATIONS = "means", "Hodges-Lehmann", "percentage points", "mean absolute deviations"


def weaker(z: Floats, welch: Floats) -> Floats:
    """Welch's t allows for unequal spread. Taking the weaker of the two can only raise a p-value."""
    welch = np.where(np.isnan(welch), z, welch)
    return np.clip(z, np.minimum(welch, 0), np.maximum(welch, 0))


def strongest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("z", key=lambda z: -z.abs(), kind="stable", ignore_index=True)
