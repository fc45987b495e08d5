import datetime
import io
import itertools
import re
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from files import analysis, dataset, said, texts
from odf import opendocument, table, text

import brise
from brise.data.readers.spreadsheet import sheet_names

ROWS = [["id", "Station", "Puls", "alt"], *([f"p{row}", "", 60.5 + row, 3.5 * row] for row in range(1, 7))]
ROWS[1][1], ROWS[4][1] = "Nord", "Süd"
WARDS = [(1, 3, 1, 1), (4, 6, 1, 1)]  # first and last row, first and last column


def xlsx(rows, merged=(), hidden_rows=(), hidden_columns=(), change=None):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    for top, bottom, left, right in merged:
        sheet.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=left + 1, end_column=right + 1)
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions["ABCDEF"[column]].hidden = True
    if change:
        change(book)
    book.save(saved := io.BytesIO())
    return {"a.xlsx": saved.getvalue()}


def xls(rows, merged=(), hidden_rows=(), hidden_columns=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    for span in merged:
        sheet.merge(*span)
    for line in [*map(sheet.row, hidden_rows), *map(sheet.col, hidden_columns)]:
        line.hidden = True
    book.save(saved := io.BytesIO())
    return {"a.xls": saved.getvalue()}


def ods_cell(value, **spans):
    if isinstance(value, datetime.timedelta):
        return table.TableCell(valuetype="time", timevalue=f"PT{value // datetime.timedelta(hours=1):02}H30M00S")
    if isinstance(value, float):
        return table.TableCell(valuetype="float", value=value, **spans)
    cell = table.TableCell(valuetype="string", **spans) if value else table.TableCell()
    if value:
        cell.addElement(text.P(text=value))
    return cell


def ods(rows, merged=(), hidden_rows=(), hidden_columns=(), far=None):
    sheet = table.Table(name="Sheet")
    spans = {
        (top, left): {"numberrowsspanned": bottom - top + 1, "numbercolumnsspanned": right - left + 1}
        for top, bottom, left, right in merged
    }
    for column in range(len(rows[0])):
        sheet.addElement(table.TableColumn(visibility="collapse" if column in hidden_columns else "visible"))
    for row, cells in enumerate(rows):
        sheet.addElement(line := table.TableRow(visibility="filter" if row in hidden_rows else "visible"))
        for column, cell in enumerate(cells):
            line.addElement(ods_cell(cell, **spans.get((row, column), {})))
    sheet.addElement(blank := table.TableRow(numberrowsrepeated=800_000 - len(rows)))  # as LibreOffice pads
    blank.addElement(table.TableCell(numbercolumnsrepeated=1024))
    if far:
        sheet.addElement(line := table.TableRow())
        line.addElement(table.TableCell(numbercolumnsrepeated=far))
        line.addElement(ods_cell("x"))
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.write(saved := io.BytesIO())
    return {"a.ods": saved.getvalue()}


every_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


@every_format
def test_a_merged_cell_gives_its_value_to_all_it_spans(write):
    found = dataset(write(ROWS, WARDS))
    assert texts(found, "Station") == ["Nord"] * 3 + ["Süd"] * 3
    assert "B2:B4" in said(found)
    assert texts(dataset(write(ROWS)), "Station") == ["Nord", None, None, "Süd", None, None]


@every_format
def test_merged_titles_and_remarks_stay_what_they_are(write):
    rows = [["Visite 2024", "", "", ""], [""] * 4, *ROWS, ["Stand vom Mai", "", "", ""]]
    found = dataset(write(rows, [(0, 1, 0, 3), (9, 9, 0, 3)]))
    assert (list(found.profiles), len(found.ids)) == (ROWS[0], 6)
    assert "merged" not in said(found)


def test_cells_merged_only_to_be_larger_make_no_more_rows_or_columns():
    rows = [line for row in ROWS for line in ([row[0], row[2], "", row[3]], [""] * 4)]
    spans = [(top, top + 1, *sides) for top in range(0, 14, 2) for sides in ((0, 0), (1, 2), (3, 3))]
    found = dataset(xlsx(rows, spans))
    assert (list(found.profiles), len(found.ids)) == (["id", "Puls", "alt"], 6)


@every_format
def test_hidden_rows_and_columns_are_pointed_out_and_can_be_skipped(write):
    book = write(ROWS, WARDS, hidden_rows=[1], hidden_columns=[3])
    found = dataset(book)
    (warning,) = [note for note in found.notes if note.kind == "hidden-used"]
    assert warning.warning and "1 hidden row (2) and 1 hidden column (D)" in warning.text
    assert (len(found.ids), list(found.profiles)) == (6, ROWS[0])
    skipped = dataset(book, files={"*": {"hidden": "skip"}})
    assert (texts(skipped, "Station"), list(skipped.profiles)) == (["Nord"] * 2 + ["Süd"] * 3, ROWS[0][:3])
    assert not any(note.warning for note in dataset(book, files={"*": {"hidden": "use"}}).notes if "hid" in note.kind)


def test_hidden_rows_and_columns_that_are_empty_go_unmentioned():
    assert "hidden" not in said(dataset(xlsx(ROWS, hidden_rows=[30], hidden_columns=[5])))


def test_a_hidden_sheet():
    def add(book):
        old = book.create_sheet("Entwurf")
        old.sheet_state = "hidden"
        for row in ROWS:
            old.append([row[0], "Gewicht" if row is ROWS[0] else row[2] + 9])

    book = xlsx(ROWS, change=add)
    assert "Sheet Entwurf of a.xlsx is hidden" in said(dataset(book))
    assert "Gewicht" not in dataset(book, files={"*": {"hidden": "skip"}}).profiles
    assert "Gewicht" in dataset(book, files={"*": {"hidden": "skip", "sheets": ["Entwurf"]}}).profiles


@pytest.mark.parametrize("write", [xlsx, ods])
def test_durations_are_hours(write):
    rows = [["id", "Dauer"], *([f"p{hours}", datetime.timedelta(hours=hours + 0.5)] for hours in (2, 30, 100))]
    found = dataset(write(rows))
    assert (found.profiles["Dauer"].type, texts(found, "Dauer")) == ("numeric", ["2.5", "30.5", "100.5"])


def test_times_of_day_are_no_durations():
    rows = [["id", "Beginn"], *([f"p{hour}", datetime.time(hour)] for hour in (8, 9, 14))]
    assert dataset(xlsx(rows)).profiles["Beginn"].type == "date"


@pytest.mark.parametrize("address", ["GR700000", "A1048576", "XFD5000"])
def test_a_stray_cell_is_named(address):
    with pytest.raises(brise.InputError, match=f"Cell {address} of .* is a stray"):
        dataset(xlsx(ROWS, change=lambda book: book.active.__setitem__(address, "x")))


def test_a_stray_cell_in_an_open_document_is_named():
    book = ods(ROWS, far=700)
    assert sheet_names(book["a.ods"]) == []
    with pytest.raises(brise.InputError, match="Cell ZY800001 of"):
        dataset(book)


def test_far_formatting_and_a_stray_on_another_sheet_do_not_matter():
    def change(book):
        book.active["XFD900000"].number_format = "0.00"
        book.create_sheet("Rest")["XFD900000"] = "x"

    assert len(dataset(xlsx(ROWS, change=change), files={"*": {"sheets": ["Sheet"]}}).ids) == 6


def rewritten(book, pattern, new):
    with zipfile.ZipFile(io.BytesIO(book["a.xlsx"])) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
        for name in old.namelist():
            copy.writestr(name, re.sub(pattern, new, old.read(name)))
    return {"a.xlsx": saved.getvalue()}


def test_cells_need_no_addresses():
    book = xlsx([[cell or "-" for cell in row] for row in ROWS], hidden_rows=[2])
    assert "1 hidden row (3)" in said(dataset(rewritten(book, rb' r="\w+"', b"")))


@pytest.mark.parametrize("size", [b"A0:D6", b"A1:XFD1048576", b"A1"])
def test_a_sheet_may_state_a_wrong_size(size):
    assert len(dataset(rewritten(xlsx(ROWS), rb'(?<=dimension ref=")[^"]*', size)).ids) == 6


def xlsb(rows, more=()):
    """`more` are further numbers and texts by row and column."""
    cells = {(row, column): cell for row, own in enumerate(rows) for column, cell in enumerate(own) if cell != ""}
    cells.update(more)

    def record(kind, body=b""):
        return b"".join(bytes([n] if n < 128 else [n % 128 + 128, n // 128]) for n in (kind, len(body))) + body

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    shared = []
    for row, places in itertools.groupby(sorted(cells), lambda place: place[0]):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for place in places:
            if isinstance(cells[place], str):
                kind, value = 7, struct.pack("<I", len(shared))
                shared.append(record(19, b"\0" + wide(cells[place])))
            else:
                kind, value = 5, struct.pack("<d", cells[place])
            sheet += record(kind, struct.pack("<II", place[1], 0) + value)
    listed = record(156, bytes(8) + wide("rId1") + wide("Süd"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as book:
        book.writestr("xl/workbook.bin", record(131) + listed + record(144) + record(157) + record(132))
        book.writestr("xl/_rels/workbook.bin.rels", link)
        book.writestr("xl/sharedStrings.bin", record(159, struct.pack("<II", 0, len(shared))) + b"".join(shared))
        book.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return {"a.xlsb": saved.getvalue()}


def test_a_binary_workbook_is_read_and_its_stray_cell_named():
    rows = [*ROWS, ["p7", "long " * 100 + "text", 1.5, 2.5]]
    found = dataset(xlsb(rows))
    assert (texts(found, "Puls")[:2], texts(found, "Station")[-1]) == (["61.5", "62.5"], rows[-1][1])
    with pytest.raises(brise.InputError, match=r"Cell XFD900000 of .* is a stray"):
        dataset(xlsb(rows, {(899_999, 16_383): "x"}))


@pytest.mark.parametrize("below", [[], [["", "", "links", "rechts"]]])
def test_settings_may_name_a_column_under_a_merged_name_by_its_number(below):
    rows = [[f"p{row}", "ab"[row % 2], row * 7 % 31 + 0.5, row * 11 % 31 + 0.25] for row in range(30)]
    merged = [(0, 0, 2, 3), *([(0, 1, 0, 0), (0, 1, 1, 1)] if below else [])]
    book = xlsx([["id", "group", "Griff", ""], *below, *rows], merged)
    assert "column 4" not in dataset(book).profiles
    found = analysis(book, modalities=[{"name": "hand", "columns": ["Griff", "column 4"]}]).cohort.dataset
    assert texts(found, "column 4") == [str(row[3]) for row in rows]
