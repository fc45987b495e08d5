"""Subjects who were left out, or who are too few in their pattern."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from brise.analysis import study_design
from brise.analysis.checks.common import about_brise
from brise.analysis.flow import BY_DESIGN, lost_to_overall
from brise.analysis.outcome import Contrast
from brise.analysis.selection import unlike_the_rest
from brise.analysis.setup import Setup
from brise.data.cohort.cohort import Cohort
from brise.data.remedies import CHOOSE_MODALITIES, CHOOSE_STRATA
from brise.messages import Message, Remedy, Severity, warn_if
from brise.phrases import counted, p_phrase, percent
from brise.stats.design.patterns import NO_COUNTERPART, NO_MODALITY, NO_PARTNER, THIN_PATTERN, THIN_STRATUM
from brise.stats.study import Study

_TOLERABLE_SHARE = 0.1  # of the subjects; a loss under a tenth seldom changes whom a result speaks for
_FEWEST_PER_GROUP = 5  # in a pattern, for its pairs' z-scores to be near normal


def left_out(setup: Setup) -> Iterator[Message]:
    """Of the primary test. BRISE-v and the adaptive test start from the subjects of BRISE-c."""
    cohort, study, settings = setup.cohort, setup.study, setup.settings
    grouped = int((cohort.groups.in_x | cohort.groups.in_y).sum())
    without_stratum = grouped - len(cohort.rows)
    counts = {"BRISE-c": len(study.design.subjects)}
    if settings.runs_overall:
        counts["the overall test"] = len(study.overall_design.subjects)
    if settings.primary == "overall":
        test, unmeasured = "the overall test", int((~cohort.is_measured).sum())
        parts, by_strata, by_patterns = _lost_to_overall(cohort, study)
    else:
        test, unmeasured = "BRISE-c", int((~cohort.state.any(axis=1)).sum())
        parts, by_strata, by_patterns = _lost_to_brise(study)
    analysed = counts.pop(test)
    text = (
        f"{analysed:,} of the {grouped:,} subjects in the two groups are analysed by {test} "
        f"({percent(analysed / grouped)})."
    )
    if analysed < grouped:
        parts = {f"with {study_design.lacking(cohort)}": without_stratum} | parts
        text += f" Left out: {', '.join(f'{count:,} {why}' for why, count in parts.items() if count)}."
    for other, count in counts.items():
        if count != analysed:
            text += f" There are {count:,} in {other}, which is secondary."
    if by_strata + without_stratum > by_patterns and cohort.adjusters:
        way, remedy = "adjust for less" if cohort.covariates else "use fewer or coarser strata", CHOOSE_STRATA
    else:
        way, remedy = "merge or leave out modalities that few subjects have", CHOOSE_MODALITIES
    yield Message(
        "subjects-left-out",
        text,
        severity=warn_if(analysed < (1 - _TOLERABLE_SHARE) * (grouped - unmeasured)),
        title=f"{counted(grouped - analysed, 'subject')} left out" if analysed < grouped else "Nobody was left out",
        advice=f"The result speaks only for those analysed. To keep more, {way}.",
        remedies=(remedy,),
    )


class _Losses(NamedTuple):
    by_reason: dict[str, int]
    by_strata: int
    by_patterns: int


def _lost_to_brise(study: Study) -> _Losses:
    lost = {reason: int(who.sum()) for reason, who in study.left_out.items()}
    by_reason = {
        "with no usable modality": lost[NO_MODALITY],
        "in patterns with too few of one group": lost[THIN_PATTERN],
        "in strata with too few of one group": lost[THIN_STRATUM],
    }
    by_reason |= {f"with {reason}": lost[reason] for reason in BY_DESIGN if reason in lost}
    return _Losses(
        by_reason, lost[THIN_STRATUM] + lost.get(NO_COUNTERPART, 0), lost[THIN_PATTERN] + lost.get(NO_PARTNER, 0)
    )


def _lost_to_overall(cohort: Cohort, study: Study) -> _Losses:
    by_reason = {f"with {reason}": int(who.sum()) for reason, who in lost_to_overall(cohort, study).items()}
    alone = int((cohort.is_measured & ~cohort.dropped & ~study_design.analysed(study, overall=True)).sum())
    return _Losses(by_reason, *((alone, 0) if cohort.adjusters else (0, alone)))


def dropouts(setup: Setup) -> Iterator[Message]:
    """In before-and-after data, those whose partner lacks what they have dropped out, of the study or of a test."""
    cohort = setup.cohort
    if not cohort.matched or cohort.clusters:
        return
    sets = np.unique(cohort.matched.values, return_inverse=True)[1]
    having = np.unique([cohort.is_measured, *(block.used for block in cohort.blocks)], axis=0)[::-1]
    for name, members in cohort.sides:
        for has in having:
            lost = members & has & ~np.isin(sets, sets[~members & has])
            if found := unlike_the_rest(cohort, members & has, lost):
                variable, is_higher, pvalue = found
                yield Message(
                    "dropouts-differ",
                    f"In “{name}”, {counted(int(lost.sum()), 'subject')} had measurements with no counterpart in the "
                    f"other group, as after dropping out. Their {variable} was {'higher' if is_higher else 'lower'} "
                    f"than that of those who stayed (adjusted {p_phrase(pvalue)}).",
                    severity=Severity.WARNING,
                    title="Those who dropped out began differently",
                    advice="The result speaks only for those who stayed. If their first values decided who stayed, a "
                    "change may be regression to the mean.",
                )
                break


def tiny_patterns(contrast: Contrast) -> Iterator[Message]:
    kind, title, result = "tiny-patterns", "Tiny patterns", contrast.result
    analysed = result.patterns[result.patterns["n_c"] > 0]
    tiny = analysed[(analysed["n_c"] <= result.k) | (analysed[["n_x", "n_y"]].min(axis=1) < _FEWEST_PER_GROUP)]
    if tiny.empty:
        yield Message(kind, "Every pattern in BRISE-c has more than k subjects, and five of each group.", title=title)
        return
    subjects = int(tiny["n_c"].sum())
    found = Message(
        kind,
        f"{counted(len(tiny), 'pattern')} with {subjects:,} subjects in all: each has at most k subjects, or "
        "fewer than five of a group.",
        severity=warn_if(tiny["n_v"].any() or subjects > _TOLERABLE_SHARE * result.c.n),
        title=title,
        advice="Their pairs' contributions are noisy, so do not read much into them. Lower k, or merge modalities.",
        remedies=(Remedy.of("Change k", "k"), CHOOSE_MODALITIES),
    )
    yield about_brise(found, contrast.settings)
