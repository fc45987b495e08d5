"""Keeps proposed modalities from splitting the cohort into many small patterns."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import bdtr

from brise.data.cohort.blanks import fullest_block
from brise.data.columns.number_blocks import known_in
from brise.data.table import Column
from brise.types import Bools, Ints

CORE = "core"
_MOST_DRAFTS = 30  # each step tries all pairs of them
_BLOCK_BONUS = 2  # columns that go missing together count for more than scattered ones
_NAMED_BONUS = 8  # what the user set apart, as by a file, is the last to go
_FREE_PATTERNS = 16  # what four real modalities can give
_COST_OF_A_PATTERN = 0.004  # each further one, as a share of all cells
_COST_IF_SCATTERED = 0.02  # patterns from stray blanks are less worth having
_WORTHWHILE_GAIN = 0.02  # as a share of all cells; for less, the user's columns stay as they are
_NEARLY_SAME_SUBJECTS = 0.8  # of those who have either draft, the share who must have both for a merge
_NEARLY_SAME_IF_NAMED = 0.9
_LEAST_SAVING = 0.01  # so that a step which saves no pattern still has a price


@dataclass(frozen=True, eq=False)
class Draft:
    """A possible modality. Its name is empty unless a file, form or prefix gave it one."""

    name: str
    reason: str
    columns: list[Column]
    share_cells: bool
    is_scatter: bool  # its columns go missing each in its own way, so it is less likely a real modality
    is_merged: bool = False
    is_given: bool = False  # as a file, sheet, form or visit

    @property
    def full_reason(self) -> str:
        return f"{self.reason}, or nearly the same subjects have them" if self.is_merged else self.reason

    @property
    def has_a_source(self) -> bool:
        return self.name not in ("", CORE)

    def is_wanted(self, wanted: set[str]) -> bool:
        return any(column.name in wanted for column in self.columns)

    @cached_property
    def usable(self) -> list[Column]:
        if self.share_cells:
            return self.columns
        return list(itertools.compress(self.columns, fullest_block(known_in(self.columns))))

    @cached_property
    def has(self) -> Bools:
        known = known_in(self.usable)
        return np.asarray(known.any(axis=0) if self.share_cells else known.all(axis=0))

    @cached_property
    def width(self) -> int:
        """Its columns, as they count towards the worth of a proposal."""
        if self.has_a_source:
            return len(self.usable) * _NAMED_BONUS
        return len(self.usable) if self.is_scatter else len(self.usable) * _BLOCK_BONUS

    @cached_property
    def cells(self) -> int:
        return self.width * int(self.has.sum())


def with_few_patterns(drafts: list[Draft], smaller_group: float, wanted: set[str]) -> list[Draft]:
    """Drops or merges drafts, cheapest first, and returns the best stage on the way.

    A stage's worth is (share of the cells that can be compared) × (share of the subjects)², less a cost for each
    pattern beyond the free ones. `smaller_group` is that group's share of the subjects.
    """
    forced = [draft for draft in drafts if draft.is_wanted(wanted)]
    drafts = sorted(drafts, key=lambda draft: (draft not in forced, -draft.cells))[:_MOST_DRAFTS]
    cells = sum(draft.cells for draft in drafts)
    subjects = np.any([draft.has for draft in drafts], axis=0).sum()
    best, best_worth = drafts, -np.inf
    while drafts:
        sizes, widths = _patterns([(draft.has, draft.width) for draft in drafts])
        # How many subjects to expect in patterns with two of each group, if the groups are mixed at random.
        two_of_each = np.clip(1 - bdtr(1, sizes, smaller_group) - bdtr(1, sizes, 1 - smaller_group), 0, 1)
        viable = np.where(widths > 0, sizes * two_of_each, 0)
        worth = viable @ widths / cells * (viable.sum() / subjects) ** 2
        cost = _COST_IF_SCATTERED if any(draft.is_scatter for draft in drafts) else _COST_OF_A_PATTERN
        worth -= cost * max(len(sizes) - _FREE_PATTERNS, 0)
        if worth > best_worth + _WORTHWHILE_GAIN:
            best, best_worth = drafts, worth
        drafts = _cheapest_step(drafts, len(sizes), wanted)
    return best


def _patterns(blocks: list[tuple[Bools, int]]) -> tuple[Ints, Ints]:
    """Each pattern's subjects and columns."""
    codes = sum(has.astype(np.int64) << place for place, (has, _) in enumerate(blocks))
    found, sizes = np.unique(codes, return_counts=True)
    has_block = (found[:, None] >> np.arange(len(blocks))) & 1
    return sizes, has_block @ np.array([width for _, width in blocks])


def _cheapest_step(drafts: list[Draft], patterns: int, wanted: set[str]) -> list[Draft]:
    """The drafts after the step that loses fewest cells for the patterns that it saves. None are left at the end."""
    if len(drafts) == 1:
        return []
    bits = {draft: draft.has.astype(np.int64) << place for place, draft in enumerate(drafts)}
    codes = sum(bits.values())  # each subject's pattern, with a bit for each draft
    steps: list[tuple[float, tuple[Draft, ...]]] = []

    def consider(lost: int, new_codes: Ints, step: tuple[Draft, ...]) -> None:
        ordered = np.sort(new_codes)
        saved = np.log(patterns / (1 + np.count_nonzero(np.diff(ordered))))
        steps.append((lost / max(saved, _LEAST_SAVING), step))

    for draft in drafts:
        if not draft.is_wanted(wanted):
            consider(draft.cells, codes - bits[draft], (draft,))
    for first, second in itertools.combinations(drafts, 2):
        both = first.has & second.has
        either = (first.has | second.has).sum()
        named = first.name and second.name
        if first.columns[0].assay or second.columns[0].assay:
            continue
        if (named and both.sum() == either) or (first.is_given and second.is_given):
            continue  # they split no pattern, or the user gave them apart
        if both.sum() >= (_NEARLY_SAME_IF_NAMED if named else _NEARLY_SAME_SUBJECTS) * either:
            lost = first.cells + second.cells - int(both.sum()) * (first.width + second.width)
            consider(lost, codes - bits[second] - np.where(both, 0, bits[first]), (first, second))
    if not steps:
        return []
    step = min(steps, key=lambda option: option[0])[1]
    others = [draft for draft in drafts if draft not in step]
    return others if len(step) == 1 else [*others, _merged(step)]


def _merged(pair: tuple[Draft, ...]) -> Draft:
    host, guest = sorted(pair, key=lambda draft: (not draft.name, -draft.cells))
    return replace(
        host,
        name="/".join(filter(None, [host.name, guest.name])),
        columns=host.columns + guest.columns,
        is_scatter=host.is_scatter and guest.is_scatter,
        is_merged=True,
        is_given=host.is_given or guest.is_given,
    )
