"""Least squares of many columns on a design's cells and some terms, each column among the subjects who have it."""

from copy import copy
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from brise.stats.design.design import Design
from brise.types import Bools, Floats, Ints

NOTHING_LEFT = 1e-7  # of a sum of squares, in units of one subject's
_VALUES_AT_ONCE = 4_000_000


def distinct_columns(known: Bools) -> tuple[Bools, Ints]:
    """The different columns, in an order that depends on their content alone, and each column's place among them."""
    if (known == known[:, :1]).all():
        return known[:, :1], np.zeros(known.shape[1], dtype=np.intp)
    packed = np.ascontiguousarray(np.packbits(known, axis=0).T)
    _, first, index = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    return known[:, first], index


@dataclass(frozen=True, eq=False)
class Gap:
    """The coefficient of the group, X minus Y, by column. All is NaN where the groups cannot be compared."""

    estimate: Floats
    variance: Floats  # the sandwich estimate (HC2), which allows for unequal spread
    usual_variance: Floats  # if all units have one spread
    freedom: Floats  # Satterthwaite's, for the sandwich
    usual_freedom: Floats

    @property
    def z(self) -> Floats:
        return self._as_normal(self.variance, self.freedom)

    @property
    def usual_z(self) -> Floats:
        return self._as_normal(self.usual_variance, self.usual_freedom)

    def where(self, chosen: Bools, other: "Gap") -> "Gap":
        """With the other's figures in the chosen columns."""
        return Gap(
            *(np.where(chosen, theirs, ours) for ours, theirs in zip(astuple(self), astuple(other), strict=True))
        )

    def _as_normal(self, variance: Floats, freedom: Floats) -> Floats:
        """Its t, as the normal deviate of about the same tail (Wallace, 1959)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            squared = np.minimum(self.estimate**2 / variance, 1 / np.finfo(float).eps)
            return np.sign(self.estimate) * np.sqrt((freedom - 0.5) * np.log1p(squared / freedom))


class Regression:
    """`terms` is subject by term, and `known` subject by column. Columns with the same blanks share a *mask*.

    A *unit* is a subject, or with clusters a cluster. Each unit weighs 1, shared among its subjects who have a value.
    """

    def __init__(self, design: Design, terms: Floats, known: Bools) -> None:
        self.design, self._terms = design, terms
        self.masks, self.mask_of = distinct_columns(known)
        self._cells, self._units = design.by_cell, design.clusters.by_cluster if design.clusters else None
        self._weights = self.masks.astype(float)
        if design.clusters:
            self._weights /= np.maximum(self._by_unit(self._weights), 1)[design.clusters.of_subject]
        self._in_cells = np.rint(self._cells @ self._weights)  # cell by mask: the units that have a value
        self._roots = self._inverse_roots()

    def for_columns(self, count: int) -> "Regression":
        """For so many columns that all have its first mask."""
        _ = self.labels, self._information, self._freedom, self.unit_masks  # worked out once, for all copies
        other = copy(self)
        other.mask_of = np.zeros(count, dtype=np.intp)
        return other

    def _by_unit(self, values: Floats) -> Floats:
        return values if self._units is None else self._units @ values

    def _by_column(self, of_masks: np.ndarray) -> np.ndarray:
        return of_masks if self.masks.shape[1] == 1 else of_masks[..., self.mask_of]

    def _centred_terms(self, masks: slice) -> Floats:
        """Mask by subject by term, and 0 where the mask has a blank."""
        weights = self._weights[:, masks]
        sums = self._cells @ (weights[:, :, None] * self._terms[:, None]).reshape(len(weights), -1)
        means = sums.reshape(len(sums), weights.shape[1], -1) / np.maximum(self._in_cells[:, masks, None], 1)
        return ((self._terms[:, None] - means[self.design.cell_of]) * self.masks[:, masks, None]).transpose(1, 0, 2)

    def _inverse_roots(self) -> Floats:
        """Mask by term by term: each makes the centred terms orthonormal. Redundant terms get zeros."""
        count, width = self.masks.shape[1], self._terms.shape[1]
        roots = np.empty((count, width, width))
        step = max(1, _VALUES_AT_ONCE // max(self._terms.size, 1))
        for masks in (slice(start, start + step) for start in range(0, count if width else 0, step)):
            weighted = self._centred_terms(masks) * np.sqrt(self._weights[:, masks].T)[:, :, None]
            values, vectors = np.linalg.eigh(weighted.transpose(0, 2, 1) @ weighted)
            roots[masks] = vectors / np.sqrt(np.where(values > NOTHING_LEFT, values, np.inf))[:, None]
        return roots

    @cached_property
    def basis(self) -> Floats:
        """Unit by term, for the first mask. The terms explain |basis' g|^2 of the units' labels g."""
        if not self._terms.size:
            return np.empty((len(self.unit_masks), 0))
        basis = self._centred_terms(slice(1))[0] @ self._roots[0][:, self._roots[0].any(axis=0)]
        return self._by_unit(basis * self._weights[:, :1])

    @cached_property
    def unit_masks(self) -> Bools:
        return self._by_unit(self._weights) > 0

    @cached_property
    def _freedom(self) -> tuple[Floats, Floats]:
        """By mask: the units' degrees of freedom within cells, and how many of them the terms take."""
        ranks = self._roots.any(axis=1).sum(axis=1)
        share = (self.basis**2).sum() / max(ranks[0], 1) if self.design.clusters else 1
        return np.maximum(self._in_cells - 1, 0).sum(axis=0), share * ranks

    @property
    def freedom(self) -> float:
        """Within cells, of the first mask."""
        return float(self._freedom[0][0])

    @property
    def share_left(self) -> Floats:
        """By column: the share of noise that the residuals keep."""
        within, taken = self._freedom
        return np.maximum(1 - taken / np.maximum(within, 1), 0)[self.mask_of]

    def residuals(self, values: Floats) -> Floats:
        """Subject by column, and 0 where blank. `values` must be finite there too."""
        return self._residuals(values, self.mask_of)

    def slopes(self, values: Floats) -> Floats:
        """Term by column."""
        return self._slopes(self._centred(values, self.mask_of), self.mask_of)

    def _centred(self, values: Floats, mask_of: Ints) -> Floats:
        own = slice(None) if self.masks.shape[1] == 1 else mask_of
        is_whole = self._units is None and self.masks.all()
        sums = self._cells @ (values if is_whole else self._weights[:, own] * values)
        means = sums / np.maximum(self._in_cells[:, own], 1)
        found = values - (means if len(means) == 1 else means[self.design.cell_of])
        return found if is_whole else np.multiply(found, self.masks[:, own], out=found)

    def _slopes(self, centred: Floats, mask_of: Ints) -> Floats:
        slopes = self._terms.T @ (centred if self._units is None else self._weights[:, mask_of] * centred)
        order = np.argsort(mask_of, kind="stable")
        for root, columns in zip(self._roots, np.split(order, np.cumsum(np.bincount(mask_of))), strict=False):
            slopes[:, columns] = root @ (root.T @ slopes[:, columns])
        return slopes

    def _residuals(self, values: Floats, mask_of: Ints) -> Floats:
        left = self._centred(values, mask_of)
        if self._terms.size:
            left -= self._centred(self._terms @ self._slopes(left, mask_of), mask_of)
        return left

    def unit_means(self, values: Floats) -> Floats:
        return values if self._units is None else self._units @ (values * self._by_column(self._weights))

    @cached_property
    def labels(self) -> Floats:
        """Subject by mask: what the cells and terms leave of the real labels."""
        count = self.masks.shape[1]
        return self._residuals(np.repeat(self.design.label[:, None], count, axis=1), np.arange(count))

    @cached_property
    def _information(self) -> Floats:
        """Unit by mask. Its sum is the inverse of a gap's variance, for values of variance 1."""
        return self._by_unit(self._weights * self.labels**2)

    @property
    def contrast(self) -> Floats:
        """Subject by column: the weights that turn its values into their gap."""
        weights = self._weights * self.labels / self._whole_information
        return weights[:, self.mask_of]

    @property
    def compares(self) -> Bools:
        """By column: whether any subjects of different groups can be compared."""
        return (self._information.sum(axis=0) > NOTHING_LEFT)[self.mask_of]

    @cached_property
    def _whole_information(self) -> Floats:
        whole = self._information.sum(axis=0)
        return np.where(whole > NOTHING_LEFT, whole, np.nan)

    @property
    def share_of_the_group(self) -> Floats:
        """By column, for a 0/1 label: its information, over the number of that group's units who could give any."""
        units = self.design.clusters.design if self.design.clusters else self.design
        counts = (units.label * units.is_mixed) @ self.unit_masks
        return (self._whole_information / np.maximum(counts, 1))[self.mask_of]

    def pulls(self, residuals: Floats) -> tuple[Floats, Floats]:
        """Each column's gap, and as unit by column how each unit pulls on it. Their squares add up to its variance."""
        information, whole, (within, taken) = self._information, self._whole_information, self._freedom
        cell_of = (self.design.clusters.design if self.design.clusters else self.design).cell_of
        leverage = 1 / np.maximum(self._in_cells, 2)[cell_of] + information / whole
        kept = np.maximum(1 - leverage, 1 / 4) * np.maximum(1 - taken / np.maximum(within, 1), NOTHING_LEFT)
        pulls = self._by_unit(residuals * self._by_column(self._weights * self.labels))
        estimate = pulls.sum(axis=0) / self._by_column(whole)
        pulls -= estimate * self._by_column(information)
        pulls /= self._by_column(np.sqrt(kept) * whole)
        return estimate, pulls

    def gap(self, residuals: Floats) -> Gap:
        whole, (within, taken) = self._whole_information, self._freedom
        left = np.where(within - taken >= 2, within - taken - 1, np.nan)
        freedom = np.clip(whole**2 / np.maximum((self._information**2).sum(axis=0), NOTHING_LEFT**2) - 1, 1, left)
        estimate, pulls = self.pulls(residuals)
        means = self.unit_means(residuals)
        squares = np.maximum(np.einsum("ij,ij->j", means, means) - estimate**2 * self._by_column(whole), 0)
        usual = squares / self._by_column(left * whole)
        variance = np.einsum("ij,ij->j", pulls, pulls)
        if self.design.clusters:
            variance = np.maximum(variance, usual + self._for_sizes(residuals - means[self.design.clusters.of_subject]))
        return Gap(estimate, variance, usual, freedom[self.mask_of], left[self.mask_of])

    def _for_sizes(self, within: Floats) -> Floats:
        """What the gap's variance gains if the clusters that weigh most in it are small, and so have noisy means.

        The sandwich sees that too, but from a few skewed means it is often far too small.
        """
        sizes, whole = self._by_unit(1.0 * self.masks), self._whole_information
        inverse = self.unit_masks / np.maximum(sizes, 1)
        excess = (self._information * inverse).sum(axis=0) / whole - inverse.sum(axis=0) / np.maximum(
            self.unit_masks.sum(axis=0), 1
        )
        freedom = np.maximum(sizes.sum(axis=0) - self.unit_masks.sum(axis=0), 1)
        return (within**2 * self._by_column(self.masks)).sum(axis=0) * self._by_column(excess / whole / freedom)
