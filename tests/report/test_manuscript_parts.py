import io
import re
from dataclasses import replace

import docx
import files
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest

import brise
from brise.analysis.demos import APP_FOLDER, demos
from brise.figures.places import leading_variables
from brise.present.methods import references
from brise.report import render, render_table_one
from brise.report.document import build_document
from brise.report.parts import Listing, Text

TABLE = files.cohort(shift=1.5)
OVERALL = {"primary": "overall", "permutations": 99}


def pages(pdf):
    return ["".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture(scope="module")
def liver():
    demo = demos()[0]
    return brise.analyse(APP_FOLDER / "assets/demos" / demo.file, replace(demo.settings, strata=("sex",), **OVERALL))


def test_a_report_is_short_and_numbered_and_the_appendix_comes_on_request(liver, tmp_path):
    for full in (False, True):
        liver.write_report(tmp_path / f"{full}.pdf", full=full)
    brief, whole = (pages((tmp_path / f"{full}.pdf").read_bytes()) for full in (False, True))
    assert len(brief) <= 6 < len(whole) and "".join(liver.verdict.split()) in brief[0]
    assert "Appendix" in "".join(whole) and "Appendix" not in "".join(brief)
    titles = [part.title for part in build_document(files.facts(liver), False) if not isinstance(part, Text)]
    assert [title.partition(".")[0] for title in titles] == ["Figure 1", "Table 1", "Figure 2", "Figure 3", "Figure 4"]


def test_a_variable_has_one_difference_in_the_text_the_table_and_the_figure(liver):
    row = liver.result.overall.variables.set_index(["variable", "kind"]).loc["bilirubin", "centre"]
    value, low, high = (f"{one:.1f}" for one in row[["difference", "difference_low", "difference_high"]])
    assert f"bilirubin was higher (difference {value} mg/dL, 95% CI {low} to {high};" in liver.results_paragraph
    parts = build_document(files.facts(liver), False)
    [table] = [part for part in parts if isinstance(part, Listing)]
    assert f"{value} ({low} to {high}) §" in next(one for one in table.rows if one[0].startswith("bilirubin [mg/dL]"))
    assert f"{value} ({low} to {high})" in leading_variables(liver.outcome.only.where).panels[1].marks[0].texts


@pytest.mark.parametrize("demo", [0, 2, 4])
@pytest.mark.parametrize("primary", ["overall", "c"])
def test_methods_are_brief_and_cite_what_they_use_and_no_text_has_a_made_up_name(demo, primary):
    one = demos()[demo]
    settings = replace(one.settings, modalities=None, primary=primary, permutations=99, overall=True, adaptive=True)
    found = brise.analyse(APP_FOLDER / "assets/demos" / one.file, settings)
    methods, works = found.methods_paragraph, references(files.facts(found))
    assert len(methods.split()) <= 250 and methods.count("\n\n") == 2
    cited = re.findall(r"\(([A-Z][a-z]+)[^()]* \d{4}\)", methods)
    assert sorted(cited) == [work.split()[0] for work in works] and "Zhang" in cited
    text = methods + found.results_paragraph
    assert not re.search(r"and \d+ more|patchy", text) and not any(
        check.title in text for check in found.outcome.warnings
    )


def test_one_pattern_gets_no_chart_of_one_bar():
    found = files.analysis(TABLE.dropna(), **OVERALL)
    titles = [part.title for part in build_document(files.facts(found), False, full=True) if not isinstance(part, Text)]
    assert not any("pair" in title and "Figure" in title for title in titles) and found.figures["contributions"]


def test_table_one_is_a_real_table_in_word_under_its_modalities():
    found = files.analysis(TABLE, **OVERALL)
    [table], frame = docx.Document(io.BytesIO(render_table_one(files.facts(found), "docx"))).tables, found.table_one()
    rows = [[cell.text for cell in row.cells] for row in table.rows]
    assert rows[0] == [*frame.columns[1:4], "Missing", "Difference (95% CI)", "p, adjusted"]
    assert sum(len(set(row)) == 1 for row in rows) == frame["Modality"].nunique()
    assert not any(" more" in row[0] or row[-1] == "1" for row in rows)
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
    assert leading_variables(found.outcome.only.where).y.labels == ["Glucose (gl)"]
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
