"""Every choice between the files and the cohort. A value of None asks for a guess."""

from dataclasses import dataclass, field
from typing import Literal

ColumnType = Literal["numeric", "ordered", "categorical", "id", "date", "text"]
Layout = Literal["rows", "columns", "distances", "groups"]
SummaryRows = Literal["use", "skip"]
Hidden = Literal["use", "skip"]
Repeats = Literal["first", "last", "first-recorded", "last-recorded", "mean", "visits", "independent"]
Blanks = Literal["trim", "drop-subjects", "shared-cells"]
DetectionLimits = Literal["limit", "half", "missing", "own"]
Combine = Literal["join", "stack"]
Adjustment = Literal["cells", "quartiles"]
AdjusterBlanks = Literal["keep", "leave-out"]

EVERY = "*"  # as a key: every file, or every column
NO_ID = "(none)"


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = None  # counted from 1; 0 for none
    header_rows: int | None = None  # how many rows the header has
    summary_rows: SummaryRows | None = None  # rows that seem to be sums or means of others; skipped unless "use"
    hidden: Hidden | None = None  # a workbook's hidden rows, columns and sheets
    sheets: tuple[str, ...] | None = None
    layout: Layout | None = None  # subjects are rows or columns, or it is a distance matrix, or a column per group
    long: tuple[str, str] | tuple[()] | None = None  # the columns of the tests' names and values; () if not long
    id_column: str | None = None


@dataclass(frozen=True)
class ModalitySpec:
    name: str
    columns: tuple[str, ...]
    distance: str | None = None
    scaling: str | None = None
    weight: float = 1.0
    key: str | None = None  # orders the shuffles in place of the name, so that a new name changes no p-value
    described_as: str | None = None  # a name made from the columns; while it is the name, that follows the columns
    in_brise: bool = True  # if not, only the overall test uses it

    @property
    def identity(self) -> str:
        """What stays when it is renamed."""
        return self.key or self.name


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    """From files to one table with a row per subject."""

    files: dict[str, FileOptions] = field(default_factory=dict)
    combine: Combine | None = None
    id_column: str | None = None
    exact_ids: bool = False
    repeats: Repeats | None = None
    visit_column: str | None = None
    # Where either of these names the id, its rows stay apart.
    matched: str | None = None  # the column that names each subject's pair or set
    clusters: str | None = None  # the column that names each subject's ward, family or the like
    missing_codes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    detection_limits: DetectionLimits = "limit"
    keep_case: bool = False
    as_written: tuple[str, ...] = ()  # columns whose cells are not to be reinterpreted
    types: dict[str, ColumnType] = field(default_factory=dict)
    orders: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def options_for(self, file_name: str) -> FileOptions:
        return self.files.get(file_name) or self.files.get(EVERY) or FileOptions()


@dataclass(frozen=True, kw_only=True)
class CohortSettings(TableSettings):
    """From that table to two groups and their modalities."""

    group: str | None = None
    levels: tuple[str | tuple[str, ...], str | tuple[str, ...]] | None = None
    cut: float | None = None
    # Either of these two compares several groups, a pair at a time.
    all_pairs: bool = False
    reference: str | None = None  # the value of the group that each other one is compared with
    among: tuple[str | tuple[str, ...], ...] = ()  # each group's value, or values; by default all that the column has
    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    modalities: tuple[ModalitySpec, ...] | None = None
    patchy: tuple[str, ...] = ()  # beside given modalities: columns in none, which the overall test reads too
    blanks: Blanks = "trim"
    most_averaged: int | None = None  # of a subject's rows, with repeats="mean"; 0 for all
    strata: tuple[str, ...] = ()  # what is adjusted for: categories and numbers
    bands: dict[str, tuple[float, ...]] = field(default_factory=dict)
    adjustment: Adjustment = "cells"  # "quartiles" repeats what version 1 did to numbers
    adjuster_blanks: AdjusterBlanks | None = None  # None: kept with covariates, left out with categories alone

    @property
    def several(self) -> bool:
        return self.all_pairs or self.reference is not None
