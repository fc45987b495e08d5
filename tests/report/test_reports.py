import html
import io
import json
import re
from datetime import UTC, datetime

import docx
import files
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from matplotlib import font_manager

from brise.present.where import origin
from brise.report import render, render_table, to_docx, to_xlsx
from brise.report.parts import Text

NAMES = ["<script>", "![](x)", "=1+1", "$x_$", "Interleukin 1β", "#box[a] 'b'"]
TABLE = files.cohort(shift=1.5)


def awkward(names=NAMES, **settings):
    table = TABLE.set_axis(["id", "group", *names], axis=1).assign(group=np.repeat(["<b>ill</b>", "_well $"], 40))
    modalities = [{"name": names[start], "columns": names[start : start + 2]} for start in (0, 2, 4)]
    return files.analysis(table, modalities=modalities, permutations=99, alpha=0.01, **settings)


@pytest.fixture(scope="module", params=[{"adaptive": True}, {"primary": "overall"}], ids=["adaptive", "overall"])
def analysis(request):
    return awkward(**request.param)


def text_of(content, kind):
    if kind == "html":
        body = re.sub(r"<script.*?</script>", "", content.decode(), flags=re.DOTALL)
        return html.unescape(re.sub("<[^>]+>", " ", body))
    if kind == "pdf":
        return " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    if kind == "docx":
        return " ".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()"))
    if kind == "json":
        return json.dumps(json.loads(content), ensure_ascii=False)
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    return " ".join(str(cell.value) for cell in cells)


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


@pytest.mark.parametrize("kind", ["html", "pdf", "docx", "xlsx", "json"])
def test_a_report_holds_the_record_and_names_as_typed_but_no_ids(analysis, kind):
    text = squeezed(text_of(render(files.facts(analysis), kind, full=True), kind))
    assert analysis.warnings
    expected = [
        analysis.verdict,
        *analysis.warnings,
        *NAMES,
        "arXiv:2508.17411",
        "seed",
        "Analysed by BRISE-c",
        origin(analysis.where),
    ]
    for piece in [*expected, analysis.inputs["data.csv"], np.__version__]:
        assert squeezed(piece) in text
    assert not re.search(r"P0\d\d", text)


def test_ids_are_exported_on_request_and_html_never_holds_live_names(analysis):
    assert "P017" in text_of(render(files.facts(analysis), "xlsx", with_subjects=True), "xlsx")
    page = render(files.facts(analysis), "html").decode()
    assert "P017" not in page[page.index("<body>") :] and "<b>ill" not in page


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_characters_without_a_font_are_listed(monkeypatch, kind):
    bundled = [entry for entry in font_manager.fontManager.ttflist if "mpl-data" in entry.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    assert "U+7CD6,U+8840" in squeezed(text_of(render(files.facts(awkward(["血糖", *NAMES[1:]])), kind), kind))


def test_a_word_file_is_dated_now_and_in_the_present_format():
    before = datetime.now(UTC).replace(microsecond=0)
    document = docx.Document(io.BytesIO(to_docx.write([Text("title", "A")])))
    assert min(document.core_properties.created, document.core_properties.modified) >= before
    assert document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(to_xlsx, "_MOST_ROWS", 4)
    sheets = pd.read_excel(io.BytesIO(render_table(pd.DataFrame({"n": range(10)}))), sheet_name=None)
    assert list(sheets) == ["Table 1", "Table 2", "Table 3"] and list(pd.concat(sheets)["n"]) == list(range(10))
