"""The separation in words. It describes the size of a difference; whether there is one is the verdict's to say."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from brise.analysis.conclusion import is_too_alike
from brise.analysis.outcome import Contrast
from brise.stats.separation.estimate import Separation
from brise.stats.separation.interval import CHANCE

SEPARATION_METHOD = (
    "The size of the difference is given as a cross-validated area under the ROC curve (AUC) of a regularised linear "
    "discriminant on the variables' normal scores and their squares, in up to ten folds, with the overall test's "
    "adjustments; held-out subjects were compared on the values that both had."
)
BY_MODALITY_REMARK = (
    "The AUC of a rule that reads one modality alone, among the subjects who have it: 0.5 is chance and 1 is perfect. "
    "The intervals do not allow for looking at several modalities, so they are no tests."
)
NO_SEPARATION = "There are too few comparable subjects, or clusters, to learn a rule on some and try it on others."
# Each word holds below its AUC. The first three limits are those of a shift of 0.2, 0.5 and 0.8 SD (Cohen).
_SIZES = {"negligible": 0.556, "small": 0.638, "moderate": 0.714, "large": 0.9, "very large": float("inf")}


def size_word(auc: float) -> str:
    return next(word for word, limit in _SIZES.items() if auc < limit)


def auc_interval(found: Separation) -> str:
    return f"95% interval {found.low:.2f} to {found.high:.2f}"


def auc_in_figures(found: Separation) -> str:
    return f"AUC {found.auc:.2f} ({auc_interval(found)})"


def auc_meaning(found: Separation) -> str:
    return (
        "Given one comparable subject from each group, a rule learned on other subjects tells which is which "
        f"{found.auc:.0%} of the time; chance is 50%."
    )


def separation_reading(contrast: Contrast, found: Separation) -> str:
    """What may be concluded, beside this verdict."""
    conclusion = contrast.conclusion
    result, alpha = contrast.result, contrast.settings.alpha
    # Any test may show the likeness: the overall test itself does not react to it.
    if not conclusion.is_finding and any(is_too_alike(result, test, alpha) for test in result.apart):
        return "Among groups that are more alike than chance it comes out too low, so it rules nothing out."
    if conclusion.reservations:
        return "Whatever may explain the p-value can explain this too."
    if conclusion.differs:
        sizes = " to ".join(dict.fromkeys([size_word(found.low), size_word(found.high)]))
        said = f"That is a {sizes} separation."
        if found.low <= CHANCE:
            said = "Although the groups differ, such a rule is not shown to beat chance for single subjects."
        return f"{said} {_beyond_the_rule(contrast, found)}".strip()
    if found.low > CHANCE:
        return "The interval lies above chance, but it is no second test: take it as a lead for another study."
    return "That does not rule out a difference, least of all in a single variable."


def _beyond_the_rule(contrast: Contrast, found: Separation) -> str:
    """A variable that few subjects have, or one among very many, can differ far more than a rule shows."""
    if contrast.where is None:
        return ""
    clear = contrast.where.standing_out
    least = clear[["low", "high"]].abs().min(axis=1).where(clear["low"] * clear["high"] > 0)
    auc = (CHANCE + least / 200).where(clear["in_points"], ndtr(least.to_numpy(dtype=float) / np.sqrt(2)))
    beyond = clear["label"][(auc > found.high) & (clear["kind"] == "centre")]
    return f"Among those who have it, {beyond.iloc[0]} differs by more than that." if len(beyond) else ""


def separation_sentences(contrast: Contrast) -> list[str]:
    found = contrast.separation
    if found is None:
        return [f"The separation is not given. {NO_SEPARATION}"]
    return [f"Separation: {auc_in_figures(found)}.", auc_meaning(found), separation_reading(contrast, found)]


def separation_by_modality(contrast: Contrast) -> pd.DataFrame:
    """Empty without a separation."""
    found = contrast.separation
    if found is None:
        return pd.DataFrame()
    return found.modalities.set_axis(["Modality", "Subjects", "AUC", "95% from", "95% to"], axis=1)
