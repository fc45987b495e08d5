"""The main job, for `make test-lowest`. The file's name keeps it out of the usual run."""

import io
import json
import re
import shlex
from importlib.metadata import version

import docx
import files
import openpyxl
import pypdf
import pytest
from dashboard import opened
from packaging.version import Version

import brise
from brise.analysis.demos import APP_FOLDER
from brise.cli import main
from brise.report import MEDIA_TYPES

FIXTURES = APP_FOLDER / "tests/fixtures"
READ_BACK = {
    "html": bytes.decode,
    "json": lambda content: str(json.loads(content)),
    "pdf": lambda content: pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text(),
    "docx": lambda content: " ".join(one.text for one in docx.Document(io.BytesIO(content)).paragraphs),
    "xlsx": lambda content: str(list(openpyxl.load_workbook(io.BytesIO(content))["Summary"].values)),
}


def test_the_installed_versions_are_the_declared_ones():
    lines = (APP_FOLDER / "requirements.txt").read_text("utf-8").split()
    declared = dict(re.match(r"([\w-]+)>=([\d.]+)", line).groups() for line in lines)
    assert {name: Version(version(name)) for name in declared} == {name: Version(declared[name]) for name in declared}


@pytest.mark.parametrize("several", [False, True])
def test_the_command_writes_every_report(several, tmp_path):
    table = files.cohort(90, shift=2)
    if several:
        table.loc[60:, "group"] = "other"
    (tmp_path / "a.csv").write_text(files.csv(table), "utf-8")
    options = ["--group", "group", "--primary", "overall", "--permutations", "199", "--title", "Lowest"]
    options += ["--all-pairs"] if several else ["--adjust", "age"]
    reports = [f"--report={tmp_path}/r.{kind}" for kind in MEDIA_TYPES]
    assert main(["run", str(tmp_path / "a.csv"), *options, *reports]) == 0
    for kind in MEDIA_TYPES:
        assert "Lowest" in READ_BACK[kind]((tmp_path / f"r.{kind}").read_bytes())


def test_a_stored_result_gives_its_numbers_and_its_figures_can_be_saved(tmp_path):
    stored = (FIXTURES / "result-v1.json").read_text("utf-8")
    found = brise.analyse(FIXTURES / "simulated.csv", brise.Settings.from_json(stored))
    for test in ("c", "v"):
        for number in ("statistic", "pvalue"):
            assert json.loads(found.to_json())[test][number] == pytest.approx(json.loads(stored)[test][number])
    for kind, start in {"svg": b"<?xml", "pdf": b"%PDF", "png": b"\x89PNG"}.items():
        found.figures["patterns"].save(tmp_path / f"a.{kind}")
        assert (tmp_path / f"a.{kind}").read_bytes().startswith(start)


@pytest.mark.parametrize("page", ["data", "missingness", "setup", "results", "report", "how_it_works"])
def test_a_page_opens(page):
    app = opened(page, primary="overall", permutations=99)
    assert app.title and not app.exception and not app.error


def test_a_simulation_runs(capsys):
    assert main(shlex.split("simulate --runs 2 --m 20 --n 20 --d 4 --permutations 99 --shift 5 --json")) == 0
    assert len(json.loads(capsys.readouterr().out)) == 2


def test_the_results_of_several_groups_open():
    app = opened("results", group="smoker", all_pairs=True, permutations=99)
    assert app.get("button_group") and not app.exception and not app.error
