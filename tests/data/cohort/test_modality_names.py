import json
from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest

import brise
from brise.analysis.remedies import editable_modalities
from brise.data.cohort.modality_names import after_columns, after_sources
from brise.data.table import Column

TABLE = files.cohort().assign(visits=np.arange(80) % 7 + 0.5)


def columns(*names):
    """A label follows a colon."""
    return [Column(name, np.zeros(1), label=label) for name, _, label in (one.partition(":") for one in names)]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        (["HDL", "ldl_c", "Total cholesterol (mg/dL)"], "Lipids"),
        (["a:Serum ALT [U/L]", "b:AST", "c:Bilirubin, total"], "Liver tests"),
        (["sbp", "dbp", "map"], "Blood pressure"),
        (["sbp", "dbp", "pulse"], "Vital signs"),
        (["hdl", "ldl", "wbc", "plt"], "Lipids and blood count"),
        (["wbc:WBC in urine", "rbc:RBC, urine", "urine_ph"], "Urine tests"),
        (["wbc:Leukocytes in CSF", "rbc", "plt"], "Leukocytes in CSF and 2 more"),
        (["hdl", "ldl", "copper"], "hdl and 2 more"),
        (["mother_age", "mother_race", "mother_income"], "mother"),
        (["cholesterol_drug", "hdl_requested", "ldl_goal"], "cholesterol_drug and 2 more"),
        (["Drug", "Ascites", "Cholesterol"], "Cholesterol and 2 more"),
        (["Cholesterol", "Triglycerides"], "Cholesterol and Triglycerides"),
        (["is_ill", "is_old"], "is_ill and is_old"),
        (["q1:Pain (0 to 10)"], "Pain"),
        (["a:Pain (left)", "b:Pain (right)"], "Pain and 1 more"),
        (["How often did you feel tired", "How often did you feel sad"], "How often did you f… and 1 more"),
    ],
)
def test_a_family_is_named_only_where_it_is_true(given, name):
    assert after_columns(columns(*given)) == name


@pytest.mark.parametrize(
    ("sources", "name"),
    [
        (["vital_signs"] * 4, "vital signs"),
        (["BMX_J"] * 4, "Body size"),
        (["labs", "labs", "labs", "scan"], "labs and scan"),
        (["labs", "labs", "labs", None], "labs and others"),
        (["labs", None, None, None], None),
        (["V"] * 4, None),
        (["has"] * 4, None),
    ],
)
def test_a_source_names_what_came_from_it(sources, name):
    own = columns("weight", "height", "bmi", "waist")
    assert after_sources(own, {one.name: source for one, source in zip(own, sources, strict=True) if source}) == name


def test_a_name_made_of_the_columns_follows_them_and_a_typed_one_stays():
    saved = files.analysis(TABLE).pinned_settings
    assert saved.modalities[0].name == "age and 2 more"
    adjusted = replace(saved, strata=("age",))
    cohort = files.bench(TABLE).cohort(adjusted)
    assert cohort.names[0] == "smoker and visits"
    edited = replace(saved, modalities=editable_modalities(cohort, adjusted))
    assert files.bench(TABLE).cohort(edited).names[0] == "age and 2 more"
    typed = replace(adjusted, modalities=(replace(saved.modalities[0], name="History"), *saved.modalities[1:]))
    assert files.bench(TABLE).cohort(typed).names[0] == "History"


def pvalues(found):
    result = found.result
    return result.c.pvalue, result.v.pvalue, result.overall.pvalue, result.adaptive.pvalue


@pytest.mark.parametrize("design", [{}, {"strata": ["age"]}, {"matched": "pair"}])
def test_the_key_and_not_the_name_decides_the_shuffles(design):
    table = TABLE.assign(pair=np.arange(80) % 40)
    table.loc[[3, 50], ["visits", "mri_left"]] = np.nan
    proposed = files.analysis(table, overall=True, adaptive=True, permutations=199, **design)
    saved = json.loads(proposed.pinned_settings.to_json())["settings"]

    def again(change):
        return pvalues(
            files.analysis(table, **saved | {"modalities": [one | change(one) for one in saved["modalities"]]})
        )

    keys = sorted(one["key"] for one in saved["modalities"])
    backwards = dict(zip(keys, "zyx", strict=True))
    assert again(lambda one: {}) == pvalues(proposed)
    assert again(lambda one: {"name": one["key"], "key": None}) == pvalues(proposed)
    assert again(lambda one: {"name": backwards[one["key"]]}) == pvalues(proposed)
    assert again(lambda one: {"name": backwards[one["key"]], "key": None}) != pvalues(proposed)


def test_copies_of_a_modality_keep_their_own_settings():
    specs = [
        {"name": "a", "key": "core", "columns": ["age"], "weight": 2},
        {"name": "b", "key": "core", "columns": ["visits"], "weight": 3},
    ]
    settings = brise.Settings(group="group", modalities=specs).checked()
    edited = editable_modalities(files.bench(TABLE).cohort(settings), settings)
    assert [(one.name, one.weight) for one in edited] == [("a", 2), ("b", 3)]


def test_a_family_does_not_take_the_name_of_a_distance_matrix():
    rng = np.random.default_rng(0)
    table = TABLE[["id", "group"]].assign(**{name: rng.normal(size=80) for name in ("hdl", "ldl", "tg")})
    places = rng.normal(size=80)
    matrix = pd.DataFrame(np.abs(places[:, None] - places), table["id"], table["id"].tolist()).reset_index()
    names = files.analysis({"data.csv": table, "Lipids.csv": matrix}).cohort.names
    assert len(set(names)) == 2 and names[1] == "Lipids"
