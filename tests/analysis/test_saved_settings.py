import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import files
import pytest
from troubles import PATCHY

import brise
from brise.analysis.demos import demos
from brise.analysis.workbench import Workbench
from brise.present.script import replay_script

TABLE = files.cohort(shift=1.5)
FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_settings_of_version_1_still_give_their_numbers():
    settings = brise.Settings.from_json((FIXTURES / "settings-v1.json").read_bytes())
    saved = json.loads((FIXTURES / "result-v1.json").read_text("utf-8"))
    found = json.loads(brise.analyse(FIXTURES / "simulated.csv", settings).to_json())
    assert brise.Settings.from_json(json.dumps(saved)) == settings == brise.Settings.from_json(settings.to_json())
    for test in "cv":
        assert found[test] == pytest.approx(saved[test])
    assert found["adaptive"]["pvalue"] == saved["adaptive"]["pvalue"]


def test_settings_of_version_2_still_give_their_numbers():
    settings = brise.Settings.from_json((FIXTURES / "settings-v2.json").read_bytes())
    found = brise.analyse(FIXTURES / "simulated.csv", settings)
    result = found.result
    assert (
        "saved by BRISE 0.1.0"
        in next(one for one in found.checks if one.kind == "earlier-release" and one.warning).text
    )
    clearest = result.overall.variables.iloc[0]
    assert (settings.primary, clearest["modality"], clearest["variable"]) == ("overall", "patchy columns", "mri_left")
    assert (result.overall.n, result.c.pvalue) == (160, 0.638)
    assert (result.groups, settings.title) == (("Patients", "control"), "A simulated cohort")


def test_settings_of_version_3_still_give_their_numbers():
    found = brise.analyse(
        FIXTURES / "simulated.csv", brise.Settings.from_json((FIXTURES / "settings-v3.json").read_bytes())
    )
    result = found.result
    assert (found.cohort.names, result.modalities) == (["age and smoker", "lab"], ("age and smoker",))
    assert (result.overall.n, result.overall.pvalue, result.c.pvalue) == (160, 0.672, 0.744)
    assert "earlier-release" not in {one.kind for one in found.checks}


@pytest.mark.parametrize("given", [{}, {"strata": ["smoker"]}, {"patchy": ["age"]}, {"blanks": "drop-subjects"}])
def test_saved_settings_keep_the_patchy_columns_and_so_repeat_the_overall_test(given):
    found = files.analysis(PATCHY, primary="overall", permutations=199, **given)
    again = files.analysed(files.bench(PATCHY), brise.Settings.from_json(found.to_json()))
    assert again.cohort.patchy == found.cohort.patchy != []
    assert json.loads(again.to_json())["overall"] == json.loads(found.to_json())["overall"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ("[1]", "not a BRISE settings file"),
        ('{"format": "brise-settings", "version": 4, "settings": {}}', "Update BRISE"),
        ('{"format": "brise-settings", "version": 1, "settings": {"k": "ten"}}', "'k' is not valid"),
        ('{"format": "brise-settings", "version": 1, "settings": {"kk": 3}}', "'kk' is not valid"),
    ],
)
def test_bad_settings_are_named(text, message):
    with pytest.raises(brise.InputError, match=message):
        brise.Settings.from_json(text)


def test_the_script_repeats_the_numbers(tmp_path):
    table = TABLE.rename(columns={"age": "'); raise SystemExit(\"\\"})
    (tmp_path / "it's.csv").write_text(files.csv(table), encoding="utf-8")
    found = brise.analyse(tmp_path / "it's.csv", brise.Settings(group="group", exclude=[table.columns[2]], k=4, seed=5))
    ran = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", replay_script(files.facts(found))],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert ran.stdout == f"{found.verdict}\n{found.result}\n"


@pytest.mark.parametrize("demo", demos(), ids=lambda demo: demo.file)
def test_demos_run_and_their_saved_settings_repeat_them(demo):
    bench, settings = Workbench([demo.source()]), replace(demo.settings, permutations=99)
    found = files.analysed(bench, settings)
    assert found.result.c.pvalue == 0.01 and len(found.result.patterns) > 2
    again = files.analysed(bench, brise.Settings.from_json(found.pinned_settings.to_json()))
    assert (again.result.v.null == found.result.v.null).all()
