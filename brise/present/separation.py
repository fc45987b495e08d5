"""The separation in words. It describes the size of a difference; whether there is one is the verdict's to say."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from brise.analysis.conclusion import is_too_alike
from brise.analysis.outcome import Contrast
from brise.stats.separation.estimate import Separation
from brise.stats.separation.interval import CHANCE

BY_MODALITY_REMARK = (
    "How well each modality alone tells the groups apart: 0.5 is chance and 1 is perfect. The intervals are not "
    "adjusted for looking at several."
)
NO_SEPARATION = "There are too few subjects or clusters to measure the separation."
# Each word holds below its AUC. The first three limits are those of a shift of 0.2, 0.5 and 0.8 SD (Cohen).
_SIZES = {"negligible": 0.556, "small": 0.638, "moderate": 0.714, "large": 0.9, "very large": float("inf")}


def size_word(auc: float) -> str:
    return next(word for word, limit in _SIZES.items() if auc < limit)


def auc_interval(found: Separation) -> str:
    return f"95% CI {found.low:.2f} to {found.high:.2f}"


def auc_in_figures(found: Separation) -> str:
    return f"AUC {found.auc:.2f} ({auc_interval(found)})"


def auc_meaning(found: Separation) -> str:
    return f"Given one subject from each group, the measurements tell which is which {found.auc:.0%} of the time."


def separation_reading(contrast: Contrast, found: Separation) -> str:
    """What may be concluded, beside this verdict."""
    conclusion = contrast.conclusion
    result, alpha = contrast.result, contrast.settings.alpha
    # Any test may show the likeness: the overall test itself does not react to it.
    if not conclusion.is_finding and any(is_too_alike(result, test, alpha) for test in result.apart):
        return "It comes out too low for groups that are more alike than chance."
    if conclusion.reservations:
        return "It is in the same doubt as the p-value."
    if conclusion.differs:
        low, high = size_word(found.low), size_word(found.high)
        said = f"That is a {' or '.join(dict.fromkeys([low, high]))} difference."
        if found.low <= CHANCE or list(_SIZES).index(high) - list(_SIZES).index(low) > 1:
            said = "The study is too small to say how large the difference is."
        return f"{said} {_beyond_the_rule(contrast, found)}".strip()
    if found.low > CHANCE:
        return "That is above chance, but it is only a lead for another study."
    return "Single variables may still differ."


def _beyond_the_rule(contrast: Contrast, found: Separation) -> str:
    """A variable that few subjects have, or one among very many, can differ far more than a rule shows."""
    if contrast.where is None:
        return ""
    clear = contrast.where.standing_out
    least = clear[["low", "high"]].abs().min(axis=1).where(clear["low"] * clear["high"] > 0)
    auc = (CHANCE + least / 200).where(clear["in_points"], ndtr(least.to_numpy(dtype=float) / np.sqrt(2)))
    beyond = clear["label"][(auc > found.high) & (clear["kind"] == "centre")]
    return f"Where it was measured, {beyond.iloc[0]} alone separates them better." if len(beyond) else ""


def separation_sentences(contrast: Contrast) -> list[str]:
    found = contrast.separation
    if found is None:
        return [NO_SEPARATION]
    return [f"Separation: {auc_in_figures(found)}.", auc_meaning(found), separation_reading(contrast, found)]


def separation_by_modality(contrast: Contrast) -> pd.DataFrame:
    """Empty without a separation."""
    found = contrast.separation
    if found is None:
        return pd.DataFrame()
    return found.modalities.set_axis(["Modality", "Subjects", "AUC", "95% from", "95% to"], axis=1)
