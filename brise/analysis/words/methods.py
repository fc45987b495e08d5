"""The paragraph for a paper's methods section, and the sentences that it shares with that of several groups."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import brise
from brise.analysis.analysed.flow import BY_DESIGN
from brise.analysis.analysed.left_out import in_no_test, named
from brise.analysis.prepared import is_too_wide_to_test_unasked
from brise.analysis.settings import TEST_NAMES, Settings
from brise.analysis.several_groups.correction import how_adjusted
from brise.analysis.verdict.findings import p_phrase, shuffles_of, tests_run
from brise.analysis.words import how_much
from brise.analysis.words.design_methods import design_sentences, where_labels_move
from brise.data.cohort.cohort import PARTLY, WHOLE, AnyCohort, Block, Cohort
from brise.data.cohort.even_means import EVEN_MEANS
from brise.data.cohort.groups import Group
from brise.data.columns.cleaning import ONE_LIMIT
from brise.phrases import counted, listing
from brise.stats.geometry.distances import distance_label
from brise.stats.results import Result

if TYPE_CHECKING:
    from brise.analysis.analysis import Analysis

CITATION = (
    "Zhang K, Liang M, Maile R, Zhou D. Two-sample Testing with Block-wise Missingness in Multi-source Data. "
    "arXiv:2508.17411."
)
_BLANKS = {
    "trim": (
        "Within a modality, patchy variables and partly filled records were set aside from the distance, blind to "
        "the groups, so as to keep the most values."
    ),
    "drop-subjects": "Subjects with a partly filled modality were excluded.",
    "shared-cells": "Within a modality, two subjects were compared on the values that both had.",
}
SENSITIVITY = (
    "As a sensitivity analysis, we used the software's overall test, which also holds if recorded values and the group "
    "decided who was measured"
)
ADAPTIVE = (
    "An adaptive test, which is an extension in the software and not part of the published method, combined BRISE "
    "with tests of centre, spread and shape on the same permutations; its p-values for modalities and for "
    "variables were each adjusted for the family-wise error."
)


def methods_paragraph(analysis: "Analysis") -> str:
    cohort, result, settings = analysis.cohort, analysis.result, analysis.settings
    sentences = opening(" with ".join(map(with_size, cohort.sides)), cohort, settings, result.k)
    if cohort.part_of and analysis.correction and len(cohort.part_of.groups.pairs) > 1:
        sentences.append(f"This was one of several comparisons: {cohort.part_of.groups.in_words}.")
        sentences.append(correction(analysis.correction.comparisons))
    sentences += design_sentences(cohort, analysis.study, result, settings.primary == "overall")
    sentences.append(
        f"BRISE-c excluded {excluded(analysis)}, leaving {result.c.n:,} subjects; {rare_patterns(settings)}, leaving "
        f"{result.v.n:,}."
    )
    if result.overall:
        sentences += overall_test(f"{result.overall.n:,} subjects", [cohort])
    if result.adaptive:
        sentences.append(ADAPTIVE)
    sentences += [one.sentence for one in analysis.left_out_columns]
    sentences += [*not_used(cohort), _pvalues(cohort, result, settings.seed), primary_test(result, settings)]
    if analysis.other_assumption:
        sentences.append(f"{SENSITIVITY} ({p_phrase(analysis.overall.pvalue)}).")
    if repeated := analysis.conclusion.without_blanks:
        sentences.append(f"Subjects with a blank adjuster were kept; {repeated}.")
    sentences += description(analysis, analysis.separation is not None)
    if analysis.changed:
        sentences.append(f"{what_changed(analysis.changed)} {analysis.first_look.outcome}")
    return " ".join(sentences)


def with_size(group: Group) -> str:
    return f"“{group.name}” (n = {group.members.sum():,})"


def opening(whom: str, cohort: AnyCohort, settings: Settings, k: int) -> list[str]:
    described = "; ".join(map(_modality, cohort.brise_blocks))
    graph = "nearest-neighbour graph" if settings.graph == "knn" else "graph of minimum spanning trees"
    method = "the Block-wise Rank In Similarity graph Edge-count (BRISE) test (Zhang et al., arXiv:2508.17411)"
    if settings.primary == "overall":
        method = f"an overall permutation test and by {method}"
    said = [
        f"We compared {whom}, counted before the exclusions below, by {method}, in the BRISE software, version "
        f"{brise.__version__}. No value was imputed.",
        *(note.text for note in cohort.dataset.notes + cohort.notes if note.kind in (EVEN_MEANS, ONE_LIMIT)),
        f"BRISE compared subjects on the modalities that they shared ({described}), in a {graph} with k = {k}.",
    ]
    if settings.balance:
        said.append("Each modality's dissimilarity was divided by its mean.")
    if any((block.state == PARTLY).any() for block in cohort.brise_blocks):
        said.append(_BLANKS[settings.blanks])
    return said


def correction(comparisons: int) -> str:
    shared = (
        "One set of modalities and scales, taken from the subjects of all groups together, served every pair of groups."
    )
    if comparisons == 1:
        return f"{shared} Only one pair could be compared, so nothing was adjusted for the number of pairs."
    return (
        f"{shared} The primary test's p-values were {how_adjusted(comparisons)} by Holm's method, which controls the "
        "family-wise error. Those of modalities and variables were multiplied by that number; other p-values, and all "
        "intervals, do not allow for it."
    )


def excluded(analysis: "Analysis") -> str:
    """Whom BRISE-c leaves out."""
    if analysis.study.design.fine:
        return "subjects with nobody of the other group to be compared with"
    thin = "patterns, and strata within a pattern," if analysis.cohort.adjusters else "patterns"
    said = f"{thin} with fewer than {analysis.settings.min_per_group} subjects in either group"
    if any(reason in analysis.study.left_out for reason in BY_DESIGN):
        said += ", and clusters with no counterpart"
    return said


def rare_patterns(settings: Settings) -> str:
    return f"BRISE-v also excluded patterns under {100 * settings.rare_fraction:g}% of the largest"


def not_used(cohort: AnyCohort) -> list[str]:
    unused = in_no_test(cohort)
    return [f"Not used in any test: {named(unused)}."] if unused else []


def primary_test(result: Result, settings: Settings) -> str:
    others = "the other was" if len(tests_run(result, settings)) == 2 else "the others were"
    return f"The primary test was {TEST_NAMES[settings.primary]}, at the {settings.alpha:g} level; {others} secondary."


def what_changed(changes: Sequence[object]) -> str:
    return f"After a first result was seen, we changed {'; '.join(dict.fromkeys(map(str, changes)))}."


def description(analysis: "Analysis", has_separation: bool) -> list[str]:
    said = [how_much.METHOD] if has_separation else []
    if all(block.is_matrix for block in analysis.cohort.blocks) and not analysis.cohort.patchy:
        return said
    test = "the overall test (an extension in the software), run for that table as a secondary analysis"
    table = (
        "Table 1 gives means or, for variables judged skewed or heavy-tailed blind to the groups, medians, with "
        "unadjusted standardised differences"
    )
    if not analysis.where and is_too_wide_to_test_unasked(analysis.cohort):
        return [*said, f"{table}; single variables were not tested."]
    source = TEST_NAMES[analysis.where.test] if analysis.where else test
    return [*said, f"{table}; its p-values, adjusted for the family-wise error, came from {source}."]


def overall_test(subjects: str, cohorts: Sequence[Cohort]) -> list[str]:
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


def _pvalues(cohort: Cohort, result: Result, seed: int) -> str:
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
