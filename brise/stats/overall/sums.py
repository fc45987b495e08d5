"""The z-score of each score's sum over X, under any labelling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brise.stats.design.design import Design
from brise.stats.overall.model import Model
from brise.stats.overall.regression import NOTHING_LEFT, distinct_columns
from brise.types import Bools, Floats, Ints

_SYMMETRIC = 1e-3  # a skewness not worth correcting for
_ALL_EXPLAINED = 1e-4  # of the labels; less than this is left by single precision alone
# Small cells with scattered blanks give so many entries that a count for each in a whole batch would take gigabytes.
_COUNTS_AT_ONCE, _FEWEST_LABELLINGS = 500_000, 16
_DENSE_FROM = 0.03  # the share of filled cells from which a dense product is quicker


def units_of(design: Design) -> Design:
    """The design of whatever swaps labels."""
    return design.clusters.design if design.clusters else design


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Scores less what their model explains. Arrays are unit by score, or by score."""

    model: Model
    residuals: Floats  # scaled so that a sum over X has variance 1 where there are no blanks; 0 if it compares nothing
    masks: Bools
    mask_of: Ints
    share_left: Floats
    size: Floats  # the root mean square of the residuals before they were scaled
    # The real labels' z-scores in two stricter ways: with a sandwich variance, and by the corrected regression.
    # The verdict must hold by these too. They are NaN where that could change nothing.
    stricter: Floats  # score by way by contrast
    sandwich: Floats  # the first of those wherever it can be had, for claims about a single score

    @classmethod
    def of(
        cls, model: Model, scores: Floats, known: Bools | None, graded: Bools, dtype: type[np.floating],
        is_uneven: bool = False,
    ) -> "Adjusted":  # fmt: skip
        """Without `known`, the scores are of all who have the model's block."""
        models = model.by_contrast
        regressions = [
            one.regression.for_columns(len(graded)) if known is None else one.regression_of(known) for one in models
        ]
        regression = regressions[0]
        residuals = regression.residuals(scores)
        # With two values, the spread follows from the share, and a rare one would make the sandwich unsteady.
        robust = graded | bool(model.design.clusters)
        ways = np.full((len(robust), 3, len(models)), np.nan)
        for (first, second, sandwich), one, own in zip(ways.transpose(2, 1, 0), models, regressions, strict=True):
            if robust.any():
                sandwich[robust] = own.gap(residuals).z[robust]
            if one.is_approximate or is_uneven:
                first[:] = second[:] = sandwich
            if one.needs_correcting:
                gap = one.corrected(scores, known)
                second[:] = np.where(robust, gap.z, gap.usual_z)
        if len(models) > 1:  # on the scale that `Information` gives each group
            shares = np.column_stack([own.share_of_the_group for own in regressions])
            ways *= np.sqrt(shares / np.maximum(regression.share_left, NOTHING_LEFT)[:, None])[:, None]
        means = regression.unit_means(residuals)
        squares = means * means
        variance, counts = units_of(model.design).label_variance @ squares, regression.unit_masks.sum(axis=0)
        compares = np.any([own.compares for own in regressions], axis=0)
        varies = (variance > NOTHING_LEFT) & compares & (regression.share_left > 0)
        size = np.sqrt(squares.sum(axis=0) / np.maximum(counts, 1)[regression.mask_of]) * varies
        ways[~varies, :2] = np.nan
        means /= np.sqrt(np.where(varies, variance, np.inf))
        return cls(
            model, means.astype(dtype), regression.unit_masks, regression.mask_of, regression.share_left, size,
            ways[:, :2], ways[:, 2],
        )  # fmt: skip

    @property
    def share_known(self) -> Floats:
        return self.masks.mean(axis=0)[self.mask_of] * (self.size > 0)


class Information:
    """How much of a labelling is left to compare, as a share of what is expected, for each mask under each model.

    If m of the N units of a cell who have a value are in X, that cell gives m (N - m) / N. A model's terms then take
    their share. Each labelling needs its own: with one for all, the real labels would seem extreme wherever one group
    has more blanks.

    With a contrast for each group, it is that group's number of units. A score's squared z-scores then add up to the
    statistic of Kruskal and Wallis, which the cells and terms can only make smaller than its chi-square.
    """

    def __init__(self, parts: Sequence[Adjusted], units: Design, dtype: type[np.floating]) -> None:
        models = list(dict.fromkeys(part.model for part in parts))
        of_models = [model.regression.unit_masks for model in models]
        masks, place = distinct_columns(np.hstack([*of_models, *(part.masks for part in parts)]))
        self._of_models, *of_parts = np.split(place, np.cumsum([len(models), *(one.masks.shape[1] for one in parts)]))
        self._places = {
            part: (own[part.mask_of], np.full(len(part.size), models.index(part.model)))
            for part, own in zip(parts, of_parts, strict=False)
        }
        bases = [model.regression.basis for model in models]
        self._bases = np.hstack(bases).astype(dtype)
        of_term = np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases])
        self._by_model = (np.arange(len(bases))[:, None] == of_term).astype(dtype)

        recorded = units.by_cell @ masks  # cell by mask
        of_cell = units.label_variance[units.cell_bounds[:-1], None] * np.maximum(recorded - 1, 0)
        patchy = (recorded < units.cell_sizes[:, None]) & (recorded > 1)  # each such cell of a mask is an entry
        self._expected, self._fixed = (one.sum(axis=0)[:, None].astype(dtype) for one in (of_cell, of_cell * ~patchy))
        cell, mask = np.nonzero(patchy)
        totals = (units.by_cell @ units.label**power for power in (1, 2))
        self._from_x, self._squares = (one[cell, None].astype(dtype) for one in totals)
        self._recorded, self._is_trend = recorded[patchy][:, None].astype(dtype), units.label.max() > 1
        self._of_groups = (masks.T * units.is_mixed).astype(dtype) if len(units.by_contrast) > 1 else None
        self._by_mask = sparse.csr_array(
            (1 / self._recorded[:, 0], (mask, np.arange(len(mask)))), (len(patchy.T), len(mask))
        )
        entry = np.cumsum(patchy).reshape(patchy.shape) - 1
        unit, mask = np.nonzero(~masks & patchy[units.cell_of])
        blanks = (np.ones(len(unit), dtype), (entry[units.cell_of[unit], mask], unit))
        self._blanks = sparse.csr_array(blanks, shape=(len(cell), len(masks)))
        if self._blanks.nnz > _DENSE_FROM * np.prod(self._blanks.shape):
            self._blanks = self._blanks.toarray()

    def places(self, parts: Sequence[Adjusted]) -> tuple[Ints, Ints]:
        """Each score's mask and model, as rows of what `factors` gives."""
        masks, models = zip(*(self._places[part] for part in parts), strict=True)
        return np.concatenate(masks), np.concatenate(models)

    def _in_patchy_cells(self, labels: Floats) -> Floats:
        sums = self._from_x - self._blanks @ labels
        squares = self._squares - self._blanks @ labels**2 if self._is_trend else sums
        return self._by_mask @ (squares * self._recorded - sums * sums)

    def factors(self, labels: Floats) -> tuple[Floats, Floats]:
        """Mask by labelling, and model by labelling: one over the roots of their shares, or 0 where none is left."""
        if self._of_groups is None:
            step = max(_FEWEST_LABELLINGS, _COUNTS_AT_ONCE // max(len(self._from_x), 1))
            some = (labels[:, at : at + step] for at in range(0, labels.shape[1], step))
            found = self._fixed + np.hstack(list(map(self._in_patchy_cells, some)))
            explained = self._by_model @ (self._bases.T @ labels) ** 2
            left = 1 - explained / np.maximum(found[self._of_models], NOTHING_LEFT)
        else:
            found = self._of_groups @ labels
            left = np.ones_like(found[self._of_models])
        of_masks, of_models = (
            np.where(share > _ALL_EXPLAINED, share, np.inf) ** -0.5
            for share in (found / np.maximum(self._expected, NOTHING_LEFT), left)
        )
        return of_masks, of_models


class Sums:
    """Of some scores. With `short_tails`, their z-scores are made comparable in their tails too."""

    def __init__(self, parts: Sequence[Adjusted], units: Design, information: Information, short_tails: bool) -> None:
        self.residuals = parts[0].residuals if len(parts) == 1 else np.hstack([part.residuals for part in parts])
        dtype = self.residuals.dtype.type
        self._kept = np.sqrt(np.concatenate([part.share_left for part in parts]))[:, None].astype(dtype)
        if len(units.by_contrast) > 1:
            self._kept[:] = 1
        places = np.column_stack([*information.places(parts), np.unique(self._kept, return_inverse=True)[1].ravel()])
        _, self._first, alike = np.unique(places, axis=0, return_index=True, return_inverse=True)
        self._masks, self._models = places[self._first, :2].T
        self._alike = alike.ravel() if len(self._first) > 1 else slice(None)
        self._skewness = np.zeros((0, 1))
        if short_tails:
            self._skewness = (self.residuals * self.residuals * self.residuals).T @ units.label_skew.astype(dtype)
        stricter = np.vstack([part.stricter for part in parts]).astype(dtype)
        self.stricter = self._with_short_tails(stricter.reshape(len(stricter), 2 * stricter.shape[2]))

    def z(self, labels: Floats, factors: tuple[Floats, Floats]) -> Floats:
        """Score by labelling, from labels as unit by labelling. Several contrasts have a column each."""
        z = self.residuals.T @ labels
        z *= (factors[0][self._masks] * factors[1][self._models] * self._kept[self._first])[self._alike]
        return self._with_short_tails(z)

    def _with_short_tails(self, z: Floats) -> Floats:
        """A rare category in a small group has a long tail, in which a z of 3 is common. Dividing z^2 by
        1 + skewness * z / 3 on that side, as in Bernstein's bound, keeps it from drowning the other variables.
        """
        skewed = np.flatnonzero(np.abs(self._skewness).max(axis=1) > _SYMMETRIC)
        if not len(skewed):
            return z
        rows = slice(None) if len(skewed) == len(z) else skewed  # a slice copies nothing
        tail = z[rows].reshape(len(skewed), -1, self._skewness.shape[1]) * (self._skewness[rows, None] / 3)
        np.maximum(tail, 0, out=tail)
        tail += 1
        z[rows] /= np.sqrt(tail, out=tail).reshape(len(skewed), -1)
        return z
