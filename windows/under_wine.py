"""Tries the download under Wine: `python -m windows.under_wine [dashboard | tests]`.

It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32, and Chromium. The browser runs on Linux.
"""

import io
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import odf
import pandas as pd
from playwright.sync_api import sync_playwright

import brise
from benchmarks.driver import Visitor, find_chromium
from windows.build import ARCHIVE, NAME, ROOT, install

_WORK = Path.home() / ".cache" / "brise-wine"  # not in the checkout, since Wine's prefix links to the whole disk
_FOLDER = _WORK / "Études de Zoë (2)"
_PYTHON = _FOLDER / NAME / "python" / "python.exe"
_TESTS = ("tests/data/readers", "tests/test_second_process.py", "tests/cli")
_TEST_TOOLS = ("pytest", "pytest-xdist", "hypothesis", "openpyxl", "xlwt", "pypdf", "defusedxml")
# numpy needs the real C runtime, which the download brings.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | {
    "WINEPREFIX": str(_WORK / "prefix"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe,mscoree,mshtml=d",
    "LC_ALL": "C.UTF-8",
}
# Wheels built with Rust call this, which every Windows 10 has and Wine 8 lacks.
_RANDOM_BYTES = """
unsigned char __stdcall SystemFunction036(void *, unsigned long);
__declspec(dllexport) int __stdcall ProcessPrng(void *to, unsigned long long size) {
    return SystemFunction036(to, size);
}
"""
_REPORTS = {"PDF": b"%PDF", "Word": b"PK", "Excel": b"PK", "Web page": b"<!doctype html>", "JSON": b"{"}


@contextmanager
def _wine(*command: str | Path, folder: Path = ROOT, **variables: str) -> Iterator[subprocess.Popen[str]]:
    """Python starts under Wine only if its output is a pipe."""
    with subprocess.Popen(
        ["wine", *command], cwd=folder, env=_ENVIRONMENT | variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, encoding="utf-8", errors="replace",
    ) as process:  # fmt: skip
        try:
            yield process
        finally:
            subprocess.run(["wineserver", "--kill"], env=_ENVIRONMENT)  # of this prefix alone


def _prepare() -> None:
    if not (_WORK / "prefix").is_dir():
        _WORK.mkdir(parents=True, exist_ok=True)
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=_ENVIRONMENT, check=True, capture_output=True)
        subprocess.run(["wineserver", "--wait"], env=_ENVIRONMENT, check=True)
        library = _WORK / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        compiling = ["x86_64-w64-mingw32-gcc", "-shared", "-o", str(library), "-x", "c", "-", "-ladvapi32"]
        subprocess.run(compiling, input=_RANDOM_BYTES.encode(), check=True)
    shutil.rmtree(_FOLDER, ignore_errors=True)
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(_FOLDER / NAME)


def dashboard() -> None:
    """From the double click, with the usual port taken, to every report of an Excel file."""
    workbook = _FOLDER / "cirrhose hépatique.xlsx"
    pd.read_csv(ROOT / "assets/demos/pbc.csv").query("status != 'transplanted'").to_excel(workbook, index=False)
    expected = brise.analyse(workbook, brise.Settings(group="status", primary="overall"))
    start = ("cmd", "/c", "Start BRISE.cmd", "--no-browser")
    with socket.socket() as other, sync_playwright() as playwright:
        with suppress(OSError):  # then it is taken already
            other.bind(("127.0.0.1", 8501))
            other.listen()
        with _wine(*start, folder=_FOLDER / NAME) as server:
            assert server.stdout
            said = [server.stdout.readline() for _ in range(4)]
            print(*said, sep="", flush=True)
            link = re.fullmatch(r"BRISE is at (\S+)\n", said[1])
            assert link and not link[1].endswith(":8501")
            browser = playwright.chromium.launch(executable_path=find_chromium(playwright, "chromium-headless-shell"))
            visitor = Visitor(browser, link[1]).open()
            visitor.uploads(workbook)
            for step in ("see what is missing", "set up the test", "see the result"):
                visitor.sees(f"Next: {step}")
                visitor.settle()
                visitor.clicks(f"Next: {step}")
            visitor.sees(expected.verdict)
            visitor.clicks("Next: get the report")
            reports = {label: visitor.downloads(label) for label in _REPORTS}
            assert all(reports[label].startswith(opening) for label, opening in _REPORTS.items())
            sheet = pd.read_excel(io.BytesIO(reports["Excel"]), "Table 1", engine="calamine")
            assert sheet["Variable"].dropna().tolist() == expected.table_one()["Variable"].tolist()
            assert abs(json.loads(reports["JSON"])["c"]["statistic"] / expected.result.c.statistic - 1) < 1e-9
            for page, text in {"Why not drop or impute": "Simulate more", "Plan a study": "per group"}.items():
                visitor.goes_to(page)
                visitor.sees(text)
            assert not visitor.outside and not visitor.page.get_by_test_id("stException").count()
    print("The dashboard gave the verdict that it gives here, and all five reports.", flush=True)


def tests() -> None:
    """With the download's Python and libraries."""
    tools = _WORK / "tools"
    install(tools, *_TEST_TOOLS)
    shutil.copytree(odf.__path__[0], tools / "odf", dirs_exist_ok=True)  # it has no wheel
    command = ("-m", "pytest", "-q", "-n", "2", "-p", "no:cacheprovider", "--tb=short", *_TESTS)
    shared = os.environ.get("BRISE_SHARED", "")
    folders = {"PYTHONPATH": f"Z:{tools}", "BRISE_SHARED": shared and f"Z:{Path(shared).resolve()}"}
    with _wine(_PYTHON, *command, folder=ROOT, OMP_NUM_THREADS="1", **folders) as process:
        assert process.stdout
        for line in process.stdout:
            print(line, end="", flush=True)
        if process.wait():
            raise SystemExit("Some tests failed under Wine.")


if __name__ == "__main__":
    _prepare()
    for part in (dashboard, tests):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
