"""A paper's methods section, and the works that it cites. A report's appendix has every setting."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from brise.analysis.checks.reservations import second_look
from brise.analysis.conclusion import Reservation, shuffles_of
from brise.analysis.left_out import in_no_test
from brise.analysis.outcome import Outcome
from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import has_visits, in_brief, units
from brise.data.cohort.cohort import PARTLY, Cohort
from brise.data.cohort.even_means import EVEN_MEANS
from brise.data.cohort.modality_names import is_made_up
from brise.data.columns.cleaning import ONE_LIMIT
from brise.data.subjects.repeats import ROWS_USED
from brise.phrases import counted, in_a_row
from brise.present.joint import along_the_order
from brise.stats.geometry.distances import distance_label
from brise.version import __version__

MOST_WORDS = 250
_MOST_NAMED = 8  # columns; of more, only their number
_ZHANG, _WESTFALL, _HODGES, _HOLM, _BENJAMINI, _LAIRD = (
    "Zhang et al. 2025", "Westfall and Young 1993", "Hodges and Lehmann 1963", "Holm 1979",
    "Benjamini and Hochberg 1995", "Laird and Ware 1982",
)  # fmt: skip
_OF_DISTANCES = {"gower": "Gower 1971", "aitchison": "Aitchison 1982", "diffusion": "Hammond et al. 2013"}
_WORKS = {
    _ZHANG: "Zhang K, Liang M, Maile R, Zhou D. Two-sample Testing with Block-wise Missingness in Multi-source Data. "
    "arXiv:2508.17411, 2025.",
    _WESTFALL: "Westfall PH, Young SS. Resampling-Based Multiple Testing. New York: Wiley; 1993.",
    _HODGES: "Hodges JL, Lehmann EL. Estimates of location based on rank tests. Ann Math Stat 1963;34:598-611.",
    _HOLM: "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat 1979;6:65-70.",
    _BENJAMINI: "Benjamini Y, Hochberg Y. Controlling the false discovery rate. J R Stat Soc B 1995;57:289-300.",
    _LAIRD: "Laird NM, Ware JH. Random-effects models for longitudinal data. Biometrics 1982;38:963-974.",
    _OF_DISTANCES["gower"]: "Gower JC. A general coefficient of similarity and some of its properties. Biometrics "
    "1971;27:857-871.",
    _OF_DISTANCES["aitchison"]: "Aitchison J. The statistical analysis of compositional data. J R Stat Soc B "
    "1982;44:139-177.",
    _OF_DISTANCES["diffusion"]: "Hammond DK, Gur Y, Johnson CR. Graph diffusion distance. IEEE Global Conference on "
    "Signal and Information Processing 2013:419-422.",
}


class _Sentence(NamedTuple):
    text: str
    cites: Sequence[str] = ()
    is_spare: bool = False  # a table's footnote or a figure's caption says it too


def methods_paragraph(outcome: Outcome) -> str:
    """Three paragraphs, with a blank line between them."""
    return "\n\n".join(" ".join(one.text for one in own) for own in _paragraphs(outcome) if own)


def references(outcome: Outcome) -> list[str]:
    return sorted({_WORKS[work] for own in _paragraphs(outcome) for one in own for work in one.cites})


def _paragraphs(outcome: Outcome) -> list[list[_Sentence]]:
    found = [list(part(outcome)) for part in (_the_data, _the_tests, _the_variables)]
    for spare in [one for own in reversed(found) for one in reversed(own) if one.is_spare]:
        if sum(len(one.text.split()) for own in found for one in own) > MOST_WORDS:
            found = [[one for one in own if one is not spare] for own in found]
    return found


def _named(names: Sequence[str], noun: str) -> str:
    return in_a_row(names, _MOST_NAMED) if len(names) <= _MOST_NAMED else counted(len(names), noun)


def _the_data(outcome: Outcome) -> Iterator[_Sentence]:
    one, first = outcome.only, outcome.contrasts[0].cohort
    cohort = one.cohort if one else outcome.cohort
    groups, count = cohort.groups, len(cohort.blocks)
    whom = f"all pairs of the {len(groups.names)} groups of “{groups.column.name}”"
    if one:
        whom = "“{}” with “{}”".format(*one.names)
    elif groups.reference is not None:
        whom = f"each of {len(groups.names) - 1} groups with “{groups.names[groups.reference]}”"
    blocks = "one modality" if count == 1 else f"{count} modalities (blocks of measurements)"
    yield _Sentence(f"We compared {whom} on {blocks}. No value was imputed.")
    if left_out := in_no_test(cohort):
        yield _Sentence(f"We left out {_named(left_out, 'variable')}.")
    for note in cohort.dataset.notes + cohort.notes:
        if note.kind in (EVEN_MEANS, ONE_LIMIT, ROWS_USED):
            yield _Sentence(note.text, is_spare=True)
    if any(block.prepared.depth is not None for block in cohort.blocks):
        yield _Sentence("Counts were rarefied to a common depth.")
    if has_visits(cohort):
        given = ", given the baseline" * outcome.settings.given_baseline
        yield _Sentence(
            f"Each repeated variable's level and change came from a mixed model ({_LAIRD}){given}, over the period "
            "that all groups covered.",
            [_LAIRD],
        )
    if outcome.settings.blanks == "drop-subjects":
        yield _Sentence("Subjects with a partly filled modality were excluded.")
    if by := first.clusters or first.matched:
        sets = "clusters" if first.clusters else "matched sets"
        sets = units(first, one.study, outcome.settings.primary == "overall") if one else sets
        yield _Sentence(f"The {first.dataset.unit}s were in {sets}, given by {by.name}.")
    if covariates := next((pair.cohort for pair in outcome.contrasts if pair.cohort.covariates), None):
        ways = ["by regression in the overall test"] * outcome.settings.runs_overall
        ways.append("by comparing similar subjects in BRISE")
        names = _named(list(map(covariates.in_words, covariates.covariates)), "covariate")
        yield _Sentence(f"We adjusted for {names}, {' and '.join(ways)}; this is approximate.")


def _the_tests(outcome: Outcome) -> Iterator[_Sentence]:
    settings, first = outcome.settings, outcome.contrasts[0]
    result, primary = first.result, TEST_NAMES[outcome.settings.primary]
    if outcome.trend:
        primary = f"a test of trend {along_the_order(outcome)}, in equal steps"
    elif outcome.all_groups:
        primary += " of all groups"
    yield _Sentence(f"The primary test was {primary}, at the {settings.alpha:g} level (BRISE software {__version__}).")
    if result.overall or outcome.trend:
        name = "overall test" if result.overall else "test of trend"
        among = ", each among those who have it, allowing for who was measured" * first.has_blanks
        yield _Sentence(
            f"The {name}, which is not part of the published method, combines rank regressions of the variables and "
            f"tests of the modalities{among}."
        )
    if result.adaptive:
        yield _Sentence(
            "The adaptive test, which is not part of the published method, adds tests of centre, spread and shape."
        )
    yield from _brise(outcome)
    left_out = [one for pair in outcome.contrasts for one in pair.left_out_columns if settings.primary in one.tests]
    if unused := list(dict.fromkeys(name for one in left_out for name in one.columns)):
        some = "" if outcome.only else ", in some or all pairs"
        yield _Sentence(f"The primary test could not use {_named(unused, 'variable')}{some}.")
    if (correction := first.correction) and correction.comparisons > 1:
        by = f"by {TEST_NAMES[settings.primary]}, " * bool(outcome.trend)
        yield _Sentence(
            f"Pairs were compared {by}with Holm's correction for {correction.comparisons} comparisons ({_HOLM}).",
            [_HOLM],
        )
    elif first.cohort.part_of and len(first.cohort.part_of.groups.pairs) > 1:
        yield _Sentence("Only one pair could be compared.")
    yield _Sentence(_pvalues(outcome))
    if any(pair.second_test for pair in outcome.contrasts) and not result.overall:
        yield _Sentence(
            "The software's overall test, which allows for who was measured, was a sensitivity analysis.", is_spare=True
        )
    if outcome.only and first.conclusion.without_blanks:
        said = f"Subjects with a blank adjuster were kept; {second_look(first, Reservation.BLANK_ADJUSTERS)}."
        yield _Sentence(said, is_spare=True)
    if changes := dict.fromkeys(str(change) for pair in outcome.contrasts for change in pair.changed):
        yield _Sentence(f"After a first result was seen, we changed {_named(list(changes), 'setting')}.")
        if outcome.only:
            yield _Sentence(first.first_look.in_words, is_spare=True)


def _brise(outcome: Outcome) -> Iterator[_Sentence]:
    cohort, k = outcome.cohort, max(one.result.k for one in outcome.contrasts)
    graph = (
        f"each subject's {k} nearest neighbours" if outcome.settings.graph == "knn" else f"{k} minimum spanning trees"
    )
    role = "" if outcome.settings.primary in ("c", "v") else ", which were secondary,"
    others = [name for name in cohort.names if name not in cohort.brise_names]
    some = f", on {len(cohort.brise_blocks)} of the modalities" * bool(others)
    if 0 < len(others) < _MOST_NAMED / 2 and not any(map(is_made_up, others)):
        some = f", without {in_a_row(f'“{name}”' for name in others)}"
    yield _Sentence(f"BRISE-c and BRISE-v ({_ZHANG}){role} compare missingness patterns by {graph}{some}.", [_ZHANG])
    distances = dict.fromkeys(str(block.spec.distance) for block in cohort.brise_blocks)
    named = [distance_label(one) + (f" ({_OF_DISTANCES[one]})" if one in _OF_DISTANCES else "") for one in distances]
    yield _Sentence(
        f"They used {in_a_row(named)} distances{', balanced across modalities' * outcome.settings.balance}.",
        [_OF_DISTANCES[one] for one in distances if one in _OF_DISTANCES],
        is_spare=True,
    )
    if outcome.settings.blanks != "drop-subjects" and any((one.state == PARTLY).any() for one in cohort.brise_blocks):
        how = "set aside" if outcome.settings.blanks == "trim" else "compared on shared values"
        yield _Sentence(f"In them, incomplete parts of a modality were {how}.", is_spare=True)


def _pvalues(outcome: Outcome) -> str:
    settings, first = outcome.settings, outcome.contrasts[0]
    within = where_labels_move_in([one.cohort for one in outcome.contrasts], settings.primary == "overall")
    count, exact = shuffles_of(first.result, settings.primary)
    if outcome.joint:
        count, exact, within = outcome.joint.found.permutations, False, where_labels_move(outcome.joint.cohort, True)
    if not count:
        return f"P-values came from the chi-square approximation to permutation {within}."
    if exact and outcome.only:
        return f"The primary p-value came from all {count + 1:,} assignments of the labels {within}."
    count = max(
        count, *(shuffles_of(one.result, settings.primary)[0] for one in outcome.contrasts if not outcome.joint), 0
    )
    return f"The primary p-value came from {count:,} permutations of the labels {within} (seed {settings.seed})."


def _the_variables(outcome: Outcome) -> Iterator[_Sentence]:
    where = outcome.only.where if outcome.only else None
    first = outcome.contrasts[0]
    has_columns = outcome.cohort.patchy or not all(block.is_matrix for block in outcome.cohort.blocks)
    if has_columns and not (first.where or outcome.joint or first.can_test_variables_unasked):
        yield _Sentence("Single variables were not tested.")
    elif has_columns:
        said = "P-values of single variables"
        if not (first.where or outcome.joint):
            count = f", on {first.overall.permutations:,} permutations" if first.overall and outcome.only else ""
            said += f" came from the software's overall test as a secondary analysis (rank regression{count}), and"
        yield _Sentence(f"{said} control the family-wise error ({_WESTFALL}).", [_WESTFALL])
        if where and where.of_wide_modalities:
            yield _Sentence(f"Wide modalities also have false discovery rates ({_BENJAMINI}).", [_BENJAMINI])
        if outcome.only and not (where and where.test == "adaptive"):
            adjusted = ", from the same regressions," if first.has_blanks or in_brief(first.cohort) else ""
            yield _Sentence(
                f"Differences{adjusted} are in means or percentages or, for skewed variables, Hodges–Lehmann shifts "
                f"({_HODGES}). "
                "Their 95% confidence intervals (CI) are not adjusted for multiple testing.",
                [_HODGES],
                is_spare=True,
            )
    if any(pair.separation for pair in outcome.contrasts):
        text = "Separation is the cross-validated area under the ROC curve (AUC) of a regularised linear discriminant."
        yield _Sentence(text, is_spare=True)


def where_labels_move_in(cohorts: Sequence[Cohort], overall: bool) -> str:
    """Strata that one pair of groups can afford may be too fine for another."""
    return " or, depending on the pair, ".join(dict.fromkeys(where_labels_move(cohort, overall) for cohort in cohorts))


def where_labels_move(cohort: Cohort, overall: bool) -> str:
    """To follow "permutations of the labels"."""
    strata = _named(cohort.strata_in_words, "variable") if cohort.strata else ""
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
