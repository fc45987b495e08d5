import json

import files
import numpy as np
import pytest
from troubles import LARGE, TABLE, Trouble

import brise
from brise.analysis import remedies

RNG = np.random.default_rng(0)
TWENTY = RNG.integers(1, 21, 400)


def cohort_of(table, **given):
    bench, settings = Trouble("", table, given).open()
    return bench.cohort(settings)


def taken_as(cohort):
    return {one.name: "stratum" for one in cohort.strata} | {
        one.name: "category" if one.levels else "number" for one in cohort.covariates
    }


@pytest.mark.parametrize(
    ("name", "values", "types", "expected"),
    [
        ("x", TWENTY, {}, "stratum"),
        ("x", TWENTY, {"x": "numeric"}, "number"),
        ("x", TWENTY + 100, {}, "number"),
        ("x", TWENTY + 100, {"x": "categorical"}, "stratum"),
        ("x", TWENTY + 100 * (TWENTY // 7 + 1), {}, "stratum"),
        ("x", TWENTY % 5 * 3, {}, "stratum"),
        ("x", TWENTY + 0.5, {}, "number"),
        ("x", RNG.normal(240, 50, 400).round(), {}, "number"),
        ("x", np.where(TWENTY < 12, 0, RNG.lognormal(5, 0.6, 400).round(-1) + TWENTY % 2), {}, "number"),
        ("site", TWENTY + 100, {}, "stratum"),
        ("ward no", TWENTY + 100, {}, "stratum"),
        ("hospital days", TWENTY, {}, "number"),
        ("Age (years)", TWENTY, {}, "number"),
    ],
)
def test_whole_numbers_are_codes_or_amounts(name, values, types, expected):
    cohort = cohort_of(LARGE[["id", "group", "age"]].assign(**{name: values}), strata=[name], types=types)
    assert taken_as(cohort) == {name: expected} and not cohort.banded


@pytest.mark.parametrize("values", [TWENTY, TWENTY + 100])
def test_a_guess_about_codes_is_asked_and_can_be_turned(values):
    bench, settings = Trouble("", LARGE.assign(x=values), {"strata": ["x"]}).open()
    before = bench.cohort(settings)
    (asked,) = [note for note in before.notes if note.kind == "codes-or-amounts"]
    after = bench.cohort(remedies.apply(asked.remedies[0], settings))
    assert (taken_as(before)["x"] == "number") != (taken_as(after)["x"] == "number")


def test_one_number_makes_all_adjusters_covariates_and_bands_are_categories():
    table = TABLE.assign(bmi=RNG.normal(25, 3, 80))
    given = {"strata": ["age", "smoker", "bmi"], "bands": {"age": [60]}}
    assert taken_as(cohort_of(table, **given)) == {"age": "category", "smoker": "category", "bmi": "number"}
    assert set(files.analysis(table, **given).result.balance["covariate"]) > {"bmi"}


def test_numbers_typed_categorical_are_never_banded():
    with pytest.raises(brise.InputError) as refused:
        cohort_of(LARGE.assign(x=TWENTY), strata=["x"], types={"x": "categorical"}, bands={"x": [10]})
    assert refused.value.message.kind == "bands-on-labels"


def test_strata_that_would_lose_most_subjects_become_covariates():
    table = TABLE.assign(a=RNG.choice(list("abcd"), 80), b=RNG.choice(list("abc"), 80))
    found = files.analysis(table, strata=["a", "b", "smoker"])
    assert set(taken_as(found.cohort).values()) == {"category"} and found.result.c.n > 40


@pytest.mark.parametrize(("column", "by_default", "otherwise"), [("age", 80, 72), ("smoker", 72, 80)])
def test_blanks_are_kept_with_covariates_and_left_out_with_strata(column, by_default, otherwise):
    table = TABLE.assign(**{column: TABLE[column].mask(TABLE.index % 10 == 0)})
    bench, settings = Trouble("", table, {"strata": [column]}).open()
    cohort = bench.cohort(settings)
    (note,) = [note for note in cohort.notes if note.kind == "adjuster-blanks"]
    assert len(cohort.rows) == by_default and "8 subjects" in note.text
    assert len(bench.cohort(remedies.apply(note.remedies[0], settings)).rows) == otherwise


@pytest.mark.parametrize(("stored", "expected"), [({"strata": ["age"]}, "quartiles"), ({}, "cells")])
def test_settings_saved_without_an_adjustment_keep_their_quartiles(stored, expected):
    settings = brise.Settings.from_json(json.dumps({"format": "brise-settings", "version": 1, "settings": stored}))
    assert settings.adjustment == expected
    assert brise.Settings.from_json(brise.Settings(**stored).to_json()).adjustment == "cells"
