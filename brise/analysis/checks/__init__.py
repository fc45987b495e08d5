"""What may be wrong with an analysis, and what to do about it.

A check is a function that yields a message for each thing that it has to say. Messages keep the order of these lists.
"""

from brise.analysis.checks import (
    blanks,
    changes,
    columns,
    comparability,
    designs,
    distances,
    missingness,
    overlap,
    pvalues,
    reservations,
    strata,
    subjects,
)
from brise.analysis.checks.inputs import Outcome, Setup
from brise.messages import Message

# These need no result, so that what they find can be put right before one is seen.
BEFORE_THE_TEST = (
    columns.warnings_from_reading,
    designs.undeclared,
    columns.suspect_codes,
    columns.lost_measurements,
    columns.restating_the_group,
    columns.outcomes,
    subjects.left_out,
    subjects.dropouts,
    overlap.poor_overlap,
    overlap.outside_brise,
    blanks.blanks_inside_modalities,
    missingness.patterns_by_group,
    missingness.values_and_missingness,
    strata.differences_within_bands,
    distances.blunt_or_dominant,
)
AFTER_THE_TEST = (
    reservations.selective_testing,
    reservations.blank_adjusters,
    reservations.unequal_clusters,
    reservations.contradicting_effects,
    reservations.between_patterns_alone,
    missingness.allowed_for,
    comparability.more_alike_than_chance,
    comparability.balance,
    comparability.little_overlap,
    comparability.unshared_blocks,
    comparability.few_units,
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
    return [message for check in BEFORE_THE_TEST for message in check(setup)]


def check_outcome(outcome: Outcome) -> list[Message]:
    return [message for check in AFTER_THE_TEST for message in check(outcome)]
