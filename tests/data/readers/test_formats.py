import gzip
import io
import zipfile

import files
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from files import csv, dataset, outcome, said, texts

import brise
from brise import limits

TABLE = files.cohort()
TEXT = csv(TABLE)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(TABLE), *TABLE.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, None if pd.isna(cell) else cell)
    book.save(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.xlsx", lambda path: TABLE.to_excel(path, index=False, startrow=3, startcol=2)),
        ("a.ods", lambda path: TABLE.to_excel(path, index=False)),
        ("a.xls", write_xls),
        (
            "a.parquet",
            lambda path: TABLE.set_index("id").astype({"smoker": "category", "mri_left": "float32"}).to_parquet(path),
        ),
        ("a.sav", lambda path: pyreadstat.write_sav(TABLE, path)),
        ("a.dta", lambda path: TABLE.astype({"lab_crp": "float32"}).to_stata(path, write_index=False, version=118)),
        ("a.xpt", lambda path: pyreadstat.write_xport(TABLE, path)),
    ],
)
def test_every_format_gives_the_same_result(tmp_path, name, write):
    write(tmp_path / name)
    assert outcome({name: tmp_path / name}) == outcome(TEXT)


def test_two_files_of_one_name_keep_a_format_that_only_their_ending_tells(tmp_path):
    paths = [tmp_path / site / "export.dta" for site in ("north", "south")]
    for path, columns in zip(paths, (["id", "group", "age"], ["id", "lab_crp"]), strict=True):
        path.parent.mkdir()
        TABLE[columns].to_stata(path, write_index=False, version=114)
    found = brise.analyse(paths, brise.Settings(group="group", permutations=0))
    assert set(found.table_one()["Variable"].str.partition(",")[0]) == {"age", "lab_crp"}


def test_a_dataframe_takes_the_same_path():
    found = brise.analyse(TABLE, brise.Settings(group="group", permutations=0))
    assert round(found.result.c.statistic, 8) == outcome(TEXT)[0]


def test_spss_labels_and_declared_missing_codes(tmp_path):
    table = pd.DataFrame(
        {"arm": [1, 2, 1, 2, 9, 1], "pain": [3, 1, 2, 1, 3, 2], "chol": [200, 999, 180, 210, 888, 170]}
    )
    pyreadstat.write_sav(
        table,
        tmp_path / "a.sav",
        column_labels={"chol": "Cholesterol"},
        variable_measure={"pain": "ordinal"},
        missing_ranges={"arm": [9], "chol": [999]},
        variable_value_labels={
            "arm": {1: "placebo", 2: "drug"},
            "pain": {1: "slight", 2: "bad", 3: "awful"},
            "chol": {888: "refused"},
        },
    )
    found = dataset({"a.sav": tmp_path / "a.sav"})
    assert texts(found, "arm") == ["placebo", "drug", "placebo", "drug", None, "placebo"]
    assert (found.profiles["pain"].type, found.profiles["pain"].column.levels) == (
        "ordered",
        ("slight", "bad", "awful"),
    )
    assert (texts(found, "chol")[1], found.profiles["chol"].column.label) == (None, "Cholesterol")
    assert [(one.column, one.value) for one in found.suspects] == [("chol", "888")]
    by_code = files.bench({"a.sav": tmp_path / "a.sav"}).cohort(brise.Settings(group="arm", levels=("2", "1")))
    assert by_code.groups.names == ("drug", "placebo")


def test_sheets_become_modalities_and_one_can_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"variable": list(TABLE), "meaning": "see the protocol"}).to_excel(
            book, sheet_name="codebook", index=False
        )
        TABLE.iloc[:, :4].to_excel(book, sheet_name="clinic", index=False)
        TABLE[["id", *files.MRI]].dropna().to_excel(book, sheet_name="scans", index=False)
        TABLE[["id", *files.LAB]].dropna().to_excel(book, sheet_name="blood", index=False)
    workbook = {"a.xlsx": tmp_path / "a.xlsx"}
    assert outcome(workbook) == outcome(TEXT)
    assert set(files.analysis(workbook).cohort.names) == {"clinic", "scans", "blood"}
    assert "Sheet codebook of a.xlsx shares no subject ids" in said(dataset(workbook))
    assert list(dataset(workbook, files={"*": {"sheets": ["scans"]}}).profiles) == ["id", *files.MRI]
    with pytest.raises(brise.InputError, match=r"no sheet 'pet'.*codebook, clinic"):
        dataset(workbook, files={"*": {"sheets": ["pet"]}})


def test_packed_files_are_measured_before_they_are_unpacked(monkeypatch):
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD900000"] = "id", 1
    far.save(saved := io.BytesIO())
    with pytest.raises(brise.InputError, match=r"XFD900000.*farthest filled cell"):
        dataset({"a.xlsx": saved.getvalue()})
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(10**7))
    for name, content in (("a.xlsx", packed.getvalue()), ("a.csv.gz", gzip.compress(bytes(10**7)))):
        with pytest.raises(brise.InputError, match="when unpacked"):
            dataset({name: content})


def test_side_sheets_do_not_block_a_sheet_without_ids(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame([["Notes", None], ["Made by", "the clinic"]]).to_excel(
            book, sheet_name="notes", index=False, header=False
        )
        pd.DataFrame({"name": list(TABLE), "unit": "none"}).to_excel(book, sheet_name="codebook", index=False)
        TABLE.drop(columns="id").to_excel(book, sheet_name="data", index=False)
    assert outcome({"a.xlsx": tmp_path / "a.xlsx"}) == outcome(TEXT)


def test_value_labels_of_one_stacked_file_apply_to_the_others_codes(tmp_path):
    coded = TABLE.assign(smoker=TABLE.smoker.map({"None": 1, "Café": 2, "Heavy": 3}))
    pyreadstat.write_sav(
        coded[:40], tmp_path / "a.sav", variable_value_labels={"smoker": {1: "None", 2: "Café", 3: "Heavy"}}
    )
    assert outcome({"a.sav": tmp_path / "a.sav", "b.csv": coded[40:]}) == outcome(TEXT)


def test_a_damaged_sas_catalogue_is_named_and_not_the_data(tmp_path):
    pyreadstat.write_xport(TABLE, tmp_path / "a.xpt")
    with pytest.raises(brise.InputError, match="sas7bcat file cannot be read"):
        dataset({"a.xpt": tmp_path / "a.xpt", "formats.sas7bcat": "not really"})
