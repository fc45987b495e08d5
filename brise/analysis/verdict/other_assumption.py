"""The overall test as a check on the other tests, which hold under the paper's assumption alone."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from brise.analysis.analysed.study_design import has_mirror
from brise.analysis.verdict.findings import p_phrase
from brise.stats.overall.blocks import COMMON
from brise.stats.overall.comparison import Comparison
from brise.stats.results import Overall
from brise.stats.study import Study

TITLE = "If recorded values decide who is measured"
_OUTCOMES = {  # by whether the primary test finds a difference, and whether the overall test does
    (True, True): "The overall test, which allows for that, also finds that the groups differ ({}).",
    (True, False): "The overall test, which allows for that, does not confirm the finding ({}). Report both.",
    (False, True): "The overall test, which allows for that, finds a difference ({}). It was not your primary test, "
    "so that is a lead for another study.",
    (False, False): "The overall test, which allows for that, does not find enough evidence of a difference ({}).",
}


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The overall test, by modality."""

    pvalue: float
    steps: pd.DataFrame = field(repr=False)
    common: tuple[str, ...] = field(repr=False)  # the variables that nearly everyone has


@dataclass(frozen=True, eq=False)
class SecondTest:
    overall: Overall
    study: Study
    alpha: float

    @property
    def confirms(self) -> bool | None:
        """Whether it finds a difference. None if its shuffles cannot reach the level, which counts against nothing."""
        if self.overall.pvalue <= self.alpha:
            return True
        tied = 2 if self.overall.exact and has_mirror(self.study.overall_design) else 1
        return None if np.isclose(self.overall.pvalue, tied / (self.overall.permutations + 1)) else False

    def sentence(self, is_finding: bool) -> str:
        """`is_finding` is what the primary test says."""
        pvalue = p_phrase(self.overall.pvalue)
        if self.confirms is None:
            return f"The overall test allows for that, but has too few shuffles to reach the level ({pvalue})."
        return _OUTCOMES[is_finding, self.confirms].format(pvalue)

    @property
    def sensitivity(self) -> Sensitivity:
        study, comparison = self.study, Comparison.of(self.study)
        adjusted = self.overall.grid.groupby("modality", sort=False)["pvalue_adjusted"].min()
        counts = {one.name: int(one.present[study.overall_design.subjects].sum()) for one in study.recorded}
        steps = pd.DataFrame({"step": adjusted.index, "n": adjusted.index.map(counts), "pvalue": adjusted.to_numpy()})
        common = [name for one in comparison.variables() for name in one.columns[one.known.mean(axis=0) >= COMMON]]
        return Sensitivity(
            self.overall.pvalue, steps.assign(pvalue_adjusted=steps["pvalue"]), tuple(dict.fromkeys(common))
        )
