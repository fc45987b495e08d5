"""Which rows of a grid are subjects, and whether their cells stand under the right names."""

import re
from dataclasses import replace

import numpy as np

from brise.data import remedies
from brise.data.choices import FileOptions
from brise.data.columns.cells import Cells
from brise.data.notes import note, refusal, warning
from brise.data.readers.grid import Grid, Header, column_names
from brise.data.readers.header import ROWS_JUDGED, find_header, has_subjects_in_columns, is_number, is_units_row
from brise.data.readers.stacked_header import header_span, stacked_names
from brise.data.readers.summary_rows import summary_rows
from brise.errors import InputError
from brise.messages import Remedy
from brise.phrases import counted, listing
from brise.types import Ints

HEADER_ROWS, NO_HEADER = "header-rows", "no-header"
_FEWEST_ROWS_UNDER_UNITS = 3
_KEY_HEADING = re.compile(r"(key|legend|cod(es|ing)|codebook)( (to|for|of) .{1,20})?:?", re.IGNORECASE)
_OF_A_KEY = re.compile(r"-?\w{1,4} ?= ?[^\W\d].*|\d\d? ?[:-] ?[^\W\d]{3}.*")
_REMARK_SIGNS = "#*(-=`"


def header_and_rows(grid: Grid, options: FileOptions, known: Header | None = None) -> tuple[Header, Ints]:
    """The header, blank if there is none, and the rows that are subjects. A source may have `known` its header."""
    rows: Ints = np.flatnonzero(grid.cells.filled.any(axis=1))
    if len(rows) < 2:
        raise _no_rows(grid)
    header, start = (known, known.rows[0]) if known else _header(grid, rows, options)
    rows = np.setdiff1d(rows, np.array([*header.rows, *header.beside], dtype=np.intp))
    if not len(rows) or rows[-1] < start:
        raise _no_rows_below(grid, max(header.rows, default=start))
    _describe_header(grid, header, titles=int((rows < start).sum()))
    rows = rows[rows >= start]
    if header.rows:
        rows = _without_other_rows(grid, header, rows, options)
    if grid.typed:
        return header, rows
    return replace(header, names=_aligned(grid, header.names, list(header.rows or [start]), rows)), rows


def _header(grid: Grid, rows: Ints, options: FileOptions) -> tuple[Header, int]:
    """With the row in which the table starts."""
    cells = grid.cells
    if options.header_row == 0 or options.header_rows == 0:
        return Header([""] * cells.width, ()), int(rows[0])
    if options.header_row is None:
        read = grid.row_as_typed if options.header_rows == 1 else cells.row
        top = [read(row) for row in rows[:ROWS_JUDGED]]
        place, has_header = find_header(top)
        span = header_span(top, place, has_header or options.header_rows is not None)
        if not span:
            return Header([""] * cells.width, ()), int(rows[place])
        own = rows[_of_length(span, place, options.header_rows or len(span))].tolist()
    else:
        if not 0 < options.header_row <= rows[-1]:
            raise _no_rows_below(grid, options.header_row - 1)
        own = [options.header_row - 1, *rows[rows >= options.header_row][: (options.header_rows or 1) - 1].tolist()]
    if options.header_rows == 1:
        return Header(grid.row_as_typed(own[0]), own), own[0]
    return Header(stacked_names([cells.row(row) for row in own]), own), own[0]


def _of_length(span: range, fullest: int, length: int) -> slice:
    """The guessed rows, or as many as the user asks for. The row with most names stays among them."""
    first = max(span.start, fullest + 1 - length)
    return slice(first, first + length)


def _no_rows_below(grid: Grid, row: int) -> InputError:
    text = f"{grid.where} has no data below row {row + 1}. Choose another header row."
    return refusal("no-rows-below-header", text, remedies.choose_reading("header_row", grid.file), files=[grid.file])


def _describe_header(grid: Grid, header: Header, titles: int) -> None:
    where, files = grid.where, [grid.file]
    choose_row = remedies.choose_reading("header_row", grid.file)
    if titles:
        text = f"{where}: {counted(titles, 'title row')} above the table left out."
        grid.notes.append(note("title-rows", text, choose_row, files=files))
    if not header.rows:
        grid.read_as.append("no header")
        text = f"{where} seems to have no header, so its columns are numbered."
        grid.notes.append(warning(NO_HEADER, text, choose_row, files=files))
    elif len(header.rows) == 1:
        grid.read_as.append(f"header in row {header.rows[0] + 1}")
        if header.names == grid.cells.row(header.rows[0]) != grid.row_as_typed(header.rows[0]):
            _note_names(grid, header, f"{where}: a merged cell in the header names each column that it spans.")
    else:
        span = f"rows {header.rows[0] + 1} to {header.rows[-1] + 1}"
        grid.read_as.append(f"header in {span}")
        _note_names(grid, header, f"{where}: the columns' names were taken from {span}.")


def _note_names(grid: Grid, header: Header, text: str) -> None:
    """The note is about the names that each row would give on its own, as would a merged row above."""
    rows = sorted({*header.rows, *(row for row, _ in grid.copied if row < header.rows[0])})
    alone = [name for row in rows for name in column_names(grid.row_as_typed(row), grid.file, grid.where, [])]
    choose_rows = remedies.choose_reading("header_rows", grid.file)
    grid.notes.append(note(HEADER_ROWS, text, choose_rows, columns=alone, files=[grid.file]))


def _without_other_rows(grid: Grid, header: Header, rows: Ints, options: FileOptions) -> Ints:
    """Leaves out units under the header, the header repeated, and totals or remarks under the table."""
    cells = grid.cells
    top = [cells.row(row) for row in rows[:ROWS_JUDGED]]
    turned = options.layout == "columns" or has_subjects_in_columns(header.names, top)
    dropped = {}
    # Where subjects are columns, a row that looks like units holds their groups.
    if len(top) > _FEWEST_ROWS_UNDER_UNITS and not turned and is_units_row(top[0], top[1:]):
        dropped[int(rows[0])] = "units or labels"
    for row in header.rows:
        dropped |= dict.fromkeys(_repeats_of(cells, cells.row(row), rows), "the header again")
    summaries = []
    if options.summary_rows != "use" and len(rest := rows[~np.isin(rows, list(dropped))]):
        summaries = summary_rows(cells, rest, by_values=not turned)
        dropped |= dict.fromkeys(summaries, "a summary")
    for row in rows[max(len(rows) - ROWS_JUDGED, len(rows) // 2) :]:
        if all(map(_KEY_HEADING.fullmatch, filter(None, cells.row(row)))) and cells.width > 1:
            dropped |= dict.fromkeys(rows[rows >= row].tolist(), "a key to the codes")
            break
    for row in rows[:0:-1]:  # upwards, until a row is a subject
        if row not in dropped and not _is_remark(cells.row(row), merged=grid.typed):
            break
        dropped.setdefault(int(row), "a remark")
    if dropped:
        described = listing(f"row {row + 1} ({why})" for row, why in sorted(dropped.items()))
        text = f"{grid.where}: left out as no subject: {described}."
        keep = [Remedy.of("Count the summaries as subjects", "summary_rows", "use", file=grid.file)]
        grid.notes.append(note("rows-left-out", text, *(keep if summaries else []), files=[grid.file]))
    rows = np.setdiff1d(rows, np.array(list(dropped), dtype=np.intp))
    if not len(rows):
        raise _no_rows(grid)
    return rows


def _no_rows(grid: Grid) -> InputError:
    text = f"{grid.where} has no rows of data. It needs a header and a row per subject."
    return refusal("no-rows", text, files=[grid.file])


def _repeats_of(cells: Cells, header: list[str], rows: Ints) -> list[int]:
    named = next((index for index, title in enumerate(header) if title), 0)
    candidates = np.flatnonzero(cells.column(named).to_numpy(zero_copy_only=False) == header[named])
    return [int(row) for row in candidates if row >= rows[0] and cells.row(row) == header]


def _is_remark(row: list[str], merged: bool) -> bool:
    """A key to the codes, or one text alone in its row. In a workbook it may be merged, and stand in every cell."""
    filled = [cell for cell in row if cell]
    if all(map(_OF_A_KEY.fullmatch, filled)):
        return True
    if len(set(filled) if merged else filled) != 1 or len(row) == 1 or is_number(filled[0]):
        return False
    return len(filled[0].split()) > 1 or filled[0][0] in _REMARK_SIGNS


def _aligned(grid: Grid, header: list[str], header_rows: list[int], rows: Ints) -> list[str]:
    """Rows of another length than the header may have slipped sideways, which must never pass unseen."""
    expected, lengths = int(grid.lengths[header_rows].max()), grid.lengths[rows]
    beyond = rows[grid.cells.select(rows, np.arange(expected, grid.cells.width)).filled.any(axis=1)]
    first = grid.cells.column(0).take(rows)
    if len(beyond) and (lengths == expected + 1).all() and len(first.unique()) == len(rows):
        grid.notes.append(
            warning(
                "header-one-short",
                f"The header of {grid.where} is one name short. As in files from R, the first column is taken "
                "for row names. Check that the names stand over the right values.",
                files=[grid.file],
            )
        )
        return ["", *header[:-1]]
    if len(beyond):
        raise refusal(
            "row-too-long",
            f"Row {beyond[0] + 1} of {grid.where} has {grid.lengths[beyond[0]]} cells where {expected} are expected, "
            "so its values may stand under the wrong names. Look for a decimal comma or a separator inside a cell, "
            "or give the separator or the header row.",
            remedies.choose_reading("separator", grid.file),
            remedies.choose_reading("header_row", grid.file),
            files=[grid.file],
        )
    used_width = np.flatnonzero(grid.cells.used_columns(np.append(header_rows, rows)))[-1] + 1
    short = rows[lengths < used_width]
    if len(short) and grid.separator == " ":
        raise refusal(
            "row-too-short",
            f"Row {short[0] + 1} of {grid.where} has too few cells, and with spaces as separators it is unclear "
            "which are missing. Write NA in the gaps, or save the file as CSV.",
            files=[grid.file],
        )
    if len(short):
        grid.notes.append(
            warning(
                "short-rows",
                f"{grid.where} has {counted(len(short), 'row')} shorter than the header, first row {short[0] + 1}. "
                "Their last cells count as missing. Check that the file is not cut off.",
                files=[grid.file],
            )
        )
    return header
