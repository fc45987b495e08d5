"""The views: each sums up many z-scores as one number for a labelling, higher where the groups look more different."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from brise.stats.design.design import Design
from brise.stats.overall.comparison import Comparison, Part
from brise.stats.overall.model import Model
from brise.stats.overall.shapes import CENTRE, DISTANCE_VIEWS, LOCAL, RELATION, SHAPE, SIGNED, SPREAD, relations
from brise.stats.overall.sums import Adjusted, Information, Sums, units_of
from brise.types import Bools, Floats

JOINTLY, FEW, FEW_SPREADS = "variables jointly", "a few variables", "a few spreads"
JOINTLY_IF_WIDE, FEW_IF_WIDE = "wide modalities jointly", "a few in wide modalities"
CHANGES_JOINTLY, FEW_CHANGES = "changes jointly", "a few changes"
PLACES = (CENTRE, SPREAD, SHAPE)  # the kinds of difference that are told apart in each modality
_SOFTNESS = 3  # in exp(z^2 / 3): the likelihood ratio for effects of about 1.4 standard errors
_LEAST_RIDGE = 0.2
_WORTH_CORRECTING = 0.75  # in a z-score; to heed less would cost power, since the weaker of two noisy answers counts
_SCORES_AT_ONCE = 512  # narrow parts are joined up to this, as one large product is quicker than many small ones


class Seen(NamedTuple):
    """The last axis is the labelling."""

    views: Floats  # in the order of `Views.names`
    largest: Floats  # |z| of any variable, in its centre or its spread
    modalities: Floats  # shape by (centre, spread, shape); a spread is positive where X is the wider


@dataclass(frozen=True, eq=False)
class OfDistances:
    kind: str
    shape: int | None  # none for a relation
    adjusted: Adjusted

    @cached_property
    def weights(self) -> Floats:
        """Of its z-scores, or of their squares, so that their sum has an SD in step with the subjects."""
        adjusted, share = self.adjusted, self.adjusted.share_known.max()
        if self.kind in SIGNED:
            return np.sqrt([share])
        lengths = np.linalg.norm(adjusted.residuals, axis=0)
        scaled = adjusted.residuals * (adjusted.size / np.where(lengths > 0, lengths, 1))
        return share * adjusted.size**2 / (np.linalg.norm(scaled.T @ scaled) or 1)


class Together:
    """The views of some variables' centres: "jointly", and "a few".

    "Jointly" is u' inverse(C + r I) u, with u the variables' z-scores, each times the root of the share of units that
    have it. C = A'A is their covariance. The ridge r grows with the variables per unit, as the noise in C does.
    With more variables than units, the inverse is taken on the units' side:

        u' inverse(A'A + r I) u = (u'u - (Au)' inverse(AA' + r I) Au) / r
    """

    def __init__(self, sums: list[Sums], shares: Floats, units: Design) -> None:
        dtype = sums[0].residuals.dtype
        ends = np.cumsum([one.residuals.shape[1] for one in sums]).tolist()
        self._parts = list(zip(sums, map(slice, [0, *ends], ends), strict=False))
        self._contrasts = len(units.by_contrast)
        self._roots = np.sqrt(shares).astype(dtype)
        self._of_units = np.sqrt(units.label_variance).astype(dtype)[:, None]
        self._by_unit = len(shares) > len(self._of_units)
        self._ridge = _LEAST_RIDGE + np.count_nonzero(shares) / len(self._of_units)
        parts = (self._of_units * one.residuals * self._roots[own] for one, own in self._parts)
        if self._by_unit:
            gram = sum((part @ part.T for part in parts), np.zeros((len(self._of_units),) * 2))
        else:
            whole = np.hstack(list(parts))
            gram = (whole.T @ whole).astype(float)
        self._factor = cholesky(gram + self._ridge * np.eye(len(gram)), lower=True)

    def seen(self, z_of: Callable[[Sums], Floats], count: int) -> tuple[Floats, Floats, Floats]:
        """By labelling: the two views, and the largest |z|."""
        zeros: Floats = np.zeros((2, count))
        (few, largest), squares = zeros, np.zeros(count * self._contrasts)
        projected: Floats = np.zeros((len(self._factor), len(squares)))  # Au, or else u
        for sums, own in self._parts:
            z = z_of(sums)
            whole = over_contrasts(z, self._contrasts)
            few, largest = _add_evidence(few, whole), np.maximum(largest, _largest_size(whole))
            z *= self._roots[own, None]
            if self._by_unit:
                squares += np.einsum("jb,jb->b", z, z)
                z *= self._roots[own, None]
                projected += self._of_units * (sums.residuals @ z)
            else:
                projected[own] = z
        white = solve_triangular(self._factor, projected, lower=True, check_finite=False)
        form = np.einsum("jb,jb->b", white, white)
        form = (squares - form) / self._ridge if self._by_unit else form
        return form.reshape(count, -1).sum(axis=1), few, largest


class Views:
    """All of a study's scores, ready for any labelling.

    Wide modalities have views apart from the narrow ones, which their noise would drown. Each is taken on its own and
    then added up, so that the widest does not drown the other wide ones either.
    """

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.units, self.dtype = comparison, units_of(comparison.design), comparison.dtype
        self.contrasts = len(self.units.by_contrast)
        both = [self._of_variables(part) for part in comparison.parts]
        self.centres, self.spreads = [centre for centre, _ in both], [spread for _, spread in both]
        self.of_distances = list(self._of_distances())
        of_distances = [one.adjusted for one in self.of_distances]
        self._information = Information([*self.centres, *self.spreads, *of_distances], self.units, self.dtype)
        self._sums = [[], self._joined(self.spreads, True), self._joined(of_distances, False)]
        families = defaultdict[tuple[tuple[str, str], str], list[Adjusted]](list)  # by their views, and wide modality
        for part, one in zip(comparison.parts, self.centres, strict=True):
            if part.scores.are_changes:
                families[(CHANGES_JOINTLY, FEW_CHANGES), ""].append(one)
            elif part.scores.modality in comparison.wide:
                families[(JOINTLY_IF_WIDE, FEW_IF_WIDE), part.scores.modality].append(one)
            else:
                families[(JOINTLY, FEW), ""].append(one)
        self._together: list[tuple[tuple[str, str], Together]] = []
        for (names, _), own in families.items():
            sums, shares = self._joined(own, True), np.concatenate([one.share_known for one in own])
            self._together.append((names, Together(sums, shares, self.units)))
            self._sums[0] += sums
        self.names = (*(name for names in sorted(dict(self._together)) for name in names), FEW_SPREADS, *DISTANCE_VIEWS)

    @classmethod
    def of(cls, comparison: Comparison) -> "Views":
        return comparison.study.kept("views", lambda: cls(comparison))

    def _of_variables(self, part: Part) -> tuple[Adjusted, Adjusted]:
        """A square is high for a subject far from the middle, and so shows the spread."""
        scores, model = part.scores, part.model
        values = scores.values.astype(float)
        return (
            Adjusted.of(model, values, scores.known, scores.graded, self.dtype, scores.is_uneven),
            Adjusted.of(model, values**2 * scores.has_spread, scores.known, scores.graded, self.dtype),
        )

    def _of_distances(self) -> Iterator[OfDistances]:
        shapes, related = self.comparison.shapes, list(relations(self.comparison.shapes))
        having = [*(shape.has for shape in shapes), *(both for both, _ in related)]
        models = self.comparison.models_for(np.column_stack(having)) if having else []
        for number, (shape, model) in enumerate(zip(shapes, models, strict=False)):
            # Within a cluster, neighbours share a group whatever the labelling, which would pass for a difference.
            for kind in PLACES if self.comparison.design.clusters else (*PLACES, *shape.kinds_of_neighbours):
                yield OfDistances(kind, number, self._adjusted(model, shape.scores(kind), kind))
        for (_, products), model in zip(related, models[len(shapes) :], strict=True):
            yield OfDistances(RELATION, None, self._adjusted(model, products, RELATION))

    def _adjusted(self, model: Model, scores: Floats, kind: str) -> Adjusted:
        return Adjusted.of(model, scores, None, np.full(scores.shape[1], kind != LOCAL), self.dtype)

    def _joined(self, parts: list[Adjusted], short_tails: bool) -> list[Sums]:
        joined: list[list[Adjusted]] = []
        for part in parts:
            if not joined or sum(len(one.size) for one in (*joined[-1], part)) > _SCORES_AT_ONCE:
                joined.append([])
            joined[-1].append(part)
        return [Sums(some, self.units, self._information, short_tails) for some in joined]

    def under(self, labels: Bools) -> Seen:
        """`labels` is unit by labelling."""
        numbers = self.units.as_numbers(labels).astype(self.dtype)
        factors = self._information.factors(numbers)
        return self._seen(lambda sums: sums.z(numbers, factors), labels.shape[1])

    def z_under(self, labels: Bools) -> Callable[[Adjusted], Floats]:
        """Gives some scores' z, as score by labelling."""
        numbers = self.units.as_numbers(labels).astype(self.dtype)
        factors = self._information.factors(numbers)
        return lambda adjusted: over_contrasts(
            Sums([adjusted], self.units, self._information, True).z(numbers, factors), self.contrasts
        )

    @cached_property
    def _real(self) -> tuple[Floats, tuple[Floats, Floats]]:
        labels = np.column_stack([one.label for one in self.units.by_contrast]).astype(self.dtype)
        return labels, self._information.factors(labels)

    def _real_z(self, sums: Sums) -> Floats:
        """Score by regression: the one that all labellings get, and then the stricter ones."""
        z = sums.z(*self._real)
        return np.hstack([z, np.where(np.isnan(sums.stricter), np.tile(z, 2), sums.stricter)])

    def stricter(self) -> Floats:
        """View by stricter way, for the real labels. The corrected regression counts if it moves any variable."""
        real = {sums: self._real_z(sums) for joined in self._sums for sums in joined}
        size = self.contrasts
        moves = (real[sums][:, 2 * size :] - real[sums][:, :size] for sums in (*self._sums[0], *self._sums[1]))
        moved = max(np.abs(over_contrasts(one, size)).max() for one in moves)
        ways = 2 if moved > _WORTH_CORRECTING else 1
        return self._seen(lambda sums: real[sums][:, size : size * (1 + ways)].copy(), ways).views

    def claimed_z(self, adjusted: Adjusted, short_tails: bool = True) -> Floats:
        """Score by regression, with the sandwich variance too, since unequal spread must not pass for a shift."""
        z = self._real_z(Sums([adjusted], self.units, self._information, short_tails))
        sandwich = np.where(np.isnan(adjusted.sandwich), z[:, : self.contrasts], adjusted.sandwich)
        return over_contrasts(np.hstack([z, sandwich]), self.contrasts)

    def _places(self, number: int) -> list[OfDistances]:
        return [one for one in self.of_distances if one.shape == number and one.kind in PLACES]

    def claimed(self, number: int) -> Floats:
        """(centre, spread, shape) by regression, of the modality at this place."""
        places = self._places(number)
        return np.array([_summed(one.kind, one.weights, self.claimed_z(one.adjusted, False)) for one in places])

    def without_shift(self, number: int) -> Floats:
        """Its spread and shape once the groups are moved onto one centre, since a shift can pass for either."""
        moved, found = self.comparison.shapes[number].on_one_centre(self.comparison.design.in_x), []
        for one in self._places(number)[1:]:
            one = replace(one, adjusted=self._adjusted(one.adjusted.model, moved.scores(one.kind), one.kind))
            found.append(_summed(one.kind, one.weights, np.nan_to_num(one.adjusted.sandwich[:, 0])))
        return np.array(found)

    def _seen(self, z_of: Callable[[Sums], Floats], count: int) -> Seen:
        largest: Floats = np.zeros(count)
        views: dict[str, Floats] = {name: np.zeros(count) for name in self.names}
        for (jointly, few), together in self._together:
            form, evidence, own = together.seen(z_of, count)
            views[jointly] += form
            views[few] = np.logaddexp(views[few], evidence) if views[few].any() else evidence
            largest = np.maximum(largest, own)
        for z in (over_contrasts(z_of(sums), self.contrasts) for sums in self._sums[1]):
            views[FEW_SPREADS] = _add_evidence(views[FEW_SPREADS], z)
            largest = np.maximum(largest, _largest_size(z))
        modalities = np.zeros((len(self.comparison.shapes), 3, count))
        z, start = np.vstack([np.empty((0, count * self.contrasts), self.dtype), *map(z_of, self._sums[2])]), 0
        views |= {name: np.zeros(count * self.contrasts) for name in SIGNED}
        for one in self.of_distances:
            score = _summed(one.kind, one.weights, z[start : (start := start + len(one.weights))])
            views[one.kind] += score if one.kind in SIGNED else score.reshape(count, -1).sum(axis=1)
            if one.kind in PLACES and self.contrasts == 1:
                modalities[one.shape, PLACES.index(one.kind)] = score
        views |= {name: over_contrasts(views[name], self.contrasts) for name in SIGNED}
        return Seen(np.abs([views[name] for name in self.names]), largest, modalities)


def over_contrasts(z: Floats, contrasts: int) -> Floats:
    """The root of each labelling's chi-square, along the last axis. A single contrast keeps its sign."""
    if contrasts == 1:
        return z
    return np.sqrt((z * z).reshape(*z.shape[:-1], z.shape[-1] // contrasts, contrasts).sum(axis=-1))


def _summed(kind: str, weights: Floats, z: Floats) -> Floats:
    return weights.astype(z.dtype) @ (z if kind in SIGNED else z * z)


def _largest_size(z: Floats) -> Floats:
    return np.maximum(z.max(axis=0), -z.min(axis=0))


def _add_evidence(so_far: Floats, z: Floats) -> Floats:
    """log(exp(so_far) + sum(exp(z^2 / 3))) for each labelling, without overflow."""
    exponents = z * z
    exponents /= _SOFTNESS
    top = exponents.max(axis=0)
    exponents -= top
    return np.logaddexp(so_far, top + np.log(np.exp(exponents, out=exponents).sum(axis=0)))
