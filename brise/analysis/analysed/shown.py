"""The subjects and columns that pictures of single subjects show."""

from typing import NamedTuple

import numpy as np

from brise.analysis.analysed.study_design import analysed
from brise.analysis.finished import Finished, analyses_of, in_any_pair
from brise.analysis.several_groups.several import Several
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.groups import Group
from brise.data.columns.column_types import MEASUREMENTS
from brise.stats.design.patterns import find_patterns
from brise.types import Bools, Ints

_SMALLEST_SITE = 10  # subjects on average; smaller clusters may be families or one patient's eyes


class Shown(NamedTuple):
    """Those whom the overall test analyses if it ran, or else BRISE-c; of several groups, in any pair."""

    subjects: Ints  # of the cohort; for two groups, in an order that the files' order does not change
    groups: list[Group]
    patterns: Bools  # pattern by modality
    pattern_of: Ints


def analysed_subjects(analysis: Finished) -> Shown:
    if isinstance(analysis, Several):
        subjects: Ints = np.flatnonzero(
            in_any_pair(analysis, lambda one: analysed(one.study, bool(one.result.overall)))
        )
        groups = [Group(side.name, side.members[subjects]) for side in analysis.cohort.sides]
        return Shown(subjects, groups, *find_patterns(analysis.cohort.used[subjects]))
    study = analysis.study
    subjects = (study.overall_design if analysis.result.overall else study.design).subjects
    in_x = study.in_x[subjects]
    groups = [Group(name, members) for name, members in zip(analysis.result.groups, (in_x, ~in_x), strict=True)]
    return Shown(subjects, groups, *find_patterns(study.present[subjects]))


def naming_people(cohort: Cohort) -> set[str]:
    """The design's columns whose values could identify someone, and so never label a figure."""
    names = {cohort.dataset.kept_apart_by, cohort.matched.name if cohort.matched else None}
    if cohort.clusters and len(cohort.rows) < _SMALLEST_SITE * len(np.unique(cohort.clusters.values)):
        names.add(cohort.clusters.name)
    return {name for name in names if name}


def with_values(analysis: Finished) -> list[str]:
    """The measurements that any analysed subject has, in the table's order."""
    cohort = analysis.cohort
    rows = cohort.rows[analysed_subjects(analysis).subjects]
    hidden = {name for one in analyses_of(analysis) for name in naming_people(one.cohort)}
    if cohort.groups.column.levels is not None:
        hidden.add(cohort.groups.column.name)  # it would only repeat the groups
    return [
        name
        for name, one in cohort.dataset.profiles.items()
        if one.type in MEASUREMENTS and name not in hidden and one.column.known[rows].any()
    ]
