"""Views of the variables themselves. Real groups mostly differ a little in a few, which a distance dilutes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from brise.stats.design.design import Design
from brise.stats.design.pvalues import precision
from brise.stats.design.residuals import Residuals
from brise.stats.effects.within_cells import WithinCells
from brise.stats.geometry.variables import Variables, variables_of
from brise.stats.study import Study
from brise.stats.views.variable_scores import (
    Sums,
    at_unit_variance,
    between_patterns,
    cluster_means,
    squared,
    standard_scores,
)
from brise.stats.views.view import Shuffles, View
from brise.types import Bools, Floats

_SOFTNESS = 3  # in exp(z^2 / 3): the likelihood ratio for effects of about 1.4 standard errors
# Differences between patterns are no evidence, but they hint at the direction of one within them. They move a z by
# half their size, and by at most 1, so that a misleading one costs little.
_LEAN, _MOST_LEAN = 0.5, 1.0


class Summaries(NamedTuple):
    """Each has a value per labelling."""

    jointly: Floats
    few: Floats
    few_spreads: Floats
    largest: Floats  # |z| of any variable and kind, without the lean


@dataclass(frozen=True, eq=False)
class Part:
    """Some variables' normal scores, and the squares of the graded ones, which show their spread."""

    centre: Sums
    spread: Sums
    lean: Floats


def recorded_variables(study: Study) -> Iterator[Variables]:
    """With a row for every subject, those who are compared first and in their design's order."""
    for modality in study.recorded:
        yield from variables_of(modality, _everyone(study))


def _everyone(study: Study) -> np.ndarray:
    compared = study.wide_design.subjects
    return np.concatenate([compared, np.setdiff1d(np.arange(len(study.in_x)), compared)])


def _part(variables: Variables, study: Study, residuals: Residuals | None, dtype: type[np.floating]) -> Part:
    design, everyone, graded = study.wide_design, _everyone(study), variables.graded
    all_scores = standard_scores(variables)
    scores, known = all_scores[: len(design.subjects)], variables.known[: len(design.subjects)]
    if design.fine or design.clusters:
        return _adjusted_part(scores, known, graded, design, residuals, dtype)
    centre = Sums(scores, known, design, dtype)
    between = between_patterns(
        all_scores, variables.known, study.in_x[everyone], study.cell_of[everyone], study.strata[everyone]
    )
    lean = _LEAN * between / np.where(np.isclose(centre.sd, 0), np.inf, centre.sd)
    spread = Sums(*squared(scores, known, graded), design, dtype)
    return Part(centre, spread, np.clip(lean, -_MOST_LEAN, _MOST_LEAN).astype(centre.dtype)[:, None])


def _adjusted_part(
    scores: Floats, known: Bools, graded: Bools, design: Design, residuals: Residuals | None, dtype: type[np.floating]
) -> Part:
    """Of residuals, and of clusters' means. There is no lean, as what lies between cells is adjusted for."""
    # Side by side, a score and its square share one regression, as they have the same blanks.
    squares, has_square = squared(scores, known, graded)
    known = np.hstack([known, has_square])
    centred = WithinCells(design).centre(np.hstack([scores, squares]), known)
    if residuals:
        centred = residuals.of(centred, known)
    if design.clusters:
        centred, known = cluster_means(centred, known, design.clusters)
    units = _units(design)
    values = at_unit_variance(centred, known, units)
    sides = slice(len(graded)), slice(len(graded), None)
    centre, spread = (Sums(values[:, side], known[:, side], units, dtype) for side in sides)
    return Part(centre, spread, np.zeros((len(graded), 1), dtype))


def _units(design: Design) -> Design:
    """The design of whatever swaps labels."""
    return design.clusters.design if design.clusters else design


class Scored:
    """All of a study's variables, ready for any labelling.

    "Jointly" is u' inverse(C + r I) u, with u the centres' z-scores, each times its sum's SD over the largest SD, so
    that a variable with few values counts less. C = A'A is their covariance. The ridge r is 1, or the variables per
    subject where that is more, and the inverse is then taken on the subjects' side:

        u' inverse(A'A + r I) u = (u'u - (Au)' inverse(AA' + r I) Au) / r
    """

    def __init__(self, study: Study) -> None:
        wide, design = study.wide_design, _units(study.wide_design)
        self._rows = design.subjects if wide.clusters else slice(None)
        residuals = None if wide.terms is None else Residuals(wide, wide.terms)
        self._residuals = None if wide.clusters else residuals
        self.dtype = np.float32 if study.is_wide else precision(len(design.subjects))
        self.parts = [_part(variables, study, residuals, self.dtype) for variables in recorded_variables(study)]
        self._largest_sd = max((part.centre.sd.max() for part in self.parts), default=0) or 1
        self._row_weights = (np.sqrt(design.label_variance) / self._largest_sd)[:, None]
        subjects, variables = len(design.subjects), sum(len(part.lean) for part in self.parts)
        self._by_subject = variables > subjects
        if self._by_subject:
            gram = np.zeros((subjects, subjects))
            for part in self.parts:
                weighted = self._row_weights.astype(self.dtype) * part.centre.scores
                gram += weighted @ weighted.T
        else:
            weighted = np.hstack([np.empty((subjects, 0), self.dtype), *(part.centre.scores for part in self.parts)])
            weighted *= self._row_weights
            gram = (weighted.T @ weighted).astype(float)
        self._ridge = max(1, variables / subjects)
        self._factor = cholesky(gram + self._ridge * np.eye(len(gram)), lower=True)

    def for_sums(self, in_x: Bools) -> tuple[Floats, Floats | None]:
        """The arguments of `Sums.z`, from the subjects' labels."""
        labels = in_x[self._rows].astype(self.dtype)
        return labels, self._residuals.unexplained(labels) if self._residuals else None

    def summaries(self, in_x: Bools) -> Summaries:
        labels, unexplained = self.for_sums(in_x)
        zeros: Floats = np.zeros((4, labels.shape[1]))
        few, few_spreads, largest, squares = zeros
        projected = np.zeros((len(self._factor), labels.shape[1]))  # Au, or else u
        start = 0
        for part in self.parts:
            z, of_spread = part.centre.z(labels, unexplained), part.spread.z(labels, unexplained)
            largest = np.max([largest, *map(_largest_size, (z, of_spread))], axis=0)
            z += part.lean
            few, few_spreads = _add_evidence(few, z), _add_evidence(few_spreads, of_spread)
            z *= (part.centre.sd / self._largest_sd).astype(self.dtype)[:, None]
            if self._by_subject:
                projected += self._row_weights * (part.centre.scores @ z)
                squares += np.einsum("jb,jb->b", z, z)
            else:
                projected[start : start + len(z)] = z
            start += len(z)
        white = solve_triangular(self._factor, projected, lower=True, check_finite=False)
        form = np.einsum("jb,jb->b", white, white)
        return Summaries((squares - form) / self._ridge if self._by_subject else form, few, few_spreads, largest)


def _largest_size(z: Floats) -> Floats:
    return np.maximum(z.max(axis=0, initial=0), -z.min(axis=0, initial=0))


def _add_evidence(so_far: Floats, z: Floats) -> Floats:
    """log(exp(so_far) + sum(exp(z^2 / 3))) for each labelling, without overflow."""
    if not len(z):
        return so_far
    exponents = z * z
    exponents /= _SOFTNESS
    top = exponents.max(axis=0)
    exponents -= top
    return np.logaddexp(so_far, top + np.log(np.exp(exponents, out=exponents).sum(axis=0)))


def scored(study: Study) -> Scored:
    return study.kept(Scored, lambda: Scored(study))


def summaries(shuffles: Shuffles) -> Summaries:
    return Summaries(*shuffles.gather("Looking at the variables", scored(shuffles.study).summaries))


JOINTLY = View("variables jointly", "typical values, each beside the others", lambda s: s.once(summaries).jointly)
FEW = View("a few variables", "typical values of the clearest variables", lambda s: s.once(summaries).few)
FEW_SPREADS = View("a few spreads", "variability of the clearest variables", lambda s: s.once(summaries).few_spreads)
