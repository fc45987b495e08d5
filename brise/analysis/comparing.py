"""Runs the tests on each pair of groups. A pair that is refused does not stop the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from brise.analysis import memory
from brise.analysis.checks.overlap import require_some_overlap
from brise.analysis.conclusion import Conclusion, WithoutBlanks, confirms, pvalue_of_a_difference
from brise.analysis.correction import Correction, holm, over_all_pairs, permutations_for
from brise.analysis.design_remedies import with_remedies
from brise.analysis.first_look import Look, changes_between
from brise.analysis.joint import JointTests, joint_tests
from brise.analysis.naming import renamed_test
from brise.analysis.outcome import Contrast, Outcome, Size
from brise.analysis.selection import Links
from brise.analysis.settings import Settings, pinned
from brise.analysis.setup import LARGEST_FREE_K, Places, Setup, build_study
from brise.analysis.study_design import analysed, blank_adjusters, unequal_cluster_sizes
from brise.data.cohort.building import cohort_of
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.data.cohort.groups import Groups
from brise.errors import InputError
from brise.messages import Message
from brise.phrases import against
from brise.stats.compare import sweep
from brise.stats.overall.run import overall_test
from brise.stats.results import Overall, Result
from brise.stats.separation.estimate import separation
from brise.stats.study import Study
from brise.types import Progress, silent

T = TypeVar("T")
_OF_SECONDARY_TESTS = (999, 1999)  # permutations: fewer could not reach a corrected level, and more would be slow
_MANY_SUBJECTS = 10_000
_SWEEP = (2, 3, 5, 7, 10, 15, 20, 30, 40, LARGEST_FREE_K)
_CHEAP_LABELS = 6_000_000  # subjects times permutations, up to which a sweep can afford to permute at every k
_QUICK_SEARCH = 5000  # subjects, up to which a sweep may search again for more neighbours than k
_SWEEP_WITH_CLUSTERS = 999  # permutations in a large cohort, where no chi-square value can stand in


def study_of(cohort: Cohort, settings: Settings) -> Study:
    require_some_overlap(cohort, settings)
    study = build_study(cohort, settings)
    _ = study.space  # built now, so that an unsuited distance or scaling is refused before any test
    return study


def attempt(work: Callable[[], T], cohort: Cohort) -> T | Message:
    try:
        return work()
    except InputError as error:
        return with_remedies(error.message, cohort)


def require_some(found: Mapping[Places, object], groups: Groups) -> None:
    """Where all are refused for one reason, such as a wrong setting, it is no matter of the pairs."""
    refusals = {places: one for places, one in found.items() if isinstance(one, Message)}
    if len(refusals) < len(found):
        return
    places, first = next(iter(refusals.items()))
    counts_a_pair = first.kind == "no-mixed-pattern" and len(refusals) > 1  # it says how many subjects come back
    if counts_a_pair or any(one.text != first.text for one in refusals.values()):
        first = replace(
            first, text=f"No pair of groups can be compared. {against(groups.pair(*places).names)}: {first.text}"
        )
    raise InputError.of(first)


def compare_pairs(
    whole: AnyCohort,
    setups: Mapping[Places, Setup | Message],
    first_looks: Mapping[frozenset[str], Look],
    search_deeply: bool,
    progress: Progress,
) -> tuple[dict[Places, Contrast | Message], JointTests]:
    """Which pairs can be compared does not depend on their values, so the correction counts only those."""
    ready = {places: one for places, one in setups.items() if isinstance(one, Setup)}
    asked, is_wide = next(iter(ready.values())).settings, any(one.study.is_wide for one in ready.values())
    settings = replace(asked, permutations=permutations_for(len(ready), asked, is_wide))
    ready = {places: replace(one, settings=settings) for places, one in ready.items()}
    memory.require_room_for_tests(whole, [one.study for one in ready.values()], settings)
    found: dict[Places, Any] = dict(setups)
    for done, (places, one) in enumerate(ready.items()):
        run = partial(one.run, _share_of(progress, done, len(ready)), one.largest_free_k if search_deeply else 0)
        found[places] = attempt(run, one.cohort)
    require_some(found, whole.groups)
    results = {places: one for places, one in found.items() if isinstance(one, Result)}
    corrections = holm([pvalue_of_a_difference(result, settings) for result in results.values()])
    joint = joint_tests(whole, [one.cohort for one in ready.values()], settings, progress)
    if joint.all_groups:  # so that no pair differs unless some groups do
        corrections = [replace(one, pvalue=max(one.pvalue, joint.all_groups.pvalue)) for one in corrections]
    for done, ((places, result), correction) in enumerate(zip(results.items(), corrections, strict=True)):
        one = ready[places]
        found[places] = _second_looks(
            _contrast(one, places, result, correction if one.cohort.part_of else None, first_looks),
            _share_of(progress, done, len(results)),
        )
    return found, joint


def _share_of(progress: Progress, done: int, count: int) -> Progress:
    if count == 1:
        return progress
    return lambda step, share: progress(f"Pair {done + 1} of {count}: {step}", (done + share) / count)


def _contrast(
    setup: Setup,
    places: Places,
    result: Result,
    correction: Correction | None,
    first_looks: Mapping[frozenset[str], Look],
) -> Contrast:
    cohort, settings = setup.cohort, setup.settings
    result = replace(
        result, overall=over_all_pairs(result.overall, correction), adaptive=over_all_pairs(result.adaptive, correction)
    )
    look = Look.at(cohort, result, settings)
    first = first_looks.get(frozenset(cohort.groups.names), look)
    if look.comparisons > first.comparisons:  # to correct for more is to ask a stricter question, not to try again
        first = look
    conclusion = Conclusion.of(result, settings, correction)
    changed = changes_between(first, look)
    return Contrast(
        cohort, setup.study, settings, places, result, correction, conclusion, result.overall, first, changed
    )


def _second_looks(one: Contrast, progress: Progress) -> Contrast:
    """They are taken where they could change the verdict."""
    if not one.conclusion.is_finding or one.settings.primary == "overall":
        return one
    conclusion = replace(one.conclusion, without_blanks=_without_blanks(one))
    selection = Links.of(one.cohort, one.study, one.settings.runs_overall).selection()
    sizes = unequal_cluster_sizes(one.cohort)
    uneven = any(block.prepared.is_uneven for block in one.cohort.brise_blocks)
    overall = _overall_test(one, progress) if selection or sizes or uneven else one.overall
    if overall and confirms(overall, one.study, one.settings.alpha) is False:
        conclusion = replace(conclusion, selection=selection, cluster_sizes=sizes, uneven_visits=uneven)
    return replace(one, conclusion=conclusion, overall=overall)


def _without_blanks(one: Contrast) -> WithoutBlanks | None:
    """None if the primary test has no subject with a blank adjuster."""
    cohort, in_test = one.cohort, analysed(one.study, overall=False)
    blanks = {name: who & in_test for name, who in blank_adjusters(cohort).items() if (who & in_test).any()}
    if not blanks:
        return None
    count = int(np.any(list(blanks.values()), axis=0).sum())
    # Pinned, so that no modality is guessed anew.
    settings = replace(pinned(one.settings, cohort), adjuster_blanks="leave-out", overall=False, adaptive=False)
    try:
        dataset = cohort.dataset if cohort.part_of else cohort.dataset.as_recorded or cohort.dataset
        fewer = cohort_of(dataset, settings, cohort.groups, [], cohort.part_of)
        result = Setup(fewer, study_of(fewer, settings), settings).run()
    except InputError:
        return WithoutBlanks(count, tuple(blanks), None, stands=False)
    again = Conclusion.of(result, settings)
    pvalue = result.apart[settings.primary] if again.too_alike else again.pvalue
    return WithoutBlanks(count, tuple(blanks), pvalue, again.is_finding)


def _overall_test(one: Contrast, progress: Progress) -> Overall:
    """If the user did not ask for it, it has few permutations, and a large table the fewest."""
    if one.overall:
        return one.overall
    settings, study = one.settings, one.study
    is_large = study.is_wide or len(study.in_x) > _MANY_SUBJECTS
    permutations = int(np.clip(0 if is_large else settings.permutations, *_OF_SECONDARY_TESTS))
    if one.correction:
        asked = replace(settings, overall=True, permutations=permutations)
        permutations = permutations_for(one.correction.comparisons, asked, study.is_wide)
    run = partial(overall_test, study, permutations, settings.seed, progress)
    return renamed_test(study.kept((Overall, permutations, settings.seed), run), study.groups, one.names)


def describe(outcome: Outcome, progress: Progress = silent, *, variables: bool = False) -> Outcome:
    """With the separation, and the second test where one is reported. With `variables`, also all that Table 1 needs."""
    cells = [
        _described(one, bool(outcome.only), variables, _share_of(progress, done, len(outcome.cells)))
        if isinstance(one, Contrast)
        else one
        for done, one in enumerate(outcome.cells)
    ]
    return outcome if cells == outcome.cells else replace(outcome, cells=cells)


def _described(one: Contrast, in_full: bool, variables: bool, progress: Progress) -> Contrast:
    if not one.size or one.size.by_modality < in_full:
        progress("Measuring the separation", 0)
        measure = partial(separation, one.study, one.settings.seed, by_modality=in_full)
        one = replace(one, size=Size(one.study.kept((Size, one.settings.seed, in_full), measure), in_full))
    as_a_check = one.has_blanks and (in_full or (variables and one.conclusion.is_finding))
    if not one.overall and (as_a_check or (variables and not one.where and one.can_test_variables_unasked)):
        one = replace(one, overall=_overall_test(one, progress))
    return one


@dataclass(frozen=True, eq=False)
class Sweep:
    table: pd.DataFrame
    by_permutation: bool


def sweep_k(contrast: Contrast, progress: Progress = silent) -> Sweep:
    """Large cohorts without clusters get chi-square p-values, since ten permutation tests would be slow."""
    settings, study = contrast.settings, contrast.study
    is_free = study.search_depth >= LARGEST_FREE_K or contrast.result.c.n <= _QUICK_SEARCH
    largest = max(settings.k, contrast.largest_free_k if settings.graph == "knn" and is_free else 0)
    ks = tuple(sorted({settings.k, *(k for k in _SWEEP if k <= largest)}))
    shuffles = settings.permutations if contrast.result.c.n * settings.permutations <= _CHEAP_LABELS else 0
    if contrast.cohort.clusters and not shuffles:
        shuffles = min(settings.permutations, _SWEEP_WITH_CLUSTERS)
    run = partial(
        sweep, study, ks, permutations=shuffles, rng=settings.seed, graph=settings.graph,
        rare_fraction=settings.rare_fraction,
    )  # fmt: skip
    return Sweep(study.kept((Sweep, ks, *run.keywords.values()), lambda: run(progress=progress)), shuffles > 0)
