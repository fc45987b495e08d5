"""What BRISE-c and BRISE-v cannot compare: patterns of one group alone, further modalities, and values among blanks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brise.analysis import remedies
from brise.analysis.left_out import for_blanks, named
from brise.analysis.settings import Settings
from brise.analysis.setup import Setup, build_study
from brise.data.cohort.building import cohort_of
from brise.data.cohort.cohort import Cohort
from brise.data.remedies import CHOOSE_MODALITIES
from brise.errors import InputError
from brise.messages import About, Change, Message, Remedy, Severity, warn_if
from brise.phrases import counted, listing, percent
from brise.stats.design.patterns import best_to_leave_out, comparable, in_mixed_cell

# Both say what BRISE-c and BRISE-v rest on, and are shown beside their p-values.
POOR_OVERLAP, OUTSIDE_BRISE = OF_BRISE = ("poor-overlap", "outside-brise")
_TOLERABLE_LOSS = 0.15  # of either group; the rare patterns of an ordinary cohort cost less
_TITLE = "Some values are set aside because of blanks"
_ENOUGH_USED = 0.8  # of the recorded values; stray blanks alone seldom cost a fifth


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
        title="The groups have different modalities",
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


def blanks_inside_modalities(setup: Setup) -> Iterator[Message]:
    cohort, shares_cells = setup.cohort, setup.settings.blanks == "shared-cells"
    if shares_cells and any(block.cells_used < block.used.sum() * len(block.profiles) for block in cohort.brise_blocks):
        yield Message(
            "shared-cells",
            "Subjects are compared on the cells that both have. If one group has more blanks, or other ones, "
            "that alone can look like a difference.",
            severity=Severity.WARNING,
            title="Unequal blanks can look like a difference",
            advice="Confirm the result with the blanks set aside.",
            remedies=(Remedy.of("Set the blanks aside", "blanks", "trim"),),
        )
    yield from _values_set_aside(cohort, setup.settings)


def _values_set_aside(cohort: Cohort, settings: Settings) -> Iterator[Message]:
    """Shared cells would keep more too, but can give false findings, so the way out is the overall test."""
    in_patchy = sum(int(cohort.dataset.profiles[name].column.known[cohort.rows].sum()) for name in cohort.patchy)
    recorded = sum(block.cells for block in cohort.brise_blocks) + in_patchy
    used, columns = sum(block.cells_used for block in cohort.brise_blocks), for_blanks(cohort)
    if used == recorded and not columns:
        return
    tests = "BRISE-c, BRISE-v and the adaptive test" if settings.runs_adaptive else "BRISE-c and BRISE-v"
    text = f"{tests} use {percent(used / recorded)} of the {recorded:,} recorded values, because of blanks."
    if columns:
        text += f" They leave out {named(columns)}."
    drops_subjects = bool(cohort.dropped.any())
    if settings.runs_overall:
        but = f", except those of the {counted(int(cohort.dropped.sum()), 'subject')} dropped" if drops_subjects else ""
        text += f" The overall test sets no value aside{but}."
    changes, label = [Change("primary", "overall")], "Make the overall test primary"
    advice = "A difference in what was set aside cannot show in the verdict. The overall test reads every value."
    is_costly = bool(columns) or used < _ENOUGH_USED * recorded
    if settings.primary == "overall":
        changes, label = [], "Keep those subjects"
        advice = "The overall test has no need to drop them." if drops_subjects else ""
        is_costly = drops_subjects and used + in_patchy < _ENOUGH_USED * recorded
    elif drops_subjects:
        label += ", and drop nobody"
    if drops_subjects:
        changes.append(Change("blanks", "trim"))
    yield Message(
        "values-set-aside",
        text,
        severity=warn_if(is_costly),
        title=_TITLE,
        advice=advice,
        about=About(columns=columns),
        remedies=(Remedy(label, tuple(changes)), CHOOSE_MODALITIES) if changes else (),
    )
