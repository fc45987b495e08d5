"""What a rule may read: each variable's normal score and its square, less what the overall test takes out of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from brise.stats.effects.variables import weaker
from brise.stats.overall.comparison import Comparison
from brise.stats.overall.model import Model
from brise.types import Bools, Floats, Ints

_CONSTANT = 1e-3  # a shorter column of standard scores holds only rounding


@dataclass(frozen=True, eq=False)
class Features:
    values: Floats  # position by feature: residuals, of length 1, and 0 where blank
    known: Bools
    is_spread: Bools  # by feature: a square, which is high for a subject far from the middle
    family: Ints  # by feature: a number for each wide modality, and 0 for all others
    model_of: Ints  # by feature: its place among the models

    def part(self, columns: slice | Ints) -> "Features":
        return Features(
            self.values[:, columns],
            self.known[:, columns],
            self.is_spread[columns],
            self.family[columns],
            self.model_of[columns],
        )

    @cached_property
    def has_any(self) -> Bools:
        return np.asarray(self.known.any(axis=1))


def features_of(comparison: Comparison) -> tuple[Features, list[Model], dict[str, slice]]:
    """With their models, and the columns of each modality in which anything varies."""
    design, models = comparison.design, list(dict.fromkeys(part.model for part in comparison.parts))
    # Pages that are never written take no memory, so room for the most features costs nothing.
    shape = (len(design.subjects), 2 * sum(len(part.columns) for part in comparison.parts))
    room = Features(
        np.empty(shape, dtype=np.float32, order="F"),
        np.empty(shape, dtype=bool, order="F"),
        np.empty(shape[1], dtype=bool),
        np.empty(shape[1], dtype=np.intp),
        np.empty(shape[1], dtype=np.intp),
    )
    columns: dict[str, slice] = {}
    width = 0
    for part in comparison.parts:
        scores, start = part.scores, width
        regression = part.model.regression_of(scores.known)
        family = 1 + list(comparison.wide).index(scores.modality) if scores.modality in comparison.wide else 0
        # In a wide modality, the squares would add far more noise than they tell.
        for is_spread in (False,) if family else (False, True):
            values = scores.values.astype(float) ** (2 if is_spread else 1)
            residuals = regression.residuals(values)
            if part.model.drivers:  # who was measured must earn nothing, so only the gap that the test accepts is left
                gap = np.nan_to_num(regression.gap(residuals).estimate)
                excess = gap - weaker(gap, part.model.corrected(values, scores.known).estimate)
                residuals -= excess * regression.labels[:, regression.mask_of]
            lengths = np.sqrt(np.einsum("ij,ij->j", residuals, residuals))
            varies = (lengths > _CONSTANT) & regression.compares & (scores.has_spread | (not is_spread))
            own = slice(None) if varies.all() else varies
            place = slice(width, width := width + int(varies.sum()))
            room.values[:, place], room.known[:, place] = residuals[:, own] / lengths[own], scores.known[:, own]
            room.is_spread[place], room.family[place] = is_spread, family
            room.model_of[place] = models.index(part.model)
        if width > start:
            columns[scores.modality] = slice(columns.get(scores.modality, slice(start, 0)).start, width)
    return room.part(slice(width)), models, columns
