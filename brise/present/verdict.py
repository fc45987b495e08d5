"""The verdict, for any number of groups and in either tense, and what is said beside it."""

from collections.abc import Iterable

from brise.analysis.checks.of_pairs import MOST_PAIRS
from brise.analysis.checks.reservations import second_look
from brise.analysis.conclusion import Reservation, Standing, is_too_alike, primary_pvalue, shuffles_of
from brise.analysis.flow import behind_the_verdict
from brise.analysis.outcome import Cell, Contrast, Outcome
from brise.analysis.settings import TEST_NAMES, Settings
from brise.analysis.study_design import has_visits, in_brief
from brise.phrases import against, counted, in_a_row, p_beside_level, p_phrase, p_text
from brise.present.joint import along_the_order, joint_name, joint_variables
from brise.present.tests import TOO_ALIKE, with_likeness, with_role
from brise.present.where import where_sentences

_ASSUMPTION = (
    "BRISE assumes that subjects were chosen for each measurement in the same way in both groups. Suppose that all "
    "cases had a scan, but only the sickest controls. The groups can then seem to differ when they do not."
)
_ASSUMPTION_OF_OVERALL = (
    "The overall test allows for who was measured, as far as the data show why. Suppose that only the sickest controls "
    "had a scan, and nothing records how sick they were. The groups can then seem to differ when they do not."
)
_STRONG_EVIDENCE = 0.001  # the customary line; a tenth of the level where that is stricter
CAUSES = {
    Reservation.SELECTIVE_TESTING: "Selective testing",
    Reservation.BLANK_ADJUSTERS: "Incomplete adjustment",
    Reservation.UNEQUAL_CLUSTERS: "The size of the clusters",
    Reservation.UNEQUAL_FOLLOW_UP: "Unequal follow-up",
}
OTHER_ASSUMPTION = "If recorded values decided who was measured"
_SECOND_TEST = {  # by whether the primary test finds a difference, and whether the overall test does
    (True, True): "also finds that the groups differ ({}).",
    (True, False): "does not confirm the finding ({}). Report both.",
    (False, True): "finds a difference ({}). It was not your primary test, so that is a lead for another study.",
    (False, False): "does not find enough evidence of a difference ({}).",
}


def verdict(outcome: Outcome, *, past: bool = False) -> str:
    """`past` is for a manuscript, which has named the groups already and says where the p-value came from."""
    settings, one, verb = outcome.settings, outcome.only, "was" if past else "is"
    claim = _claim(outcome, past)
    test = TEST_NAMES[settings.primary].removeprefix("the ")
    cohort, differing = outcome.contrasts[0].cohort, [pair.pvalue for pair in outcome.with_standing(Standing.DIFFERS)]
    if joint := outcome.joint:
        test, cohort, differing = joint_name(joint), joint.cohort, [joint.pvalue]
    whom = [] if past else [counted(_behind_the_pvalue(outcome), cohort.dataset.unit)]
    evidence = ", ".join([test, *in_brief(cohort), *whom, p_in_words(outcome)])
    evidence += _source_of_p(outcome) if past else ""
    if outcome.differs:
        is_strong = min(differing) <= min(_STRONG_EVIDENCE, settings.alpha / 10)
        return f"There {verb} {'strong ' * is_strong}evidence that {claim} ({evidence})."
    if outcome.standing is Standing.UNCLEAR:
        causes = (
            [f"{CAUSES[why]} may explain it: {second_look(one, why)}." for why in one.conclusion.reservations]
            if one and past  # elsewhere a warning follows, and says why
            else []
        )
        return " ".join([f"It {verb} unclear whether {claim} ({evidence}).", *causes])
    if one and one.conclusion.too_alike:
        claim += f": they {'were' if past else 'are'} more alike than chance, as after matching"
        evidence += f", but {p_text(one.result.apart[settings.primary])} without that likeness"
    return f"There {verb} not enough evidence to say that {claim} ({evidence})."


def _behind_the_pvalue(outcome: Outcome) -> int:
    if outcome.joint:
        return outcome.joint.found.n
    if one := outcome.only:
        return getattr(one.result, outcome.settings.primary).n
    return int(outcome.in_any_pair(behind_the_verdict).sum())


def _claim(outcome: Outcome, past: bool) -> str:
    names, reference = outcome.cohort.groups.names, outcome.cohort.groups.reference
    differ = "differed" if past else "differ"
    if has_visits(outcome.cohort):
        differ += f", or {'changed' if past else 'change'} differently"
    if outcome.only:
        return f"the groups {differ}" if past else "“{}” and “{}” {}".format(*outcome.only.names, differ)
    if outcome.trend:
        return f"the measurements {'followed' if past else 'follow'} a trend {along_the_order(outcome)}"
    if reference is None:
        return f"some of the {len(names)} groups {differ}"
    return f"at least one group {'differed' if past else 'differs'} from “{names[reference]}”"


def p_in_words(outcome: Outcome) -> str:
    one, alpha, count = outcome.only, outcome.settings.alpha, len(outcome.contrasts)
    adjusted = p_beside_level(outcome.pvalue, alpha)
    if outcome.joint:
        return adjusted
    if not one:
        among = "in the only pair that was compared" if count == 1 else f"over {counted(count, 'comparison')}"
        return f"{adjusted} {among}"
    own = primary_pvalue(one.result, one.settings)
    if one.correction and (one.is_adjusted or one.pvalue != own):
        comparisons = counted(one.correction.comparisons, "comparison")
        return f"{p_beside_level(own, alpha)}; adjusted for {comparisons}, {adjusted}"
    return adjusted


def _source_of_p(outcome: Outcome) -> str:
    clearest = min(outcome.contrasts, key=lambda one: primary_pvalue(one.result, one.settings))
    permutations, _ = shuffles_of(clearest.result, clearest.settings.primary)
    pvalue = primary_pvalue(clearest.result, clearest.settings)
    if outcome.joint:
        permutations, pvalue = outcome.joint.found.permutations, outcome.joint.pvalue
    if not permutations:
        return " by the chi-square approximation"
    is_least = round(pvalue * (permutations + 1)) == 1
    return f", the smallest possible with {permutations:,} permutations" if is_least else ""


def how_adjusted(comparisons: int) -> str:
    """To follow "the p-value is"."""
    if comparisons == 1:
        return "not adjusted, as only one pair was compared"
    return f"adjusted for {counted(comparisons, 'comparison')}"


def pairs_in_words(cells: Iterable[Cell]) -> str:
    return in_a_row((against(cell.names) for cell in cells), MOST_PAIRS)


def which_pairs(outcome: Outcome) -> list[str]:
    """To follow the verdict on several groups. Every pair is accounted for."""
    differing, unclear, rest = map(outcome.with_standing, (Standing.DIFFERS, Standing.UNCLEAR, Standing.NO_EVIDENCE))
    if outcome.only and not rest:
        return []
    said = [*joint_variables(outcome), *beside_the_trend(outcome)]
    if len(differing) == len(outcome.cells):
        said.append("Every pair that was compared differs.")
    elif differing:
        said.append(f"A difference shows for {pairs_in_words(differing)}.")
    if unclear:
        said.append(
            f"For {pairs_in_words(unclear)}, the p-value is small, but how the data were collected may explain it."
        )
    if rest and (differing or unclear):
        said.append(
            f"For {pairs_in_words(rest)} there is not enough evidence, which does not show that they are alike."
        )
    elif rest and (outcome.differs or (outcome.all_groups and outcome.all_groups.differs)):
        said.append("No single pair of groups differs clearly.")
    elif rest:
        said.append("This does not show that the groups are alike.")
    if outcome.refused:
        said.append(f"Nothing can be said of {pairs_in_words(outcome.refused)}, which could not be compared.")
    return said


def beside_the_trend(outcome: Outcome, *, past: bool = False) -> list[str]:
    """Groups can differ without any trend, as when the middle one is highest."""
    other = outcome.all_groups
    if outcome.differs or not (other and other.differs):
        return []
    differ = "differed" if past else "differ"
    return [f"The groups {differ} in some other way (secondary test of all groups, {p_phrase(other.pvalue)})."]


def after_the_verdict(contrast: Contrast) -> list[str]:
    return [explanation(contrast), *(where_sentences(contrast.where) if contrast.where else ())]


def under_both_assumptions(contrast: Contrast) -> list[str]:
    """What the overall test says as a check on another test."""
    if not contrast.second_test:
        return []
    pvalue = p_phrase(contrast.second_test.pvalue)
    if contrast.is_confirmed is None:
        return [f"The overall test allows for that, but has too few shuffles to reach the level ({pvalue})."]
    found = _SECOND_TEST[contrast.conclusion.is_finding, contrast.is_confirmed].format(pvalue)
    return [f"The overall test, which allows for that, {found}"]


def assumption(settings: Settings) -> str:
    """Of the primary test."""
    return _ASSUMPTION_OF_OVERALL if settings.primary == "overall" else _ASSUMPTION


def explanation(contrast: Contrast) -> str:
    """What the p-value means, and what it does not."""
    result, settings = contrast.result, contrast.settings
    pvalue = primary_pvalue(result, settings)
    if note := getattr(getattr(result, settings.primary), "note", ""):
        return note
    if is_too_alike(result, settings.primary, settings.alpha):
        return (
            "The p-value is small because subjects' neighbours are from the other group more often than by chance. "
            "If the study was matched, say so and run the test again: until then a true difference can be missed."
        )
    permutations, exact = shuffles_of(result, settings.primary)
    if not permutations:
        how = "This p-value comes from the chi-square approximation, which runs too small for small or tied cohorts."
    else:
        beaten = round(pvalue * (permutations + 1)) - 1
        which = "other possible shuffles" if exact else "random shuffles"
        among = " among whole clusters" if settings.clusters else " within matched sets" if settings.matched else ""
        how = (
            f"Of {permutations:,} {which} of the group labels{among}, {f'{beaten:,}' if beaten else 'none'} "
            "separated the groups as well as the real labels do."
        )
        if beaten == 0:
            how += " No smaller p-value is possible with this many shuffles."
    if contrast.differs:
        return f"{how} It does not say how large the difference is, nor what causes it."
    if pvalue <= settings.alpha < contrast.pvalue:
        return f"{how} Among several comparisons, one p-value this small can come by chance."
    if pvalue <= settings.alpha:
        return f"{how} The way that the data were collected may have caused that."
    if not contrast.can_reach_level:
        return f"{how} This does not show that the groups are alike: with so few shuffles, no difference could show."
    return f"{how} This does not show that the groups are alike: a difference may be too small for this many subjects."


def complete_case(contrast: Contrast) -> str:
    cohort, result, settings = contrast.cohort, contrast.result, contrast.settings
    everyone = cohort.used.all(axis=1)
    every = "every modality" if len(cohort.brise_blocks) == len(cohort.blocks) else "all that BRISE uses"
    if everyone.sum() == cohort.has_any.sum():
        return f"Everyone in BRISE-c has {every}, so that test is a complete-case analysis already."
    counts = [int((everyone & side.members).sum()) for side in cohort.sides]
    found = result.complete_cases
    have = f"{counts[0]:,} of “{result.groups[0]}” and {counts[1]:,} of “{result.groups[1]}” have {every}"
    if found is None:
        return f"A complete-case analysis cannot run: {have}, which leaves too few of both to compare."
    if found.n < sum(counts):
        have += f", of whom {sum(counts) - found.n:,} cannot be compared with the other group"
    pvalue = p_phrase(found.pvalue)
    if found.pvalue <= settings.alpha and result.pairs.loc[0, ["z_x", "z_y"]].sum() < 0 and result.apart:
        pvalue += f" ({TOO_ALIKE}, which is no difference)"
    return (
        f"{have}. On {result.c.n:,} subjects {with_role('c', settings)} gives "
        f"{with_likeness(result, 'c', settings.alpha)}; on {found.n:,} complete cases the same test gives "
        f"{pvalue}, as a secondary analysis."
    )
