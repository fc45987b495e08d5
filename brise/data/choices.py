"""Every choice between the files and the cohort. A value of None asks for a guess."""

from dataclasses import KW_ONLY, dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal, get_args

from brise import limits

ColumnType = Literal["numeric", "ordered", "categorical", "id", "date", "text"]
Layout = Literal["rows", "columns", "distances", "groups"]
SummaryRows = Literal["use", "skip"]
Hidden = Literal["use", "skip"]
Repeats = Literal["first", "last", "first-recorded", "last-recorded", "mean", "visits", "per-visit", "independent"]
Blanks = Literal["trim", "drop-subjects", "shared-cells"]
DetectionLimits = Literal["limit", "half", "missing", "own"]
Combine = Literal["join", "stack"]
Adjustment = Literal["cells", "quartiles"]
AdjusterBlanks = Literal["keep", "leave-out"]

EVERY = "*"  # as a key: every file, or every column
NO_ID = "(none)"


class Topic(StrEnum):
    """Where a user finds a setting: a section of the command's help, and a place in the dashboard."""

    GROUPS = "groups"
    SUBJECTS = "subjects"
    DESIGN = "the study's design"
    COLUMNS = "columns"
    MODALITIES = "modalities"
    BLANKS = "blanks"
    FILES = "reading"
    TEST = "the test"
    EXPERT = "expert options"
    WORDING = "wording"  # these change no number


@dataclass(frozen=True)
class Setting:
    """All that is said of a setting. The class that has it is its stage, and its type gives the form of its flag."""

    topic: Topic
    help: str = ""
    _: KW_ONLY
    flag: str | None = ""  # without its dashes, if that is not the setting's name; None for no flag
    takes: str | tuple[str, str] | None = None  # what follows the flag, in the help
    recorded: str = ""  # its name in the warning that it was changed after a result was seen
    of_columns: str = ""  # where it names columns, a phrase for it with {} in their place


def declared(stage: Any) -> dict[str, Setting]:
    """The settings of a class and of the stages before it, by name."""
    return {one.name: one.metadata["setting"] for one in fields(stage) if one.metadata}


def setting(default: Any, topic: Topic, help: str = "", **more: Any) -> Any:
    kept = {"setting": Setting(topic, help, **more)}
    return field(default_factory=dict, metadata=kept) if default == {} else field(default=default, metadata=kept)


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    encoding: str | None = setting(None, Topic.FILES)
    separator: str | None = setting(None, Topic.FILES)
    decimal: Literal[".", ","] | None = setting(None, Topic.FILES, takes="MARK")
    header_row: int | None = setting(None, Topic.FILES, "counted from 1; 0 for none", takes="ROW")
    header_rows: int | None = setting(None, Topic.FILES, "how many rows the header has", takes="COUNT")
    summary_rows: SummaryRows | None = setting(None, Topic.FILES, "rows that seem to be sums or means of others")
    hidden: Hidden | None = setting(None, Topic.FILES, "a workbook's hidden rows, columns and sheets")
    sheets: tuple[str, ...] | None = setting(None, Topic.FILES, flag="sheet", takes="NAME")
    layout: Layout | None = setting(
        None, Topic.FILES, "subjects are rows or columns, or it is a distance matrix, or each group has a column"
    )
    long: tuple[str, str] | tuple[()] | None = setting(  # () if it is not long
        None, Topic.FILES, "there is a row per subject and test", takes=("NAME_COLUMN", "VALUE_COLUMN")
    )
    id_column: str | None = setting(None, Topic.FILES, flag="id")
    family: str | None = setting(
        None, Topic.FILES, "of several columns for each sample, such as 'Intensity *'", takes="NAMES"
    )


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
    kind: str | None = None  # guessed, unless a distance is given

    @property
    def identity(self) -> str:
        """What stays when it is renamed."""
        return self.key or self.name


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    """From files to one table with a row per subject."""

    files: dict[str, FileOptions] = setting({}, Topic.FILES, flag=None)
    combine: Combine | None = setting(None, Topic.SUBJECTS, "files hold the same people, or different ones")
    id_column: str | None = setting(
        None, Topic.SUBJECTS, f"the subject id, or '{NO_ID}'", flag="id", of_columns="{} as the subject id"
    )
    exact_ids: bool = setting(False, Topic.SUBJECTS, "join files only on ids that are written alike")
    repeats: Repeats | None = setting(None, Topic.SUBJECTS, "what to do with several rows per subject")
    visit_column: str | None = setting(
        None, Topic.SUBJECTS, "the column that orders or names the visits", flag="visit", of_columns="{} as the visit"
    )
    # Where either of these names the id, its rows stay apart.
    matched: str | None = setting(
        None, Topic.DESIGN, f"names matched pairs or sets, or the person measured twice; or '{NO_ID}'",
        of_columns="the matched sets, from {}",
    )  # fmt: skip
    clusters: str | None = setting(
        None, Topic.DESIGN, f"names wards, families or the like, each in one group; or '{NO_ID}'",
        of_columns="the clusters, from {}",
    )  # fmt: skip
    missing_codes: dict[str, tuple[str, ...]] = setting(
        {}, Topic.COLUMNS, f"missing-value codes; '{EVERY}' for all columns", flag="missing",
        takes="COLUMN=VALUE,VALUE", of_columns="the missing-value codes of {}",
    )  # fmt: skip
    detection_limits: DetectionLimits = setting("limit", Topic.COLUMNS, "what a value such as <0.5 counts as")
    keep_case: bool = setting(False, Topic.COLUMNS, "keep labels apart that differ only in case")
    as_written: tuple[str, ...] = setting((), Topic.COLUMNS, "do not reinterpret this column's cells", takes="COLUMN")
    types: dict[str, ColumnType] = setting(
        {},
        Topic.COLUMNS,
        ", ".join(get_args(ColumnType)),
        flag="type",
        takes="COLUMN=TYPE",
        of_columns="the type of {}",
    )
    units: dict[str, str] = setting(
        {}, Topic.COLUMNS, "for tables and plots; no value is converted", flag="unit", takes="COLUMN=UNIT",
        of_columns="the unit of {}",
    )  # fmt: skip
    orders: dict[str, tuple[str, ...]] = setting(
        {}, Topic.COLUMNS, "all values of an ordered column", flag="order", takes="COLUMN=LOW,HIGH",
        of_columns="the order of the values of {}",
    )  # fmt: skip

    def options_for(self, file_name: str) -> FileOptions:
        return self.files.get(file_name) or self.files.get(EVERY) or FileOptions()


@dataclass(frozen=True, kw_only=True)
class CohortSettings(TableSettings):
    """From that table to the groups and their modalities."""

    group: str | None = setting(
        None, Topic.GROUPS, "the column with the groups; 'file' when each group has a file",
        of_columns="the groups, from {}",
    )  # fmt: skip
    levels: tuple[str | tuple[str, ...], str | tuple[str, ...]] | None = setting(
        None, Topic.GROUPS, "the two groups' values; merge values with commas", takes=("A", "B")
    )
    cut: float | None = setting(None, Topic.GROUPS, "above this number against the rest", takes="NUMBER")
    all_pairs: bool = setting(False, Topic.GROUPS, f"compare all pairs of up to {limits.GROUPS} groups")
    reference: str | None = setting(None, Topic.GROUPS, "compare each other group with this one", takes="LEVEL")
    trend: bool = setting(False, Topic.GROUPS, "test for a trend along the groups' order", recorded="the test of trend")
    among: tuple[str | tuple[str, ...], ...] = setting(
        (), Topic.GROUPS, "a group to take part, lowest first for a trend; merge values with commas", takes="VALUE"
    )
    exclude: tuple[str, ...] = setting((), Topic.COLUMNS, of_columns="the choice to leave out {}")
    include: tuple[str, ...] = setting(
        (), Topic.COLUMNS, "use a column that would be left out", of_columns="the choice to use {}"
    )
    modalities: tuple[ModalitySpec, ...] | None = setting(None, Topic.MODALITIES, flag=None)
    patchy: tuple[str, ...] = setting(
        (), Topic.COLUMNS, "a column in no modality, for the overall test to read",
        of_columns="{} among the patchy columns",
    )  # fmt: skip
    blanks: Blanks = setting(
        "trim", Topic.BLANKS, "what to do with blanks inside a modality", recorded="the rule for blanks"
    )
    most_averaged: int | None = setting(
        None, Topic.SUBJECTS, "for a mean of rows: use each subject's first N values; 0 for all", takes="N",
        recorded="the most rows averaged",
    )  # fmt: skip
    given_baseline: bool = setting(
        False, Topic.DESIGN, "for a randomised trial with visits: compare the follow-up, given the baseline",
        recorded="allowing for the baseline",
    )  # fmt: skip
    strata: tuple[str, ...] = setting(  # categories and numbers
        (), Topic.DESIGN, "compare subjects who are alike in this", flag="adjust", of_columns="the adjustment for {}"
    )
    bands: dict[str, tuple[float, ...]] = setting(
        {}, Topic.DESIGN, "adjust for bands of a number, cut at these points", takes="COLUMN=CUT,CUT",
        of_columns="the bands of {}",
    )  # fmt: skip
    adjustment: Adjustment = setting("cells", Topic.DESIGN, "for numbers; quartiles only serves to repeat old results")
    adjuster_blanks: AdjusterBlanks | None = setting(  # None: kept with covariates, left out with categories alone
        None, Topic.DESIGN, "subjects with a blank in what is adjusted for"
    )

    @property
    def several(self) -> bool:
        return self.all_pairs or self.trend or self.reference is not None
