"""Where a modality comes with one group alone, its patterns have nobody to compare with."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brise.analysis.checks.inputs import Setup
from brise.analysis.engine_input import build_study
from brise.analysis.settings import Settings
from brise.analysis.tables.describe import percent
from brise.analysis.ways_out import remedies
from brise.data.cohort.building import cohort_of
from brise.data.cohort.cohort import Cohort
from brise.errors import InputError
from brise.messages import About, Message, Remedy, warn_if
from brise.phrases import counted, listing
from brise.stats.design.patterns import best_to_leave_out, comparable, in_mixed_cell

# Both say what BRISE-c and BRISE-v rest on, and are shown beside their p-values.
POOR_OVERLAP, OUTSIDE_BRISE = OF_BRISE = ("poor-overlap", "outside-brise")
_TOLERABLE_LOSS = 0.15  # of either group; the rare patterns of an ordinary cohort cost less


def poor_overlap(setup: Setup) -> Iterator[Message]:
    if found := find_poor_overlap(setup.cohort, setup.settings):
        yield found


def find_poor_overlap(cohort: Cohort, settings: Settings) -> Message | None:
    """Needs no distances, so it can be asked as soon as the groups are chosen."""
    if cohort.matched and not cohort.clusters:  # partners are compared on what they share, whatever their patterns
        return None
    sides, at_least = (cohort.in_x, ~cohort.in_x), _fewest_for_brise(cohort, settings)
    lost = cohort.has_any & ~comparable(cohort.used, cohort.in_x, at_least)
    if all(lost[side].sum() <= _TOLERABLE_LOSS * cohort.has_any[side].sum() for side in sides):
        return None
    found = Message(
        POOR_OVERLAP,
        f"BRISE-c and BRISE-v cannot compare the {counted(int(lost.sum()), 'subject')} whose set of modalities hardly "
        "anyone in the other group has.",
        severity=warn_if(settings.primary != "overall"),
        title="Patterns and groups barely overlap",
        advice="No single change wins them back.",
    )
    places, _ = best_to_leave_out(cohort.used, cohort.in_x, at_least)
    if not places:
        return found
    names = tuple(cohort.brise_names[place] for place in places)
    kept = [name for name in cohort.brise_names if name not in names]
    remedy = remedies.run_brise_on(kept, f"Leave {listing(names, 3)} out of BRISE", cohort, settings)
    # The remedy is tried, since strata and the rule for blanks also decide who comes back.
    after = cohort_of(cohort.dataset, remedies.apply(remedy, settings), cohort.groups, [])
    gain = _count_analysed(after, settings) - _count_analysed(cohort, settings)
    if gain <= 0:
        return found
    x, y = cohort.groups.names
    share_x, share_y = (percent(cohort.used[side, places[0]].mean()) for side in sides)
    return replace(
        found,
        text=f"{found.text} {share_x} of “{x}” have {names[0]}, and {share_y} of “{y}”.",
        advice=f"Leave {listing(names)} out of BRISE: that wins back {counted(gain, 'subject')}.",
        about=About(modalities=names),
        remedies=(remedy,),
    )


def outside_brise(setup: Setup) -> Iterator[Message]:
    cohort, settings = setup.cohort, setup.settings
    if not (others := tuple(name for name in cohort.names if name not in cohort.brise_names)):
        return
    everything = np.column_stack([block.used for block in cohort.blocks])
    with_all = int(comparable(everything, cohort.in_x, _fewest_for_brise(cohort, settings)).sum())
    text = (
        f"BRISE-c and BRISE-v use {len(cohort.brise_names)} of the {len(cohort.names)} modalities "
        f"({listing(cohort.brise_names, 8)})."
    )
    ways = []
    if settings.primary != "overall":
        ways.append(Remedy.of("Make the overall test primary", "primary", "overall"))
    if cohort.matched or with_all:
        ways.append(remedies.run_brise_on(cohort.names, "Use all modalities in BRISE", cohort, settings))
    if not cohort.matched:
        text += f" With all of them, at most {with_all:,} of the {len(cohort.rows):,} subjects could be compared."
    yield Message(
        OUTSIDE_BRISE,
        text,
        severity=warn_if(settings.primary != "overall"),
        title="BRISE does not use every modality",
        advice="A difference in the others cannot show in the verdict. The overall test uses them all.",
        about=About(modalities=others),
        remedies=tuple(ways),
    )


def require_some_overlap(cohort: Cohort, settings: Settings) -> None:
    """The engine would refuse too, but it knows no columns and so cannot offer the remedy."""
    if comparable(cohort.used, cohort.in_x, _fewest_for_brise(cohort, settings)).any():
        return
    if found := find_poor_overlap(cohort, settings):
        way_out = found.advice if found.remedies else "The groups need more subjects with the same modalities."
        raise InputError(
            f"No missingness pattern has {counted(_fewest_for_brise(cohort, settings), 'subject')} from each group, so "
            f"there is nobody to compare. {way_out}",
            kind="no-mixed-pattern",
            about=found.about,
            remedies=found.remedies,
        )


def _fewest_for_brise(cohort: Cohort, settings: Settings) -> int:
    return 1 if cohort.covariates and not cohort.clusters else settings.min_per_group


def _count_analysed(cohort: Cohort, settings: Settings) -> int:
    if cohort.covariates or cohort.matched or cohort.clusters:  # only the engine knows whom these keep
        try:
            return len(build_study(cohort, settings).design.subjects)
        except InputError:
            return 0
    return int((cohort.has_any & in_mixed_cell(cohort.cell, cohort.in_x, settings.min_per_group)).sum())
