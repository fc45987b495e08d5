"""A cohort: its groups, with modalities that the tests accept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from brise.data.choices import ModalitySpec
from brise.data.cohort.groups import Group, Groups
from brise.data.cohort.readings import Readings
from brise.data.columns.column_types import Profile
from brise.data.columns.number_blocks import known_in, values_of
from brise.data.kinds import PLAIN
from brise.data.kinds.assays import WIDE
from brise.data.kinds.kind import Prepared
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, unique_names
from brise.messages import Message
from brise.stats.design.arrangement import crossed
from brise.stats.design.overall_design import comparable_subjects
from brise.stats.design.patterns import find_patterns
from brise.stats.geometry.common_scale import CommonScale
from brise.stats.geometry.modality import Coded, Modality, measure
from brise.types import Bools, Floats, Ints

MISSING, PARTLY, WHOLE = 0, 1, 2
_WIDE_FOR_AN_ASSAY = 20  # columns of counts, shares or edges
PATCHY_NAME = "patchy columns"


class Unused(StrEnum):
    """Reasons for a column to be in no modality. A column's profile can give others."""

    ADJUSTED_FOR = "it is adjusted for"
    NAMES_SETS = "it names the matched sets"
    NAMES_CLUSTERS = "it names the clusters"
    PAIRS_GROUPS = "it pairs the groups, like the number of a matched set"
    DEFINES_GROUPS = "it defines the groups"
    EXCLUDED = "you left it out"
    UNASSIGNED = "it is in no modality"
    CONSTANT = "it is constant or empty in these groups"
    ONE_GROUP = "only one group has it"
    TOO_PATCHY = "its blanks would split the cohort into patterns that are too small, or lack a group"


@dataclass(frozen=True, eq=False)
class Block:
    """A modality of the cohort. `spec` has its distance and scaling filled in."""

    spec: ModalitySpec
    reason: str
    profiles: list[Profile]  # of the columns that are used
    rows: Ints  # of the dataset
    filled: Ints  # how many of those columns each subject has
    set_aside: list[str]  # columns too leaky to keep
    state: Ints  # MISSING, PARTLY or WHOLE, over all its columns
    used: Bools
    cells: int  # observed in all its columns
    in_files: int  # subjects with any of it, in or outside the two groups
    prepared: Prepared  # what its kind made of it

    @property
    def values(self) -> Floats:
        """The used columns as recorded, or the matrix. A copy is not kept, so ask once."""
        matrix = self.prepared.matrix
        return values_of([one.column for one in self.profiles], self.rows) if matrix is None else matrix

    @property
    def readings(self) -> Readings:
        """What its distance reads."""
        return Readings(self.spec.name, self.profiles, self.rows, ~self.used & (self.filled > 0))

    @property
    def variables(self) -> tuple[str, ...]:
        """The columns that are compared: its own, or those that its kind has made of them."""
        return tuple(name for one in self.prepared.courses for name in one.columns) or self.spec.columns

    @property
    def is_matrix(self) -> bool:
        """Whether it has distances alone, and no variables."""
        return self.prepared.matrix is not None

    @property
    def is_wide(self) -> bool:
        """Whether its variables are read as a list of discoveries, and not one by one."""
        return len(self.variables) >= (WIDE if self.spec.kind == PLAIN or self.prepared.courses else _WIDE_FOR_AN_ASSAY)

    @property
    def cells_used(self) -> int:
        return int(self.filled[self.used].sum())

    def take(self, places: Ints, set_aside_cells: int) -> "Block":
        """For some of its subjects, who have this many values in the columns that are set aside."""
        filled, used = self.filled[places], self.used[places]
        matrix, depth = self.prepared.matrix, self.prepared.depth
        return replace(
            self,
            rows=self.rows[places],
            filled=filled,
            state=self.state[places],
            used=used,
            cells=int(used.sum() if self.is_matrix else filled.sum() + set_aside_cells),
            prepared=self.prepared._replace(
                matrix=None if matrix is None else matrix[np.ix_(places, places)],
                depth=None if depth is None else depth[places],
            ),
        )

    def for_engine(self) -> Modality:
        table: Floats | Coded
        distance = "precomputed" if self.is_matrix else str(self.spec.distance)
        if self.is_matrix:
            table = np.where(self.used[:, None] & self.used, self.values, np.nan)
        else:
            table = self.readings.coded(distance)
        return Modality(table, distance=distance, scaling=self.spec.scaling, weight=self.spec.weight, partial=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class AnyCohort:
    """What does not depend on the number of groups."""

    dataset: Dataset
    groups: Groups
    rows: Ints  # of the dataset: the subjects with a group, and in a pair those with the values that the design needs
    blocks: list[Block]
    unused: dict[str, str]  # column, and why it is in no modality
    notes: list[Message]
    dropped: Bools  # from every test, for a partly filled modality, where the user chose so

    @cached_property
    def sides(self) -> list[Group]:
        """Each group, with its members among the `rows`."""
        return [Group(name, who[self.rows]) for name, who in zip(self.groups.names, self.groups.members, strict=True)]

    @property
    def names(self) -> list[str]:
        return [block.spec.name for block in self.blocks]

    @cached_property
    def state(self) -> Ints:
        return np.column_stack([block.state for block in self.blocks])

    @property
    def brise_blocks(self) -> list[Block]:
        return [block for block in self.blocks if block.spec.in_brise]

    @property
    def brise_names(self) -> list[str]:
        return [block.spec.name for block in self.brise_blocks]

    @cached_property
    def used(self) -> Bools:
        """Subject by modality of BRISE. Its rows are the patterns."""
        return np.column_stack([block.used for block in self.brise_blocks])

    @cached_property
    def has_any(self) -> Bools:
        return self.used.sum(axis=1) > 0

    @cached_property
    def has_all(self) -> Bools:
        """Of every modality, whether BRISE uses it or not."""
        return np.asarray(np.all([block.used for block in self.blocks], axis=0))

    @cached_property
    def patchy(self) -> list[str]:
        """The columns that are too patchy for any modality, in the table's order."""
        return [name for name in self.dataset.profiles if self.unused.get(name) is Unused.TOO_PATCHY]

    @property
    def measurements(self) -> list[str]:
        """The columns and matrices of all modalities, and the patchy columns."""
        return [*(name for block in self.blocks for name in block.spec.columns), *self.patchy]

    @property
    def width(self) -> int:
        """The columns that any test can read."""
        return sum(len(block.variables) for block in self.blocks if not block.is_matrix) + len(self.patchy)

    @cached_property
    def has_values(self) -> Bools:
        """Subject by modality, and then by whether they have any patchy column."""
        patchy = [self.dataset.profiles[name].column for name in self.patchy]
        return np.column_stack([self.state > 0, *([known_in(patchy, self.rows).any(axis=0)] if patchy else [])])

    @cached_property
    def is_measured(self) -> Bools:
        return np.asarray(self.has_values.any(axis=1))

    def readings(self, overall: bool) -> Iterator[Readings]:
        """What BRISE's distances read, or with `overall` every recorded value. A matrix has no columns to read."""
        return self._readings(self.blocks if overall else self.brise_blocks, overall)

    def _readings(self, blocks: list[Block], overall: bool) -> Iterator[Readings]:
        for block in blocks:
            if block.is_matrix:
                continue
            if overall or block.prepared.courses:
                yield self._as_recorded(block.spec.name, block.variables)
            else:
                yield block.readings
        if overall and self.patchy:
            yield self._as_recorded(unique_names([*self.names, PATCHY_NAME])[-1], self.patchy)

    def _as_recorded(self, name: str, columns: Sequence[str]) -> Readings:
        return Readings(name, [self.dataset.profiles[column] for column in columns], self.rows, self.dropped)


@dataclass(frozen=True, eq=False, kw_only=True)
class SeveralCohort(AnyCohort):
    """Each pair of its groups is a `Cohort` with these columns, modalities and scales."""

    adjusted_for: tuple[str, ...]  # columns

    @cached_property
    def scales(self) -> dict[str, CommonScale]:
        modalities = (measure(block.spec.name, block.for_engine(), len(self.rows)) for block in self.blocks)
        return {modality.name: CommonScale(modality) for modality in modalities}

    def blocks_of(self, rows: Ints) -> list[Block]:
        """For these rows of the dataset."""
        places, profiles = np.searchsorted(self.rows, rows), self.dataset.profiles
        return [
            block.take(places, sum(int(profiles[name].column.known[rows].sum()) for name in block.set_aside))
            for block in self.blocks
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class Cohort(AnyCohort):
    """Two groups, or for a joint test all of them, and the design in which they are compared."""

    strata: list[Column]
    covariates: list[Column] = field(default_factory=list)  # in place of strata; categories are those with levels
    matched: Column | None = None
    clusters: Column | None = None
    in_bands: frozenset[str] = frozenset()  # the adjusters that are bands of a number
    part_of: SeveralCohort | None = None

    @cached_property
    def in_x(self) -> Bools:
        return self.groups.in_x[self.rows]

    @cached_property
    def cell(self) -> Ints:
        """A number for each pattern in each stratum. Labels are shuffled within these."""
        keys = np.column_stack([find_patterns(self.used)[1], *(column.values for column in self.strata)])
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def in_overall_test(self) -> Bools:
        """Whom it compares. This needs no distances, so it can be shown before the test."""
        strata = [np.unique(column.values, return_inverse=True)[1] for column in self.strata]
        cell = crossed(np.zeros(len(self.rows), dtype=np.intp), *strata)
        return comparable_subjects(self.has_values & ~self.dropped[:, None], self.in_x, cell)

    def recorded(self) -> dict[str, Coded]:
        """For the overall test: all values of each modality that had some set aside, and the patchy columns."""
        partial = [block for block in self.blocks if block.cells_used != block.cells or block.prepared.courses]
        return {one.name: one.coded("gower") for one in self._readings(partial, overall=True)}

    @property
    def labels(self) -> pd.Categorical:
        return pd.Categorical.from_codes((~self.in_x).astype(int), list(self.groups.names))

    @property
    def adjusters(self) -> list[Column]:
        return [*self.strata, *self.covariates]

    @property
    def banded(self) -> list[Column]:
        return [one for one in self.adjusters if one.name in self.in_bands]

    def in_words(self, adjuster: Column) -> str:
        """Its name, with its bands if it has any."""
        is_banded = adjuster.name in self.in_bands
        return f"{adjuster.name} ({', '.join(adjuster.levels or ())})" if is_banded else adjuster.name

    @property
    def strata_in_words(self) -> list[str]:
        return [self.in_words(one) for one in self.strata]

    @property
    def stratum_labels(self) -> pd.DataFrame | None:
        return pd.DataFrame({column.name: column.texts() for column in self.strata}) if self.strata else None
