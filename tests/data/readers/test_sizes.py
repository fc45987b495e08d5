"""Small files that unpack to far too much are refused by a count, and the like within the limits are read."""

import gzip
import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from files import cohort, csv, dataset
from test_workbooks import ROWS, ods, xls, xlsb, xlsx

import brise
from brise import limits
from brise.data.choices import FileOptions
from brise.data.readers import sheet_parts, spreadsheet

LONG = "x" * 30_000


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    """Should a count let one of these files through, it is stopped early, and with other words."""
    monkeypatch.setattr(limits, "READING_BYTES", 1_000_000_000)


def refused(files, words):
    with pytest.raises(brise.InputError, match=words) as caught:
        dataset(files)
    assert caught.value.message.kind in ("past-limit", "stray-cell")


def zipped(parts):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def with_parts(book, parts):
    ((name, content),) = book.items()
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        return {name: zipped({part: old.read(part) for part in old.namelist()} | parts)}


def parquet(column, **options):
    pq.write_table(pa.table({"a": column}), saved := io.BytesIO(), store_schema=False, **options)
    return {"a.parquet": saved.getvalue()}


def repeated(count):
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int32), [LONG])


@pytest.mark.parametrize(
    "nest",
    [lambda cells: cells, lambda cells: pa.StructArray.from_arrays([cells], ["b"]),
     lambda cells: pa.ListArray.from_arrays([0, len(cells)], cells)],
)  # fmt: skip
def test_parquet_with_one_text_repeated(nest):
    refused(parquet(nest(repeated(200_000))), "over 500 MB of text")


@pytest.mark.parametrize(
    ("kind", "options"),
    [(pa.string(), {}), (pa.binary(len(LONG)), {}), (pa.string(), {"use_dictionary": False}),
     (pa.string(), {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"})],
)  # fmt: skip
def test_parquet_text_is_measured_in_each_encoding(monkeypatch, kind, options):
    file = parquet(pa.array([LONG] * 20, kind), row_group_size=7, **options)
    monkeypatch.setattr(limits, "TEXT_BYTES", 610_000)
    assert len(dataset(file).ids) == 20
    monkeypatch.setattr(limits, "TEXT_BYTES", 590_000)
    refused(file, "MB of text")


def test_parquet_with_a_long_list():
    refused(parquet(pa.ListArray.from_arrays([0, 11_000_000], np.zeros(11_000_000, bool))), "values in the lists")


def test_a_shared_text_in_many_cells():
    rows = ("<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>") * 2000
    parts = {
        "xl/sharedStrings.xml": f"<sst><si><t>{LONG}</t></si></sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    refused(with_parts(xlsx(ROWS), parts), "over 500 MB of text")


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_the_limits_of_a_workbook_are_exact_enough(monkeypatch, write):
    book = write([["id", "note"], *([f"p{row}", LONG] for row in range(9))])
    for limit, fits, too_low, words in [
        ("TEXT_BYTES", 280_000, 260_000, "of text"),
        ("WORKBOOK_CELLS", 20, 19, "19 c"),
    ]:
        monkeypatch.setattr(limits, limit, too_low)
        refused(book, words)
        monkeypatch.setattr(limits, limit, fits)
    assert len(dataset(book).ids) == 9


@pytest.mark.parametrize(
    ("write", "part"), [(xlsx, "xl/worksheets/sheet1.xml"), (xlsb, "xl/worksheets/sheet1.bin"), (ods, "content.xml")]
)
def test_a_workbook_with_blanks_is_refused_without_parsing_it_to_the_end(monkeypatch, write, part):
    book = write([list("abcdefghij"), *([f"p{row}", row + 0.5, *[""] * 8] for row in range(19))])
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 200)
    assert len(dataset(book).ids) == 19
    (content,) = book.values()
    broken = with_parts(book, {part: zipfile.ZipFile(io.BytesIO(content)).read(part) + b"<"})
    with pytest.raises(brise.InputError, match="cannot be read"):
        dataset(broken)
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 150)
    refused(broken, "over 150 cells")


def test_the_texts_of_a_binary_workbook_count(monkeypatch):
    book = xlsb([["id", "note"], *([f"p{row}", "x" * 1000] for row in range(9))])
    monkeypatch.setattr(limits, "TEXT_BYTES", 9000)
    refused(book, "The cells of a.xlsb hold over")


@pytest.mark.parametrize("piece_bytes", [17, 100, 333, 1000, 2**20])
def test_a_wide_sheet_and_a_long_one_are_not_taken_for_one_rectangle(monkeypatch, piece_bytes):
    def sheet(name, rows, columns):
        cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
        lines = ("".join(cell.format(row * 99 + column) for column in range(columns)) for row in range(rows))
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        return f'<table:table table:name="{name}">{body}</table:table>'

    monkeypatch.setattr(sheet_parts, "_PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 2 * 9 + 30 * 2)
    cut_in_two = " " * ((-len("<all>" + sheet("wide", 2, 9)) - 5) % piece_bytes)
    content = f"<all>{sheet('wide', 2, 9)}{cut_in_two}{sheet('long', 30, 2)}</all>"
    book = with_parts(ods(ROWS), {"content.xml": content})["a.ods"]
    assert len(spreadsheet.read(book, "a", "a.ods", FileOptions())) == 2


@pytest.mark.parametrize(
    ("sheets", "rows", "columns", "text", "words"),
    [(1, 900_000, 100, "a", "over 12,000,000 cells"), (40, 10_000, 100, "a", "over 12,000,000 cells"),
     (1, 10_000, 100, LONG, "MB of text"), (1, 2, 2, '<text:s text:c="2000000000"/>', "MB of text")],
    ids=["cells", "sheets", "text", "spaces"],
)  # fmt: skip
def test_an_open_document_that_repeats_by_count(sheets, rows, columns, text, words):
    content = "".join(
        f'<table:table table:name="s{number}"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell office:value-type="string" table:number-columns-repeated="{columns}">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
        for number in range(sheets)
    )
    refused(with_parts(ods(ROWS), {"content.xml": f"<all>{content}</all>"}), words)


def test_strays_that_add_up_over_sheets_are_named():
    def add(book):
        for number in range(5):
            sheet = book.create_sheet(f"s{number}")
            sheet["A1"] = sheet["CV40000"] = "x"

    refused(xlsx(ROWS, change=add), r"Cell CV40000 of a.xlsx \(sheet s0\) is a stray")


def test_merged_cells_count(monkeypatch):
    rows = [["id", "note"], ["p0", LONG], *([f"p{row}", ""] for row in range(1, 9))]
    book = xlsx(rows, [(1, 9, 1, 1)])
    monkeypatch.setattr(limits, "TEXT_BYTES", 100_000)
    refused(book, "MB of text")
    monkeypatch.setattr(limits, "MERGED_CELLS", 8)
    refused(book, "Too many merged cells")


def test_files_add_up(monkeypatch):
    tables = {f"{number}.csv": csv(cohort(seed=number)) for number in range(3)}
    with monkeypatch.context() as patch:
        patch.setattr(limits, "CELLS", 1000)
        packed = {f"{name}.gz": gzip.compress(text.encode()) for name, text in tables.items()}
        for files in (tables, packed, {"a.zip": zipped(tables)}):
            refused(files, "cells in the tables up to and including 1.csv")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", sum(map(len, tables.values())) - 1)
    refused({f"{name}.zip": zipped({name: text}) for name, text in tables.items()}, "all the files together")


def test_a_header_that_states_too_much(tmp_path):
    pyreadstat.write_sav(pd.DataFrame(np.ones((2, 50))).add_prefix("v"), path := tmp_path / "a.sav")
    content = bytearray(path.read_bytes())
    struct.pack_into("<i", content, 80, 900_000)
    refused({"a.sav": bytes(content)}, "cells in a.sav, as its header states them: 45,000,000")


@pytest.mark.parametrize(("write", "name"), [(pyreadstat.write_xport, "a.xpt"), (pyreadstat.write_por, "a.por")])
def test_a_file_that_states_no_rows_is_never_cut_short(monkeypatch, tmp_path, write, name):
    write(pd.DataFrame({"A": np.arange(50) + 0.5, "B": np.arange(50) % 7 + 0.5}), tmp_path / name)
    monkeypatch.setattr(limits, "STATISTICAL_CELLS", 100)
    assert len(dataset({name: tmp_path / name}).ids) == 50
    monkeypatch.setattr(limits, "STATISTICAL_CELLS", 99)
    refused({name: tmp_path / name}, "over 49 rows")


def r_object(body):
    return {"a.rds": b"X\n" + struct.pack(">4i", 3, 0x40300, 0x30500, 5) + b"UTF-8" + body}


def r_text(text):
    return struct.pack(">2i", 0x40009, len(text)) + text


def test_a_compact_sequence_in_r():
    pair, symbol, end = (struct.pack(">i", kind) for kind in (2, 1, 254))
    kind = pair + symbol + r_text(b"compact_intseq") + pair + symbol + r_text(b"base")
    kind += pair + struct.pack(">3i", 13, 1, 13) + end
    state = struct.pack(">2i3d", 14, 3, 2e9, 1, 1)
    refused(r_object(struct.pack(">i", 238) + kind + state + end), "numbers in a sequence in a.rds: 2,000,000,000")


def test_too_many_texts_in_r(monkeypatch):
    monkeypatch.setattr(limits, "TEXTS_IN_R", 9)
    refused(r_object(struct.pack(">2i", 16, 10) + r_text(b"a") * 10), "cells of text in a.rds: 10,")
