"""The p-value of each column, for Table 1: from one pair of groups, and over several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from brise.analysis.analysis import Analysis
from brise.analysis.prepared import is_too_wide_to_test_unasked
from brise.analysis.several_groups.correction import over_all_pairs
from brise.analysis.verdict.where import Where


class Tested(NamedTuple):
    pvalue: float  # the column's smallest
    is_small: bool
    of_spread: bool  # it is small through the spread alone
    stands_out: bool


@dataclass(frozen=True, eq=False)
class VariableTests:
    analysis: Analysis

    @classmethod
    def of(cls, analysis: Analysis) -> "VariableTests":
        """Kept with the analysis, like its cached properties."""
        return vars(analysis).setdefault("_variable_tests", cls(analysis))

    @cached_property
    def where(self) -> Where | None:
        """The analysis's own test of the variables, or else one that is run for the table. None if none is."""
        analysis, cohort = self.analysis, self.analysis.cohort
        if analysis.where or not cohort.width or is_too_wide_to_test_unasked(cohort):
            return analysis.where
        found = over_all_pairs(analysis.overall, analysis.correction)
        conclusion = replace(analysis.conclusion, result=replace(analysis.result, overall=found))
        return Where("overall", cohort, conclusion)

    @cached_property
    def standing_out(self) -> list[str]:
        """The columns that the verdict supports, the clearest first."""
        return list(self.where.standing_out["column"]) if self.where else []

    @cached_property
    def by_column(self) -> dict[str, Tested]:
        if self.where is None:
            return {}
        rows = self.where.variables.sort_values(["pvalue_adjusted", "kind"], ascending=False)  # the last one stays
        pvalues = rows["pvalue_adjusted"].astype(float)
        is_small = pvalues <= self.analysis.settings.alpha
        found = map(Tested, pvalues, is_small, is_small & (rows["kind"] == "spread"), rows["stands_out"])
        return dict(zip(rows["column"], found, strict=True))


def smallest(of_pairs: Sequence[VariableTests]) -> dict[str, Tested]:
    """By column, over the pairs. Of equal p-values, one that is a finding."""
    if len(of_pairs) == 1:
        return of_pairs[0].by_column
    found: dict[str, list[Tested]] = {}
    for tests in of_pairs:
        for column, tested in tests.by_column.items():
            found.setdefault(column, []).append(tested)
    return {
        column: min(tests, key=lambda one: (np.isnan(one.pvalue), one.pvalue, not one.stands_out, one.of_spread))
        for column, tests in found.items()
    }
