"""Drivers: recorded variables that go with who has a block, within the groups."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from brise.stats.overall.scores import Scores
from brise.types import Bools, Floats

_LEVEL = 0.1  # the chance of finding any for a block that is missing at random
_COVERED = 0.7  # the share of a block's subjects who must have a variable, for it to be of use
_SHORTLIST, _MOST_DRIVERS, _SUBJECTS_PER_DRIVER = 20, 6, 12
_DECIDES = 0.5  # the share of the variance in having a block, from which a variable all but decides it
_NOTHING = 1e-9


class Driver(NamedTuple):
    part: int
    column: int
    decides: bool


def find_drivers(parts: Sequence[Scores], having: Bools, unexpected: Floats, in_x: Bools) -> list[list[Driver]]:
    """For each column of `having`, by forward selection. `unexpected` is what group and design leave of it.

    A variable enters through its score or its square, by a chi-square test with a degree of freedom for each group.
    Bonferroni's correction gives each modality the same share of the level.
    """
    widths = Counter[str]()
    for part in parts:
        widths[part.modality] += len(part.graded) + int(part.graded.sum())
    candidates: list[list[tuple[float, float, int, int, int]]] = [[] for _ in having.T]
    for number, part in enumerate(parts):
        needed = chdtri(2, _LEVEL / len(widths) / widths[part.modality])
        masks = part.known[:, :1] if (part.known == part.known[:, :1]).all() else part.known
        covered = masks.T.astype(np.float32) @ having.astype(np.float32) >= _COVERED * having.sum(axis=0)
        for power in (1, 2):
            strength = covered * _chi_square(_within_groups(part.values**power, part.known, in_x), unexpected, in_x)
            if power == 2:
                strength[~part.graded] = 0
            for column, block in np.argwhere(strength > needed).tolist():
                candidates[block].append((needed - strength[column, block], needed, number, column, power))
    return [
        _forward(parts, sorted(found)[:_SHORTLIST], left, in_x, int(has.sum())) if found else []
        for found, left, has in zip(candidates, unexpected.T, having.T, strict=True)
    ]


def _within_groups(values: Floats, known: Bools, in_x: Bools) -> Floats:
    means = np.array([values[side].sum(axis=0) / np.maximum(known[side].sum(axis=0), 1) for side in (~in_x, in_x)])
    return (values - means.astype(values.dtype)[in_x.astype(np.intp)]) * known


def _chi_square(scores: Floats, unexpected: Floats, in_x: Bools) -> Floats:
    """Score by block."""
    found = np.zeros((scores.shape[1], unexpected.shape[1]))
    for side in (in_x, ~in_x):
        own, left = scores[side], unexpected[side].astype(scores.dtype)
        variance = np.outer(np.einsum("ij,ij->j", own, own), (left**2).mean(axis=0))
        found += (own.T @ left) ** 2 / np.where(variance > _NOTHING, variance, np.inf)
    return found


def _forward(
    parts: Sequence[Scores], shortlist: list[tuple[float, float, int, int, int]], left: Floats, in_x: Bools, size: int
) -> list[Driver]:
    places = [(part, column) for _, _, part, column, _ in shortlist]
    known = np.column_stack([parts[part].known[:, column] for part, column in places])
    values = np.column_stack([parts[part].values[:, column] ** power for _, _, part, column, power in shortlist])
    scores = _within_groups(values.astype(float), known, in_x)
    needed = np.array([one[1] for one in shortlist])
    decides = _chi_square(scores, left[:, None], in_x)[:, 0] > _DECIDES * known.sum(axis=0)
    table, found = np.column_stack([scores, left]), dict[tuple[int, int], bool]()
    while len(found) < min(_MOST_DRIVERS, -(-size // _SUBJECTS_PER_DRIVER)):
        excess = _chi_square(table[:, :-1], table[:, -1:], in_x)[:, 0] - needed
        best = int(np.round(excess, 6).argmax())
        if excess[best] <= 0:
            break
        found.setdefault(places[best], bool(decides[best]))
        for side in (in_x, ~in_x):
            chosen = table[side, best]
            table[side] -= np.outer(chosen, chosen @ table[side] / max(chosen @ chosen, _NOTHING))
    return [Driver(*place, decides) for place, decides in found.items()]
