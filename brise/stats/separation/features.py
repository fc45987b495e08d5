"""What a rule may read: each variable's normal score and its square, less what the design explains. Sees no label."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from brise.stats.design.residuals import Residuals
from brise.stats.effects.within_cells import WithinCells
from brise.stats.geometry.modality import Measured
from brise.stats.geometry.sketch import COORDINATES, sketch
from brise.stats.geometry.variables import MOST_LEVELS, Variables, coordinates_as_variables, variables_of
from brise.stats.study import Study
from brise.stats.views.variable_scores import squared, standard_scores
from brise.types import Bools, Floats

_CONSTANT = 1e-4  # a shorter column of standard scores holds only rounding


@dataclass(frozen=True, eq=False)
class Features:
    values: Floats  # position by feature: centred within cells, of length 1, and 0 where blank
    known: Bools
    is_spread: Bools  # by feature: a square, which is high for a subject far from the middle
    is_patchy: Bools  # by feature: some cell has both blanks and values

    def part(self, columns: slice | Bools) -> "Features":
        return Features(
            self.values[:, columns], self.known[:, columns], self.is_spread[columns], self.is_patchy[columns]
        )

    @cached_property
    def has_any(self) -> Bools:
        return np.asarray(self.known.any(axis=1))


def features_of(study: Study) -> tuple[Features, dict[str, slice]]:
    """Of the subjects of `study.wide_design`, and the columns of each modality in which anything varies."""
    design = study.wide_design
    cells = WithinCells(design)
    residuals = None if design.terms is None else Residuals(design, design.terms)

    def prepared(scores: Floats, known: Bools, is_spread: bool) -> Features:
        centred = cells.centre(scores, known)
        if residuals and centred.size:
            centred = residuals.of(centred, known)
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        varies = lengths > _CONSTANT
        is_patchy = np.asarray(~known.all(axis=0))
        recorded = cells.totals(known[:, is_patchy]).sum(axis=0)
        is_patchy[is_patchy] = ((recorded > 0) & (recorded < design.cell_sizes[:, None])).any(axis=0)
        centred /= np.where(varies, lengths, 1)
        found = Features(centred.astype(np.float32), known, np.full(len(varies), is_spread), is_patchy)
        return found if varies.all() else found.part(varies)

    # Pages that are never written take no memory, so room for the most features costs nothing.
    room = _empty(len(design.subjects), sum(map(_most_features, study.recorded)))
    columns: dict[str, slice] = {}
    width = 0
    for modality in study.recorded:
        start = width
        for variables in _variables(modality, study):
            scores, known = standard_scores(variables), variables.known
            for part in (prepared(scores, known, False), prepared(*squared(scores, known, variables.graded), True)):
                place = slice(width, width + len(part.is_spread))
                room.values[:, place], room.known[:, place] = part.values, part.known
                room.is_spread[place], room.is_patchy[place] = part.is_spread, part.is_patchy
                width = place.stop
        if width > start:
            columns[modality.name] = slice(start, width)
    return room.part(slice(width)), columns


def _most_features(modality: Measured) -> int:
    levels = sum(min(len(levels), MOST_LEVELS) for levels in modality.categories.values())
    return 2 * (len(modality.columns) or COORDINATES) + levels


def _empty(subjects: int, width: int) -> Features:
    return Features(
        np.empty((subjects, width), dtype=np.float32, order="F"),
        np.empty((subjects, width), dtype=bool, order="F"),
        np.empty(width, dtype=bool),
        np.empty(width, dtype=bool),
    )


def _variables(modality: Measured, study: Study) -> Iterator[Variables]:
    """A distance matrix has no columns, so its main coordinates stand in."""
    if modality.distance != "precomputed":
        yield from variables_of(modality, study.wide_design.subjects)
        return
    index = study.names.index(modality.name)
    if index in study.space.metrics:
        having = study.design.having(index)  # the wide design begins with these same positions
        coordinates = sketch(study.space.metrics[index], len(having)).coordinates
        yield coordinates_as_variables(modality.name, coordinates, having, len(study.wide_design.subjects))
