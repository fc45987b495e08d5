"""The overall test by modality, which released programs and saved results know as the sensitivity analysis."""

from dataclasses import dataclass, field

import pandas as pd

from brise.analysis.outcome import Contrast
from brise.stats.overall.blocks import COMMON
from brise.stats.overall.comparison import Comparison


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The overall test, by modality."""

    pvalue: float
    steps: pd.DataFrame = field(repr=False)
    common: tuple[str, ...] = field(repr=False)  # the variables that nearly everyone has


def sensitivity(contrast: Contrast) -> Sensitivity | None:
    """Of a described contrast. None where nothing is missing."""
    overall, study = contrast.overall, contrast.study
    if not (overall and contrast.has_blanks):
        return None
    adjusted = overall.grid.groupby("modality", sort=False)["pvalue_adjusted"].min()
    counts = {one.name: int(one.present[study.overall_design.subjects].sum()) for one in study.recorded}
    steps = pd.DataFrame({"step": adjusted.index, "n": adjusted.index.map(counts), "pvalue": adjusted.to_numpy()})
    common = [
        name for one in Comparison.of(study).variables() for name in one.columns[one.known.mean(axis=0) >= COMMON]
    ]
    return Sensitivity(overall.pvalue, steps.assign(pvalue_adjusted=steps["pvalue"]), tuple(dict.fromkeys(common)))
