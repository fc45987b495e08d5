"""The paragraph for a paper's methods section."""

from collections import Counter
from collections.abc import Sequence

from brise import limits
from brise.analysis.checks.reservations import second_look
from brise.analysis.conclusion import Reservation, shuffles_of
from brise.analysis.flow import BY_DESIGN
from brise.analysis.left_out import in_no_test, named
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import units, unshared_blocks
from brise.data.cohort.by_kind import OF_A_KIND
from brise.data.cohort.cohort import PARTLY, WHOLE, Block, Cohort
from brise.data.cohort.even_means import EVEN_MEANS
from brise.data.columns.cleaning import ONE_LIMIT
from brise.data.subjects.repeats import ROWS_USED
from brise.phrases import counted, in_a_row, listing, p_phrase
from brise.present.joint import joint_name
from brise.present.separation import SEPARATION_METHOD
from brise.present.tests import tests_run
from brise.present.verdict import how_adjusted, pairs_in_words
from brise.stats.geometry.distances import distance_label
from brise.stats.results import Result
from brise.version import __version__

CITATION = (
    "Zhang K, Liang M, Maile R, Zhou D. Two-sample Testing with Block-wise Missingness in Multi-source Data. "
    "arXiv:2508.17411."
)
_MOST_NAMED = 20  # a methods section should name them all
_BLANKS = {
    "trim": (
        "Within a modality, patchy variables and partly filled records were set aside from the distance, blind to "
        "the groups, so as to keep the most values."
    ),
    "drop-subjects": "Subjects with a partly filled modality were excluded.",
    "shared-cells": "Within a modality, two subjects were compared on the values that both had.",
}
_SENSITIVITY = (
    "As a sensitivity analysis, we used the software's overall test, which also holds if recorded values and the group "
    "decided who was measured"
)
_ADAPTIVE = (
    "An adaptive test, which is an extension in the software and not part of the published method, combined BRISE "
    "with tests of centre, spread and shape on the same permutations; its p-values for modalities and for "
    "variables were each adjusted for the family-wise error."
)


def methods_paragraph(outcome: Outcome) -> str:
    one, contrasts, settings = outcome.only, outcome.contrasts, outcome.settings
    first = contrasts[0]
    said = [*_opening(outcome), *_of_several(outcome), *_design(outcome), _exclusions(outcome)]
    if first.result.overall:
        whom = f"{first.result.overall.n:,} {first.cohort.dataset.unit}s" if one else "subjects of a pair"
        said += _overall_test(whom, [pair.cohort for pair in contrasts])
    if first.result.adaptive:
        said.append(_ADAPTIVE)
    said += _not_used(outcome)
    primary = "the test of trend, with pairs compared by " * bool(outcome.trend) + TEST_NAMES[settings.primary]
    others = "the other was" if len(tests_run(first.result, settings)) == 2 else "the others were"
    said += [
        _pvalues(one) if one else _pvalues_of_pairs(outcome),
        f"The primary test was {primary}, at the {settings.alpha:g} level; {others} secondary.",
        *_second_looks(outcome),
        *([SEPARATION_METHOD] if any(pair.separation for pair in contrasts) else ()),
        *_table_one(outcome),
    ]
    if changes := dict.fromkeys(str(change) for pair in contrasts for change in pair.changed):
        said.append(f"After a first result was seen, we changed {'; '.join(changes)}.")
        said += [one.first_look.in_words] if one else []
    return " ".join(said)


def _whom(outcome: Outcome) -> str:
    cohort = outcome.only.cohort if outcome.only else outcome.cohort
    sized = [
        f"“{side.name}” (n = {side.members.sum():,}{' rows' * bool(cohort.dataset.kept_apart_by)})"
        for side in cohort.sides
    ]
    if outcome.only:
        return " with ".join(sized)
    if cohort.groups.reference is None:
        return f"all pairs of {in_a_row(sized, limits.GROUPS)}"
    reference = sized.pop(cohort.groups.reference)
    return f"each of {in_a_row(sized, limits.GROUPS)} with {reference}"


def _opening(outcome: Outcome) -> list[str]:
    cohort, settings = outcome.only.cohort if outcome.only else outcome.cohort, outcome.settings
    whom, k = _whom(outcome), max(one.result.k for one in outcome.contrasts)
    described = "; ".join(map(_modality, cohort.brise_blocks))
    graph = "nearest-neighbour graph" if settings.graph == "knn" else "graph of minimum spanning trees"
    method = "the Block-wise Rank In Similarity graph Edge-count (BRISE) test (Zhang et al., arXiv:2508.17411)"
    if settings.primary == "overall":
        method = f"an overall permutation test and by {method}"
    said = [
        f"We compared {whom}, counted before the exclusions below, by {method}, in the BRISE software, version "
        f"{__version__}. No value was imputed.",
        *(
            note.text
            for note in cohort.dataset.notes + cohort.notes
            if note.kind in (EVEN_MEANS, ONE_LIMIT, OF_A_KIND, ROWS_USED)
        ),
        f"BRISE compared subjects on the modalities that they shared ({described}), in a {graph} with k = {k}.",
    ]
    if settings.balance:
        said.append("Each modality's dissimilarity was divided by its mean.")
    if any((block.state == PARTLY).any() for block in cohort.brise_blocks):
        said.append(_BLANKS[settings.blanks])
    return said


def _of_several(outcome: Outcome) -> list[str]:
    first = outcome.contrasts[0]
    if not (first.cohort.part_of and first.correction) or len(first.cohort.part_of.groups.pairs) == 1:
        return []
    count = first.correction.comparisons
    said = [f"This was one of several comparisons: {first.cohort.part_of.groups.in_words}."] if outcome.only else []
    said.append(
        "One set of modalities and scales, taken from the subjects of all groups together, served every pair of groups."
    )
    if count == 1:
        said.append("Only one pair could be compared, so nothing was adjusted for the number of pairs.")
    else:
        said.append(
            f"The primary test's p-values were {how_adjusted(count)} by Holm's method, which controls the "
            "family-wise error. Those of modalities and variables were multiplied by that number; other p-values, "
            "and all intervals, do not allow for it."
        )
    if outcome.trend:
        order = ", ".join(f"“{name}”" for name in outcome.cohort.groups.names)
        said.append(f"The test of trend was the overall test of all groups, with equally spaced scores for {order}.")
    if outcome.all_groups:
        said.append(
            "Whether any groups differed was one overall test of them all, and no pair's adjusted p-value was allowed "
            "to be smaller than its."
        )
    if len(outcome.contrasts) > 1 and not outcome.joint:
        said.append("The p-value for any difference among the groups is the smallest adjusted one.")
    if outcome.refused:
        uncounted = ", which the adjustment does not count" if count > 1 else ""
        said.append(f"We could not compare {pairs_in_words(outcome.refused)}{uncounted}.")
    return said


def _exclusions(outcome: Outcome) -> str:
    by_c = f"BRISE-c excluded {', or '.join(dict.fromkeys(map(_excluded, outcome.contrasts)))}"
    by_v = f"BRISE-v also excluded patterns under {100 * outcome.settings.rare_fraction:g}% of the largest"
    if one := outcome.only:
        return f"{by_c}, leaving {one.result.c.n:,} {one.cohort.dataset.unit}s; {by_v}, leaving {one.result.v.n:,}."
    return f"In each pair, {by_c}; {by_v}."


def _excluded(contrast: Contrast) -> str:
    """Whom BRISE-c leaves out."""
    if contrast.study.design.fine:
        return "subjects with nobody of the other group to be compared with"
    thin = "patterns, and strata within a pattern," if contrast.cohort.adjusters else "patterns"
    said = f"{thin} with fewer than {contrast.settings.min_per_group} subjects in either group"
    if any(reason in contrast.study.left_out for reason in BY_DESIGN):
        said += ", and clusters with no counterpart"
    return said


def _not_used(outcome: Outcome) -> list[str]:
    pairs = Counter(left_out for one in outcome.contrasts for left_out in one.left_out_columns)
    said = [left_out.sentence for left_out, count in pairs.items() if count == len(outcome.contrasts)]
    if len(said) < len(pairs):
        said.append("Some columns were left out of a test in some pairs only; the report's record lists them.")
    unused = in_no_test(outcome.cohort)
    return [*said, f"Not used in any test: {named(unused)}."] if unused else said


def _second_looks(outcome: Outcome) -> list[str]:
    one, said = outcome.only, []
    if one and one.second_test:
        said.append(f"{_SENSITIVITY} ({p_phrase(one.second_test.pvalue)}).")
    elif any(pair.needs_second_test and pair.conclusion.is_finding for pair in outcome.contrasts):
        said.append(f"{_SENSITIVITY}.")
    if one and one.conclusion.without_blanks:
        said.append(f"Subjects with a blank adjuster were kept; {second_look(one, Reservation.BLANK_ADJUSTERS)}.")
    elif any(pair.conclusion.without_blanks for pair in outcome.contrasts):
        said.append("Subjects with a blank adjuster were kept, and each finding was tested again without them.")
    return said


def _table_one(outcome: Outcome) -> list[str]:
    contrast = outcome.contrasts[0]
    if all(block.is_matrix for block in contrast.cohort.blocks) and not contrast.cohort.patchy:
        return []
    test = "the overall test (an extension in the software), run for that table as a secondary analysis"
    table = (
        "Table 1 gives means or, for variables judged skewed or heavy-tailed blind to the groups, medians, with "
        "unadjusted standardised differences"
    )
    if not (contrast.where or outcome.joint) and not contrast.can_test_variables_unasked:
        return [f"{table}; single variables were not tested."]
    source = TEST_NAMES[contrast.where.test] if contrast.where else test
    source = f"the {joint_name(outcome.joint)}" if outcome.joint else source
    return [f"{table}; its p-values, adjusted for the family-wise error, came from {source}."]


def _overall_test(subjects: str, cohorts: Sequence[Cohort]) -> list[str]:
    sentences = [
        "The overall test, which is an extension in the software and not part of the published method, joined "
        "rank-based tests of the variables and of the distances into one p-value, on every recorded value of the "
        f"{subjects} who could be compared. Its p-values for modalities and variables were adjusted together for the "
        "family-wise error."
    ]
    if any(cohort.patchy or (cohort.state != WHOLE).any() for cohort in cohorts):
        sentences.append(
            "A variable that under 95% of subjects had was compared among those who had it, both given which other "
            "measurements they had and corrected for recorded values that predicted having it; the weaker result "
            "counted."
        )
    if adjusted := [cohort for cohort in cohorts if cohort.covariates]:
        sentences.append(
            f"It adjusted for {listing(map(adjusted[0].in_words, adjusted[0].covariates), 20)} by regression, with "
            "curves and products as the sample size allowed, which is approximate."
        )
    if any(block.is_wide for block in cohorts[0].blocks):
        sentences.append(
            "In each wide modality, q-values came from Benjamini and Hochberg's method on permutation p-values."
        )
    if cohorts[0].clusters:
        sentences.append("It compared the clusters' means, with a variance that allowed for their unequal sizes.")
    return sentences


def _modality(block: Block) -> str:
    spec = block.spec
    text = f"{spec.name}, {distance_label(spec.distance)} distance"
    if block.profiles:
        text += f" on {counted(len(block.profiles), 'variable')}"
    if spec.scaling != "none":
        text += f" with {spec.scaling} scaling"
    if spec.weight != 1:
        text += f", weight {spec.weight:g}"
    return text


def _pvalues(contrast: Contrast) -> str:
    cohort, result, seed = contrast.cohort, contrast.result, contrast.settings.seed
    if not result.permutations:
        return (
            "P-values came from the chi-square approximation to permutation "
            f"{where_labels_move(cohort, overall=False)}."
        )

    def source(test: str) -> str:
        (permutations, exact), within = shuffles_of(result, test), where_labels_move(cohort, test == "overall")
        if exact:
            # Close covariates are not equal ones, and clusters may differ in size or in what they lack.
            how = "came" if cohort.covariates or cohort.clusters or test == "overall" else "were exact,"
            return f"{how} from all {permutations + 1:,} assignments of the labels {within}"
        return f"came from {permutations:,} permutations of the labels {within} (seed {seed})"

    if not result.overall or source("overall") == source("c"):
        return f"P-values {source('c')}."
    return f"The overall test's p-values {source('overall')}; the others {source('c')}."


def _pvalues_of_pairs(outcome: Outcome) -> str:
    contrasts, asked, used = (
        outcome.contrasts,
        outcome.settings.permutations,
        outcome.contrasts[0].settings.permutations,
    )
    cohorts = [one.cohort for one in contrasts]
    within = where_labels_move_in(cohorts, overall=False)
    if outcome.contrasts[0].result.overall:
        within = f"{where_labels_move_in(cohorts, overall=True)} for the overall test, and {within} for the others"
    if not used:
        return f"P-values came from the chi-square approximation to permutation {within}."
    said = f"P-values came from {used:,} permutations of the labels {within} (seed {outcome.settings.seed})"
    if used != asked:
        said += f", raised from {asked:,} so that an adjusted p-value could get under the level"
    if exact := sum(shuffles_of(one.result, outcome.settings.primary)[1] for one in contrasts):
        said += f", or from all possible assignments in the {counted(exact, 'pair')} that had no more than that"
    return f"{said}."


def _design(outcome: Outcome) -> list[str]:
    """Counts are given for two groups alone, as they differ from pair to pair."""
    one, contrasts, said = outcome.only, outcome.contrasts, []
    first = contrasts[0].cohort
    if by := first.clusters or first.matched:
        sets = "clusters" if first.clusters else "matched sets"
        if one:
            sets = units(first, one.study, outcome.settings.primary == "overall")
        said.append(f"The {first.dataset.unit}s analysed were in {sets}, given by {by.name}.")
    if first.clusters:
        said.append("As subjects in a cluster are not independent, no chi-square approximation was used.")
    if unshared := sum(sum(unshared_blocks(pair.cohort, pair.study).values()) for pair in contrasts):
        lost = f", which set aside {counted(unshared, 'recorded block')}" if one else ""
        said.append(f"BRISE compared partners on the modalities that they shared{lost}.")
    if adjusted := [pair for pair in contrasts if pair.cohort.covariates]:
        said += _adjustment(adjusted[0].cohort, [pair.result for pair in adjusted])
        if len(adjusted) < len(contrasts):
            said.append(f"In {counted(len(contrasts) - len(adjusted), 'pair')}, exact strata were used instead.")
    return said


def _adjustment(cohort: Cohort, results: Sequence[Result]) -> list[str]:
    names = listing(map(cohort.in_words, cohort.covariates), _MOST_NAMED)
    said = [
        f"BRISE adjusted for {names} by comparing subjects who were alike in these (categories exactly where that kept "
        "enough subjects, one number by its value, and otherwise by a spline-logistic propensity score). This "
        "adjustment is approximate."
    ]
    balances = [one.balance for one in results if one.balance is not None and one.balance["after"].notna().any()]
    if balances:
        before, after = (max(one[when].abs().max() for one in balances) for when in ("before", "after"))
        said.append(f"The largest standardised difference was {before:.2f} before it and {after:.2f} after.")
    return said


def where_labels_move_in(cohorts: Sequence[Cohort], overall: bool) -> str:
    """Strata that one pair of groups can afford may be too fine for another."""
    return " or, depending on the pair, ".join(dict.fromkeys(where_labels_move(cohort, overall) for cohort in cohorts))


def where_labels_move(cohort: Cohort, overall: bool) -> str:
    """To follow "permutations of the labels"."""
    strata = listing(cohort.strata_in_words, _MOST_NAMED)
    if cohort.clusters:
        where = "among whole clusters"
        if cohort.matched:
            where += f" of the same {cohort.matched.name}"
        if overall:
            return f"{where}, allowing for {strata}" if strata else where
        return f"{where}, with subjects compared within each missingness pattern" + (
            f" and stratum of {strata}" if strata else ""
        )
    cells = [] if overall else ["missingness pattern"]
    if cohort.strata:
        cells.append(f"stratum of {strata}")
    if cohort.matched:
        cells.append("matched set")
    if cohort.covariates and not overall:
        cells.append("cell of alike subjects")
    return f"within each {' and '.join(cells)}" if cells else "among all subjects"
