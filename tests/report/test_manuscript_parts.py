import io
import shutil
import subprocess
from dataclasses import replace

import docx
import files
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

import brise
from brise.messages import Message, Severity
from brise.present.tables import leading_variables
from brise.report import render, render_table_one, to_docx, to_pdf
from brise.report.first_page import first_page
from brise.report.parts import Text

TABLE = files.cohort(shift=1.5)
OVERALL = {"primary": "overall", "permutations": 99}


def pages(pdf):
    return ["".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def through_word(parts, folder):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice, which lays out the Word document, is not installed")
    (folder / "report.docx").write_bytes(to_docx.write(parts))
    command = ["soffice", f"-env:UserInstallation={folder.as_uri()}/own", "--headless", "--convert-to", "pdf"]
    subprocess.run([*command, "report.docx"], cwd=folder, check=True, capture_output=True)
    return (folder / "report.pdf").read_bytes()


def crowded():
    table = TABLE.rename(columns={"mri_left": "A long label, " * 30, "mri_right": "W" * 200})
    names = {"case": "Patients with a long name " * 20, "control": "M" * 300}
    found = files.analysis(table, group_names=names, title="A very long title " * 40, **OVERALL)
    checks = [
        Message("made-up", "Something may be wrong. " * 9, severity=Severity.WARNING, title=f"Trouble {number}!")
        for number in range(20)
    ]
    return replace(files.facts(found), checks=checks)


def test_the_first_page_answers_alone():
    found = files.analysis(TABLE, title="A trial", **OVERALL)
    [page] = pages(to_pdf.write([first_page(files.facts(found))]))
    expected = ["A trial", "data.csv", found.verdict, f"AUC {found.separation.auc:.2f}", "held-out", "mri_left"]
    for piece in [*expected, "BRISE-v (secondary)", "40 in the group “case”", *found.warnings]:
        assert "".join(piece.split()) in page


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_it_stays_one_page_with_long_names_and_names_every_warning(kind, tmp_path):
    parts = [first_page(crowded()), Text("heading", "Next")]
    first, second = pages(to_pdf.write(parts) if kind == "pdf" else through_word(parts, tmp_path))
    assert second.startswith("Next") and "Thereisevidence" in first and "seemtodifferwhentheydonot" in first
    assert all(f"Trouble{number}!" in first for number in range(20))


def test_table_one_is_a_real_table_in_word_under_its_modalities():
    found = files.analysis(TABLE, **OVERALL)
    [table], frame = docx.Document(io.BytesIO(render_table_one(files.facts(found), "docx"))).tables, found.table_one()
    rows = [[cell.text for cell in row.cells] for row in table.rows]
    assert rows[0] == list(frame.columns[1:])
    assert [row[0] for row in rows if len(set(row)) == 1] == list(frame["Modality"].unique())
    assert [row[:3] for row in rows[1:] if len(set(row)) > 1] == frame.iloc[:, 1:4].to_numpy().tolist()


def test_a_long_table_one_prints_its_clearest_rows_and_excel_has_them_all():
    values = np.random.default_rng(0).normal(size=(40, 400)).round(3)
    values[:20, 390] += 3
    table = pd.DataFrame(values).add_prefix("gene_")
    panels = [{"name": f"panel {start}", "columns": list(table)[start : start + 80]} for start in range(0, 400, 80)]
    found = files.analysis(table.assign(group=np.repeat(["a", "b"], 20)), modalities=panels, **OVERALL)
    document = docx.Document(io.BytesIO(render_table_one(files.facts(found), "docx")))
    assert "gene_390, mean (SD)" in document.element.xpath("//w:t/text()")
    assert document.paragraphs[-1].text.endswith("overstated. These are 80 of 400 rows; the Excel export has them all.")
    [sheet] = openpyxl.load_workbook(io.BytesIO(render_table_one(files.facts(found), "xlsx")))
    assert sum(str(cell.value).startswith("gene_") for cell in sheet["B"]) == 400


def test_variables_go_by_their_labels_and_groups_by_their_values(tmp_path):
    table = pd.DataFrame({"arm": [0, 1] * 30, "gl": [place % 7 + 9.5 * (place % 2) for place in range(60)]})
    table.to_stata(tmp_path / "a.dta", write_index=False, variable_labels={"gl": "Glucose"})
    found = brise.analyse(tmp_path / "a.dta", brise.Settings(group="arm", primary="overall", permutations=99))
    assert leading_variables(found.outcome.only)["Variable"].tolist() == ["Glucose (gl)"]
    assert "Glucose (gl) was lower" in found.results_paragraph
    assert "30 with “arm = 0” and 30 with “arm = 1”" in found.results_paragraph
    footer = docx.Document(io.BytesIO(render(files.facts(found), "docx"))).sections[0].footer
    assert footer._element.xpath(".//w:fldSimple/@w:instr") == ["PAGE"]


def test_a_category_counts_as_one_variable_however_many_levels_stand_out():
    table = pd.DataFrame({"arm": ["one"] * 40 + ["two"] * 40, "colour": ["red"] * 36 + ["grey"] * 8 + ["blue"] * 36})
    found = brise.analyse(table, brise.Settings(group="arm", primary="overall", permutations=99))
    assert (
        found.outcome.only.where.variables["stands_out"].sum() > 1 and "1 variable stood out" in found.results_paragraph
    )
