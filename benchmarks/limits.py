"""The whole path's peak memory at the stated limits. Writes two tables of results/performance.md, slowly."""

import os
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyreadstat
from pyarrow import csv

from benchmarks.pages import publish, run_parts
from benchmarks.whole_path import Case, ours
from brise.data.readers.outline import column_letters

_QUICK = ("--primary", "overall", "--permutations", "199")
CASES = [
    Case("Columns and cells: 999 × 99,990", 999, 99_990, decimals=1, flags=_QUICK),
    Case("Variables' covariances: 7,000 × 7,000", 7000, 7000, decimals=1, flags=_QUICK),
    Case("Subjects: 250,000 × 9, with blocks missing", 250_000, 9, blocks=True, flags=_QUICK),
    Case("Links: 50,000 × 3, with k = 2,000", 50_000, 3, flags=(*_QUICK, "--k", "2000")),
    Case("Permutations: 300 × 9, a million", 300, 9, blocks=True, flags=(*_QUICK, "--permutations", "1000000")),
]


def peaks() -> None:
    rows = []
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            seconds, peak = ours(case, case.write(Path(folder)))
        rows.append((case.name, f"{seconds:.0f}", f"{peak:.1f}"))
        print(rows[-1], file=sys.stderr, flush=True)
    publish("performance.md", "limits", pd.DataFrame(rows, columns=["At the limit of", "Seconds", "Peak, GB"]))


_COMPARED = 400  # subjects; the others are in neither group, so that the test costs next to nothing
_LOOK_SECONDS = 0.02


def simulated(rows: int, columns: int, labelled: float) -> pd.DataFrame:
    """An id, a group, this share of columns with labels, and then numbers."""
    rng = np.random.default_rng(0)
    groups = np.where(np.arange(rows) < _COMPARED, np.resize(["x", "y"], rows), "other")
    table = {"id": pd.Series([f"S{row}" for row in range(rows)]), "group": pd.Series(groups)}
    labels = pd.Series(["north", "east", "south", "west"])
    for place in range(2, columns):
        if place < labelled * columns:
            table[f"v{place}"] = labels.take(rng.integers(len(labels), size=rows)).reset_index(drop=True)
        else:
            table[f"v{place}"] = pd.Series(rng.normal(8, 2, rows).round(1))
    return pd.DataFrame(table)


def _with_header(table: pd.DataFrame) -> Iterator[Iterable[object]]:
    return chain([table.columns], zip(*(table[name].tolist() for name in table), strict=True))


def _zipped(path: Path, parts: dict[str, Iterable[str]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                part.writelines(piece.encode() for piece in pieces)


def write_xlsx(table: pd.DataFrame, path: Path) -> None:
    """Like the next two, it writes the format itself, since a library would take longer than the reading."""
    letters = [column_letters(place) for place in range(table.shape[1])]

    def cell(address: str, value: object) -> str:
        if isinstance(value, str):
            return f'<c r="{address}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{address}"><v>{value}</v></c>'

    rows = (
        f"<row>{''.join(cell(f'{letter}{number}', value) for letter, value in zip(letters, row, strict=True))}</row>"
        for number, row in enumerate(_with_header(table), 1)
    )
    link = '<Relationships><Relationship Id="r1" Type="/{}" Target="{}"/></Relationships>'
    parts: dict[str, Iterable[str]] = {
        "_rels/.rels": [link.format("relationships/officeDocument", "xl/workbook.xml")],
        "xl/workbook.xml": ['<workbook><sheets><sheet name="data" r:id="r1"/></sheets></workbook>'],
        "xl/_rels/workbook.xml.rels": [link.format("relationships/worksheet", "worksheets/sheet1.xml")],
        "xl/worksheets/sheet1.xml": chain(["<worksheet><sheetData>"], rows, ["</sheetData></worksheet>"]),
    }
    _zipped(path, parts)


def write_ods(table: pd.DataFrame, path: Path) -> None:
    def cell(value: object) -> str:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    rows = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in _with_header(table))
    parts: dict[str, Iterable[str]] = {
        "mimetype": ["application/vnd.oasis.opendocument.spreadsheet"],
        "META-INF/manifest.xml": ["<manifest/>"],
        "content.xml": chain(['<all><table:table table:name="data">'], rows, ["</table:table></all>"]),
    }
    _zipped(path, parts)


def write_rds(table: pd.DataFrame, path: Path) -> None:
    """The numbers are R's codes for the kinds of object, as its manual "R Internals" lists them."""

    def whole(*numbers: int) -> bytes:
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(words: str) -> bytes:
        return whole(0x40009, len(words)) + words.encode()

    def vector(values: pd.Series | pd.Index) -> bytes:
        if values.dtype.kind == "f":
            return whole(14, len(values)) + values.to_numpy(">f8").tobytes()
        return whole(16, len(values)) + b"".join(map(text, values.tolist()))

    attributes = {"names": table.columns, "class": pd.Index(["data.frame"])}
    with path.open("wb") as file:
        file.write(b"X\n" + whole(2, 0x40300, 0x20300, 0x313, table.shape[1]))
        file.writelines(vector(table[name]) for name in table)
        file.writelines(whole(0x402, 1) + text(name) + vector(values) for name, values in attributes.items())
        file.write(whole(254))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    csv.write_csv(pa.table(table), path, csv.WriteOptions(quoting_style="none"))


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "ods": write_ods,
    "sav": pyreadstat.write_sav,
    "dta": lambda table, path: table.to_stata(path, write_index=False),
    "xpt": pyreadstat.write_xport,
    "rds": write_rds,
    "parquet": pd.DataFrame.to_parquet,
}


@dataclass(frozen=True)
class Reading:
    limit: str
    suffix: str
    rows: int
    columns: int = 100
    labelled: float = 0.1

    def write(self, folder: Path) -> Path:
        path = folder / f"values.{self.suffix}"
        _WRITERS[self.suffix](simulated(self.rows, self.columns, self.labelled), path)
        return path


# A header counts among the rows of a sheet or a text file, and the columns' names among the texts of an R file.
READINGS = [
    Reading("Rows and cells", "csv", 999_999),
    Reading("Rows and cells", "parquet", 1_000_000),
    Reading("Cells of a workbook", "xlsx", 119_999),
    Reading("Cells of a workbook", "ods", 119_999),
    Reading("Cells in SPSS", "sav", 300_000),
    Reading("Cells in Stata", "dta", 300_000),
    Reading("Cells in SAS", "xpt", 300_000),
    Reading("Texts and bytes in R", "rds", 588_000),
]


def to_the_report(file: Path) -> tuple[float, float]:
    """The processor's seconds and the peak in gigabytes, of the command and its reading process together."""
    report = ("--report", str(file.with_name("report.html")))
    command = [sys.executable, "-m", "brise", "run", str(file), "--group", "group", "--levels", "x", "y"]
    before, peak = os.times(), 0
    with subprocess.Popen([*command, *_QUICK, *report], stdout=subprocess.DEVNULL) as running:
        first = psutil.Process(running.pid)
        while running.poll() is None:
            with suppress(psutil.Error):  # one of them has just ended
                peak = max(peak, sum(one.memory_info().rss for one in [first, *first.children()]))
            time.sleep(_LOOK_SECONDS)
    if running.returncode:
        raise subprocess.CalledProcessError(running.returncode, command)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system, peak / 1e9


def reading() -> None:
    rows = []
    for case in READINGS:
        with tempfile.TemporaryDirectory() as folder:
            file = case.write(Path(folder))
            size, (seconds, peak) = file.stat().st_size, to_the_report(file)
        shape = f".{case.suffix}, {case.rows:,} × {case.columns}, {size / 1e6:.0f} MB"
        rows.append((case.limit, shape, f"{seconds:.0f}", f"{peak:.1f}"))
        print(rows[-1], file=sys.stderr, flush=True)
    publish("performance.md", "reading", pd.DataFrame(rows, columns=["At the limit of", "File", "Seconds", "Peak, GB"]))


if __name__ == "__main__":
    run_parts(__doc__, peaks=peaks, reading=reading)
