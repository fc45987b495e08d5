"""What a release gave, every later one gives. Results may gain fields, and sentences may be reworded."""

import json
import re

import numpy as np
import pytest
from released import recording
from released.recording import ANALYSES, CALLS, analysed, as_json, recorded

import brise
from brise.simulate import draw

RECORDED_ANALYSES, RECORDED_CALLS = recorded("analyses"), recorded("calls")
WORDING = {"warnings", "notes", "checks", "methods", "findings", "note", "unused_columns", "versions"}
CLAIM = re.compile(r"^(?:There is (?:strong |not enough )?evidence|It is unclear)|“[^”]+”|p [=<] [\d.e-]+")
# The adaptive test multiplies in single precision on large cohorts, and processors round that differently.
TOLERANCE = {"z": 1e-4}
# The release's intervals were too narrow for skewed and rare values. One may be wider or withheld, never narrower.
CORRECTED = {("variables", "low"): -1, ("variables", "high"): 1}
# Quartiles gave false findings. The call now adjusts for the number; its saved settings still give what they gave.
ADJUSTED_BY_QUARTILES = "pbc-quartiles"
# Proposed modalities have new names, and keep the released ones as their keys. These fields hold names or patterns.
NAMING = {"name", "modality", "pattern", "pattern_a", "pattern_b", "shared"}


def with_keys_for_names(result):
    keys = {one["name"]: one["key"] or one["name"] for one in result["modalities"]}

    def translated(value, field=None):
        if isinstance(value, dict):
            return {name: translated(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [translated(item, field) for item in value]
        if isinstance(value, str) and field in NAMING:
            return " + ".join(keys.get(name, name) for name in value.split(" + "))
        return value

    return translated(result)


def assert_kept(found, released, path=()):
    if path and path[-1] in WORDING:
        assert type(found) is type(released), path
    elif path[-1:] == ("verdict",):
        assert CLAIM.findall(found) == CLAIM.findall(released), path
    elif path[-2:] == ("settings", "version"):
        assert found >= released, path  # settings gain fields, and older versions still open
    elif isinstance(released, dict):
        for key, value in released.items():
            assert_kept(found[key], value, (*path, key))
    elif isinstance(released, list):
        assert len(found) == len(released), path
        for item, released_item in zip(found, released, strict=True):
            assert_kept(item, released_item, path)
    elif isinstance(released, float) and path[-2:] in CORRECTED:
        assert found is None or CORRECTED[path[-2:]] * (found - released) > -1e-8, path
    elif isinstance(released, float):
        tolerance = TOLERANCE.get(path[-1], 1e-8)
        assert found == pytest.approx(released, rel=tolerance, abs=0 if "pvalue" in path[-1] else tolerance), path
    else:
        assert found == released, path


@pytest.mark.parametrize("name", CALLS)
def test_a_library_call_gives_what_it_gave(name):
    assert_kept(as_json(CALLS[name]()), RECORDED_CALLS[name])


@pytest.mark.parametrize("name", ["precomputed", "function", "strata", "bpet-energy", "rejection-rates"])
def test_another_processors_rounding_of_the_simulated_data_changes_nothing(name, monkeypatch):
    def rounded_otherwise(scenario, rng):
        sample = draw(scenario, rng)
        for block in sample.modalities.values():
            block[::3] = np.nextafter(block[::3], np.inf)
        return sample

    monkeypatch.setattr(recording, "draw", rounded_otherwise)
    assert_kept(as_json(CALLS[name]()), RECORDED_CALLS[name])


@pytest.mark.parametrize("name", [name for name in ANALYSES if name != ADJUSTED_BY_QUARTILES])
def test_an_analysis_gives_what_it_gave(name):
    found = analysed(name)
    assert_kept(found | {"result": with_keys_for_names(found["result"])}, RECORDED_ANALYSES[name])


def test_a_number_is_no_longer_cut_at_its_quartiles():
    path, settings = ANALYSES[ADJUSTED_BY_QUARTILES]
    found = brise.analyse(path, brise.Settings(**settings))
    assert [(one.name, one.levels) for one in found.cohort.covariates] == [("age", None), ("stage", tuple("1234"))]
    assert found.result.c.n > RECORDED_ANALYSES[ADJUSTED_BY_QUARTILES]["result"]["c"]["n"]


@pytest.mark.parametrize("saved_as", ["settings", "result"])
@pytest.mark.parametrize("name", ANALYSES)
def test_what_was_saved_opens_and_repeats_its_numbers(name, saved_as):
    released = RECORDED_ANALYSES[name]
    settings = brise.Settings.from_json(json.dumps(released[saved_as]))
    found = json.loads(brise.analyse(ANALYSES[name][0], settings).to_json())
    assert_kept(found if settings.modalities else with_keys_for_names(found), released["result"])


def test_a_changed_number_or_a_lost_field_is_noticed():
    released = RECORDED_CALLS["readme"]
    with pytest.raises(AssertionError):
        assert_kept(released | {"c": released["c"] | {"statistic": released["c"]["statistic"] * 1.000001}}, released)
    with pytest.raises(KeyError):
        assert_kept({"c": released["c"]}, released)
