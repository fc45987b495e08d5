from decimal import Decimal

import files
import numpy as np
import pandas as pd
import pytest
from files import LAB, MRI, dataset, outcome, said, texts
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import brise
from brise.data.subjects.id_matching import match_ids

TABLE = files.cohort()
CLINIC, SCANS, BLOOD = TABLE.iloc[:, :4], TABLE[["id", *MRI]].dropna(), TABLE[["id", *LAB]].dropna()
numbers = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places), st.integers(-(10**9), 10**9), st.integers(0, 4)
)


@pytest.mark.parametrize(
    "respell",
    [str, str.lower, lambda id: f"P {int(id[1:])}", lambda id: f"{id}-01A-11R"],
    ids=["exact", "case", "zeros and spaces", "barcodes"],
)
def test_a_file_per_modality_equals_one_table(respell):
    scans = SCANS.assign(id=SCANS.id.map(respell)).rename(columns={"id": "sample"})[::-1]
    assert outcome({"scans.csv": scans, "blood.csv": BLOOD, "clinic.csv": CLINIC}) == outcome(TABLE)


def test_matches_and_strays_are_reported_and_ids_stay_out_of_exports():
    scans = pd.concat(
        [SCANS.head(5).assign(id=SCANS.id.head(5).str.lower()), SCANS[5:], SCANS.head(1).assign(id="Q999")]
    )
    found = files.analysis({"clinic.csv": CLINIC, "scans.csv": scans})
    (note,) = [note for note in found.cohort.dataset.notes if note.kind == "ids-matched"]
    assert f"{len(SCANS)} of {len(scans)} ids match" in note.text and "5 of them apart from case" in note.text
    assert "Q999" in note.examples and "Q999" not in found.to_json()
    assert len(dataset({"clinic.csv": CLINIC, "scans.csv": scans}, exact_ids=True).ids) == 86


def test_007_and_7_are_two_subjects_in_one_file_and_one_across_two():
    assert dataset("id,x\n007,1\n7,2\n8,3\n").ids == ["007", "7", "8"]
    joined = dataset({"a.csv": "id,x\n007,1\n008,2\n012,3\n", "b.csv": "id,y\n12,30\n7,10\n8,20\n"})
    assert dict(zip(texts(joined, "x"), texts(joined, "y"), strict=True)) == {"1": "10", "2": "20", "3": "30"}


def test_features_in_rows_are_recognised_by_the_other_files_ids():
    assert outcome(
        {"clinic.csv": CLINIC, "blood.csv": BLOOD, "scans.csv": SCANS.set_index("id").T.to_csv()}
    ) == outcome(TABLE)


def test_a_labelled_distance_matrix_is_a_modality():
    scores = (SCANS[MRI] - SCANS[MRI].mean()) / SCANS[MRI].std(ddof=0)
    matrix = pd.DataFrame(cdist(scores, scores, "sqeuclidean"), SCANS.id, SCANS.id)
    for written in (matrix[::-1], matrix.where(np.tri(len(matrix), dtype=bool))):
        assert outcome({"clinic.csv": CLINIC, "blood.csv": BLOOD, "scans.csv": written.to_csv()}) == outcome(TABLE)


def test_a_file_per_group_is_stacked():
    parts = {f"{name}.csv": rows.drop(columns="group") for name, rows in TABLE.groupby("group")}
    assert outcome(parts, group="file") == outcome(TABLE)
    renumbered = {name: rows.assign(id=range(1, 41)) for name, rows in parts.items()}
    with pytest.raises(brise.InputError, match="share 40 ids") as refused:
        outcome(renumbered, group="file")
    assert refused.value.message.kind == "stack-or-join"
    assert [one.changes[0].value for one in refused.value.message.remedies] == ["stack", "join", "id"]
    assert outcome(renumbered, group="file", combine="stack") == outcome(TABLE)


def test_files_that_cannot_be_joined_are_refused():
    with pytest.raises(brise.InputError, match=r"scans\.csv cannot be joined\. It has no id"):
        dataset({"clinic.csv": CLINIC, "scans.csv": SCANS[MRI]})
    with files.refused("file-given-twice"):
        dataset({"a.csv": CLINIC, "b.csv": CLINIC})


@pytest.mark.parametrize("counter", ["id", "No", ""])
def test_files_are_joined_on_the_real_id_and_not_on_their_row_numbers(counter):
    parts = {"a.csv": CLINIC, "b.csv": SCANS[::-1], "c.csv": BLOOD}
    numbered = {
        name: rows.rename(columns={"id": "code"}).set_axis(range(1, len(rows) + 1)).to_csv(index_label=counter)
        for name, rows in parts.items()
    }
    assert outcome(numbered) == outcome(TABLE)


def test_files_with_columns_in_common_are_joined_when_their_ids_meet_in_any_spelling():
    first, second = TABLE[["id", "group", "age", "smoker"]], TABLE[["id", "group", "age", "lab_crp"]]
    assert len(dataset({"a.csv": first, "b.csv": second.assign(id=second.id + "-01A")}).ids) == 80
    with files.refused("cannot-join"):
        dataset({"a.csv": first.drop(columns="id"), "b.csv": second.drop(columns="id")})


def test_group_files_may_name_their_ids_differently_and_overlapping_ids_are_always_asked_about():
    cases, controls = TABLE[:40].rename(columns={"id": "case_id"}), TABLE[40:].rename(columns={"id": "control_no"})
    assert outcome({"a.csv": cases, "b.csv": controls}) == outcome(TABLE)
    with pytest.raises(brise.InputError, match="share 5 ids"):
        dataset({"a.csv": TABLE[:45], "b.csv": TABLE[40:]}, repeats="first")


def test_a_blank_id_in_a_joined_file_goes_to_nobody_else():
    blood = BLOOD.assign(id=BLOOD.id.mask(BLOOD.id == BLOOD.id.iloc[1]))
    found = dataset({"a.csv": CLINIC, "b.csv": blood}, repeats="mean")
    assert texts(found, "lab_crp")[BLOOD.index[0]] == f"{BLOOD.lab_crp.iloc[0]:g}"
    assert "1 row without an id" in said(found)


def test_features_in_rows_may_repeat_and_carry_descriptions():
    turned = SCANS.set_index("id").T.set_axis([101, 101])
    turned.insert(0, "description", ["left side", "right side"])
    assert outcome({"a.csv": CLINIC, "b.csv": BLOOD, "c.csv": turned.to_csv(index_label="entrez")}) == outcome(TABLE)


@given(st.sets(st.integers(1, 300), min_size=1), st.sampled_from(["p{:04}", "P {}", "P{}-01A", "P{:03}_plasma"]))
def test_respelled_ids_find_their_own_subject(numbers, form):
    found = match_ids([form.format(number) for number in numbers], [f"P{number}" for number in range(1, 301)], False)
    assert found.subject_of == {form.format(number): f"P{number}" for number in numbers}


def test_files_are_compared_by_their_own_column_where_the_data_has_one_called_file():
    table = files.cohort().assign(file="scan.dcm")
    both = {"before.csv": table, "after.csv": table.assign(age=table.age + 1)}
    with pytest.raises(brise.InputError) as caught:
        dataset(both)
    chosen = {change.setting: change.value for change in caught.value.message.remedies[-1].changes}
    assert set(texts(dataset(both, **chosen), chosen["group"])) == {"before", "after"}
