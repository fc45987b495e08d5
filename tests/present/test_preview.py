import io

import files
import pandas as pd
from dashboard import opened

import brise
from brise.present.preview import previews

TABLE = files.cohort()


def shown(content, **settings):
    return previews(files.bench(content), brise.Settings(**settings).checked())


def test_it_shows_the_first_rows_with_types_blanks_and_what_is_left_out():
    (found,) = shown(TABLE.assign(seen="2024-01-31"), group="group", exclude=["age"])
    cells = found.cells
    assert cells.loc["Use"].to_dict() == {
        "id": "subject id", "group": "groups", "age": "left out", "seen": "left out",
        **dict.fromkeys(["smoker", *files.MRI, *files.LAB], "compared"),
    }  # fmt: skip
    assert cells.loc["Type", ["age", "smoker", "seen"]].tolist() == ["numeric", "categorical", "date"]
    assert cells.loc["Missing", "lab_crp"] == f"{TABLE.lab_crp.isna().mean():.0%}"
    assert cells["age"][3:].tolist() == TABLE.age[:6].astype(str).tolist()


def test_a_question_about_subjects_shows_the_files_own_rows():
    (found,) = shown(pd.concat([TABLE, TABLE.assign(age=TABLE.age + 1)]).sort_values("id", kind="stable"))
    assert found.cells["id"][3:5].tolist() == ["P001", "P001"]
    assert "first 6 of 160 rows" in found.caption


def test_a_file_that_gives_no_table_shows_its_lines_beside_the_others_tables():
    unclear = "id\tdose\na\t1,234\nb\t987\nc\t12,500"
    good, bad = shown({"a.csv": TABLE, "b.txt": unclear})
    assert (list(good.cells), bad.lines) == (list(TABLE), unclear)


def test_a_workbook_with_a_question_is_shown_as_its_first_way_out_reads_it():
    pd.DataFrame({"id": list("abc"), "dose": ["1,234", "987", "12,500"]}).to_excel(saved := io.BytesIO(), index=False)
    (found,) = shown({"a.xlsx": saved.getvalue()})
    assert "after “" in found.caption and found.cells.loc["2", "dose"] == "987"


def test_the_data_page_shows_it_also_beside_a_refusal():
    for table, refused in ((TABLE, False), (pd.concat([TABLE, TABLE.assign(age=1)]), True)):
        app = opened("data", table)
        assert (bool(app.error), app.dataframe[0].value.loc["1", "id"]) == (refused, "P001")
