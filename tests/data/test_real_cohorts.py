"""The real cohorts, from their raw files. The counts are those published with them."""

import json

import pytest

import brise
from brise.analysis.workbench import Workbench
from brise.data.readers import Source

HEART_CODES = {"missing_codes": {"chol": ["0"], "trestbps": ["0"]}}


def run(shared, pattern, modalities=None, **settings):
    if modalities:
        listed = json.loads((shared / "cohorts/modalities.json").read_text("utf-8"))[modalities]["modalities"]
        settings["modalities"] = [{"name": name, "columns": columns} for name, columns in listed.items()]
    return brise.analyse(sorted((shared / "cohorts").glob(pattern)), brise.Settings(permutations=0, **settings))


@pytest.mark.parametrize(
    ("pattern", "name", "settings", "present", "partly"),
    [
        ("pbc/*", "pbc", {"group": "Status", "levels": ["D", "C,CL"]}, [418, 312, 312], [19, 0, 32]),
        (
            "nhanes_2017/csv/all*",
            "nhanes_2017",
            {"group": "RIAGENDR"},
            [5197, 5028, 2435, 1616, 1708],
            [286, 4, 76, 0, 0],
        ),
        ("heart/*.csv", "heart", {"group": "num>0", **HEART_CODES}, [920, 840, 866, 309, 434], [2, 132, 259, 0, 0]),
        (
            "support2/*",
            "support2",
            {"group": "hospdead"},
            [9105, 9104, 6823, 7055, 4793, 7040],
            [2, 231, 45, 1873, 742, 4378],
        ),
        ("meningitis/*.dta", "meningitis", {"group": "abm"}, [500, 468, 493, 317], None),
        (
            "redcap/covican/*.csv",
            "redcap_covican",
            {"group": "type_underlying_disease___0"},
            [186, 156, 159, 119],
            [4, 42, 0, 53],
        ),
    ],
)
def test_presence_counts_match_the_sources(shared, pattern, name, settings, present, partly):
    modalities = json.loads(run(shared, pattern, name, **settings).to_json())["modalities"]
    assert [one["present_in_files"] for one in modalities] == present
    assert partly is None or [one["partly_filled"] for one in modalities] == partly


@pytest.mark.parametrize(
    ("pattern", "settings", "with_data"),
    [
        ("pbc/*", {"group": "Drug"}, 312),
        ("heart/*.data", {"group": "column 14", "cut": 0}, 920),
        ("heart/*.csv", {"group": "site", "levels": ["hungarian", "va"]}, 494),
        ("support2/*", {"group": "hospdead"}, 9105),
        ("support2/*", {"group": "sex"}, 9105),
        ("meningitis/*.dta", {"group": "abm"}, 422),
        ("nhanes_2017/files/*", {"group": "RIAGENDR"}, 9254),
        ("redcap/covican/*.csv", {"group": "type_underlying_disease___0"}, 190),
    ],
)
def test_the_default_proposal_keeps_nine_in_ten(shared, pattern, settings, with_data):
    least = 0.75 if settings["group"] == "site" else 0.9  # the sites measured different things
    result = run(shared, pattern, **settings).result
    assert least * with_data <= result.c.n <= with_data
    assert len(result.patterns) <= 24


def test_nhanes_as_six_files_equals_one_table(shared):
    one, six = (
        run(shared, f"nhanes_2017/csv/{files}", "nhanes_2017", group="DIQ010", levels=["1", "2"])
        for files in ("all*", "[!a]*")
    )
    assert len(six.inputs) == 6
    assert (six.result.c.statistic, six.result.v.statistic) == pytest.approx(
        (one.result.c.statistic, one.result.v.statistic), rel=1e-12
    )


def test_the_heart_data_shows_its_traps(shared):
    found = run(shared, "heart/*.csv", "heart", group="num>0")
    assert {"values-and-missingness", "patterns-by-group"} <= {check.kind for check in found.checks if check.warning}
    assert ("chol", "0", 172) in [(one.column, one.value, one.count) for one in found.cohort.dataset.suspects]


def test_a_full_redcap_export_is_read(shared):
    sources = [Source.from_path(path) for path in (shared / "cohorts/redcap/redcapr_synthetic").glob("*.csv")]
    found = Workbench(sources).dataset(brise.Settings())
    assert found.ids == ["100", "220", "304"]
    assert all(
        one.left_out
        for name, one in found.profiles.items()
        if "_complete" in name or name in ("first_name", "email", "dob")
    )
