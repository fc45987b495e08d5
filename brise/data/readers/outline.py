"""Where a sheet's cells lie, and which are merged or hidden, found without building the sheet.

The library that reads the values builds the whole rectangle out to the farthest cell, and ends the process if that
does not fit. It also does not say which rows and columns are hidden.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import xlrd

from brise import limits
from brise.data.notes import refusal
from brise.data.readers import binary_workbook
from brise.data.readers.sheet_parts import Attributes, Count, SheetParts, open_document_counts, scan
from brise.errors import InputError

Span = tuple[tuple[int, int], tuple[int, int]]  # the row and column of the first cell, and of the last

_AFFORDABLE_CELLS = 5_000_000  # of a rectangle that is mostly empty; each takes some 60 bytes
_HARMLESS_CELLS = 100_000  # a sheet this small is not why a workbook is too large
_MOSTLY_EMPTY = 10  # times the cells of the rows and columns in use
_TRUE = ("1", "true")
_NOT_SHOWN = ("collapse", "filter")


@dataclass
class Outline:
    """Rows and columns are counted from 0."""

    first_in_row: dict[int, int] = field(default_factory=dict)  # the column of each row's first filled cell
    first_in_column: dict[int, int] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)  # only where the library does not give them
    knows_hidden: bool = True
    states_row_zero: bool = False  # in its size, as some exports do; Excel lets that pass, and the library does not

    def fill(self, row: int, column: int) -> None:
        self.first_in_row.setdefault(row, column)
        self.first_in_column.setdefault(column, row)

    def fill_row(self, row: int, columns: list[int]) -> None:
        for column in (columns[0], *set(columns).difference(self.first_in_column)):
            self.fill(row, column)

    @property
    def area(self) -> int:
        """The cells from A1 out to the farthest filled row and column."""
        return (max(self.first_in_row, default=-1) + 1) * (max(self.first_in_column, default=-1) + 1)

    def require_fits(self, where: str, file: str, others: int) -> None:
        """`others` is the area of the other sheets that are read."""
        rows, columns = sorted(self.first_in_row), sorted(self.first_in_column)
        if not rows:
            return
        limits.require_table_fits(len(rows), len(columns), where)
        height, width = rows[-1] + 1, columns[-1] + 1
        in_use = len(rows) * len(columns)
        crowded = self.area + others > limits.WORKBOOK_CELLS
        wasteful = self.area > max(_AFFORDABLE_CELLS, _MOSTLY_EMPTY * in_use)
        # Empty rows between the filled ones are a layout, and only a gap as large as the table makes a stray.
        to_blame = crowded and self.area > _HARMLESS_CELLS
        to_blame &= _widest_gap(rows) > len(rows) or _widest_gap(columns) > len(columns)
        if not (wasteful or to_blame) and height <= limits.ROWS and width <= limits.COLUMNS:
            return
        if height / len(rows) >= width / len(columns):
            row = _after_widest_gap(rows)
            column = self.first_in_row[row]
        else:
            column = _after_widest_gap(columns)
            row = self.first_in_column[column]
        text = (
            f"Cell {column_letters(column)}{row + 1} of {where} is a stray, far from the table: out to its farthest "
            f"filled cell the sheet has {height:,} rows and {width:,} columns. Delete that cell and any others out "
            "there, or copy the table to a new workbook."
        )
        raise refusal("stray-cell", text, files=[file])


def sheet_in_words(file: str, sheet: str) -> str:
    return f"{file} (sheet {sheet})"


def require_all_fit(outlines: dict[str, Outline], file: str) -> None:
    area = sum(one.area for one in outlines.values())
    for name, one in outlines.items():
        one.require_fits(sheet_in_words(file, name), file, area - one.area)
    _Tally(file).add(area, 0)


@dataclass
class _Tally:
    """Refuses a workbook as soon as its sheets together are past a limit."""

    file: str
    cells: int = 0
    text: int = 0

    def add(self, cells: int, text: int) -> None:
        self.cells += cells
        self.text += text
        limits.require_text_fits(self.text, self.file)
        if self.cells > limits.WORKBOOK_CELLS:
            said = (
                f"The sheets of {self.file} have over {limits.WORKBOOK_CELLS:,} cells, which is the limit for a "
                "workbook. Save the sheets that you need as CSV, which may be larger."
            )
            raise refusal("past-limit", said, files=[self.file])


def _require_counts_fit(counts: Iterable[Count], file: str) -> None:
    """A sheet's area is at least its filled rows times the cells of the fullest, however many are blank."""
    tally = _Tally(file)
    for _, of_sheet in groupby(counts, lambda count: count.sheet):
        cells = rows = fullest = 0
        for count in of_sheet:
            before = max(cells, rows * fullest)
            cells += sum(count.rows) + count.rest
            rows += len(count.rows) - count.rows.count(0)
            fullest = max([fullest, *count.rows])
            tally.add(max(cells, rows * fullest) - before, count.text)


def _widest_gap(places: list[int]) -> int:
    return max(after - before - 1 for before, after in pairwise([-1, *places]))


def _after_widest_gap(places: list[int]) -> int:
    return max(pairwise([-1, *places]), key=lambda pair: pair[1] - pair[0])[1]


def column_letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def of_sheets(parts: SheetParts, names: list[str], file: str) -> dict[str, Outline]:
    """Of an .xlsx or .xlsb file."""
    outlines = {name: Outline(knows_hidden=not parts.binary) for name in names}
    if parts.binary:
        _require_counts_fit(_counts_while_filling(outlines, parts), file)
        return outlines
    _require_counts_fit((count for name in names for count in parts.counts(name)), file)
    for name, outline in outlines.items():
        # Only the markup is needed, and in Latin-1 no byte of the text is an error.
        scan(parts.archive, parts.of_sheet(name), _XlsxScanner(outline).start, "iso-8859-1")
    return outlines


def _counts_while_filling(outlines: dict[str, Outline], parts: SheetParts) -> Iterator[Count]:
    """An .xlsb sheet is quick enough to go through once for both."""
    for name, outline in outlines.items():
        sheet = parts.archive.open(parts.of_sheet(name))
        for row, columns, text in binary_workbook.filled_rows(sheet, parts.shared_lengths):
            yield Count(name, [len(columns)], text=text)
            outline.fill_row(row, columns)


class _XlsxScanner:
    """A row or a cell without an address follows the one before."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.row = self.column = -1
        self.numbers: dict[str, int] = {}  # of the columns, by their letters

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c" and (address := attributes.get("r")):
            letters = address.rstrip("0123456789")
            if letters not in self.numbers:
                self.numbers[letters] = _column_number(letters)
            self.row, self.column = int(address[len(letters) :]) - 1, self.numbers[letters]
        elif tag == "c":
            self.column += 1
        elif tag in ("v", "is"):
            self.outline.fill(self.row, self.column)
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                self.outline.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "dimension":
            self.outline.states_row_zero = bool(re.search(r"[A-Z]0\b", attributes.get("ref", "")))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.outline.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))


def of_ods(archive: zipfile.ZipFile, file: str) -> dict[str, Outline]:
    _require_counts_fit(open_document_counts(archive), file)
    scanner = _OdsScanner(file)
    scan(archive, "content.xml", scanner.start, text=lambda text: scanner.add_text(len(text)))
    return scanner.outlines


class _OdsScanner:
    """Nothing has an address, and one element stands for a run of equal rows or cells."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.outlines: dict[str, Outline] = {}
        self.outline = Outline()
        self.rows = self.columns = range(0)
        self.tally = _Tally(file)
        self.copies = 0  # of the cell that is being read, if it is filled

    def add_text(self, length: int) -> None:
        self.tally.add(0, length * self.copies)

    def start(self, tag: str, attributes: Attributes) -> None:
        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        hidden = attributes.get("table:visibility") in _NOT_SHOWN
        if tag == "table:table":
            self.outline = self.outlines[attributes.get("table:name", "")] = Outline()
            self.copies = 0
            self.rows = self.columns = range(0)
        elif tag == "table:table-row":
            self.rows, self.columns = range(self.rows.stop, self.rows.stop + count("rows-repeated")), range(0)
            if hidden:
                self.outline.hidden_rows.append(self.rows)
        elif tag in ("table:table-column", "table:table-cell", "table:covered-table-cell"):
            self.columns = range(self.columns.stop, self.columns.stop + count("columns-repeated"))
            if hidden:
                self.outline.hidden_columns.append(self.columns)
            self.copies = 0
            if any(key.startswith("office:") for key in attributes):  # a value, or its type
                self._fill(count("rows-spanned"), count("columns-spanned"))
                self.add_text(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":  # a run of spaces
            self.add_text(max(int(attributes.get("text:c", 1)), 0))

    def _fill(self, rows_spanned: int, columns_spanned: int) -> None:
        top, left = self.rows.start, self.columns.start
        if len(self.rows) > 1 or len(self.columns) > 1:
            limits.require_table_fits(len(self.rows), len(self.columns), self.file)
        self.copies = len(self.rows) * len(self.columns)
        self.tally.add(self.copies, 0)
        if top not in self.outline.first_in_row:
            self.outline.first_in_row |= dict.fromkeys(self.rows, left)
        for column in self.columns:
            self.outline.fill(top, column)
        if rows_spanned > 1 or columns_spanned > 1:
            self.outline.merged.append(((top, left), (top + rows_spanned - 1, left + columns_spanned - 1)))


def of_xls(content: bytes, file: str) -> dict[str, Outline]:
    try:
        return _xls_outlines(content, file, with_formatting=True)
    except (InputError, MemoryError):
        raise
    except Exception:  # some exports have sound cells and faulty formatting; other damage fails again
        return _xls_outlines(content, file, with_formatting=False)


def _xls_outlines(content: bytes, file: str, with_formatting: bool) -> dict[str, Outline]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=with_formatting, ragged_rows=True, logfile=io.StringIO(),
        ignore_workbook_corruption=True, on_demand=True,
    )  # fmt: skip
    outlines, tally = {}, _Tally(file)
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        outline = outlines[sheet.name] = Outline(knows_hidden=with_formatting)
        outline.hidden_rows = [range(row, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden]
        outline.hidden_columns = [range(place, place + 1) for place, info in sheet.colinfo_map.items() if info.hidden]
        for row in range(sheet.nrows):
            values = sheet.row_values(row)
            if columns := [column for column, value in enumerate(values) if value != ""]:
                tally.add(len(columns), sum(len(value) for value in values if isinstance(value, str)))
                outline.fill_row(row, columns)
        book.unload_sheet(number)
    return outlines
