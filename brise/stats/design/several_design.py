"""The design of three or more groups at once, in which numbers stand for the groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from brise.stats.design.design import Design
from brise.stats.design.labellings import Labellings
from brise.types import Bools, Floats, Ints, Seed

_LABELS_IN_A_BATCH, _BATCH_RANGE = 2**21, (32, 2048)


@dataclass(frozen=True, eq=False, kw_only=True)
class SeveralDesign(Design):
    """A trend has one contrast, the groups' ranks. The test of all groups has a 0/1 contrast for each group."""

    group: Ints  # at each position
    contrasts: Floats  # group by contrast

    @classmethod
    def of(cls, design: Design, group: Ints, contrasts: Floats) -> "SeveralDesign":
        clusters = design.clusters
        if clusters:
            clusters = replace(clusters, design=cls.of(clusters.design, group[clusters.design.subjects], contrasts))
        layout = (design.subjects, design.patterns, design.pattern_bounds, design.cell_bounds)
        return cls(*layout, design.in_x, design.fine, clusters, group=group, contrasts=contrasts)

    @cached_property
    def sides(self) -> list[Bools]:
        return [self.group == one for one in np.unique(self.group)]

    @property
    def label(self) -> Floats:
        return self.contrasts[self.group, 0]

    @cached_property
    def by_contrast(self) -> Sequence[Design]:
        if self.contrasts.shape[1] == 1:
            return [self]
        return [self.of(self, self.group, one[:, None]) for one in self.contrasts.T]

    def as_numbers(self, labels: np.ndarray) -> np.ndarray:
        return self.contrasts[labels].reshape(len(labels), -1)

    def _moment(self, power: int) -> Floats:
        """Of the contrasts within each position's cell."""
        values, sizes = self.contrasts[self.group], self.cell_sizes[:, None]
        centred = values - (self.by_cell @ values / sizes)[self.cell_of]
        return (self.by_cell @ centred**power / np.maximum(sizes - 1, 1))[self.cell_of]

    @cached_property
    def label_variance(self) -> Floats:
        return self._moment(2).mean(axis=1)

    @cached_property
    def label_skew(self) -> Floats:
        if self.contrasts.shape[1] == 1:
            return self._moment(3)
        shares = np.clip(self.contrasts[self.group].mean(axis=0), 1e-6, 1 - 1e-6)
        return np.outer(self.label_variance**1.5, (1 - 2 * shares) / (np.sqrt(shares) * (1 - shares)))

    def labellings(self, permutations: int, rng: Seed) -> Labellings:
        return _Shuffles(self, permutations, rng)


class _Shuffles(Labellings):
    """Of the groups' numbers. They are always drawn, however few exist."""

    def __init__(self, design: SeveralDesign, permutations: int, rng: Seed) -> None:
        super().__init__(design.in_x, design.cell_bounds, permutations, rng)
        self._design, self.exact, self.count = design, False, permutations + 1
        self.batch = int(np.clip(_LABELS_IN_A_BATCH // (self.subjects * design.contrasts.shape[1]), *_BATCH_RANGE))

    def _drawn(self) -> Iterator[np.ndarray]:
        design, rng = self._design, np.random.default_rng(self.seed)
        # Sorted, so that the order of equal subjects in the input changes nothing.
        ordered = design.group[np.lexsort([design.group, design.cell_of])].astype(np.int8)
        starts, sizes = design.cell_bounds[:-1], design.cell_sizes
        alike = [np.add.outer(starts[sizes == size], np.arange(size)) for size in np.unique(sizes)]
        for start in range(0, self.count, self.batch):
            labels = np.tile(ordered, (min(self.batch, self.count - start), 1))
            for positions in alike:
                labels[:, positions] = rng.permuted(labels[:, positions], axis=2)
            if start == 0:
                labels[0] = design.group
            yield labels.T
