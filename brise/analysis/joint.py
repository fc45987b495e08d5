"""One test of all groups together: whether any differ, or whether they differ along their order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from brise.analysis.settings import Settings
from brise.analysis.setup import build_subjects
from brise.analysis.where import Tested, labels_and_columns
from brise.data.cohort.building import in_one_design
from brise.data.cohort.cohort import AnyCohort, Cohort, SeveralCohort
from brise.data.notes import refusal
from brise.messages import Change, Remedy
from brise.stats.design.arrangement import is_of_clusters
from brise.stats.overall.run import joint_test
from brise.stats.results import Joint
from brise.types import Ints, Progress


@dataclass(frozen=True, eq=False)
class JointTest:
    is_trend: bool
    found: Joint
    cohort: Cohort  # of all groups, under the names that the data gives them
    rows: Ints  # of the dataset, for those analysed
    alpha: float

    @property
    def pvalue(self) -> float:
        return self.found.pvalue

    @property
    def differs(self) -> bool:
        return self.pvalue <= self.alpha

    @cached_property
    def variables(self) -> pd.DataFrame:
        """The clearest first, with `label`, `column`, `is_share` and `stands_out`."""
        table = self.found.variables
        label, column = labels_and_columns(table["variable"], self.cohort.dataset.profiles)
        stands_out = table["pvalue_adjusted"] <= self.alpha
        return table.assign(label=label, column=column, is_share=column != table["variable"], stands_out=stands_out)

    @property
    def standing_out(self) -> pd.DataFrame:
        """A row for each column."""
        return self.variables[self.variables["stands_out"]].drop_duplicates("column")

    @cached_property
    def by_column(self) -> dict[str, Tested]:
        rows = self.variables.drop_duplicates("column")
        return {
            column: Tested(pvalue, is_small, False, is_small)
            for column, pvalue, is_small in zip(
                rows["column"], rows["pvalue_adjusted"], rows["stands_out"], strict=True
            )
        }


class JointTests(NamedTuple):
    trend: JointTest | None = None
    all_groups: JointTest | None = None  # where the overall test is primary


def joint_tests(whole: AnyCohort, pairs: Sequence[Cohort], settings: Settings, progress: Progress) -> JointTests:
    wanted = {True: settings.trend, False: settings.primary == "overall" and len(whole.groups.names) > 2}
    if not (isinstance(whole, SeveralCohort) and any(wanted.values())):
        return JointTests()
    cohort = in_one_design(whole, settings, pairs)
    subjects = build_subjects(cohort, settings)
    if cohort.clusters and not is_of_clusters(
        subjects.group, np.unique(cohort.clusters.values, return_inverse=True)[1]
    ):
        name = cohort.clusters.name
        raise refusal(
            "mixed-cluster",
            f"Some clusters of '{name}' hold several groups, which no cluster may. Adjust for it instead.",
            Remedy(f"Adjust for '{name}'", (Change("strata", (name,)), Change("clusters", None))),
            columns=[name],
        )

    def run(is_trend: bool) -> JointTest:
        step = "Testing for a trend" if is_trend else "Testing all groups together"
        found = joint_test(
            subjects, is_trend, settings.permutations, settings.seed, lambda _, done: progress(step, done)
        )
        return JointTest(is_trend, found, cohort, cohort.rows[subjects.overall_design.subjects], settings.alpha)

    return JointTests(*(run(is_trend) if asked else None for is_trend, asked in wanted.items()))
