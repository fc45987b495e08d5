"""What blanks inside a modality cost."""

from collections.abc import Iterator

from brise.analysis.analysed.left_out import for_blanks, named
from brise.analysis.checks.inputs import Setup
from brise.analysis.settings import Settings
from brise.analysis.tables.describe import percent
from brise.data.cohort.cohort import Cohort
from brise.data.remedies import CHOOSE_MODALITIES
from brise.messages import About, Change, Message, Remedy, Severity, warn_if
from brise.phrases import counted

_TITLE = "Blanks inside modalities"
_ENOUGH_USED = 0.8  # of the recorded values; stray blanks alone seldom cost a fifth


def blanks_inside_modalities(setup: Setup) -> Iterator[Message]:
    cohort, shares_cells = setup.cohort, setup.settings.blanks == "shared-cells"
    if shares_cells and any(block.cells_used < block.used.sum() * len(block.profiles) for block in cohort.brise_blocks):
        yield Message(
            "shared-cells",
            "Subjects are compared on the cells that both have. If one group has more blanks, or other ones, "
            "that alone can look like a difference.",
            severity=Severity.WARNING,
            title=_TITLE,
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
