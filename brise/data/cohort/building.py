"""From the table of subjects to a cohort: who is in it, and in which design."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from brise import limits
from brise.data import remedies
from brise.data.choices import CohortSettings
from brise.data.cohort.adjusters import (
    CORRECT_THE_ADJUSTMENT,
    Adjuster,
    blanks_notes,
    choose_adjusters,
    no_values_in_a_group,
)
from brise.data.cohort.blocks import BLOCK_NOTES, block_notes
from brise.data.cohort.cohort import AnyCohort, Cohort, SeveralCohort, Unused
from brise.data.cohort.even_means import with_even_means
from brise.data.cohort.groups import Groups, choose_groups, choose_several, require_two_each
from brise.data.cohort.measurements import Measurements, choose_measurements
from brise.data.cohort.units import Units, choose_units
from brise.data.notes import note, warning
from brise.data.subjects.dataset import Dataset
from brise.errors import InputError
from brise.messages import Message
from brise.stats.design.arrangement import crossed
from brise.stats.design.patterns import comparable, find_patterns, in_mixed_cell, modalities_keeping_most

Built = TypeVar("Built", Cohort, SeveralCohort)
_TOO_FINE = "Compared only with subjects who equal them in all that is adjusted for, over half would be left out"


def build_cohort(dataset: Dataset, settings: CohortSettings) -> Cohort:
    notes: list[Message] = []
    groups = choose_groups(dataset, settings, notes)
    return cohort_of(with_even_means(dataset, settings, groups.column, groups.members, notes), settings, groups, notes)


def build_several(dataset: Dataset, settings: CohortSettings) -> SeveralCohort:
    """The measurements are chosen once, on everyone in any of the groups. The design is left to each pair."""
    notes: list[Message] = []
    groups = choose_several(dataset, settings, notes)
    dataset = with_even_means(dataset, settings, groups.column, groups.members, notes)
    rows = np.flatnonzero(groups.everyone)

    def named(wanted: str, role: str, setting: str) -> str:
        return dataset.column(wanted, role, setting).name

    matched = settings.matched and named(settings.matched, "the matched sets", "matched")
    clusters = settings.clusters and named(settings.clusters, "the clusters", "clusters")
    adjusters = [named(wanted, "a stratum", "strata") for wanted in settings.strata]
    of_design = _of_design(adjusters, matched, clusters)
    found = choose_measurements(dataset, settings, groups, rows, of_design, notes)
    adjusted_for = tuple(name for name, why in of_design.items() if why is Unused.ADJUSTED_FOR)
    return SeveralCohort(groups=groups, rows=rows, notes=notes, adjusted_for=adjusted_for, **found._asdict())


def build_pairs(whole: AnyCohort, settings: CohortSettings) -> dict[tuple[int, int], Cohort | Message]:
    """By the places of its groups: each pair's cohort, or why it has none."""
    if not isinstance(whole, SeveralCohort):
        return {(0, 1): cast(Cohort, whole)}
    pairs: dict[tuple[int, int], Cohort | Message] = {}
    for x, y in whole.groups.pairs:
        try:
            pairs[x, y] = _build_pair(whole, settings, x, y)
        except InputError as error:
            pairs[x, y] = error.message
    return pairs


def _build_pair(whole: SeveralCohort, settings: CohortSettings, x: int, y: int) -> Cohort:
    groups = whole.groups.pair(x, y)
    require_two_each(groups, remedies.CHOOSE_AMONG)
    notes = [said for said in whole.notes if said.kind not in BLOCK_NOTES]  # those have the pair's own counts
    return cohort_of(whole.dataset, settings, groups, notes, whole)


def in_one_design(whole: SeveralCohort, settings: CohortSettings, pairs: Sequence[Cohort]) -> Cohort:
    """All groups together. Strata are exact if they are so in every pair."""
    units = choose_units(whole.dataset, settings, whole.groups, [])
    adjusters = choose_adjusters(whole.dataset, settings, whole.groups, units, [])
    exact = not any(one.is_number for one in adjusters) and not any(pair.covariates for pair in pairs)
    return _assemble(whole.dataset, settings, whole.groups, units, adjusters, [], whole, exact)


def with_someone_for_brise(cohort: Built, at_least: int) -> Built:
    """If the modalities together leave BRISE nobody to compare, it gets fewer, so that the overall test can run."""
    places = np.arange(len(cohort.brise_blocks))
    for in_x, in_y in ((cohort.sides[x].members, cohort.sides[y].members) for x, y in cohort.groups.pairs):
        present, in_x = cohort.used[in_x | in_y][:, places], in_x[in_x | in_y]
        if not comparable(present, in_x, at_least).any() and (kept := modalities_keeping_most(present, in_x, at_least)):
            places = places[kept]
    if len(places) == len(cohort.brise_blocks):
        return cohort
    names = {cohort.brise_names[place] for place in places}
    blocks = [replace(one, spec=replace(one.spec, in_brise=one.spec.name in names)) for one in cohort.blocks]
    return replace(cohort, blocks=blocks)


def _of_design(adjusters: list[str], matched: str | None, clusters: str | None) -> dict[str, str]:
    units = ((matched, Unused.NAMES_SETS), (clusters, Unused.NAMES_CLUSTERS))
    return {**dict.fromkeys(adjusters, Unused.ADJUSTED_FOR), **{name: why for name, why in units if name}}


def cohort_of(
    dataset: Dataset, settings: CohortSettings, groups: Groups, notes: list[Message], whole: SeveralCohort | None = None
) -> Cohort:
    """Categories alone are exact strata, if the cohort can afford that. Otherwise all adjusters are covariates."""
    units = choose_units(dataset, settings, groups, notes)
    adjusters = choose_adjusters(dataset, settings, groups, units, notes)
    grouped = groups.in_x | groups.in_y
    as_saved = settings.adjustment == "quartiles"
    keeps_blanks = settings.adjuster_blanks == "keep" and not all(one.column.known[grouped].all() for one in adjusters)
    if as_saved or not (keeps_blanks or any(one.is_number for one in adjusters)):
        cohort = _assemble(dataset, settings, groups, units, adjusters, list(notes), whole, exact=True)
        if not _is_too_fine(cohort):
            return cohort
        if as_saved:
            found = warning("strata-too-fine", f"{_TOO_FINE}.", CORRECT_THE_ADJUSTMENT)
            advice = "These settings repeat an earlier version. The corrected adjustment can keep more."
            return replace(cohort, notes=[*cohort.notes, replace(found, title="Fine strata", advice=advice)])
        notes.append(note("strata-too-fine", f"{_TOO_FINE}. They are compared with similar subjects instead."))
    return _assemble(dataset, settings, groups, units, adjusters, notes, whole, exact=False)


def _is_too_fine(cohort: Cohort) -> bool:
    """Whether the strata cost over half of those who could be compared without them, or are too many to take."""
    if not cohort.strata:
        return False
    strata = np.unique(np.column_stack([one.values for one in cohort.strata]), axis=0, return_inverse=True)[1].ravel()
    broad = (
        np.unique(cohort.matched.values, return_inverse=True)[1] if cohort.matched else find_patterns(cohort.used)[1]
    )
    at_least = 1 if cohort.matched else 2
    fine = crossed(broad, strata)
    without, within = (
        int((cohort.has_any & in_mixed_cell(cell, cohort.in_x, at_least)).sum()) for cell in (broad, fine)
    )
    return bool(2 * within < without or strata.max() >= limits.STRATA)


def _assemble(
    dataset: Dataset,
    settings: CohortSettings,
    groups: Groups,
    units: Units,
    adjusters: list[Adjuster],
    notes: list[Message],
    whole: SeveralCohort | None,
    exact: bool,
) -> Cohort:
    eligible = np.all([groups.everyone, *(column.known for column in units.columns)], axis=0)
    keeps_blanks = not exact and settings.adjuster_blanks != "leave-out"
    notes += blanks_notes(adjusters, eligible, keeps_blanks, settings)
    needed = [] if keeps_blanks else [one.column for one in adjusters]
    rows = np.flatnonzero(np.all([eligible, *(column.known for column in needed)], axis=0))
    if sum(who[rows].any() for who in groups.members) < 2:
        raise no_values_in_a_group([*needed, *units.columns])
    if whole:
        found = Measurements(
            dataset, whole.blocks_of(rows), whole.unused, whole.dropped[np.searchsorted(whole.rows, rows)]
        )
        notes += [said for block in found.blocks for said in block_notes(block, settings)]
    else:
        names = [column.name if column else None for column in (units.matched, units.clusters)]
        of_design = _of_design([one.column.name for one in adjusters], *names)
        found = choose_measurements(dataset, settings, groups, rows, of_design, notes)
    return Cohort(
        dataset=found.dataset,
        groups=groups,
        rows=rows,
        blocks=found.blocks,
        strata=[one.column.take(rows) for one in adjusters if exact],
        unused=found.unused,
        notes=notes,
        dropped=found.dropped,
        covariates=[one.as_covariate.take(rows) for one in adjusters if not exact],
        matched=units.matched.take(rows) if units.matched else None,
        clusters=units.clusters.take(rows) if units.clusters else None,
        in_bands=frozenset(one.column.name for one in adjusters if one.is_banded),
        part_of=whole,
    )
