"""Headers of several rows, features in rows, a column per group, and summary rows. All data are simulated."""

import io

import files
import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import csv, dataset, outcome, said, texts

TABLE = files.cohort()
BODY = csv(TABLE, header=False)
RNG = np.random.default_rng(1)


def kinds(found):
    return {note.kind for note in found.notes}


def options(**chosen):
    return {"files": {"*": chosen}}


HEADERS = [
    (
        "Nr,Arm,Alter,Raucher,Tag 1,,Tag 7,\n,,,,links,rechts,links,rechts\n",
        "Nr|Arm|Alter|Raucher|Tag 1 links|Tag 1 rechts|Tag 7 links|Tag 7 rechts",
    ),
    (
        "Nr,Arm,Alter,Raucher,Tag 1,Tag 1,Tag 7,Tag 7\nNr,Arm,Alter,Raucher,links,rechts,links,rechts\n",
        "Nr|Arm|Alter|Raucher|Tag 1 links|Tag 1 rechts|Tag 7 links|Tag 7 rechts",
    ),
    (
        "Estudio\n,,,,Antes,,Después,\nid,grupo,edad,fuma,a,b,a,c\n",
        "id|grupo|edad|fuma|Antes a|Antes b|Después a|Después c",
    ),
    ("id,arm,age,smokes,MRI,,Blood,\n,,,,left,right,crp,count\n", "id|arm|age|smokes|left|right|crp|count"),
    ("id,arm,age,smokes,CRP,,Hb,\n,,,,1,7,1,7\n", "id|arm|age|smokes|CRP 1|CRP 7|Hb 1|Hb 7"),
    ("id,arm,age,smokes,CRP,,,\n,,,,0 h,6 h,12 h,24 h\n", "id|arm|age|smokes|CRP 0 h|CRP 6 h|CRP 12 h|CRP 24 h"),
    (
        "id,arm,age,smokes,Eye,,,\n,,,,left,,right,\n,,,,near,far,near,far\n",
        "id|arm|age|smokes|Eye left near|Eye left far|Eye right near|Eye right far",
    ),
    ("id,arm,age,smokes,A,,B,\n,,,,x,y,x,y\n,,years,,mL,mL,mg,mg\n", "id|arm|age|smokes|A x|A y|B x|B y"),
    (",P,P,P,A,A,B,B\n,arm,age,smokes,x,y,x,y\nid,,,,,,,\n", "id|arm|age|smokes|A x|A y|B x|B y"),
    # One row is the header in these.
    ("Exported:,2024-01-31\n,arm,age,smokes,a,b,c,d\n", "column 1|arm|age|smokes|a|b|c|d"),
    ("id,arm,age,smokes,a,a,c,d\n", "id|arm|age|smokes|a|a (2)|c|d"),
    (",arm,age,smokes,a,b,c,d\n,,years,,mL,mL,mg,mg\n", "column 1|arm|age|smokes|a|b|c|d"),
    ("Study," * 7 + "Study\nid,arm,age,smokes,a,b,c,d\n", "id|arm|age|smokes|a|b|c|d"),
]


@pytest.mark.parametrize(("header", "names"), HEADERS)
def test_names_come_from_the_rows_that_are_needed(header, names):
    found = dataset(header + BODY)
    assert ("|".join(found.profiles), len(found.ids)) == (names, 80)


def test_merged_header_cells_in_a_workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    rows = [["Trial"], ["id", "group", "age", "smoker", "V1", None, "V2"], [None] * 4 + ["x", "y", "x", "y"]]
    for row in rows + TABLE.astype(object).where(TABLE.notna(), None).to_numpy().tolist():
        book.active.append(row)
    for cells in ("A1:H1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:F2", "G2:H2"):
        book.active.merge_cells(cells)
    book.save(content)
    found = dataset({"trial.xlsx": content.getvalue()})
    assert list(found.profiles) == ["id", "group", "age", "smoker", "V1 x", "V1 y", "V2 x", "V2 y"]
    assert texts(found, "age") == TABLE.age.astype(str).tolist()


def test_the_number_of_header_rows_can_be_given():
    content = ",,,,A,,B,\nid,arm,age,smokes,x,y,x,y\n" + BODY
    assert "header-rows" in kinds(dataset(content))
    assert list(dataset(content, **options(header_rows=1)).profiles)[4:] == ["x", "y", "x (2)", "y (2)"]
    assert list(dataset(content, **options(header_row=1, header_rows=2)).profiles)[4:] == ["A x", "A y", "B x", "B y"]
    with files.refused("no-rows-below-header"):
        dataset(content, **options(header_rows=99))


def test_a_first_subject_without_an_id_is_no_header():
    assert len(dataset("id,arm,age,smokes,a,a,c,\n" + BODY.replace("P001", ""), id_column="(none)").ids) == 80


def matrix(**descriptions):
    values = pd.DataFrame(RNG.normal(size=(6, 12)).round(2), columns=[f"S{number}" for number in range(12)])
    return pd.concat([pd.DataFrame(descriptions), values], axis=1)


def test_features_may_share_a_name():
    content = csv(matrix(Merkmal=list("ABCBDE"))) + "Gruppe" + ",krank,gesund" * 6
    found = dataset(content)
    assert list(found.profiles) == ["id", "A", "B", "C", "B (2)", "D", "E", "Gruppe"]
    assert "names-repeated" in kinds(found)


def test_descriptions_of_features_are_no_subjects():
    counts = matrix(Geneid=list("ABCDEF"), Chr=list("1122XY"), Start=range(6), Strand=list("+-+-+-"), Length=range(6))
    found = dataset("# Program:featureCounts\n" + csv(counts.assign(Pathway=list("uvwxyz")), sep="\t"))
    assert found.ids == [f"S{number}" for number in range(12)]
    assert "Chr, Start, Strand, Length, Pathway" in said(found)


def test_a_subject_without_values_is_no_description():
    assert (
        len(dataset(csv(matrix(gene=list("ABCDEF")).assign(S0="NA", S11="failed")), **options(layout="columns")).ids)
        == 12
    )


def test_patients_with_a_column_called_gene_stay_rows():
    assert len(dataset(csv(matrix(gene=list("AABBAB")))).ids) == 6
    assert len(dataset(csv(matrix(gene=list("ABCDEA"), patient_id=list("uvwxyz")))).ids) == 6


def columns(**values):
    return csv(pd.DataFrame({name: pd.Series(numbers) for name, numbers in values.items()}))


def test_a_column_per_group_keeps_every_value():
    found = dataset(columns(WT=[0.5, -1.5, 2.5, 0.1], KO=[1.5, 0.2, -0.7, 3.1, -0.4, -2.2]))
    assert texts(found, "group") == ["WT"] * 4 + ["KO"] * 6
    assert texts(found, "value")[-2:] == ["-0.4", "-2.2"]
    assert "WT (4), KO (6)" in said(found)


def test_columns_of_one_length_are_groups_only_by_name_or_by_choice():
    first, second = RNG.normal(size=(2, 15)).round(2)
    assert len(dataset(columns(Kontrolle=first, Verum=second + 9)).ids) == 30
    assert len(dataset(columns(Kontrolle=first, Verum=second), **options(layout="rows")).ids) == 15
    paired = columns(before=first, after=second)
    assert (len(dataset(paired).ids), "may-be-column-per-group" in kinds(dataset(paired))) == (15, True)
    assert len(dataset(paired, **options(layout="groups")).ids) == 30
    typed = {"a.parquet": pd.DataFrame({"before": first, "after": second}).to_parquet()}
    assert dataset(typed, **options(layout="groups")).profiles["value"].column.values.tolist() == [*first, *second]
    with files.refused("group-column-not-numeric"):
        dataset(TABLE, **options(layout="groups"))


@pytest.mark.parametrize(
    "other",
    [{"control": [0, 1] * 5}, {"height": np.linspace(150, 190, 10)}, {"id": range(10)}, {"group": [0, 1, 2] * 3}],
)
def test_other_tables_of_numbers_keep_their_rows(other):
    assert "value" not in dataset(columns(**other, crp=np.linspace(0, 5, 7))).profiles


def summary(label, rows, statistic):
    numbers = rows.select_dtypes("number").agg(statistic).round(2)
    return pd.DataFrame([{"id": label, "group": rows.group.iloc[0], **numbers}])


@pytest.mark.parametrize("statistic", ["sum", "mean", "median", "std", "sem", "min", "max", "count"])
@pytest.mark.parametrize("label", ["Yhteensä", None])
def test_a_summary_is_known_by_its_values(statistic, label):
    assert outcome(pd.concat([TABLE, summary(label, TABLE, statistic)])) == outcome(TABLE)


def test_summaries_of_groups_go_wherever_they_stand():
    cases, controls = TABLE[:40], TABLE[40:]
    parts = [cases, summary("Átlag 1", cases, "mean"), controls, summary("Átlag 2", controls, "mean")]
    content = csv(pd.concat([summary("Összes", TABLE, "sum"), *parts]), sep=";", decimal=",")
    assert outcome(content) == outcome(TABLE)
    assert len(dataset(content, **options(summary_rows="use")).ids) == 83
    mixed = TABLE.sample(frac=1, random_state=0)
    below = [summary(f"ortalama {name}", rows, how) for name, rows in TABLE.groupby("group") for how in ("mean", "std")]
    assert outcome(pd.concat([mixed, *below])) == outcome(TABLE)


def test_a_summary_among_names_or_with_a_running_number():
    named = TABLE.assign(id=["".join(RNG.choice(list("aeiklmnrst"), 7)) for _ in range(80)])
    assert len(dataset(pd.concat([named, summary("Keskiarvo", TABLE, "mean")])).ids) == 80
    assert len(dataset(pd.concat([TABLE, summary("P081", TABLE, "sum")])).ids) == 80


def test_subjects_that_resemble_a_summary_stay():
    assert len(dataset(pd.concat([TABLE, summary("P081", TABLE, "mean")])).ids) == 81
    assert len(dataset(TABLE.assign(id=[*TABLE.id[:-1], "extra"])).ids) == 80
    answers = pd.DataFrame(RNG.integers(1, 6, (40, 15))).add_prefix("q")
    answers.iloc[-3:] = np.array([[1], [3], [5]])
    answers.insert(0, "name", ["".join(RNG.choice(list("aeiklmnrst"), 7)) for _ in range(40)])
    assert len(dataset(answers).ids) == 40


@pytest.mark.parametrize("seed", range(12))
def test_named_subjects_at_the_floor_or_in_the_middle_of_related_columns_stay(seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(40, 1)) * 5 + rng.normal(size=(40, 15))) * [0.5, 2, 20][seed % 3]
    table = pd.DataFrame((values.clip(0) if seed % 2 else values).round()).add_prefix("v")
    table.insert(0, "name", ["".join(rng.choice(list("aeiklmnrst"), 7)) for _ in range(40)])
    assert len(dataset(table).ids) == 40


def test_settings_that_use_the_names_of_one_header_row_keep_their_numbers():
    content = ",,,,A,,B,\nid,group,age,smoker,x,y,x,y\n" + BODY
    modalities = [{"name": "a", "columns": ["x", "y"]}, {"name": "b", "columns": ["x (2)", "y (2)"]}]
    plain = [{"name": "a", "columns": files.MRI}, {"name": "b", "columns": files.LAB}]
    assert outcome(content, modalities=modalities) == outcome(TABLE, modalities=plain)


def test_settings_that_name_a_column_keep_it_from_becoming_a_group():
    content = columns(a=RNG.normal(size=20).round(2), b=RNG.normal(size=15).round(2))
    assert (len(dataset(content).ids), len(dataset(content, include=["b"]).ids)) == (35, 20)


def test_a_missing_group_column_points_to_a_column_per_group():
    with files.refused("group-per-column"):
        outcome(columns(WT=[1.5, 2.5, 3.1, 0.4], KO=[2.2, 3.3, 1.1, 5.2]))
