"""Runs the two-group analysis on each pair of several groups. A pair that is refused does not stop the rest."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from brise.analysis import memory
from brise.analysis.analysis import Analysis
from brise.analysis.prepared import Prepared
from brise.analysis.settings import Settings
from brise.analysis.several_groups.correction import (
    Correction,
    holm,
    over_all_pairs,
    permutations_for,
    pvalue_of_a_difference,
)
from brise.analysis.several_groups.pair import Pair, against
from brise.analysis.several_groups.several import Several
from brise.data.cohort.building import build_pair
from brise.data.cohort.cohort import SeveralCohort
from brise.errors import InputError
from brise.messages import Message
from brise.stats.results import Result
from brise.types import Progress

Places = tuple[int, int]
Finish = Callable[[Prepared, Result, Settings, Correction], Analysis]


def prepare_pairs(cohort: SeveralCohort, settings: Settings) -> dict[Places, Prepared | Message]:
    """Each pair made ready for the engine, or the reason why it cannot be."""
    memory.require_room_for_values(cohort)
    prepared: dict[Places, Prepared | Message] = {}
    for places in cohort.groups.pairs:
        try:
            prepared[places] = Prepared(build_pair(cohort, settings, *places), settings, interactive=False)
        except InputError as error:
            prepared[places] = error.message
    _require_some(prepared, cohort)
    return prepared


def compare_pairs(
    cohort: SeveralCohort,
    prepared: dict[Places, Prepared | Message],
    settings: Settings,
    finish: Finish,
    progress: Progress,
) -> Several:
    """Which pairs can be compared does not depend on their values, so the correction counts only those."""
    ready = {places: one for places, one in prepared.items() if isinstance(one, Prepared)}
    is_wide = any(one.study.is_wide for one in ready.values())
    used = replace(settings, permutations=permutations_for(len(ready), settings, is_wide))
    memory.require_room_for_tests(cohort, [one.study for one in ready.values()], used)
    outcomes: dict[Places, Result | Message] = {
        places: one for places, one in prepared.items() if isinstance(one, Message)
    }
    for done, (places, one) in enumerate(ready.items()):
        try:
            outcomes[places] = one.run(one.study, used, _share_of(progress, done, len(ready)), extensions=True)
        except InputError as error:
            outcomes[places] = error.message
    _require_some(outcomes, cohort)
    results = {places: one for places, one in outcomes.items() if isinstance(one, Result)}
    corrections = holm([pvalue_of_a_difference(result, used) for result in results.values()])
    analyses = {
        places: finish(ready[places], _corrected(result, correction), used, correction)
        for (places, result), correction in zip(results.items(), corrections, strict=True)
    }
    refusals = {places: one for places, one in outcomes.items() if isinstance(one, Message)}
    pairs = [
        Pair(*places, cohort.groups.pair(*places).names, analyses.get(places), refusals.get(places))
        for places in cohort.groups.pairs
    ]
    return Several(settings, cohort, pairs)


def _corrected(result: Result, correction: Correction) -> Result:
    overall, adaptive = over_all_pairs(result.overall, correction), over_all_pairs(result.adaptive, correction)
    return replace(result, overall=overall, adaptive=adaptive)


def _share_of(progress: Progress, done: int, count: int) -> Progress:
    return lambda step, share: progress(f"Pair {done + 1} of {count}: {step}", (done + share) / count)


def _require_some(outcomes: Mapping[Places, object], cohort: SeveralCohort) -> None:
    """Where all are refused for one reason, such as a wrong setting, it is no matter of the pairs."""
    refusals = {places: one for places, one in outcomes.items() if isinstance(one, Message)}
    if len(refusals) < len(outcomes):
        return
    places, first = next(iter(refusals.items()))
    text = first.text
    counts_a_pair = first.kind == "no-mixed-pattern" and len(refusals) > 1  # it says how many subjects come back
    if counts_a_pair or any(one.text != text for one in refusals.values()):
        text = f"No pair of groups can be compared. {against(cohort.groups.pair(*places).names)}: {text}"
    raise InputError(text, kind=first.kind, about=first.about, remedies=first.remedies)
