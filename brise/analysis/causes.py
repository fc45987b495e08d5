"""Warnings that have one cause, told as one."""

from collections.abc import Iterable
from dataclasses import replace

from brise.messages import Message

# The kinds of each cause, the most telling first.
_CAUSES = (
    ("selective-testing", "values-and-missingness", "contradicting-effects", "patterns-by-group"),
    ("undeclared-matching", "more-alike-than-chance"),
    ("poor-overlap", "little-overlap", "subjects-left-out", "poor-balance", "tiny-patterns"),
    ("outside-brise", "values-set-aside"),
    ("primary-changed", "settings-changed"),
    ("no-permutations", "too-few-permutations", "borderline-pvalue", "chi-square-agreement"),
)
# These have one cause only where they speak of the same columns.
_OF_COLUMNS = (
    ("outcome-columns", "restates-group"),
    ("batch-goes-with-group", "undeclared-clusters", "restates-group"),
)


def by_cause(messages: Iterable[Message]) -> list[Message]:
    """The warnings. Each takes in the findings and remedies of those that follow from it."""
    warnings = [one for one in messages if one.warning]
    for kinds in (*_CAUSES, *_OF_COLUMNS):
        alike = [one for kind in kinds for one in warnings if one.kind == kind]
        if kinds in _OF_COLUMNS:
            alike = [one for one in alike if set(one.about.columns) <= set(alike[0].about.columns)]
        if len(alike) < 2:
            continue
        lead, *rest = alike
        whole = replace(
            lead,
            text=" ".join(one.text for one in alike),
            remedies=tuple({remedy.label: remedy for one in alike for remedy in one.remedies}.values()),
        )
        warnings = [whole if one is lead else one for one in warnings if one not in rest]
    return warnings
