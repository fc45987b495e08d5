import gzip

import files
import numpy as np
import pandas as pd
import pytest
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


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_a_file_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(brise.InputError, match="the limit is 5"):
        dataset(TEXT)


def test_summary_rows_go_wherever_they_stand_and_look_alikes_stay():
    lines = [HEADER, *ROWS[:40], "Mean,case,54,,4.1,4.2,3,900", *ROWS[40:], "Mean (SD),,54 (12),,,,,"]
    assert outcome("\n".join(lines)) == outcome(TEXT.replace("P080", "Max")) == outcome(TEXT)
    resections = TABLE.assign(id=np.resize(["Partial", "Total"], 80)).rename(columns={"id": "resection"})
    assert len(dataset(resections).ids) == 80


@pytest.mark.parametrize("opening", ["", "sep=,\n"])
def test_plain_text_is_read_whole_past_the_part_that_is_sampled(monkeypatch, opening):
    plain = pd.DataFrame({"id": range(500), "dose": np.arange(500) / 4})
    monkeypatch.setattr("brise.data.readers.delimited._SAMPLE_CHARACTERS", 100)
    assert dataset(opening + csv(plain)).column("dose", "").values.tolist() == plain["dose"].tolist()
