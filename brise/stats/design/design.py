"""Who may swap labels with whom. Every statistic takes its labellings and their moments from here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from brise.stats.design.labellings import Labellings
from brise.stats.geometry.layout import Layout, adding_up
from brise.types import Bools, Floats, Ints, Rows, Seed

_LABELS_AT_ONCE = 50_000_000  # 200 MB in single precision


@dataclass(frozen=True, eq=False)
class Clusters:
    """Subjects who change group together."""

    of_subject: Ints  # at each position
    design: "Design"  # of the clusters themselves; its `subjects` are a position in each

    @property
    def in_x(self) -> Bools:
        return self.design.in_x

    @cached_property
    def by_cluster(self) -> sparse.csr_array:
        return adding_up(self.of_subject)


@dataclass(frozen=True, eq=False)
class Design(Layout):
    """Labels are shuffled within cells: runs of subjects with the same pattern and stratum.

    A cell of N subjects keeps its m from X and n from Y. Each subject is then in X with chance m / N, and for a
    score a that adds up to 0 in each cell, the sum of a over X has variance sum(a^2 * m n / (N (N - 1))).
    """

    in_x: Bools  # the real label at each position
    fine: bool = False  # whether the cells are matched sets, or a few subjects with close covariates
    clusters: Clusters | None = None  # if these swap labels, the cells only centre the statistics

    @classmethod
    def unrestricted(cls, in_x: Bools) -> "Design":
        """One pattern and one cell: ordinary permutation."""
        return cls.of_cells(np.arange(len(in_x)), np.array([0, len(in_x)]), in_x)

    @classmethod
    def of_cells(cls, subjects: Ints, cell_bounds: Ints, in_x: Bools) -> "Design":
        """For statistics that need no patterns."""
        return cls(subjects, np.ones((1, 1), dtype=bool), cell_bounds[[0, -1]], cell_bounds, in_x)

    def alone(self, modality: int) -> "Design":
        layout = super().alone(modality)
        has = self.having(modality)
        return replace(
            Design.of_cells(layout.subjects, layout.cell_bounds, self.in_x[has]),
            fine=self.fine,
            clusters=self.clusters and replace(self.clusters, of_subject=self.clusters.of_subject[has]),
        )

    def labellings(self, permutations: int, rng: Seed) -> Labellings:
        units, members = (self.clusters.design, self.clusters.of_subject) if self.clusters else (self, None)
        return Labellings(units.in_x, units.cell_bounds, permutations, rng, many_cells=units.fine, members=members)

    @property
    def sides(self) -> list[Bools]:
        return [self.in_x, ~self.in_x]

    @property
    def label(self) -> Floats:
        """What the overall test regresses on."""
        return self.in_x.astype(float)

    @property
    def by_contrast(self) -> Sequence["Design"]:
        """A design for each `label`, where one number cannot stand for the groups."""
        return [self]

    def as_numbers(self, labels: np.ndarray) -> np.ndarray:
        """From position by labelling, to a column for each labelling and contrast."""
        return labels

    @property
    def label_skew(self) -> Floats:
        """Position by contrast: what a score's cube there adds to the skewness of its sum."""
        return (self.label_variance * (1 - 2 * self.share_x))[:, None]

    @cached_property
    def cell_x(self) -> Ints:
        """How many of each cell are in X."""
        return np.add.reduceat(self.in_x.astype(np.intp), self.cell_bounds[:-1])

    @cached_property
    def share_x(self) -> Floats:
        """m / N at each position."""
        return (self.cell_x / self.cell_sizes)[self.cell_of]

    @cached_property
    def label_variance(self) -> Floats:
        """m n / (N (N - 1)) at each position."""
        sizes = self.cell_sizes.astype(float)
        return (self.cell_x * (sizes - self.cell_x) / np.maximum(sizes * (sizes - 1), 1))[self.cell_of]

    @property
    def is_mixed(self) -> Bools:
        """Whether a position's cell holds several groups."""
        return self.label_variance > 0

    def centred(self, labels: Bools, positions: Rows, dtype: type[np.floating]) -> Floats:
        """The labels at these positions minus their means. `labels` is position by labelling."""
        if self.clusters:  # each labelling has its own means
            from_x = np.add.reduceat(labels, self.cell_bounds[:-1], dtype=dtype)
            shares = from_x / self.cell_sizes[:, None].astype(dtype)
            return labels[positions] - shares[self.cell_of[positions]]
        return np.subtract(labels[positions], self.share_x[positions, None].astype(dtype), dtype=dtype)

    def centred_labels(
        self, labels: Bools, positions: Ints, dtype: type[np.floating], widest: int = 1
    ) -> Iterator[tuple[slice, Floats]]:
        """The same for as many labellings at a time as memory suits. Each slice says which labellings follow.

        `widest` is the number of rows of the largest product that the caller will form.
        """
        step = max(1, _LABELS_AT_ONCE // max(len(positions), widest))
        for start in range(0, labels.shape[1], step):
            part = slice(start, min(start + step, labels.shape[1]))
            yield part, self.centred(labels[:, part], positions, dtype)
