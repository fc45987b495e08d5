"""From a file to an HTML report, beside `pandas.read_csv` on that file. Writes two tables of results/performance.md."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.pages import publish, run_parts
from brise.types import Floats

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# After each step a program prints the processor's seconds since its imports, and its whole peak memory in kB. That is
# read from Linux's own record, since getrusage would count the peak of the process that started it.
_TIMED = r"""
import pathlib, re, time
{imports}
start = time.process_time()
for step in {steps!r}:
    exec(step)
    peak = re.search(r"VmHWM:\s*(\d+)", pathlib.Path("/proc/self/status").read_text())[1]
    print(time.process_time() - start, peak)
"""
_REPEATS = 3  # of each figure, which is their median
_OVERALL = ("--primary", "overall")


@dataclass(frozen=True)
class Case:
    name: str
    subjects: int
    columns: int
    separator: str = ","
    decimal: str = "."
    decimals: int = 4
    features_in_rows: bool = False
    blocks: bool = False  # whether 30% of the subjects lack the second third of the columns, and 30% the last
    counts: bool = False  # whole numbers as from sequencing, where some genes are nearly always 0
    flags: tuple[str, ...] = ()

    def write(self, folder: Path) -> list[Path]:
        """Simulated values, which the first file holds."""
        rng, in_x = np.random.default_rng(0), np.arange(self.subjects) % 2 == 0
        values = rng.normal(8, 2, (self.columns, self.subjects))
        if self.counts:
            means = rng.lognormal(2, 2.5, (self.columns, 1))
            values = rng.negative_binomial(3, 3 / (3 + means), values.shape).astype(float)
        values[:10, in_x] += 1
        third = 3 * np.arange(self.columns) // self.columns
        for block in (1, 2) if self.blocks else ():
            values[np.ix_(third == block, rng.random(self.subjects) < 0.3)] = np.nan
        values = values.round(self.decimals)
        names = [f"{'abc'[part] if self.blocks else 'gene'}_{place}" for place, part in enumerate(third)]
        ids = [f"S{row}" for row in range(self.subjects)]
        subjects = {"id": ids, "group": np.where(in_x, "x", "y")}
        files = [folder / "values.csv"]
        if self.features_in_rows:
            table = {"gene": names} | dict(zip(ids, values.T, strict=True))
            files.append(folder / "groups.csv")
            pd.DataFrame(subjects).to_csv(files[1], index=False)
        else:
            table = subjects | dict(zip(names, values, strict=True))
        arrays = pa.table({name: pa.array(column, from_pandas=True) for name, column in table.items()})
        with files[0].open("wb") as file:
            file.write(f"{self.separator.join(table)}\n".encode())
            csv.write_csv(
                arrays, file, csv.WriteOptions(include_header=False, delimiter=self.separator, quoting_style="none")
            )
        if self.decimal != ".":
            files[0].write_bytes(files[0].read_bytes().replace(b".", self.decimal.encode()))
        return files


WIDE = [
    Case("300 × 40,000, tabs, three decimals", 300, 40_000, "\t", decimals=3),
    Case("300 × 40,000, decimal commas", 300, 40_000, ";", ",", 2),
    Case("300 × 40,000, missing blocks, overall test", 300, 40_000, blocks=True, flags=_OVERALL),
    Case("500 × 60,000, features in rows", 500, 60_000, features_in_rows=True),
    Case("The same, overall test", 500, 60_000, features_in_rows=True, flags=_OVERALL),
    Case("The same shape in counts", 500, 60_000, features_in_rows=True, counts=True),
    Case("1,000 × 60,000, features in rows", 1000, 60_000, features_in_rows=True),
    Case("100 × 45,000, features in rows", 100, 45_000, features_in_rows=True),
]
GROWING = [
    Case("2,500 × 100, the usual size", 2500, 100, decimals=2, blocks=True),
    Case("2,500 × 1,000, ten times the columns", 2500, 1000, decimals=2, blocks=True),
    Case("2,500 × 1,000, decimal commas", 2500, 1000, ";", ",", 2, blocks=True),
    Case("25,000 × 100, ten times the rows", 25_000, 100, decimals=2, blocks=True),
]


def _measured(imports: str, *steps: str) -> Floats:
    """Step by (seconds, gigabytes), in a process of its own."""
    program = _TIMED.format(imports=imports, steps=steps)
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | _ONE_THREAD, stdout=subprocess.PIPE, text=True, check=True
    )
    return np.array([line.split() for line in done.stdout.splitlines()[-len(steps) :]], float) * [1, 1024 / 1e9]


def ours(case: Case, files: list[Path]) -> Floats:
    report = str(files[0].with_name("report.html"))
    arguments = ["run", *map(str, files), "--group", "group", *case.flags, "--report", report]
    return _measured("import brise.cli, brise.report.to_html", f"assert not brise.cli.main({arguments!r})")[0]


def _in_two_steps(file: Path) -> Floats:
    """The library works out nothing beside the test until the report asks for it."""
    return _measured(
        "import brise, brise.library, brise.report.to_html",
        f"found = brise.analyse({str(file)!r}, brise.Settings(group='group'))",
        f"found.write_report({str(file.with_name('report.html'))!r})",
    )


def _read_csv(case: Case, file: Path) -> Floats:
    work = f"pandas.read_csv({str(file)!r}, sep={case.separator!r}, decimal={case.decimal!r})"
    return _measured("import pandas", work)[0]


def _both(seconds: float, peak: float) -> str:
    return f"{seconds:.{2 if seconds < 1 else 1}f} s, {peak:.2f} GB"


def wide() -> None:
    rows = []
    for case in WIDE:
        with tempfile.TemporaryDirectory() as folder:
            files = case.write(Path(folder))
            runs = [(_read_csv(case, files[0]), ours(case, files)) for _ in range(_REPEATS)]
        theirs, mine = np.median(runs, axis=0)
        rows.append((case.name, _both(*mine), _both(*theirs), *(f"{ratio:.1f}" for ratio in np.divide(mine, theirs))))
        print(rows[-1], file=sys.stderr)
    headings = ["Subjects × columns", "To the report", "`read_csv`", "Time ratio", "Memory ratio"]
    publish("performance.md", "wide", pd.DataFrame(rows, columns=headings))


def growing() -> None:
    rows = []
    for case in GROWING:
        with tempfile.TemporaryDirectory() as folder:
            files = case.write(Path(folder))
            runs = [(_read_csv(case, files[0]), *_in_two_steps(files[0])) for _ in range(_REPEATS)]
        theirs, bare, mine = np.median(runs, axis=0)
        rows.append((case.name, _both(*theirs), _both(*bare), _both(*mine), f"{mine[0] / bare[0] - 1:.0%}"))
        print(rows[-1], file=sys.stderr)
    headings = ["Subjects × columns", "`read_csv`", "To the p-values", "To the report", "The report adds"]
    publish("performance.md", "growing", pd.DataFrame(rows, columns=headings))


if __name__ == "__main__":
    run_parts(__doc__, wide=wide, growing=growing)
