"""Two groups made ready for the engine."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from brise.analysis.settings import Settings
from brise.data.cohort.cohort import WHOLE, Cohort, SeveralCohort
from brise.data.cohort.readings import Readings
from brise.stats.compare import run_tests
from brise.stats.geometry.metrics import Metric
from brise.stats.geometry.modality import Modality
from brise.stats.geometry.neighbours import count_edges
from brise.stats.results import Result
from brise.stats.study import Study
from brise.stats.subjects import Estimated, Subjects, is_wide
from brise.types import Ints, Progress, silent

LARGEST_FREE_K = 50  # neighbours are searched this deep, so that any k up to it needs no new distances
_CHEAP_EDGES = 15_000_000  # past this, so deep a search costs more memory than it saves time

Places = tuple[int, int]  # of X and Y, among the groups


@dataclass(frozen=True, eq=False)
class Setup:
    """All that is known before a test. The study knows the groups by the names that the data gives them."""

    cohort: Cohort
    study: Study
    settings: Settings

    @property
    def readings(self) -> list[Readings]:
        """All values that any of the tests will read."""
        return list(self.cohort.readings(self.settings.runs_overall))

    @property
    def has_blanks(self) -> bool:
        return bool(self.cohort.patchy or (self.cohort.state[self.cohort.is_measured] != WHOLE).any())

    @property
    def can_test_variables_unasked(self) -> bool:
        """On a wide table that would take longer than all the rest. Several groups' pairs get one answer."""
        whole = self.cohort.part_of or self.cohort
        return bool(whole.width) and not is_wide(len(whole.rows), whole.width)

    @property
    def largest_free_k(self) -> int:
        return LARGEST_FREE_K if count_edges(self.study.space.layout, LARGEST_FREE_K) <= _CHEAP_EDGES else 0

    def run(self, progress: Progress = silent, search_depth: int = 0) -> Result:
        settings = self.settings
        return run_tests(
            self.study, k=settings.k, permutations=settings.permutations, rng=settings.seed,
            overall=settings.runs_overall, adaptive=settings.runs_adaptive, graph=settings.graph,
            rare_fraction=settings.rare_fraction, progress=progress, search_depth=search_depth,
        )  # fmt: skip


def build_study(cohort: Cohort, settings: Settings) -> Study:
    modalities, more = _for_the_engine(cohort, settings)
    return Study(modalities, cohort.labels, min_per_group=settings.min_per_group, in_brise=cohort.brise_names, **more)


def build_subjects(cohort: Cohort, settings: Settings) -> Subjects:
    modalities, more = _for_the_engine(cohort, settings)
    return Subjects(modalities, np.argmax([side.members for side in cohort.sides], axis=0), **more)


def _for_the_engine(cohort: Cohort, settings: Settings) -> tuple[dict[str, Modality], dict[str, Any]]:
    covariates = {
        one.name: one.values if one.levels is None else pd.Categorical(one.texts()) for one in cohort.covariates
    }
    whole = cohort.part_of
    return {block.spec.name: block.for_engine() for block in cohort.blocks}, {
        "strata": cohort.stratum_labels,
        "covariates": pd.DataFrame(covariates) if covariates else None,
        "matched": cohort.matched.texts() if cohort.matched else None,
        "clusters": cohort.clusters.texts() if cohort.clusters else None,
        "balance": settings.balance,
        "recorded": cohort.recorded(),
        "estimated": {
            block.spec.name: Estimated(block.prepared.changes, block.prepared.is_uneven)
            for block in cohort.blocks
            if block.prepared.courses
        },
        "keys": {block.spec.name: block.spec.identity for block in cohort.blocks},
        "metric_of": partial(_common_metric, whole, cohort.rows, settings.balance) if whole else None,
    }


def _common_metric(whole: SeveralCohort, rows: Ints, balance: bool, name: str, first: Ints) -> Metric:
    return whole.scales[name].metric(np.searchsorted(whole.rows, rows[first]), balance)
