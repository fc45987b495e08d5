import json
import subprocess
import sys

import files
import pytest
from troubles import PATCHY

import brise
from brise.cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(files.csv(files.cohort(shift=0.5)), encoding="utf-8")

    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def test_run_gives_the_librarys_numbers_and_saved_settings_repeat_them(cli, tmp_path):
    code, out, _ = cli(
        "run a.csv --group group --k 5 --permutations 199 --seed 3 --adaptive --json --save-settings s.json "
        "--report r.html"
    )
    expected = brise.analyse(
        "a.csv", brise.Settings(group="group", k=5, permutations=199, seed=3, adaptive=True)
    ).result
    found = json.loads(out)
    assert code == 0
    for field in ("statistic", "df", "n", "pvalue", "pvalue_asymptotic", "pvalue_permutation"):
        assert (found["c"][field], found["v"][field]) == (getattr(expected.c, field), getattr(expected.v, field))
    assert found["adaptive"]["pvalue"] == expected.adaptive.pvalue
    assert found["verdict"] in (tmp_path / "r.html").read_text(encoding="utf-8")
    again = json.loads(cli("run a.csv --settings s.json --json")[1])
    assert [again[key] for key in ("c", "v", "adaptive", "pairs")] == [
        found[key] for key in ("c", "v", "adaptive", "pairs")
    ]
    assert json.loads(cli("run a.csv --settings s.json --k 7 --json")[1])["settings"]["settings"]["k"] == 7
    assert "P001" not in (tmp_path / "s.json").read_text(encoding="utf-8")


def test_given_modalities_are_the_only_ones(cli):
    out = cli(
        "run a.csv --group group --levels control case --modality m=mri_left,mri_right --distance m=manhattan "
        "--weight m=2 --json"
    )[1]
    found = json.loads(out)
    assert [(one["name"], one["distance"], one["weight"]) for one in found["modalities"]] == [("m", "manhattan", 2)]
    assert (found["groups"], found["c"]["n"], found["adaptive"]) == (
        ["control", "case"],
        files.cohort().mri_left.count(),
        None,
    )


def test_the_plain_summary_leads_with_the_verdict(cli):
    out = cli("run a.csv --group group --adjust smoker")[1]
    assert out.startswith("There is ") and "Analysed by BRISE-c" in out and "77 subjects" in " ".join(out.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run nope.csv --group g", "Cannot open nope.csv"),
        ("run a.csv", "--group"),
        ("run a.csv --group group --k 0", "k must be"),
        ("run a.csv --group group --seed -1", "The seed"),
        ("run a.csv --group group --id nope", "no column 'nope'"),
        ("run a.csv --group group --modality mri_left", "NAME=VALUE"),
        ("run a.csv --group group --distance m=cosine", "no modality"),
        ("run a.csv --group group --type age=big", "'types.age' is not valid"),
        ("run a.csv --group group --report r.txt", "cannot be written as '.txt'"),
        ("run a.csv --group group --report no/r.pdf", "no folder"),
        ("run a.csv --group group --save-settings a.csv", "one of the data files"),
        ("run a.csv --settings a.csv", "not valid JSON"),
        ("run a.csv --group smoker", "--levels A B"),
        ("run a.csv --group group --drop-modality pet", "They are: age and smoker, mri, lab"),
        ("run a.csv --group group --modality m=age --drop-modality m", "At least one must stay"),
        ("run a.csv --group group --for-file b.csv decimal ,", "the files are: a.csv"),
        ("run a.csv --group group --for-file a.csv colour red", "no option 'colour'"),
        ("run a.csv --group group --for-file a.csv header-row top", "header_row' is not valid"),
        ("simulate --rate-x 0", "Observation rates"),
        ("simulate --runs 0", "number of runs"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, line, message):
    code, out, err = cli(line)
    assert (code, out) == (2, "")
    assert message in err


def test_simulate_reports_rates_or_writes_a_cohort(cli):
    rates = json.loads(cli("simulate --d 10 --shift 2 --runs 5 --method RISE --json")[1])
    assert [(row["method"], row["rate"], row["runs"]) for row in rates] == [("RISE", 1, 5)]
    cli("simulate --m 30 --n 20 --d 6 --cohort c.csv")
    assert json.loads(cli("run c.csv --group group --json")[1])["flow"][0]["n"] == 50


def test_importing_brise_loads_no_drawing_library():
    code = "import sys, brise; print([name for name in ('streamlit', 'plotly', 'matplotlib') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_finding_nothing_with_brise_c_mentions_the_overall_test_once(cli, tmp_path):
    (tmp_path / "null.csv").write_text(files.csv(files.cohort()), encoding="utf-8")
    command = "run null.csv --group group --permutations 199"
    (line,) = [line for line in cli(command)[1].splitlines() if "--overall" in line]
    assert "secondary" in line
    for other in (f"{command} --overall", f"{command} --primary overall", f"{command} --alpha 0.99"):
        assert "--overall" not in cli(other)[1]


def test_patchy_columns_follow_the_flags(cli, tmp_path):
    (tmp_path / "p.csv").write_text(files.csv(PATCHY), encoding="utf-8")

    def read(flags):
        found = json.loads(cli(f"run p.csv --json {flags}")[1])
        assert found["primary"] == "overall" and found["version"] == 1
        return {row["variable"] for row in found["overall"]["variables"] if row["modality"] == "patchy columns"}

    proposed = read("--group group --primary overall --permutations 99 --save-settings s.json")
    first = min(proposed)
    assert read("--settings s.json") == read("--settings s.json --drop-modality core") == proposed
    assert read("--settings s.json --propose") == proposed
    assert read(f"--settings s.json --exclude {first}") == proposed - {first}
    assert read("--settings s.json --modality m=age") == set()
    assert read("--settings s.json --modality m=age --patchy iron") == {"iron"}


def test_include_takes_back_what_saved_settings_leave_out(cli, tmp_path):
    (tmp_path / "s.json").write_text(brise.Settings(group="group", exclude=("age", "smoker")).to_json(), "utf-8")
    unused = json.loads(cli("run a.csv --settings s.json --permutations 0 --include age --json")[1])["unused_columns"]
    assert "smoker" in unused and "age" not in unused


def test_a_slow_report_shows_progress_and_a_failed_one_leaves_the_result_and_the_settings(cli, tmp_path, monkeypatch):
    def fail(parts):
        raise MemoryError

    monkeypatch.setattr("brise.report._QUICK_SUBJECTS", 10)
    monkeypatch.setattr("brise.report.to_html.write", fail)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    code, out, err = cli("run a.csv --group group --permutations 99 --report r.html --save-settings s.json")
    assert code == 2 and "Making Table 1: " in err and "ran out of memory" in err
    assert "evidence" in out and (tmp_path / "s.json").exists()
