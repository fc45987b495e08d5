import gzip
import io
import zipfile

import files
import numpy as np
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
HEADER, *ROWS = TEXT.splitlines()


def with_thousands(mark):
    return TABLE.assign(lab_count=TABLE.lab_count.map(lambda n: "" if np.isnan(n) else f"{n:,.0f}".replace(",", mark)))


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(csv(TABLE, sep=separator) for separator in ";\t|"),
        *(csv(TABLE, na_rep=token) for token in ("NA", "?", ".", "#N/A", " ", "n/a", "NULL", "-")),
        csv(TABLE, sep=" ", na_rep="NA").replace(" ", "   "),
        csv(TABLE, sep=";", decimal=","),
        csv(TABLE, decimal=","),
        csv(with_thousands("."), sep=";", decimal=","),
        csv(with_thousands(",")),
        csv(with_thousands("'"), sep=";"),
        csv(with_thousands("\u202f"), sep="\t", decimal=","),
        csv(TABLE, quoting=1),
        csv(TABLE, float_format="%.6E"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(",", " , "),
        TEXT.replace("\n", ",,\n"),
        TEXT.replace("\n", "\n,,,,,,,\n\n"),
        "," + TEXT.replace("\n", "\n,"),
        "sep=;\n" + csv(TABLE, sep=";"),
        "Study export\nMade on,2024-01-31\n\n" + TEXT,
        "Subject,,Baseline,,Imaging,,Blood,\n" + TEXT,
        "\n".join([HEADER, ",,years,,mL,mL,mg/L,per uL", *ROWS]),
        "\n".join([HEADER, *ROWS[:30], HEADER, *ROWS[30:]]),
        TEXT + "Total,,4800,,250,250,160,1000000\nSource: the clinic\n",
        TEXT.replace(",case,", ", Case ,", 7).replace("Heavy", "HEAVY", 3).replace("Heavy", "Heavy.", 1),
        TEXT.replace(ROWS[0], ROWS[0].replace(",74,", ",７４,")),
        TABLE.to_csv(index_label=False),
        TABLE.to_csv(),
        csv(TABLE.sample(frac=1, random_state=0)),
        TABLE.set_index("id").T.to_csv(),
        gzip.compress(TEXT.encode()),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_resaved_file_gives_the_same_result(content):
    assert outcome(content) == outcome(TEXT)


def test_no_header_is_noticed_and_loses_no_row():
    found = dataset(csv(TABLE, header=False))
    assert len(found.ids) == 80
    assert "no header" in said(found)
    assert texts(found, "column 3") == TABLE.age.astype(str).tolist()


def test_numbers_as_column_names_are_a_header():
    spectrum = pd.DataFrame(np.random.default_rng(0).random((30, 20)), columns=range(400, 420))
    found = dataset(pd.concat([TABLE[["id"]].head(30), spectrum], axis=1))
    assert (len(found.ids), list(found.profiles)[:2]) == (30, ["id", "400"])


def test_duplicate_and_blank_headers_keep_every_column():
    assert list(dataset("id,x,x,\na,1,2,3\nb,4,5,6\nc,7,8,9\n").profiles) == ["id", "x", "x (2)", "column 4"]


def test_none_is_a_category_and_a_dash_among_labels_too():
    found = dataset("id,therapy,test\na,None,+\nb,Drug,-\nc,NA,-\nd,None,+\n")
    assert texts(found, "therapy") == ["None", "Drug", None, "None"]
    assert texts(found, "test") == ["+", "-", "-", "+"]


@pytest.mark.parametrize(("decimal", "expected"), [(".", ["1234", "987", "12500"]), (",", ["1.234", "987", "12.5"])])
def test_an_ambiguous_comma_is_asked_about(decimal, expected):
    text = "id\tdose\na\t1,234\nb\t987\nc\t12,500\n"
    with pytest.raises(brise.InputError, match=r"'dose', 1,234 could have a decimal mark or a thousands"):
        dataset(text)
    assert texts(dataset(text, files={"*": {"decimal": decimal}}), "dose") == expected


def test_another_code_page_is_flagged_and_can_be_given():
    content = "id,город\na,Тверь\nb,Омск\nc,Омск\n".encode("cp1251")
    assert "Western European" in said(dataset(content))
    assert texts(dataset(content, files={"*": {"encoding": "cp1251"}}), "город") == ["Тверь", "Омск", "Омск"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "is empty"),
        ("a.csv", HEADER, "no rows of data"),
        ("a.csv", TEXT.replace(ROWS[5], ROWS[5] + ",7"), "Row 7 of a.csv has 9 cells where 8"),
        ("a.csv", TEXT.replace("P005", '"P005'), "quotation mark in line 6"),
        ("a.csv", bytes(range(256)) * 9, "not readable text"),
        ("a.csv", "%PDF-1.7", "a PDF document"),
        ("a.xls", "<html><table>", "HTML, XML or JSON"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(900), "damaged"),
        ("a.sav", "not really", "damaged"),
        ("a.dta", "not really", "damaged"),
        ("a.sas7bdat", "not really", "damaged"),
        ("a.parquet", "PAR1 not really", "damaged"),
        ("a.csv.gz", gzip.compress(TEXT.encode())[:99], "damaged gzip"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_unreadable_files_name_the_cause(name, content, message):
    with pytest.raises(brise.InputError, match=message):
        dataset({name: content})


def test_a_file_that_is_cut_off_is_flagged():
    assert "shorter than the header, first row 81" in said(dataset(TEXT[: TEXT.rindex("control") + 10]))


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


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_a_file_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(brise.InputError, match="the limit is 5"):
        dataset(TEXT)


def test_packed_files_are_measured_before_they_are_unpacked(monkeypatch):
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD900000"] = "id", 1
    far.save(saved := io.BytesIO())
    with pytest.raises(brise.InputError, match="farthest filled cell"):
        dataset({"a.xlsx": saved.getvalue()})
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(10**7))
    for name, content in (("a.xlsx", packed.getvalue()), ("a.csv.gz", gzip.compress(bytes(10**7)))):
        with pytest.raises(brise.InputError, match="when unpacked"):
            dataset({name: content})


def test_summary_rows_go_wherever_they_stand_and_look_alikes_stay():
    lines = [HEADER, *ROWS[:40], "Mean,case,54,,4.1,4.2,3,900", *ROWS[40:], "Mean (SD),,54 (12),,,,,"]
    assert outcome("\n".join(lines)) == outcome(TEXT.replace("P080", "Max")) == outcome(TEXT)
    resections = TABLE.assign(id=np.resize(["Partial", "Total"], 80)).rename(columns={"id": "resection"})
    assert len(dataset(resections).ids) == 80


def test_a_point_that_looks_like_a_thousands_mark_is_asked_about():
    with pytest.raises(brise.InputError, match=r"'weight', 3\.551 could"):
        dataset("id\tweight\tph\na\t950\t7.3\nb\t3.551\t7.1\nc\t870\t7.4\n")
    assert texts(dataset("id\tcrp\na\t3\nb\t3.551\nc\t12.125\n"), "crp") == ["3", "3.551", "12.125"]


def test_mostly_censored_columns_stay_numbers_and_mixed_percentages_are_flagged():
    values = [f"{n / 8}" for n in range(1, 31)]
    found = dataset(
        TABLE.assign(load=["not detected"] * 50 + values, trop=["<0.01"] * 77 + values[:3], ef=["53%", "0.55"] * 40)
    )
    assert [(one.column, one.value) for one in found.suspects] == [("load", "not detected")]
    assert (found.profiles["trop"].type, texts(found, "trop")[0]) == ("numeric", "0.01")
    assert "Only some cells have a % sign in: ef" in said(found)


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
