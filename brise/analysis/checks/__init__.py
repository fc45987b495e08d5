"""What may be wrong with an analysis, and what to do about it.

A check is a function that yields a message for each thing that it has to say. Messages keep the order of these lists.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from brise.analysis.checks import (
    batches,
    changes,
    columns,
    designs,
    distances,
    kinds,
    missingness,
    overlap,
    pvalues,
    reservations,
    subjects,
)
from brise.analysis.checks.of_pairs import each_kind_once, refusals
from brise.analysis.joint import JointTests
from brise.analysis.outcome import Cell, Contrast, Refused
from brise.analysis.settings import Settings
from brise.analysis.setup import Places, Setup
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.errors import InputError
from brise.messages import Message, Severity
from brise.phrases import against, counted

T = TypeVar("T")
PAIR_REFUSED = "pair-refused"
# These need no result, so that what they find can be put right before one is seen.
BEFORE_THE_TEST = (
    columns.warnings_from_reading,
    designs.undeclared,
    columns.suspect_codes,
    columns.lost_measurements,
    columns.restating_the_group,
    columns.outcomes,
    batches.batches,
    kinds.text_names_the_groups,
    kinds.unequal_depth,
    kinds.unequal_zeros,
    subjects.left_out,
    subjects.dropouts,
    overlap.poor_overlap,
    overlap.outside_brise,
    overlap.blanks_inside_modalities,
    missingness.patterns_by_group,
    missingness.values_and_missingness,
    designs.differences_within_bands,
    distances.blunt_or_dominant,
)
AFTER_THE_TEST = (
    reservations.selective_testing,
    reservations.blank_adjusters,
    reservations.unequal_clusters,
    reservations.contradicting_effects,
    reservations.between_patterns_alone,
    missingness.allowed_for,
    designs.more_alike_than_chance,
    designs.balance,
    designs.little_overlap,
    designs.unshared_blocks,
    designs.few_units,
    changes.saved_by_an_earlier_release,
    changes.primary_changed,
    changes.settings_changed,
    columns.not_compared,
    pvalues.enough_permutations,
    pvalues.chi_square_against_permutation,
    distances.ties,
    subjects.tiny_patterns,
)


def check_setup(setup: Setup) -> list[Message]:
    """Kept while k, the level, the permutations or the seed change, so these checks must not read those."""
    key = (Setup, setup.cohort, setup.settings.primary, setup.settings.runs_overall, setup.settings.runs_adaptive)
    return setup.study.kept(key, lambda: [message for check in BEFORE_THE_TEST for message in check(setup)])


def checked(contrast: Contrast) -> Contrast:
    found = [*check_setup(contrast), *(message for check in AFTER_THE_TEST for message in check(contrast))]
    return replace(contrast, checks=sorted(found, key=lambda check: not check.warning))


def early_warnings(whole: AnyCohort, pairs: Mapping[Places, Cohort | Message], settings: Settings) -> list[Message]:
    """Those that need no distances: a design that the settings do not name, and patterns that barely overlap."""

    def of_pair(cohort: Cohort) -> list[Message]:
        if len(pairs) > 1:
            overlap.require_some_overlap(cohort, settings)
        return list(filter(None, [*designs.find_undeclared(cohort), overlap.find_poor_overlap(cohort, settings)]))

    return _warnings(whole, pairs, of_pair)


def setup_warnings(whole: AnyCohort, setups: Mapping[Places, Setup | Message]) -> list[Message]:
    return _warnings(whole, setups, check_setup)


def _warnings(
    whole: AnyCohort, pairs: Mapping[Places, T | Message], check: Callable[[T], list[Message]]
) -> list[Message]:
    found = {}
    for places, one in pairs.items():
        try:
            messages = [_cannot_be_compared(one)] if isinstance(one, Message) else check(one)
        except InputError as error:
            messages = [_cannot_be_compared(error.message)]
        found[against(whole.groups.pair(*places).names)] = [message for message in messages if message.warning]
    return each_kind_once(found)


def _cannot_be_compared(refusal: Message) -> Message:
    return replace(refusal, kind=PAIR_REFUSED, severity=Severity.WARNING, title="Two of the groups cannot be compared")


def of_all_pairs(cells: list[Cell], joint: JointTests, asked: Settings) -> list[Message]:
    """What concerns the whole, and each kind of warning once. Warnings come first."""
    contrasts = [cell for cell in cells if isinstance(cell, Contrast)]
    if len(cells) == 1:
        return contrasts[0].checks
    found = refusals({against(cell.names): cell.why for cell in cells if isinstance(cell, Refused)})
    found += each_kind_once({against(one.names): [check for check in one.checks if check.warning] for one in contrasts})
    if test := joint.trend or joint.all_groups:
        found += pvalues.borderline(test.pvalue, test.alpha, test.found.pvalue_error, test.found.permutations)
    if (used := contrasts[0].settings.permutations) != asked.permutations:
        text = (
            f"With {asked.permutations:,} permutations, no p-value could get under the level once "
            f"adjusted for {counted(len(contrasts), 'comparison')}. So {used:,} were used."
        )
        found.append(Message("permutations-raised", text, title="More permutations"))
    return found
