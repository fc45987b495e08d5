import files
import numpy as np
import pandas as pd
import pytest
from files import dataset, outcome, said, texts

import brise

TABLE = files.cohort()
VISITS = "id,visit,group,crp\na,2,x,4\na,1,,2\nb,1,y,10\nb,10,,20\nb,2,,30\nc,1,x,5\n"
NUMBERS = np.random.default_rng(3).choice(900_000, 80, replace=False) + 100_000


@pytest.mark.parametrize("text", [VISITS, "id,visit,group,crp\na,2,x,4\n,1,,2\nb,1,y,10\n,10,,20\n,2,,30\nc,1,x,5\n"])
@pytest.mark.parametrize(
    ("repeats", "expected"),
    [
        ("first", {"crp": ["2", "10", "5"]}),
        ("last", {"crp": ["4", "20", "5"]}),
        ("mean", {"crp": ["3", "20", "5"]}),
        ("visits", {"crp@1": ["2", "10", "5"], "crp@2": ["4", "30", None], "crp@10": [None, "20", None]}),
    ],
)
def test_several_rows_per_subject_need_a_choice(text, repeats, expected):
    with pytest.raises(brise.InputError, match="several rows for 2 of its 3 subjects"):
        dataset(text)
    found = dataset(text, repeats=repeats, group="group")
    assert {name: texts(found, name) for name in expected} == expected
    assert texts(found, "group") == ["x", "y", "x"]
    assert {name for name, one in found.profiles.items() if not one.left_out} == {"group", *expected} - {
        "crp@10"
    }  # a single value


def test_the_last_row_is_never_filled_in_from_an_earlier_one():
    text = "id,visit,crp\na,1,2\na,2,\nb,1,3\nb,2,\nc,1,4\nc,2,6\nd,1,5\n"
    assert texts(dataset(text, repeats="last"), "crp") == [None, None, "6", "5"]


@pytest.mark.parametrize("name", ["Patient ID", "subject_no", "RID", "Kennung"])
def test_repeats_are_caught_under_any_name_of_the_id(name):
    doubled = pd.concat([TABLE, TABLE.assign(age=TABLE.age + 1)]).rename(columns={"id": name})
    with pytest.raises(brise.InputError, match="several rows for 80"):
        dataset(doubled)
    assert "count as different people" in said(dataset(doubled, repeats="independent"))


def test_missing_codes_go_before_rows_are_averaged():
    text = "id,crp\na,2\na,-999\nb,3\nb,5\nc,4\n"
    assert texts(dataset(text, repeats="mean", missing_codes={"crp": ["-999"]}), "crp") == ["2", "4", "4"]


def test_a_group_that_changes_has_no_mean_and_unclear_dates_give_no_order():
    with files.refused("group-has-no-mean"):
        outcome(pd.concat([TABLE, TABLE.head(1).assign(group="control")]), repeats="mean")
    dated = "id,date,crp\na,02/01/2024,1\na,01/03/2024,2\nb,02/01/2024,3\nc,{},4\n"
    with files.refused("visit-order-unclear"):
        dataset(dated.format("05/05/2024"), repeats="first")
    assert texts(dataset(dated.format("05/25/2024"), repeats="first"), "crp")[0] == "2"


@pytest.mark.parametrize(
    ("name", "ids"),
    [("Hospital No", NUMBERS), ("Akte", NUMBERS), ("PIN", range(80, 0, -1)), ((
"Patient "
    "name"
), [f"Name {n}x" for n in NUMBERS]),
     ("patient_id", [f"{1 + n // 40}.{1 + n % 40}" for n in range(80)])],
)  # fmt: skip
def test_repeats_are_caught_by_their_structure_behind_a_row_number(name, ids):
    once = TABLE.assign(id=ids).rename(columns={"id": name})
    twice = pd.concat([once, once.assign(lab_crp=once.lab_crp + 1)]).sample(frac=1, random_state=0)
    with pytest.raises(brise.InputError, match="several rows for 80 of its 80"):
        dataset(twice.reset_index(drop=True).to_csv())


def test_measurements_and_sites_that_repeat_are_no_ids():
    table = TABLE.drop(columns="id").assign(site_id=np.arange(80) // 8, band=TABLE.age // 10)
    table.insert(0, "mmse", np.sort(np.random.default_rng(0).integers(12, 31, 80)))
    assert len(dataset(table).ids) == 80


@pytest.mark.parametrize(
    ("visits", "listed"),
    [
        (["Baseline", "6 weeks", "3 months"], [2, 0, 1]),
        (["Day 7", "Week 4", "Month 3"], [1, 2, 0]),
        (["Day -7", "Day -1", "Day 1"], [2, 1, 0]),
        (["V-1", "V-2", "V-10"], [0, 2, 1]),
        (["1/25/2024 9:00", "1/25/2024 14:00", "1/26/2024 8:00"], [1, 2, 0]),
        (["1/25/2024 12:30 AM", "1/25/2024 11:00 AM", "1/25/2024 1:00 PM"], [2, 1, 0]),
        (["2024-01-25 9:00", "2024-01-25 14:00", "2024-02-01"], [2, 1, 0]),
        (["2023/12/9", "2023/12/10", "2024/1/5"], [2, 1, 0]),
        (["9 Dec 2023", "10 Dec 2023", "5 Jan 2024"], [2, 1, 0]),
        (["Dec 9, 2023", "Dec 10, 2023", "Jan 5, 2024"], [2, 1, 0]),
        (["Pre-op", "Discharge", "30 days"], [0, 1, 2]),
    ],
)
@pytest.mark.parametrize("name", ["visit", "redcap_event_name"])
def test_visits_go_by_their_times_or_else_by_each_subjects_own_rows(visits, listed, name):
    rows = [("a", visits[2], 3), *((who, visits[place], place + 1) for who in "bc" for place in listed)]
    table = pd.DataFrame(rows, columns=["id", name, "crp"])
    assert [texts(dataset(table, repeats=how), "crp") for how in ("first", "last")] == [
        ["3", "1", "1"],
        ["3", "3", "3"],
    ]


def test_visits_in_no_clear_order_are_asked_about():
    with pytest.raises(brise.InputError, match="order of the visits in 'visit'"):
        dataset("id,visit,crp\na,in,1\na,out,2\nb,out,3\nb,in,4\nc,in,5\n", repeats="first")
