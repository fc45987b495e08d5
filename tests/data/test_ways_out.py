"""Each message of the data has its kind, and each remedy with a value puts its trouble right."""

from dataclasses import fields

import files
import numpy as np
import pandas as pd
import pytest
from files import MRI

import brise
from brise.analysis.remedies import apply
from brise.data.choices import FileOptions
from brise.messages import OPEN

TABLE = files.cohort()
TWICE = pd.concat([TABLE, TABLE.assign(age=TABLE.age + 1)])
SWITCHED = pd.concat([TABLE, TABLE.head(1).assign(group="control")])
CLINIC, SCANS = TABLE.iloc[:, :4], TABLE[["id", *MRI]]
ODD = TABLE.assign(chol=["haemolysed", *(np.arange(79) * 37 % 79 + 0.5)])
SORTED = TABLE.assign(weight=np.arange(80) ** 2 + 2000)
DOSES = files.csv(TABLE[["id", "group"]].assign(dose=np.resize(["1,234", "987", "12,500"], 80)), sep="\t")


def own(**modalities):
    return {"modalities": [{"name": name, "columns": columns} for name, columns in modalities.items()]}


def messages(content, settings):
    try:
        cohort = files.bench(content).cohort(settings)
    except brise.InputError as error:
        return [error.message]
    return cohort.dataset.notes + cohort.notes


@pytest.mark.parametrize(
    ("kind", "content", "settings", "values"),
    [
        ("decimal-mark-unclear", DOSES, {}, [".", ","]),
        ("repeated-rows", TWICE, {}, ["id", "first", "last", "mean", "visits", "independent", OPEN, OPEN]),
        (
            "repeated-rows",
            {"a.csv": TWICE.iloc[:, :4], "b.csv": SCANS},
            {},
            ["id", "first", "last", "mean", "visits", OPEN, OPEN],
        ),
        ("visit-repeated", TWICE.assign(visit=1), {"repeats": "per-visit"}, [OPEN, "first", "last", "mean"]),
        ("group-has-no-mean", SWITCHED, {"repeats": "mean"}, ["first", "last"]),
        ("stack-or-join", {"a.csv": TABLE, "b.csv": files.cohort(seed=1)}, {}, ["stack", "join", "id"]),
        ("cannot-join", {"a.csv": TABLE[:60], "b.csv": TABLE[["id"]][60:].assign(x=1)}, {}, [OPEN, "stack", OPEN]),
        ("cannot-join", {"a.csv": CLINIC, "b.csv": TABLE[MRI]}, {}, [OPEN, OPEN]),
        ("unknown-column", TABLE, {"group": "grup"}, ["group"]),
        ("unknown-column", TABLE, {"group": "agee>60"}, ["age"]),
        ("unknown-column", TABLE, {"files": {"*": {"id_column": "idd"}}}, ["id"]),
        ("unknown-column", TABLE, {"strata": ["agee"]}, [OPEN]),
        (
            "group-is-a-row",
            TABLE.set_index("id").T.to_csv(index_label="id"),
            {"files": {"*": {"layout": "rows"}}},
            ["columns"],
        ),
        ("not-numeric", ODD, {"types": {"chol": "numeric"}}, [("haemolysed",), OPEN]),
        ("not-numeric", TABLE, {"types": {"smoker": "numeric"}}, [OPEN]),
        ("rising-columns", SORTED, {}, ["numeric"]),
        ("not-a-measurement", SORTED, own(a=["age", "weight"]), [("weight",), "numeric"]),
        ("column-in-two-modalities", TABLE, own(a=["age"], b=["age"]), [OPEN, None]),
        ("no-measurements", TABLE, own(a=["group"]), [None, OPEN]),
        ("bands-on-labels", TABLE, {"strata": ["smoker"], "bands": {"smoker": [1]}}, [()]),
        ("labels-merged", files.csv(TABLE).replace("Heavy", "HEAVY", 3), {}, [True]),
        (
            "blank-ids-continued",
            TABLE.assign(id=TABLE.id.mask(TABLE.index % 2 == 1)),
            {"repeats": "first"},
            ["independent"],
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_remedy_puts_its_trouble_right(kind, content, settings, values):
    settings = brise.Settings(**{"group": "group"} | settings).checked()
    (message,) = [one for one in messages(content, settings) if one.kind == kind]
    assert "--" not in message.text
    assert [remedy.changes[0].value for remedy in message.remedies] == values
    for remedy in message.remedies:
        for change in remedy.changes:
            assert change.setting in {one.name for one in fields(FileOptions if change.file else brise.Settings)}
        if not remedy.is_open:
            cohort = files.bench(content).cohort(apply(remedy, settings))
            assert kind not in {one.kind for one in cohort.dataset.notes + cohort.notes}


def test_what_holds_for_two_files_is_said_once_and_changed_in_both():
    doses = TABLE[["id", "group"]].assign(dose=np.resize(["1,234", "987"], 80))
    notes = files.dataset({"a.csv": doses[:40], "b.csv": doses[40:]}).notes
    (note,) = [one for one in notes if one.kind == "thousands-marks"]
    assert (note.about.columns, note.about.files) == (("dose",), ("a.csv", "b.csv"))
    assert [change.file for change in note.remedies[0].changes] == ["a.csv", "b.csv"]


@pytest.mark.parametrize(
    ("headerless", "text"),
    [
        (["a.csv"], "a.csv seems to have no header, so its columns are numbered."),
        (["a.csv", "b.csv", "c.csv"], "a.csv, b.csv and c.csv seem to have no header, so their columns are numbered."),
    ],
)
def test_files_without_a_header_get_one_warning(headerless, text):
    rng = np.random.default_rng(0)
    tables = {name: pd.DataFrame(rng.normal(size=(20, 3)).round(3)) for name in headerless}
    notes = files.dataset({name: table.to_csv(header=False, index=False) for name, table in tables.items()}).notes
    (warning,) = [one for one in notes if one.kind == "no-header"]
    assert (warning.text, list(warning.about.files)) == (text, headerless)
    assert [change.file for change in warning.remedies[0].changes] == headerless


def test_a_note_on_one_modality_names_it():
    cohort = files.bench(TABLE).cohort(brise.Settings(group="group", **own(a=["age", "group"], b=MRI)).checked())
    assert [(one.kind, one.about.modalities) for one in cohort.notes] == [("columns-barred", ("a",))]


def test_stray_text_is_told_from_a_code():
    suspects = files.dataset(ODD.assign(age=[-999, *TABLE.age[1:]])).suspects
    assert {one.value: one.is_stray_text for one in suspects} == {"-999": False, "haemolysed": True}
