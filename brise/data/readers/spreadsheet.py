"""Excel and OpenDocument workbooks."""

import io
import re
import shutil
import zipfile
from dataclasses import replace
from functools import partial

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from brise import limits
from brise.data.choices import FileOptions
from brise.data.notes import note, refusal
from brise.data.readers import conventions, outline
from brise.data.readers.damage import EXPORT, read_apart, refusing_damage
from brise.data.readers.grid import Grid
from brise.data.readers.packed import ZIP
from brise.data.readers.parts import chosen_parts
from brise.data.readers.sheet_cells import SheetCells, about_hidden
from brise.data.readers.sheet_parts import SheetParts
from brise.data.table import Table
from brise.errors import InputError
from brise.phrases import listing

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
_NOTES_AT_MOST = 3  # rows; an unreadable sheet this short is a note, and a longer one may be data
_SHEET_START_BYTES = 2**16  # a sheet states its size at its very start


class _Workbook:
    """No sheet is built before its outline shows that it fits. The older formats build them all on opening."""

    def __init__(self, content: bytes, file: str) -> None:
        self.file = file
        with refusing_damage(file):
            self.archive = _checked_archive(content, file) if content.startswith(ZIP) else None
            if self.archive is None:
                self.outlines = outline.of_xls(content, file)
            else:
                self.outlines = outline.of_ods(self.archive, file) if "content.xml" in self.archive.namelist() else {}
            outline.require_all_fit(self.outlines, file)
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.names = self.book.sheet_names
            self.hidden = [one.name for one in self.book.sheets_metadata if one.visible != SheetVisibleEnum.Visible]

    def require_fit(self, names: list[str]) -> None:
        """Before any of these sheets is built."""
        if self.archive is None or self.outlines:
            return
        with refusing_damage(self.file):
            self.outlines = outline.of_sheets(SheetParts(self.archive), names, self.file)
            outline.require_all_fit(self.outlines, self.file)
            if any(found.states_row_zero for found in self.outlines.values()):
                self.book = CalamineWorkbook.from_filelike(_without_stated_sizes(self.archive))

    def grid(self, name: str, options: FileOptions) -> tuple[Grid, int, int]:
        """With the height and the width of what is filled."""
        where = outline.sheet_in_words(self.file, name)
        with refusing_damage(self.file):
            found = self.outlines.get(name) or outline.Outline()
            sheet = self.book.get_sheet_by_name(name)
            limits.require_table_fits(sheet.height, sheet.width, where)
            cells = SheetCells(sheet.to_python(skip_empty_area=False), self.file, where)
            merged = sheet.merged_cell_ranges or found.merged
        cells.durations_to_hours()
        cells.spread_merged(merged)
        cells.settle_hidden(found, options.hidden)
        left = sheet.start[1] if sheet.start else 0
        grid = Grid.of_rows((row[left:] for row in cells.texts()), self.file, where)
        grid.read_as, grid.typed, grid.notes = [f"sheet {name}"], True, cells.notes
        grid.copied = {(row, column - left) for row, column in cells.copied}
        if name in self.hidden and not options.sheets:
            grid.notes.append(about_hidden(f"Sheet {name} of {self.file} is hidden", self.file, options.hidden))
        return grid, sheet.height, sheet.width


def sheet_names(content: bytes) -> list[str]:
    try:
        return read_apart(partial(_names, content), "", len(content)) if content.startswith(SIGNATURES) else []
    except InputError:
        return []


def _names(content: bytes) -> list[str]:
    return _Workbook(content, "").names


def read(content: bytes, stem: str, file: str, options: FileOptions) -> list[Table]:
    workbook = _Workbook(content, file)
    names = chosen_parts(workbook.names, file, options, "sheet")
    left_hidden = workbook.hidden if options.hidden == "skip" and not options.sheets else []
    tables, skipped = [], []
    shown = [name for name in names if name not in left_hidden]
    workbook.require_fit(shown)
    for name in shown:
        grid, height, width = workbook.grid(name, options)
        if (height < 2 or width < 2) and not options.sheets:
            if height:
                skipped.append(name)
            continue
        try:
            tables.append(replace(conventions.read_grid(grid, name, options), sheet=name))
        except InputError:
            if options.sheets or len(names) == 1 or height > _NOTES_AT_MOST:
                raise
            skipped.append(name)
    notes = []
    if left_hidden:
        notes.append(about_hidden(f"{file} has hidden sheets: {listing(left_hidden)}", file, "skip"))
    if not tables:
        text = f"No {'visible ' if left_hidden else ''}sheet of {file} holds a table."
        ways = [way for said in notes for way in said.remedies]
        raise refusal("no-rows", f"{text} It needs a header and a row per subject.", *ways, files=[file])
    if skipped:
        text = f"These sheets of {file} hold no table and were not used: {listing(skipped)}."
        notes.append(note("sheets-without-table", text, files=[file]))
    for table in tables:  # any of them may be left out later
        table.notes.extend(notes)
    return tables if len(tables) > 1 else [replace(tables[0], name=stem)]


def _checked_archive(content: bytes, file: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = archive.infolist()
    limits.require_at_most(
        sum(part.file_size for part in parts),
        limits.UNPACKED_BYTES,
        f"bytes in {file} when unpacked",
        "Save the sheet that you need as CSV.",
    )
    if not any(part.filename.startswith("xl/") or part.filename == "content.xml" for part in parts):
        raise refusal("not-a-table", f"{file} is a document, not a workbook. {EXPORT}", files=[file])
    return archive


def _without_stated_sizes(archive: zipfile.ZipFile) -> io.BytesIO:
    with zipfile.ZipFile(mended := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            with archive.open(name) as old, copy.open(name, "w") as new:
                new.write(re.sub(rb"<(\w+:)?dimension [^>]*/>", b"", old.read(_SHEET_START_BYTES)))
                shutil.copyfileobj(old, new)
    mended.seek(0)
    return mended
