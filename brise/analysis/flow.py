"""Where every subject went."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.settings import Settings
from brise.analysis.study_design import analysed, lacking
from brise.data.cohort.cohort import Cohort
from brise.stats.design import patterns
from brise.stats.results import Result
from brise.stats.study import Study
from brise.types import Bools

ANALYSED = "analysed"
OVERALL_ALONE = "in the overall test alone: "  # before the reason
BY_DESIGN = (patterns.NO_COUNTERPART, patterns.NO_PARTNER)


class Step(NamedTuple):
    heading: str
    reason: str  # why these subjects were left out; blank for those who go on
    by_group: tuple[int, ...]  # empty before there are groups
    total: int


def counted_test(settings: Settings) -> str:
    """The test in the flow whose subjects give the verdict. The adaptive test has those of BRISE-c."""
    return "c" if settings.primary == "adaptive" else settings.primary


def behind_the_verdict(contrast: Contrast) -> Bools:
    """Whom the primary test analyses."""
    who = analysed(contrast.study, contrast.settings.primary == "overall")
    if contrast.settings.primary == "v":
        return who & ~_because(patterns.RARE_PATTERN, contrast.cohort, contrast.result)
    return who


def reasons_left_out(contrast: Contrast) -> pd.Series:
    """By row of the dataset, for those whom the primary test does not analyse."""
    cohort = contrast.cohort
    reasons = pd.Series(fates(cohort, contrast.study, contrast.result)).drop(cohort.rows[behind_the_verdict(contrast)])
    # Those whom only a secondary overall test keeps have that said before their reason.
    return reasons.str.removeprefix(OVERALL_ALONE)


def lost_to_overall(cohort: Cohort, study: Study) -> dict[str, Bools]:
    """For each reason, the subjects whom the overall test leaves out."""
    alone = cohort.is_measured & ~cohort.dropped & ~analysed(study, overall=True)
    lost = {"no measurements": ~cohort.is_measured, "blanks inside modalities": cohort.dropped}
    if cohort.matched:
        return lost | {patterns.NO_PARTNER: alone}
    return lost | {f"nobody of the other group to compare with{' in their stratum' if cohort.strata else ''}": alone}


def _because(reason: str, cohort: Cohort, result: Result) -> Bools:
    return np.isin(np.arange(len(cohort.rows)), result.left_out["row"][result.left_out["reason"] == reason])


def _lost_to_brise(cohort: Cohort, study: Study, result: Result) -> dict[str, Bools]:
    """The same for BRISE-c. Beside the overall test, only those whom that one keeps."""
    no_modality = study.left_out[patterns.NO_MODALITY]
    thin = {reason: who for reason, who in study.left_out.items() if reason != patterns.NO_MODALITY}
    if result.overall:
        reasons = {"none of its modalities in full": no_modality} | thin
        return {reason: who & analysed(study, overall=True) for reason, who in reasons.items()}
    recorded = cohort.state.any(axis=1)
    in_part = np.any([block.state > 0 for block in cohort.brise_blocks], axis=0)
    lost = {"no measurements": ~recorded, "only modalities that BRISE does not use": recorded & ~in_part}
    return lost | {"blanks inside modalities": no_modality & in_part} | thin


def steps(cohort: Cohort, study: Study, result: Result) -> list[Step]:
    groups, in_x = cohort.groups, cohort.in_x
    found: list[Step] = []

    def add(heading: str, who: Bools, x: Bools | None = None, reason: str = "") -> None:
        if who.any():
            by_group = () if x is None else (int((who & x).sum()), int((who & ~x).sum()))
            found.append(Step(heading, reason, by_group, int(who.sum())))

    grouped = groups.in_x | groups.in_y
    add(f"{cohort.dataset.unit.capitalize()}s read", np.ones_like(grouped))
    add("Left out", ~groups.column.known, reason="no group label")
    add("Left out", groups.column.known & ~grouped, reason="in another group")
    add("In the two groups", grouped, groups.in_x)
    add("Left out", grouped & ~np.isin(np.arange(len(grouped)), cohort.rows), groups.in_x, lacking(cohort))
    if result.overall:
        for reason, who in lost_to_overall(cohort, study).items():
            add("Left out", who, in_x, reason)
        add("Analysed by the overall test", analysed(study, overall=True), in_x)
    for reason, who in _lost_to_brise(cohort, study, result).items():
        add("Left out of BRISE-c" if result.overall else "Left out", who, in_x, reason)
    in_c = ~np.isin(np.arange(len(in_x)), result.left_out["row"][~result.left_out["in_c"]])
    rare = _because(patterns.RARE_PATTERN, cohort, result)
    add("Analysed by BRISE-c", in_c, in_x)
    add("Left out of BRISE-v", rare, in_x, "rare pattern")
    add("Analysed by BRISE-v", in_c & ~rare, in_x)
    return found


def fates(cohort: Cohort, study: Study, result: Result) -> np.ndarray:
    """For each subject in the files: ANALYSED if by every test, or else why not."""
    groups = cohort.groups
    fate = np.select(
        [groups.in_x | groups.in_y, groups.column.known],
        [lacking(cohort), "in another group"],
        "no group label",
    ).astype(object)
    fate[cohort.rows] = ANALYSED
    fate[cohort.rows[result.left_out["row"]]] = result.left_out["reason"]
    if result.overall:
        for reason, who in lost_to_overall(cohort, study).items():
            fate[cohort.rows[who]] = reason
        for reason, who in _lost_to_brise(cohort, study, result).items():
            fate[cohort.rows[who]] = OVERALL_ALONE + reason
    return fate


def analysed_in_all(outcome: Outcome) -> Bools:
    """Over the whole cohort: whom the verdict rests on."""
    if outcome.joint:
        return np.isin(outcome.cohort.rows, outcome.joint.rows)
    return outcome.in_any_pair(behind_the_verdict)
