"""The study's design, for the methods paragraph."""

from collections.abc import Sequence

from brise.analysis.analysed.study_design import units, unshared_blocks
from brise.data.cohort.cohort import Cohort
from brise.phrases import counted, listing
from brise.stats.results import Result
from brise.stats.study import Study

_MOST_NAMED = 20  # a methods section should name them all


def design_sentences(cohort: Cohort, study: Study, result: Result, overall: bool) -> list[str]:
    """The counts are of the overall test, or else of BRISE-c."""
    said = []
    if cohort.clusters:
        said.append(
            f"The subjects analysed were in {units(cohort, study, overall)}, given by {cohort.clusters.name}. As "
            "subjects in a cluster are not independent, no chi-square approximation was used."
        )
    elif cohort.matched:
        said.append(f"The subjects analysed were in {units(cohort, study, overall)}, given by {cohort.matched.name}.")
    if unshared := sum(unshared_blocks(cohort, study).values()):
        said.append(
            "BRISE compared partners on the modalities that they shared, which set aside "
            f"{counted(unshared, 'recorded block')}."
        )
    if cohort.covariates:
        said += _adjustment(cohort, [result])
    return said


def design_of_pairs(cohorts: Sequence[Cohort], results: Sequence[Result]) -> list[str]:
    """Without the counts, which differ from pair to pair."""
    first, said = cohorts[0], []
    if first.clusters:
        said.append(
            f"The subjects were in clusters, given by {first.clusters.name}, so no chi-square approximation was used."
        )
    elif first.matched:
        said.append(
            f"The subjects were in matched sets, given by {first.matched.name}, and BRISE compared partners on the "
            "modalities that they shared."
        )
    if adjusted := [cohort for cohort in cohorts if cohort.covariates]:
        said += _adjustment(adjusted[0], results)
        if len(adjusted) < len(cohorts):
            said.append(f"In {counted(len(cohorts) - len(adjusted), 'pair')}, exact strata were used instead.")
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
