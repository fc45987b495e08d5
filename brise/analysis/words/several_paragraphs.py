"""The results and the methods of a comparison of several groups. They say no more than its verdict does."""

from collections import Counter, defaultdict

from brise import limits
from brise.analysis.analysed.flow import behind_the_verdict
from brise.analysis.analysed.study_design import in_brief
from brise.analysis.analysis import Analysis
from brise.analysis.finished import analyses_of, in_any_pair
from brise.analysis.settings import TEST_NAMES
from brise.analysis.several_groups.correction import is_adjusted
from brise.analysis.several_groups.pair import MOST_PAIRS, Pair
from brise.analysis.several_groups.several import Several
from brise.analysis.tables.characteristics import label_of
from brise.analysis.tables.table_one import TableOne
from brise.analysis.verdict.conclusion import CAUSES, p_beside_level
from brise.analysis.verdict.findings import shuffles_of
from brise.analysis.verdict.variable_tests import VariableTests
from brise.analysis.words import how_much, methods
from brise.analysis.words.design_methods import design_of_pairs, where_labels_move_in
from brise.analysis.words.results_paragraph import (
    MOST_NAMED,
    by_group,
    cautions,
    how_many,
    results_paragraph,
    what_limits,
)
from brise.phrases import counted, in_a_row


def results_of(several: Several) -> str:
    if len(several.pairs) == 1:
        return results_paragraph(several.any_pair)
    said = [who_was_analysed_in_pairs(several), _verdict(several), *_pairs(several), *leading_sentences(several)]
    return " ".join([*said, *_other_assumption(several), *cautions(several)])


def who_was_analysed_in_pairs(several: Several) -> str:
    cohort, who = several.cohort, in_any_pair(several, behind_the_verdict)
    sizes = [int(behind_the_verdict(one).sum()) for one in analyses_of(several)]
    span = " to ".join(dict.fromkeys(f"{size:,}" for size in (min(sizes), max(sizes))))
    return (
        f"{how_many(cohort, who)} were analysed in at least one comparison: {by_group(cohort, who)}. "
        f"Each comparison had {span} subjects."
    )


def _verdict(several: Several) -> str:
    groups, settings = several.cohort.groups, several.settings
    claim = f"some of the {len(groups.names)} groups differed"
    if groups.reference is not None:
        claim = f"at least one group differed from “{groups.names[groups.reference]}”"
    test = TEST_NAMES[settings.primary].removeprefix("the ")
    evidence = ", ".join([test, *in_brief(several.any_pair.cohort), several.p_in_words])
    clearest = min(analyses_of(several), key=lambda one: one.pvalue)
    permutations, is_exact = shuffles_of(clearest.result, settings.primary)
    if permutations and not is_exact and round(several.pvalue * (permutations + 1)) == len(several.compared):
        evidence += f", the smallest possible with {permutations:,} permutations"
    if several.differs:
        return f"There was evidence that {claim} ({evidence})."
    if several.unclear:
        return f"It was unclear whether {claim} ({evidence})."
    return f"There was not enough evidence to say that {claim} ({evidence})."


def _pairs(several: Several) -> list[str]:
    """Every pair is accounted for."""

    def told(pairs: list[Pair]) -> str:
        if len(pairs) > MOST_PAIRS:
            return f"{len(pairs)} pairs (see the table of comparisons)"
        return in_a_row((f"{pair} ({_figures(several.compared[pair])})" for pair in pairs), MOST_PAIRS)

    differing, unclear, rest = several.differing, several.unclear, several.without_evidence
    said = [f"A difference showed for {told(differing)}."] if differing else []
    if unclear:
        said.append(f"For {told(unclear)}, the p-value was small but may come from how the data arose.")
        said += _why_unclear(several)
    if rest:
        said.append(f"For {told(rest)} there was not enough evidence, which does not show that they were alike.")
    said += _out_of_reach({pair: several.compared[pair] for pair in rest})
    if refused := several.refused:
        said.append(f"No comparison was possible for {in_a_row(refused, MOST_PAIRS)}.")
    if any("AUC" in sentence for sentence in said):
        said.append("The AUC is the cross-validated separation of two groups, where 0.5 is chance.")
    return said


def _why_unclear(several: Several) -> list[str]:
    said = []
    for reservation, cause in CAUSES.items():
        if pairs := [pair for pair in several.unclear if reservation in several.compared[pair].conclusion.reservations]:
            whose = "" if pairs == several.unclear else f" for {in_a_row(pairs, MOST_PAIRS)}"
            said.append(f"{cause} may explain it{whose}.")
    return said


def _out_of_reach(without_finding: dict[Pair, Analysis]) -> list[str]:
    by_limit: dict[str, list[Pair]] = defaultdict(list)
    for pair, analysis in without_finding.items():
        if not analysis.can_reach_level:
            by_limit[what_limits(analysis)].append(pair)
    return [
        f"With {limit}, no adjusted p-value could have reached the level for {in_a_row(pairs, MOST_PAIRS)}."
        for limit, pairs in by_limit.items()
    ]


def _figures(analysis: Analysis) -> str:
    pvalue = p_beside_level(analysis.pvalue, analysis.settings.alpha)
    said = f"adjusted {pvalue}" if is_adjusted(analysis.correction) else pvalue
    found = analysis.separation_alone
    return f"{said}; AUC {found.auc:.2f}, {how_much.interval(found)}" if found else said


def leading_sentences(several: Several) -> list[str]:
    """The variables that stand out in the most pairs."""
    if not several.differs or (where := TableOne.of(several).where) is None:
        return []
    if not any(VariableTests.of(one).by_column for one in analyses_of(several)):
        return []
    pairs, source = TableOne.of(several).pairs_by_column, where.if_secondary
    if not pairs:
        return [f"No single variable stood out{source} after adjustment for all variables and pairs."]
    profiles = several.cohort.dataset.profiles
    named = in_a_row(
        f"{label_of(profiles[column]) if column in profiles else column} in {counted(count, 'pair')}"
        for column, count in pairs.most_common(MOST_NAMED)
    )
    lead = ", among them" if len(pairs) > MOST_NAMED else ":"
    return [
        f"After adjustment for all variables and pairs, {counted(len(pairs), 'variable')} stood out{source}{lead} "
        f"{named}."
    ]


def _retested(several: Several) -> dict[Pair, bool | None]:
    """For each finding that the other assumption applies to, whether it stands under that one too."""
    findings = {pair: one for pair, one in several.compared.items() if one.conclusion.is_finding}
    return {pair: one.other_assumption.confirms for pair, one in findings.items() if one.other_assumption}


def _other_assumption(several: Several) -> list[str]:
    retested = _retested(several)
    outcomes = []
    for stands, outcome in ((True, "stood"), (False, "did not stand")):
        # To say that an unclear finding stood would lift a reservation that this analysis does not answer.
        pairs = [pair for pair, confirms in retested.items() if confirms is stands]
        if pairs := [pair for pair in pairs if not (stands and pair in several.unclear)]:
            is_all = len(pairs) > 1 and pairs == several.differing
            outcomes.append(f"{outcome} for {'every pair that differed' if is_all else in_a_row(pairs, MOST_PAIRS)}")
    if not outcomes:
        return []
    unadjusted = ", not adjusted for the comparisons" if len(several.compared) > 1 else ""
    return [
        "In a sensitivity analysis by the overall test, which lets recorded values decide who was "
        f"measured{unadjusted}, the finding {', and '.join(outcomes)}."
    ]


def methods_of(several: Several) -> str:
    if len(several.pairs) == 1:
        return methods.methods_paragraph(several.any_pair)
    cohort, settings, first, analyses = several.cohort, several.settings, several.any_pair, analyses_of(several)
    said = methods.opening(_whom(several), cohort, settings, max(one.result.k for one in analyses))
    said.append(methods.correction(len(analyses)))
    if len(analyses) > 1:
        said.append("The p-value for any difference among the groups is the smallest adjusted one.")
    said += [
        *_not_compared(several),
        *design_of_pairs([one.cohort for one in analyses], [one.result for one in analyses]),
        f"In each pair, BRISE-c excluded {', or '.join(dict.fromkeys(map(methods.excluded, analyses)))}; "
        f"{methods.rare_patterns(settings)}.",
        *_extensions(analyses),
        *_left_out(analyses),
        *methods.not_used(cohort),
        _pvalues(several),
        methods.primary_test(first.result, settings),
    ]
    if _retested(several):
        said.append(f"{methods.SENSITIVITY}.")
    if any(one.conclusion.without_blanks for one in analyses):
        said.append("Subjects with a blank adjuster were kept, and each finding was tested again without them.")
    said += methods.description(first, any(one.separation_alone for one in analyses))
    if changed := [change for one in analyses for change in one.changed]:
        said.append(methods.what_changed(changed))
    return " ".join(said)


def _whom(several: Several) -> str:
    sized, reference = [methods.with_size(side) for side in several.cohort.sides], several.cohort.groups.reference
    if reference is None:
        return f"all pairs of {in_a_row(sized, limits.GROUPS)}"
    against = sized.pop(reference)
    return f"each of {in_a_row(sized, limits.GROUPS)} with {against}"


def _not_compared(several: Several) -> list[str]:
    if not several.refused:
        return []
    uncounted = ", which the adjustment does not count" if len(several.compared) > 1 else ""
    return [f"We could not compare {in_a_row(several.refused, MOST_PAIRS)}{uncounted}."]


def _extensions(analyses: list[Analysis]) -> list[str]:
    first, said = analyses[0], []
    if first.result.overall:
        said += methods.overall_test("subjects of a pair", [one.cohort for one in analyses])
    return [*said, methods.ADAPTIVE] if first.result.adaptive else said


def _left_out(analyses: list[Analysis]) -> list[str]:
    pairs = Counter(left_out for one in analyses for left_out in one.left_out_columns)
    said = [left_out.sentence for left_out, count in pairs.items() if count == len(analyses)]
    if len(said) < len(pairs):
        said.append("Some columns were left out of a test in some pairs only; the report's record lists them.")
    return said


def _pvalues(several: Several) -> str:
    analyses, asked, used = analyses_of(several), several.settings.permutations, several.any_pair.settings.permutations
    cohorts = [one.cohort for one in analyses]
    within = where_labels_move_in(cohorts, overall=False)
    if several.any_pair.result.overall:
        within = f"{where_labels_move_in(cohorts, overall=True)} for the overall test, and {within} for the others"
    if not used:
        return f"P-values came from the chi-square approximation to permutation {within}."
    said = f"P-values came from {used:,} permutations of the labels {within} (seed {several.settings.seed})"
    if used != asked:
        said += f", raised from {asked:,} so that an adjusted p-value could get under the level"
    if exact := sum(shuffles_of(one.result, several.settings.primary)[1] for one in analyses):
        said += f", or from all possible assignments in the {counted(exact, 'pair')} that had no more than that"
    return f"{said}."
