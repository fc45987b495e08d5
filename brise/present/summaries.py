"""Unadjusted means and counts, which describe subjects and test nothing."""

import numpy as np
import pandas as pd

from brise.analysis.outcome import Contrast
from brise.analysis.plotted import analysed_in
from brise.analysis.study_design import analysed, in_brief
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.readings import Readings, as_variables
from brise.phrases import percent
from brise.present.tables import group_headings
from brise.stats.design.patterns import NO_COUNTERPART
from brise.types import Bools, Floats

COUNTERPART_REMARK = (
    "These subjects have nobody comparable in the other group, so the result does not speak for them. Mean ± SD, or "
    "count (%)."
)


def variables_by_group(contrast: Contrast) -> pd.DataFrame:
    """Those of the overall test, or else of BRISE-c. Pooled over the patterns, so it describes and does not test."""
    cohort, overall, analysed = contrast.cohort, contrast.settings.runs_overall, analysed_in(contrast).subjects
    rows = []
    for read in cohort.readings(overall):
        values, names, is_share = as_variables(read)
        sides = [pd.DataFrame(values[analysed[side]]) for side in (cohort.in_x[analysed], ~cohort.in_x[analysed])]
        counts, means, sds = (
            np.array([summary(side) for side in sides])
            for summary in (pd.DataFrame.count, pd.DataFrame.mean, pd.DataFrame.std)
        )
        pooled = np.sqrt((sds**2).mean(axis=0))
        differences = (means[0] - means[1]) / np.where(
            pooled > 1e-12 * np.abs(means).max(axis=0, initial=0), pooled, np.nan
        )
        for place, name in enumerate(names):
            cells = [
                cell
                for n, mean, sd in zip(counts[:, place], means[:, place], sds[:, place], strict=True)
                for cell in (int(n), _summary(n, mean, sd, is_share[place]))
            ]
            rows.append((read.name, name, *cells, differences[place]))
    x, y = group_headings(cohort.groups.names)
    return pd.DataFrame(rows, columns=["Modality", "Variable", "n (X)", x, "n (Y)", y, "Std. difference"])


def variables_remark(contrast: Contrast) -> str:
    test = "the overall test" if contrast.result.overall else "BRISE-c"
    pooled = "pooled over the patterns" + (" and not adjusted in any way" if in_brief(contrast.cohort) else "")
    return (
        f"Descriptive only: mean ± SD, or count (%), of the subjects and values in {test}, {pooled}. "
        "A standardised difference is in standard deviations, X minus Y."
    )


def without_counterpart(contrast: Contrast) -> pd.DataFrame:
    """Those whom BRISE leaves out for that, if it gives the verdict. Empty if there are none."""
    alone = contrast.study.left_out.get(NO_COUNTERPART)
    if contrast.settings.primary == "overall" or not contrast.cohort.covariates or alone is None or not alone.any():
        return pd.DataFrame()
    return side_by_side(contrast.cohort, alone, analysed(contrast.study, overall=False))


def side_by_side(cohort: Cohort, alone: Bools, kept: Bools) -> pd.DataFrame:
    """The covariates of those with no counterpart, by group, beside those of the subjects analysed."""
    x, y = group_headings(cohort.groups.names)
    sides = {f"{x}, left out": alone & cohort.in_x, f"{y}, left out": alone & ~cohort.in_x, "Analysed": kept}
    profiles = [cohort.dataset.profiles[one.name] for one in cohort.covariates]
    values, names, is_share = as_variables(Readings("", profiles, cohort.rows))
    columns = {heading: [f"{who.sum():,}", *map(summarised, values[who].T, is_share)] for heading, who in sides.items()}
    return pd.DataFrame({"Who": ["Subjects", *names], **columns})


def summarised(values: Floats, is_share: bool) -> str:
    """One variable's recorded values, as a cell of the table."""
    recorded = pd.Series(values).dropna()
    return _summary(len(recorded), recorded.mean(), recorded.std(), is_share)


def _summary(n: int, mean: float, sd: float, is_share: bool) -> str:
    if not n:
        return ""
    if is_share:
        return f"{round(mean * n):,} ({percent(mean)})"
    if n == 1:
        return f"{mean:,g}"
    decimals = int(np.clip(2 - np.floor(np.log10(sd)), 0, 8)) if sd > 0 else 2
    return f"{mean:,.{decimals}f} ± {sd:,.{decimals}f}"
