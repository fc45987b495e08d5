"""Which of a file's first rows is the header, and which way round the table lies."""

import re
from collections.abc import Sequence

from brise.data.columns.cells import tidy
from brise.data.columns.numbers import spelling
from brise.data.columns.vocabulary import MISSING, describes_features, names_an_id, names_features

Row = Sequence[str]
ROWS_JUDGED = 40  # enough to judge by, as are this many columns:
_WIDEST = 300
_PLAINLY_A_NUMBER = re.compile(r"-?[0-9]{1,15}([.,][0-9]+)?")  # spares most cells the full look
_MOST_TITLE_ROWS = 12
_CLEAR_MAJORITY = 3  # times the other side's votes, for a later row to take the header's place
_DATA_VOTES_PER_HEADER_VOTE = 4  # up to this a row is still the header, as some names look like their values
_NARROWEST_TURNED = 8  # columns; with fewer they are hardly subjects
_SUBJECTS_PER_LABEL = 3  # in a row of groups
_DISTINCT_FEATURES = 2 / 3  # of the names at least: a few genes may share a symbol, while ids of visits all repeat


def is_number(text: str) -> bool:
    return bool(_PLAINLY_A_NUMBER.fullmatch(text)) or spelling(tidy(text)) is not None


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _width(row: Row) -> int:
    """A title that was merged across the table stands in every cell, and counts once."""
    filled = _filled(row)
    return 1 if len(set(filled)) == 1 and not is_number(filled[0]) else len(filled)


def votes(row: Row, below: Sequence[Row]) -> tuple[int, int]:
    """How many columns say that this row is a header, and how many that it is data.

    A column votes for data if the cell is like those below it: a number among numbers, a label that comes again,
    or a code among codes. Free text has no vote.
    """
    header = data = 0
    for index, cell in enumerate(row[:_WIDEST]):
        column = [other[index] for other in below if other[index] not in MISSING]
        if cell in MISSING or not column:
            continue
        if sum(map(is_number, column)) > len(column) / 2:
            like_the_rest = is_number(cell)
        elif len(set(column)) <= len(column) / 2:
            like_the_rest = cell.casefold() in {other.casefold() for other in column}
        elif any(char.isdigit() for char in column[-1]):
            like_the_rest = any(char.isdigit() for char in cell)
        else:
            continue
        if like_the_rest:
            data += 1
        else:
            header += 1
    return header, data


def _numbered(row: Row) -> bool:
    """Names such as wavelengths or years, or subject numbers after an empty corner."""
    numbers = [found.value() for cell in row[:_WIDEST] if (found := spelling(cell))]
    if len(numbers) < 2 or len(set(numbers)) < len(numbers) or not all(row[1:]):
        return False
    return numbers == sorted(numbers) or (not is_number(row[0]) and all(number.is_integer() for number in numbers))


def find_header(rows: Sequence[Row]) -> tuple[int, bool]:
    """Where the table starts among these non-empty rows, and whether that row is a header."""
    widths = [_width(row) for row in rows]
    typical = sorted(widths)[len(widths) * 3 // 4]  # the upper quartile, as titles and sparse rows are narrow

    def mostly_numbers(row: Row) -> bool:
        return 2 * sum(map(is_number, row[:_WIDEST])) > len(_filled(row[:_WIDEST]))

    start = next(
        index
        for index, row in enumerate(rows)
        if widths[index] > typical / 2 or (widths[index] > 1 and mostly_numbers(row))
    )
    # A row of bands or a long title stands above a fuller row that is still no data.
    for index in range(start + 1, min(start + _MOST_TITLE_ROWS, len(rows) - 1)):
        header, data = votes(rows[index], rows[index + 1 :])
        has_more_names = len(set(_filled(rows[index]))) > len(set(_filled(rows[start])))
        if has_more_names and header > _CLEAR_MAJORITY * data:
            start = index
        elif data > header and widths[index] > typical / 2:
            break
    header, data = votes(rows[start], rows[start + 1 :])
    by_votes = header >= data or header > max(1, data / _DATA_VOTES_PER_HEADER_VOTE)
    marked_corner = header > 0 or not rows[start][0]
    is_turned = len(set(rows[start])) == len(rows[start]) and has_subjects_in_columns(rows[start], rows[start + 1 :])
    return start, by_votes or is_turned or (marked_corner and _numbered(rows[start]))


def is_units_row(row: Row, below: Sequence[Row]) -> bool:
    """A second header row, of units or long labels."""
    header, data = votes(row, below)
    votes_needed = 2 if row[0] else 1  # a row with an id may be a subject with one stray text
    return header >= votes_needed and data == 0 and not any(map(is_number, row[:_WIDEST]))


def has_subjects_in_columns(header: Row, below: Sequence[Row]) -> bool:
    """Features down the first column: named so, or with a row of labels that runs across rows of numbers."""
    names = [row[0] for row in below]
    if len(header) < _NARROWEST_TURNED or any(map(is_number, names)):
        return False
    if len(set(names)) < _DISTINCT_FEATURES * len(names):
        return False
    subjects = _columns_of_values(header, below)
    rows = [(row[0], [row[index] for index in subjects if row[index] not in MISSING]) for row in below]
    numeric = [row for _, row in rows if all(map(is_number, row))]
    labels = [(name, row) for name, row in rows if row and not any(map(is_number, row))]
    if len(numeric) + len(labels) < len(rows) or not numeric or len(subjects) < _NARROWEST_TURNED - 1:
        return False
    group_rows = [
        name
        for name, row in labels
        if len(set(row)) <= len(row) / _SUBJECTS_PER_LABEL and len(row) > (len(subjects) + 1) / 2
    ]
    if len(set(names)) == len(names) and len(subjects) == len(header[1:_WIDEST]):
        return bool(group_rows) or names_features(header[0])
    # Repeated names and columns of text are also what an ordinary table has, so the titles must look like ids.
    coded = sum(any(map(str.isdigit, header[index])) for index in subjects) > len(subjects) / 2
    return coded and (any(group_rows) or names_features(header[0]))


def _columns_of_values(header: Row, below: Sequence[Row]) -> range:
    """Without the columns at either edge that describe the features. One that names subjects describes none."""

    def describes(index: int) -> bool:
        cells = [row[index] for row in below if row[index] not in MISSING]
        is_text = bool(cells) and not any(map(is_number, cells)) and len(set(cells)) > len(below) / 2
        return describes_features(header[index]) or (is_text and not names_an_id(header[index]))

    columns = range(1, min(len(header), _WIDEST))
    first = next((index for index in columns if not describes(index)), columns.stop)
    last = next((index for index in reversed(columns) if not describes(index)), 0)
    return range(first, last + 1)
