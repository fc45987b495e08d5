"""Zip archives, SAS transport files and R's files."""

import bz2
import io
import lzma
import zipfile

import files
import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from files import csv, dataset, outcome, said, texts
from rdata.conversion import to_r

import brise
from brise import limits

TABLE = files.cohort()
CLINIC, BLOOD = TABLE.drop(columns=files.LAB), TABLE[["id", *files.LAB]].dropna()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return {"export.zip": packed.getvalue()}


def test_a_zip_opens_as_its_tables_with_their_own_options():
    archive = zipped({
        "study/clinic.csv": csv(CLINIC), "study/blood.txt": csv(BLOOD, sep="~"), "study/README.txt": "Two tables",
        "study/plan.pdf": "%PDF-1.7", "__MACOSX/study/._clinic.csv": b"\0\5",
    })  # fmt: skip
    own = {"blood.txt": {"separator": "~"}}
    assert outcome(archive, files=own) == outcome(csv(TABLE))
    assert "were not used: README.txt, plan.pdf." in said(dataset(archive, files=own))
    assert list(files.analysis(archive, files=own).inputs) == ["export.zip"]


def test_tables_of_one_name_are_told_apart_by_their_folders():
    bench = files.bench(zipped({"north/data.csv": csv(TABLE[:40]), "south/data.csv": csv(TABLE[40:])}))
    assert [source.name for source in bench.sources] == ["north - data.csv", "south - data.csv"]


@pytest.mark.parametrize(
    ("members", "method", "message"),
    [
        ({"a.csv": bytes(6000), "b.csv": bytes(6000)}, zipfile.ZIP_DEFLATED, "when unpacked"),
        ({"scan.png": "x"}, zipfile.ZIP_DEFLATED, "no table in it"),
        ({"a.csv": "id,x"}, zipfile.ZIP_BZIP2, "packed in a way"),
        ({"[Content_Types].xml": "", "word/document.xml": ""}, zipfile.ZIP_DEFLATED, "a document"),
    ],
)
def test_archives_that_are_not_opened(monkeypatch, members, method, message):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(brise.InputError, match=message):
        dataset(zipped(members, method))


def transport(tmp_path, table, name="ONE", version=8):
    pyreadstat.write_xport(table, tmp_path / "a.xpt", table_name=name, file_format_version=version)
    return (tmp_path / "a.xpt").read_bytes()


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_files_data_sets_are_joined_or_chosen(tmp_path, version):
    library_header = 240
    first, second = TABLE[["id", "age"]], BLOOD[["id", "lab_crp"]]
    content = transport(tmp_path, first, "DM", version) + transport(tmp_path, second, "LB", version)[library_header:]
    found = dataset({"a.xpt": content})
    assert (len(found.ids), list(found.profiles)) == (80, ["id", "age", "lab_crp"])
    assert "2 data sets" in said(found) and "cut off" not in said(found)
    assert len(dataset({"a.xpt": content}, files={"*": {"sheets": ["LB"]}}).ids) == len(BLOOD)


@pytest.mark.parametrize("lost", [0, 1, 333, 800])
def test_a_transport_file_that_is_cut_off(tmp_path, lost):
    content = transport(tmp_path, TABLE)
    found = dataset({"a.xpt": content[: len(content) - lost]})
    assert any(note.kind == "file-cut-off" and note.warning for note in found.notes) == bool(lost)


@pytest.mark.parametrize("pack", [bytes, bz2.compress, lzma.compress])
def test_r_files_give_the_same_result(tmp_path, pack):
    table = TABLE.astype({"id": "string[python]", "group": "category", "smoker": "string[python]", "age": "Int32"})
    rdata.write_rds(tmp_path / "a.rds", table, compression=None)
    rdata.write_rda(tmp_path / "a.rda", {"clinic": table[list(CLINIC)], "blood": table[list(BLOOD)], "n": 80})
    assert outcome({"a.rds": pack((tmp_path / "a.rds").read_bytes())}) == outcome(csv(TABLE))
    assert outcome({"a.RData": tmp_path / "a.rda"}) == outcome(csv(TABLE))


def test_r_dates_and_durations(tmp_path):
    classes = {"seen": {"class": "Date"}, "stay": {"class": "difftime", "units": "days"}}
    frame = pd.DataFrame(
        {"id": pd.array(list("abc"), "string[python]"), "seen": [18718, np.nan, 0], "stay": [0.5, 2, np.nan]}
    )
    saved = to_r.ConverterFromPythonToR().convert_to_r_data(frame)
    for name, column in zip(classes, saved.object.value[1:], strict=True):
        column.attributes = to_r.ConverterFromPythonToR().convert_to_r_attributes(classes[name])
        column.info.object = column.info.attributes = True
    found = dataset({"a.rds": rdata.unparser.unparse_data(saved, file_type="rds")})
    assert (texts(found, "seen"), texts(found, "stay")) == (["2021-04-01", None, "1970-01-01"], ["12", "48", None])


def test_an_r_file_without_a_table_says_how_to_export(tmp_path):
    rdata.write_rds(tmp_path / "a.rds", [np.arange(3.0), ["a", 1.0]])
    with pytest.raises(brise.InputError, match=r"no data frame.*write\.csv"):
        dataset({"a.rds": tmp_path / "a.rds"})


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_an_rds_from_before_files_named_their_encoding(tmp_path, encoding):
    label, stand_in = "Café €".encode(encoding), b"#" * len("Café €".encode(encoding))
    table = pd.DataFrame({"age": [1.5, 2.5, 4.0], "shop": pd.Categorical([stand_in.decode(), "Bar", "Bar"])})
    rdata.write_rds(tmp_path / "a.rds", table, compression=None, format_version=2)
    marked = b"\0\4\0\x09" + len(label).to_bytes(4) + stand_in
    content = (tmp_path / "a.rds").read_bytes().replace(marked, b"\0\0" + marked[2:8] + label)
    found = dataset({"a.rds": content})
    assert files.texts(found, "shop") == ["Café €", "Bar", "Bar"]
    assert any(note.kind == "encoding-guessed" for note in found.notes) == (encoding == "cp1252")
