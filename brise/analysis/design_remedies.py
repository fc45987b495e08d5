"""Remedies for refusals that come of how the study was designed."""

from dataclasses import replace

import numpy as np

from brise import limits
from brise.analysis.settings import Settings
from brise.data import remedies
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.design_signs import pairs_the_groups
from brise.data.cohort.groups import choose_groups, suggest_group
from brise.data.cohort.units import group_counts
from brise.data.subjects.dataset import Dataset
from brise.data.subjects.long_form import one_value_each
from brise.data.table import Column, match_name
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.types import Bools

_KEEP_ALL_ROWS = Remedy.of("Keep all rows within their clusters", "repeats", "independent")
_MOST_IDS = 0.5  # with fewer, the repeats look like slips or the odd second visit
_NEARLY_EVERY_ROW = 0.9
_LOOK_AT = 40  # columns, for one that tells before from after


def with_remedies(message: Message, cohort: Cohort) -> Message:
    """The engine says what is at fault, but knows nothing of the settings that made it."""
    ways = _ways(message, cohort)
    return replace(message, remedies=tuple(ways)) if ways and not message.remedies else message


def _ways(message: Message, cohort: Cohort) -> list[Remedy]:
    if message.kind == "mixed-cluster" and cohort.clusters:
        name = cohort.clusters.name
        # An id's rows stay apart only while it names sets or clusters.
        if name == cohort.dataset.kept_apart_by or (
            not cohort.matched and pairs_the_groups(cohort.clusters, cohort.in_x)
        ):
            instead = remedies.as_matched(name)
        else:
            instead = Remedy.of(f"Adjust for '{name}'", "strata", (name,))
        return [_and(instead, remedies.NO_CLUSTERS), *remedies.another_design("clusters")]
    if message.kind == "no-mixed-set" and cohort.matched:
        ways = remedies.another_design("matched")
        from_x, from_y = group_counts(cohort.matched, cohort.in_x)
        if not ((from_x * from_y).any() or cohort.matched.is_unique or cohort.clusters):
            ways.insert(0, _and(remedies.as_clusters(cohort.matched.name), remedies.NO_MATCHING))
        return ways
    if message.kind == "cluster-in-several-sets":
        return [remedies.NO_MATCHING, remedies.NO_CLUSTERS]
    if message.kind == "adaptive-with-clusters":
        return [Remedy("Use the overall test", (Change("primary", "overall"), Change("adaptive", False)))]
    too_many = [one for one in cohort.covariates if one.levels and len(one.distinct) > limits.STRATA]
    if message.kind == "bad-covariates" or (message.kind == "past-limit" and too_many):
        return [*(remedies.as_matched(one.name) for one in too_many[:1] if not cohort.matched), remedies.CHOOSE_STRATA]
    return [remedies.CHOOSE_MODALITIES] if message.about.modalities else []


def _and(first: Remedy, second: Remedy) -> Remedy:
    return Remedy(first.label, first.changes + second.changes)


def offering_a_design(refused: Message, rows: Dataset, settings: Settings) -> Message:
    """The refusal of repeated rows, led by the design that they suggest. `rows` has every row as a subject."""
    ids = rows.profiles[refused.about.columns[0]].column
    for name, in_x, in_y in _possible_groups(rows, settings):
        grouped = np.flatnonzero(in_x | in_y)
        from_x, from_y = group_counts(ids.take(grouped), in_x[grouped])
        if (from_x * from_y > 0).mean() > _MOST_IDS:
            way = remedies.as_matched(ids.name)
            sign = f"Most have rows in both groups of '{name}', as with the same people before and after"
            advice = "they can be compared with themselves"
        elif not (from_x * from_y).any() and (from_x + from_y > 1).mean() > _MOST_IDS:
            # The clusters that are already named may be larger, as clinics are.
            way = _KEEP_ALL_ROWS if settings.clusters else remedies.as_clusters(ids.name)
            sign = f"Each one's rows are in one group of '{name}', as with two eyes or a ward"
            advice = "all rows can be kept, with each cluster counting as a whole"
        else:
            continue
        if not settings.group:
            way = Remedy(way.label, (*way.changes, Change("group", name)))
        others = [one for one in refused.remedies if one.changes != way.changes]
        return replace(refused, text=f"{refused.text} {sign}, so {advice}.", remedies=(way, *others))
    group = rows.profiles.get(match_name(settings.group or suggest_group(rows) or "", rows.profiles) or "")
    if group and not settings.clusters and one_value_each(group.column, ids.values):
        return replace(refused, remedies=(*refused.remedies, remedies.as_clusters(ids.name)))
    return refused


def _possible_groups(rows: Dataset, settings: Settings) -> list[tuple[str, Bools, Bools]]:
    """The chosen groups. The dashboard has none yet, so there a likely column stands in."""
    if settings.group:
        try:
            groups = choose_groups(rows, settings, [])
        except InputError:
            return []
        return [(groups.column.name, groups.in_x, groups.in_y)]
    columns = [one.column for one in list(rows.profiles.values())[:_LOOK_AT] if len(one.column.distinct) == 2]
    likely = [column for column in columns if column.name == suggest_group(rows)] or filter(_halves_the_rows, columns)
    return [(one.name, one.values == one.distinct[0], one.values == one.distinct[1]) for one in likely]


def _halves_the_rows(column: Column) -> bool:
    """As before and after do: the value changes from row to row, or once for a second block of rows."""
    changes = np.diff(column.values) != 0
    return bool(changes.mean() > _NEARLY_EVERY_ROW or changes.sum() == 1)
