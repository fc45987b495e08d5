"""The order in which the engine holds its subjects."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from brise.types import Bools, Ints


@dataclass(frozen=True, eq=False)
class Layout:
    """The analysed subjects, sorted by pattern and then by cell, so that each of those is a slice.

    A subject's place in this order is its position. Bounds hold each slice's first position, and then the end.
    """

    subjects: Ints  # the input row at each position
    patterns: Bools  # pattern by modality
    pattern_bounds: Ints
    cell_bounds: Ints

    def span(self, pattern: int) -> slice:
        return slice(int(self.pattern_bounds[pattern]), int(self.pattern_bounds[pattern + 1]))

    @cached_property
    def pattern_sizes(self) -> Ints:
        return np.diff(self.pattern_bounds)

    @cached_property
    def cell_sizes(self) -> Ints:
        return np.diff(self.cell_bounds)

    @cached_property
    def cell_of(self) -> Ints:
        return np.repeat(np.arange(len(self.cell_sizes)), self.cell_sizes)

    @cached_property
    def by_cell(self) -> sparse.csr_array:
        return adding_up(self.cell_of)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of patterns that share a modality, a pattern with itself included."""
        return [(int(a), int(b)) for a, b in np.argwhere(np.triu(self.patterns @ self.patterns.T))]

    def shared(self, a: int, b: int) -> tuple[int, ...]:
        """The modalities that two patterns both have."""
        return tuple(np.flatnonzero(self.patterns[a] & self.patterns[b]).tolist())

    def having(self, modality: int) -> Ints:
        """Positions of the subjects who have this modality."""
        return np.flatnonzero(np.repeat(self.patterns[:, modality], self.pattern_sizes))

    def alone(self, modality: int) -> "Layout":
        """Everyone who has this modality as one pattern, in the same cells as here."""
        has = self.having(modality)
        cell_bounds = np.unique(np.searchsorted(has, self.cell_bounds))
        return Layout(self.subjects[has], np.ones((1, 1), dtype=bool), cell_bounds[[0, -1]], cell_bounds)


def bounds_of(sorted_codes: np.ndarray[Any, Any]) -> Ints:
    """Where each run of equal codes starts, and where the last one ends."""
    return np.concatenate([[0], np.flatnonzero(np.diff(sorted_codes)) + 1, [len(sorted_codes)]])


def adding_up(codes: Ints) -> sparse.csr_array:
    """Code by row. Its product with a table adds up the rows of each code."""
    return sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))
