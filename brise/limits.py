"""Sizes past which a file or a run is refused. docs/limits.md states each of them."""

from brise.errors import InputError
from brise.messages import Remedy

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 2_000_000_000
FILES_IN_ARCHIVE = 200
ROWS = 1_000_000
COLUMNS = 100_000
CELLS = 100_000_000
TEXT_BYTES = 500_000_000  # in the cells, where a format stores a repeated text once; no CSV file holds more
# Each of these keeps a reading near 4 GB at most. Beside it are the bytes that one was measured to take.
WORKBOOK_CELLS = 12_000_000  # 160 to 280
MERGED_CELLS = 2_000_000  # on top of that
STATISTICAL_CELLS = 30_000_000  # SPSS, Stata and SAS: 40 to 120
TEXTS_IN_R = 6_000_000  # 560
VALUES_IN_LISTS = 10_000_000  # in Parquet, where each may become an object
READING_BYTES = 5_000_000_000  # of memory, for a file that is not text

MEMORY = 8_000_000_000  # of an analysis from files, as analysis/memory.py reckons it
SUBJECTS = 250_000
GROUPS = 12
PATTERNS = 128
STRATA = 200
PAIRS_IN_V = 3_000
EDGES = 100_000_000
PERMUTATIONS = 1_000_000
ADAPTIVE_SUBJECTS = 50_000
STORED_LABELS = 600_000_000
DENSE_SUBJECTS = 10_000
TREE_SUBJECTS = 5_000


def require_at_most(found: float, limit: int, what: str, advice: str, *remedies: Remedy) -> None:
    if found > limit:
        text = f"Too many {what}: {int(found):,}, and the limit is {limit:,}. {advice}"
        raise InputError(text, kind="past-limit", remedies=remedies)


def require_table_fits(rows: int, columns: int, name: str) -> None:
    advice = "Export only the subjects and columns that you need."
    require_at_most(rows, ROWS, f"rows in {name}", advice)
    require_at_most(columns, COLUMNS, f"columns in {name}", advice)
    require_at_most(rows * columns, CELLS, f"cells in {name}", advice)


def require_text_fits(size: int, name: str) -> None:
    if size > TEXT_BYTES:
        text = (
            f"The cells of {name} hold over {TEXT_BYTES / 1e6:,g} MB of text when unpacked, which is past the limit. "
            "Export the table without its columns of long text."
        )
        raise InputError(text, kind="past-limit")
