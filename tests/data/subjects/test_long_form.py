"""A row per subject and test. All data here are simulated."""

import files
import numpy as np
import pandas as pd
import pytest
from files import dataset, outcome, texts

import brise
from brise.analysis.remedies import apply

RNG = np.random.default_rng(5)
TESTS = ["Albumin", "Platelets", "Lactate"]
WIDE = pd.DataFrame({
    "id": [f"K{number}" for number in range(1, 25)],
    "group": RNG.permutation(["a", "b"] * 12),
    "Albumin": RNG.normal(38, 4, 24).round(1),
    "Platelets": RNG.normal(250, 40, 24).round(1),
    "Lactate": RNG.lognormal(0.3, 0.3, 24).round(2),
})  # fmt: skip
LONG = WIDE.melt(["id", "group"], var_name="test", value_name="value").sort_values("id", kind="stable")
PEOPLE = WIDE[["id", "group"]]
NUMBERS = dict(zip(WIDE.id, RNG.choice(900_000, 24, replace=False) + 100_000, strict=True))
CODES = {"Albumin": 50862, "Platelets": 51265, "Lactate": 50813}


def measurements(found):
    return {name for name, one in found.profiles.items() if not one.left_out} - {"group"}


def by_id(found, name):
    return dict(zip(found.ids, texts(found, name), strict=True))


def message(found, kind):
    (one,) = [one for one in found.notes if one.kind == kind]
    return one


@pytest.mark.parametrize(
    "names",
    [
        ("id", "test", "value"),
        ("USUBJID", "PARAMCD", "AVAL"),
        ("Fallnummer", "Untersuchung", "Messwert"),
        ("住院号", "检验项目", "结果"),
        ("potilas", "tutkimus", "tulos"),  # Finnish, of which the vocabulary has no word
    ],
)
@pytest.mark.parametrize("repeats", [None, "mean", "last"])
def test_long_form_gives_the_numbers_of_the_wide_table(names, repeats):
    table = LONG.rename(columns=dict(zip(("id", "test", "value"), names, strict=True)))
    assert outcome(table, repeats=repeats) == outcome(WIDE)


@pytest.mark.parametrize(
    ("repeats", "expected"),
    [("first", ["1", "100"]), ("last", ["5", "300"]), ("mean", ["3", "200"])],
)
def test_repeats_are_settled_within_each_test_in_the_order_of_time(repeats, expected):
    rows = [(3, "Na", 300), (9, "K", 5), (1, "K", 1), (2, "Na", 100)]
    lines = [f"{who},2024-01-0{day},{test},{value}\n" for who in "abc" for day, test, value in rows]
    text = "id,drawn,test,value\n" + "".join(lines)
    found = dataset(text, repeats=repeats)
    assert [texts(found, name)[0] for name in ("K", "Na")] == expected
    with files.refused("repeated-tests"):
        dataset(text)


def test_sdtm_keeps_text_results_limits_units_and_specimens():
    rows = [
        (who, visit, *result)
        for number, who in enumerate(WIDE.id)
        for visit in (1, 2)
        for result in [
            ("GLUC", "Glucose", "SERUM", number + visit + 0.5, number + visit + 0.5, "mmol/L"),
            ("GLUC", "Glucose", "URINE", ["NEGATIVE", "TRACE"][number % 2], None, None),
            ("CRP", "C Reactive Protein", "SERUM", *((number / 4,) * 2 if number else ("<0.2", None)), "mg/L"),
        ]
    ]
    names = ["USUBJID", "VISITNUM", "LBTESTCD", "LBTEST", "LBSPEC", "LBSTRESC", "LBSTRESN", "LBSTRESU"]
    lb = pd.DataFrame(rows, columns=names).assign(LBDY=lambda lb: lb.VISITNUM * 7 + lb.index // 6)
    given = {"dm.csv": PEOPLE.rename(columns={"id": "USUBJID"}), "lb.csv": lb}
    found = dataset(given, repeats="last")
    assert measurements(found) == {"GLUC (SERUM)", "GLUC (URINE)", "CRP"}
    assert [by_id(found, name)["K1"] for name in ("GLUC (SERUM)", "GLUC (URINE)", "CRP")] == ["2.5", "NEGATIVE", "0.2"]
    assert found.profiles["CRP"].column.label == "C Reactive Protein [mg/L]"
    assert by_id(dataset(given, repeats="visits"), "GLUC (SERUM)@1")["K1"] == "1.5"


def export(*names, **more):
    table = pd.DataFrame({
        names[0]: np.arange(len(LONG)) * 3 + 7000,
        names[1]: LONG.id.map(NUMBERS).to_numpy(),
        names[2]: LONG.test.map(CODES).to_numpy(),
        names[3]: LONG.value.to_numpy(),
    })  # fmt: skip
    return table.assign(**more)


@pytest.mark.parametrize(
    ("person", "table"),
    [
        ("subject_id", export("labevent_id", "subject_id", "itemid", "valuenum", value=LONG.value.to_numpy())),
        (
            "person_id",
            export("measurement_id", "person_id", "measurement_concept_id", "value_as_number", unit_concept_id=0),
        ),
        ("patientunitstayid", export("labid", "patientunitstayid", "labname", "labresult", labtypeid=1)),
        ("PATIENT", export("ENCOUNTER", "PATIENT", "CODE", "VALUE", DESCRIPTION=LONG.test.to_numpy())),
    ],
    ids=["MIMIC", "OMOP", "eICU", "Synthea"],
)
def test_databases_with_codes_for_tests(person, table):
    people = PEOPLE.assign(id=PEOPLE.id.map(NUMBERS)).rename(columns={"id": person})
    assert outcome({"people.csv": people, "labs.csv": table}) == outcome(WIDE)


def test_each_test_is_typed_on_its_own_whatever_the_decimal_mark():
    urine = PEOPLE.assign(test="Nitrite", value=["pos", "neg"] * 12)
    table = pd.concat([LONG.assign(value=LONG.value.astype(str).str.replace(".", ",")), urine])
    found = dataset(files.csv(table, sep=";"))
    assert by_id(found, "Lactate")["K2"] == str(WIDE.Lactate[1])
    assert (found.profiles["Lactate"].type, by_id(found, "Nitrite")["K2"]) == ("numeric", "neg")


def test_units_of_one_test_never_meet_in_a_mean():
    table = LONG.assign(unit=LONG.test.map({"Albumin": "g/L", "Platelets": "10^9/L", "Lactate": "mmol/L"}))
    table.loc[table.id == "K3", "unit"] = table.unit[table.id == "K3"].str.lower()
    table = pd.concat([table, PEOPLE[:2].assign(test="Albumin", value=[3.5, 4.1], unit="g/dL")])
    found = dataset(table, repeats="mean")
    said = message(found, "test-has-several-units")
    assert said.warning and "Albumin (g/L and g/dL)." in said.text
    assert [by_id(found, f"Albumin ({unit})")["K1"] for unit in ("g/L", "g/dL")] == [str(WIDE.Albumin[0]), "3.5"]
    pooled = files.bench(table).dataset(apply(said.remedies[0], brise.Settings(repeats="last")))
    assert by_id(pooled, "Albumin")["K1"] == "3.5"


def test_missing_codes_may_name_the_values_or_one_test():
    table = LONG.assign(value=LONG.value.mask(LONG.id == "K1", 777))
    for column, blank in (("value", TESTS), ("Lactate", ["Lactate"])):
        found = dataset(table, missing_codes={column: ["777"]})
        assert [name for name in TESTS if by_id(found, name)["K1"] is None] == blank


def test_two_tables_of_other_tests_under_the_same_headings_are_joined():
    vitals = LONG.assign(test=LONG.test + " index").drop(columns="group")
    found = dataset({"labs.csv": LONG.drop(columns="group"), "vitals.csv": vitals})
    assert (len(found.ids), len(measurements(found))) == (24, 6)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("phase", ["Admission", "Day 3", "Discharge"]),
        ("test", ["T0", "T1", "T2"]),
        ("test", ["pre", "post", "follow-up"]),
        ("kerta", [1, 2, 3]),
        ("kerta", [20240105, 20240212, 20240320]),
        ("kerta", ["2024-01-05", "2024-02-12", "2024-03-20"]),
        ("visit", ["x", "y", "z"]),
    ],
)
def test_visits_are_no_tests_however_much_the_value_changes(name, labels):
    table = LONG.assign(test=LONG.test.map(dict(zip(TESTS, labels, strict=True)))).rename(columns={"test": name})
    with pytest.raises(brise.InputError) as refused:
        dataset(table)
    assert refused.value.message.kind == "repeated-rows"


def test_the_columns_can_be_given_where_nothing_shows_them():
    table = LONG.assign(value=RNG.normal(size=len(LONG)).round(2)).rename(columns={"test": "mikä", "value": "z"})
    with files.refused("repeated-rows"):
        dataset(table)
    assert measurements(dataset(table, files={"*": {"long": ["mikä", "z"]}})) == set(TESTS)
    with pytest.raises(brise.InputError, match="no column 'y' to use as the tests' values"):
        dataset(table, files={"*": {"long": ["mikä", "y"]}})
    with files.refused("long-needs-three-columns"):
        dataset(table, files={"*": {"long": ["z", "z"]}})


def test_no_mean_of_different_things_is_advised():
    table = LONG.rename(columns={"test": "tissue", "value": "iron"}).assign(zinc=RNG.normal(size=len(LONG)).round(2))
    with pytest.raises(brise.InputError) as refused:
        dataset(table)
    said = refused.value.message
    assert "mean" not in said.text and "mean" not in [remedy.changes[0].value for remedy in said.remedies]
    assert "iron@Albumin" in files.bench(table).dataset(apply(said.remedies[0], brise.Settings())).profiles
    assert message(dataset(table, repeats="mean"), "mean-of-different-things").warning


@pytest.mark.parametrize(
    "settings", [{"files": {"*": {"long": []}}}, {"modalities": [{"name": "all", "columns": ["value"]}]}]
)
def test_settings_that_keep_the_table_long_win_and_are_warned_of(settings):
    found = dataset(LONG, repeats="mean", **settings)
    assert "value" in found.profiles and message(found, "mean-of-different-things").warning


def test_adam_is_read_from_its_analysis_values_among_many_other_columns():
    visits = [LONG.assign(AVISITN=number, AVAL=LONG.value + number, CHG=number) for number in (4, 0)]
    table = pd.concat(visits).rename(columns={"id": "USUBJID", "test": "PARAMCD", "value": "BASE"})
    table = table.assign(PARAM=table.PARAMCD + " (unit)", **{f"ANL{number}FL": "Y" for number in range(90)})
    assert outcome(table, repeats="first") == outcome(WIDE)


def test_minutes_since_admission_order_the_tests_of_a_stay():
    rows = [("00:00", "Age", 60), ("00:07", "HR", 70), ("09:37", "HR", 80), ("09:37", "pH", 7.4), ("41:37", "HR", 90)]
    lines = [f"{stay},{time},{test},{value}\n" for stay in (132539, 132540, 132547) for time, test, value in rows]
    found = dataset("RecordID,Time,Parameter,Value\n" + "".join(lines), repeats="last")
    assert [texts(found, name)[0] for name in ("Age", "HR", "pH")] == ["60", "90", "7.4"]


def test_units_show_tests_of_one_size_under_any_headings():
    table = LONG.assign(value=RNG.normal(100, 5, len(LONG)).round(1), birim=["g/L", "10^9/L", "mmol/L"] * 24)
    found = dataset(table.rename(columns={"test": "tetkik", "value": "sonuç"}))
    assert measurements(found) == set(TESTS) and found.profiles["Albumin"].column.label == "[g/L]"


def test_numbered_questions_are_tests():
    table = PEOPLE.loc[PEOPLE.index.repeat(3)].assign(item=["Q1", "Q2", "Q3"] * 24, answer=RNG.integers(1, 6, 72))
    assert measurements(dataset(table, repeats="mean")) == {"Q1", "Q2", "Q3"}
