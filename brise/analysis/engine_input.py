"""A cohort as the engine's arguments."""

from functools import partial

import numpy as np
import pandas as pd

from brise.analysis.settings import Settings
from brise.data.cohort.cohort import Cohort, SeveralCohort
from brise.stats.geometry.metrics import Metric
from brise.stats.study import Study
from brise.types import Ints


def build_study(cohort: Cohort, settings: Settings) -> Study:
    covariates = {
        one.name: one.values if one.levels is None else pd.Categorical(one.texts()) for one in cohort.covariates
    }
    return Study(
        {block.spec.name: block.for_engine() for block in cohort.blocks},
        cohort.labels,
        strata=cohort.stratum_labels,
        covariates=pd.DataFrame(covariates) if covariates else None,
        matched=cohort.matched.texts() if cohort.matched else None,
        clusters=cohort.clusters.texts() if cohort.clusters else None,
        balance=settings.balance,
        min_per_group=settings.min_per_group,
        in_brise=cohort.brise_names,
        recorded=cohort.recorded(),
        keys={block.spec.name: block.spec.identity for block in cohort.blocks},
        metric_of=partial(_common_metric, cohort.part_of, cohort.rows, settings.balance) if cohort.part_of else None,
    )


def _common_metric(whole: SeveralCohort, rows: Ints, balance: bool, name: str, first: Ints) -> Metric:
    return whole.scales[name].metric(np.searchsorted(whole.rows, rows[first]), balance)
