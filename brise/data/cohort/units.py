"""The matched sets and the clusters that the settings name."""

from dataclasses import dataclass

import numpy as np

from brise.data import remedies
from brise.data.choices import CohortSettings
from brise.data.cohort.groups import Groups
from brise.data.notes import note, refusal
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column
from brise.messages import Message
from brise.phrases import counted
from brise.types import Bools, Ints

_ROLES = {"matched": "the matched sets", "clusters": "the clusters"}


@dataclass(frozen=True, eq=False)
class Units:
    matched: Column | None
    clusters: Column | None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.matched, self.clusters) if column]


def choose_units(dataset: Dataset, settings: CohortSettings, groups: Groups, notes: list[Message]) -> Units:
    matched, clusters = (_named(setting, dataset, settings, groups, notes) for setting in _ROLES)
    if matched and matched is clusters:
        raise refusal(
            "matched-and-clusters",
            f"'{matched.name}' cannot name both the matched sets and the clusters. A matched set holds both groups, "
            "and a cluster holds one.",
            remedies.NO_CLUSTERS,
            remedies.NO_MATCHING,
            columns=[matched.name],
        )
    return Units(matched, clusters)


def _named(
    setting: str, dataset: Dataset, settings: CohortSettings, groups: Groups, notes: list[Message]
) -> Column | None:
    if not (wanted := getattr(settings, setting)):
        return None
    role = _ROLES[setting]
    column = dataset.column(wanted, role, setting)
    ways = remedies.another_design(setting)
    if column.source_name == groups.column.source_name:
        text = f"'{column.name}' defines the groups, so it cannot name {role}. Choose another column."
        raise refusal("design-is-group", text, *ways, columns=[column.name])
    if sum(column.known[who].any() for who in groups.members) < 2:
        text = f"One group has no values of '{column.name}', so it cannot name {role}. Choose another column."
        raise refusal("group-without-design", text, *ways, columns=[column.name])
    if blank := int((groups.everyone & ~column.known).sum()):
        text = f"Left out: {counted(blank, 'subject')} with a blank in '{column.name}', which names {role}."
        notes.append(note("design-blanks", text, columns=[column.name]))
    return column


def group_counts(column: Column, in_x: Bools) -> tuple[Ints, Ints]:
    """For each distinct value, how many of X have it, and how many of Y."""
    place, side = np.searchsorted(column.distinct, column.values[column.known]), in_x[column.known]
    count = len(column.distinct)
    return np.bincount(place[side], minlength=count), np.bincount(place[~side], minlength=count)
