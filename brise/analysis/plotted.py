"""The subjects and columns that pictures of single subjects show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.study_design import analysed
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.data.cohort.groups import Group
from brise.data.columns.column_types import MEASUREMENTS
from brise.stats.design.patterns import find_patterns
from brise.types import Bools, Ints

_SMALLEST_SITE = 10  # subjects on average; smaller clusters may be families or one patient's eyes


class Plotted(NamedTuple):
    """Those whom the overall test analyses if it ran, or else BRISE-c; of several groups, in any pair."""

    subjects: Ints  # of the cohort; for two groups, in an order that the files' order does not change
    groups: list[Group]
    patterns: Bools  # pattern by modality
    pattern_of: Ints


def analysed_subjects(outcome: Outcome) -> Plotted:
    if outcome.only:
        return analysed_in(outcome.only)
    subjects = np.flatnonzero(outcome.in_any_pair(lambda one: analysed(one.study, bool(one.result.overall))))
    if outcome.joint:
        subjects = np.flatnonzero(np.isin(outcome.cohort.rows, outcome.joint.rows))
    return _plotted(outcome.cohort, subjects, outcome.cohort.used)


def analysed_in(contrast: Contrast) -> Plotted:
    study = contrast.study
    return _plotted(
        contrast.cohort, (study.overall_design if contrast.result.overall else study.design).subjects, study.present
    )


def _plotted(cohort: AnyCohort, subjects: Ints, present: Bools) -> Plotted:
    groups = [Group(side.name, side.members[subjects]) for side in cohort.sides]
    return Plotted(subjects, groups, *find_patterns(present[subjects]))


def naming_people(cohort: Cohort) -> set[str]:
    """The design's columns whose values could identify someone, and so never label a figure."""
    names = {cohort.dataset.kept_apart_by, cohort.matched.name if cohort.matched else None}
    if cohort.clusters and len(cohort.rows) < _SMALLEST_SITE * len(np.unique(cohort.clusters.values)):
        names.add(cohort.clusters.name)
    return {name for name in names if name}


def with_values(pairs: Sequence[Contrast]) -> list[str]:
    """The measurements that any analysed subject has, in the table's order."""
    cohort = pairs[0].cohort
    rows = np.unique(np.concatenate([one.cohort.rows[analysed(one.study, bool(one.result.overall))] for one in pairs]))
    hidden = {name for one in pairs for name in naming_people(one.cohort)}
    if cohort.groups.column.levels is not None:
        hidden.add(cohort.groups.column.name)  # it would only repeat the groups
    return [
        name
        for name, one in cohort.dataset.profiles.items()
        if one.type in MEASUREMENTS and name not in hidden and one.column.known[rows].any()
    ]
