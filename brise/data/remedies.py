"""Ways out that several messages offer."""

from brise.data.choices import Repeats
from brise.messages import Remedy
from brise.phrases import listing

CHOOSE_ID = Remedy.of("Choose the id column", "id_column")
CHOOSE_VISIT = Remedy.of("Choose the visit column", "visit_column")
CHOOSE_REPEATS = Remedy.of("Choose what to do with several rows", "repeats")
CHOOSE_GROUP = Remedy.of("Choose the column with the groups", "group")
CHOOSE_LEVELS = Remedy.of("Choose each group's values", "levels")
CHOOSE_AMONG = Remedy.of("Choose the groups to compare", "among")
ALL_PAIRS = Remedy.of("Compare all pairs of groups", "all_pairs", True)
CHOOSE_CUT = Remedy.of("Cut at a number", "cut")
CHOOSE_STRATA = Remedy.of("Choose what to adjust for", "strata")
CHOOSE_MODALITIES = Remedy.of("Change the modalities", "modalities")
PROPOSE_AFRESH = Remedy.of("Propose modalities afresh", "modalities", None)
NO_MATCHING = Remedy.of("Use no matched sets", "matched", None)
NO_CLUSTERS = Remedy.of("Use no clusters", "clusters", None)
STACK = Remedy.of("Stack the files", "combine", "stack")
JOIN = Remedy.of("Join the files", "combine", "join")

_REPEATS: dict[Repeats, str] = {
    "first": "Use the first row",
    "last": "Use the last row",
    "first-recorded": "Use each column's first recorded value",
    "last-recorded": "Use each column's last recorded value",
    "mean": "Use the mean",
    "visits": "Compare level and change over the visits",
    "per-visit": "Make a modality per visit",
    "independent": "Count each row as a person",
}
_READING_OPTIONS = {
    "encoding": "Choose the encoding",
    "separator": "Choose the separator",
    "decimal": "Choose the decimal mark",
    "header_row": "Choose the header row",
    "header_rows": "Choose how many rows the header has",
    "long": "Choose the columns of the tests' names and values",
    "sheets": "Choose the sheets",
    "layout": "Choose the layout",
}


def repeats(*ways: Repeats) -> list[Remedy]:
    return [Remedy.of(_REPEATS[way], "repeats", way) for way in ways]


def choose_reading(option: str, file: str) -> Remedy:
    return Remedy.of(_READING_OPTIONS[option], option, file=file)


def choose_type(column: str) -> Remedy:
    return Remedy.of(f"Choose the type of '{column}'", "types", column=column)


def keep_as_written(*columns: str) -> Remedy:
    return Remedy.of(f"Keep {listing(columns, 3)} as written", "as_written", columns)


def make_numeric(column: str) -> Remedy:
    return Remedy.of(f"Make '{column}' numeric", "types", "numeric", column=column)


def as_matched(column: str) -> Remedy:
    return Remedy.of(f"Compare within each '{column}'", "matched", column)


def as_clusters(column: str) -> Remedy:
    return Remedy.of(f"Count each '{column}' as a cluster", "clusters", column)


def another_design(setting: str) -> list[Remedy]:
    return [Remedy.of("Choose another column", setting), NO_MATCHING if setting == "matched" else NO_CLUSTERS]
