"""Drivers: recorded variables that go with who has a block, within the groups."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from brise.stats.overall.scores import Scores
from brise.types import Bools, Floats, Ints

_LEVEL = 0.1  # the chance of finding any for a block that is missing at random
_COVERED = (0.2, 0.1)  # the shares of those with a block, and without, who must have a variable for it to be a driver
_WELL_COVERED = 0.7  # of those with the block
_SHORTLIST, _MOST_DRIVERS, _SUBJECTS_PER_DRIVER = 20, 6, 12
_DECIDES = 0.5  # the share of the variance in having a block, from which a variable all but decides it
_NOTHING = 1e-9


class Driver(NamedTuple):
    part: int
    column: int
    decides: bool


class _Candidate(NamedTuple):
    excess: float  # of its chi-square over what is needed
    needed: float
    part: int
    column: int
    power: int
    covered: float


def find_drivers(
    parts: Sequence[Scores], block_of: Sequence[Ints], having: Bools, unexpected: Floats, sides: Sequence[Bools]
) -> list[list[Driver]]:
    """For each column of `having`, by forward selection. `unexpected` is what group and design leave of it.

    A variable enters through its score or its square, by a chi-square test with a degree of freedom for each group.
    Bonferroni's correction gives each modality the same share of the level. `block_of` has each variable's own column.
    """
    widths = Counter[str]()
    for part in parts:
        widths[part.modality] += len(part.graded) + int(part.graded.sum())
    candidates: list[list[_Candidate]] = [[] for _ in having.T]
    for number, part in enumerate(parts):
        needed = chdtri(len(sides), _LEVEL / len(widths) / widths[part.modality])
        covered, of_others = (_shares_known(part.known, side) for side in (having, ~having))
        is_of_use = (covered >= _COVERED[0]) & (of_others >= _COVERED[1])
        for power in (1,) if part.estimated else (1, 2):
            excess = _chi_square(_within_groups(part.values**power, part.known, sides), unexpected, sides) - needed
            for column, block in np.argwhere((excess > 0) & is_of_use & (part.graded[:, None] | (power == 1))).tolist():
                found = _Candidate(excess[column, block], needed, number, column, power, covered[column, block])
                candidates[block].append(found)
    # To correct for a patchy variable is to look only at those who have it. That misleads if they are the chosen ones.
    strongest = [max((one.excess for one in found), default=0) for found in candidates]
    candidates = [
        [one for one in found if one.covered >= _WELL_COVERED or one.excess > strongest[block_of[one.part][one.column]]]
        for found in candidates
    ]
    return [
        _forward(parts, sorted(found, reverse=True)[:_SHORTLIST], left, sides, int(has.sum())) if found else []
        for found, left, has in zip(candidates, unexpected.T, having.T, strict=True)
    ]


def _shares_known(known: Bools, who: Bools) -> Floats:
    """Variable by column of `who`."""
    masks = known[:, :1] if (known == known[:, :1]).all() else known
    shares = masks.T.astype(np.float32) @ who.astype(np.float32) / np.maximum(who.sum(axis=0), 1)
    return np.broadcast_to(shares, (known.shape[1], who.shape[1]))


def _within_groups(values: Floats, known: Bools, sides: Sequence[Bools]) -> Floats:
    means = np.array([values[side].sum(axis=0) / np.maximum(known[side].sum(axis=0), 1) for side in sides])
    return (values - means.astype(values.dtype)[np.argmax(sides, axis=0)]) * known


def _chi_square(scores: Floats, unexpected: Floats, sides: Sequence[Bools]) -> Floats:
    """Score by block."""
    found = np.zeros((scores.shape[1], unexpected.shape[1]))
    for side in sides:
        own, left = scores[side], unexpected[side].astype(scores.dtype)
        variance = np.outer(np.einsum("ij,ij->j", own, own), (left**2).mean(axis=0))
        found += (own.T @ left) ** 2 / np.where(variance > _NOTHING, variance, np.inf)
    return found


def _forward(
    parts: Sequence[Scores], shortlist: list[_Candidate], left: Floats, sides: Sequence[Bools], size: int
) -> list[Driver]:
    places = [(one.part, one.column) for one in shortlist]
    known = np.column_stack([parts[part].known[:, column] for part, column in places])
    values = np.column_stack([parts[one.part].values[:, one.column] ** one.power for one in shortlist])
    scores = _within_groups(values.astype(float), known, sides)
    needed = np.array([one.needed for one in shortlist])
    decides = _chi_square(scores, left[:, None], sides)[:, 0] > _DECIDES * known.sum(axis=0)
    table, found = np.column_stack([scores, left]), dict[tuple[int, int], bool]()
    while len(found) < min(_MOST_DRIVERS, -(-size // _SUBJECTS_PER_DRIVER)):
        excess = _chi_square(table[:, :-1], table[:, -1:], sides)[:, 0] - needed
        best = int(np.round(excess, 6).argmax())
        if excess[best] <= 0:
            break
        found.setdefault(places[best], bool(decides[best]))
        for side in sides:
            chosen = table[side, best]
            table[side] -= np.outer(chosen, chosen @ table[side] / max(chosen @ chosen, _NOTHING))
    return [Driver(*place, decides) for place, decides in found.items()]
