"""Figures as files, and text that is too long for them."""

import io
from xml.etree import ElementTree

import files
import numpy as np
import pandas as pd
import pypdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from PIL import Image

from brise.figures import chart as c
from brise.figures import lessons, places
from brise.figures.chart import Axis, Bars, Boxes, Chart, Heatmap, Line, Panel, Points
from brise.figures.fitting import fitted, legend_entries
from brise.figures.interactive import to_plotly
from brise.figures.still import draw, unprintable
from brise.figures.wrapping import width_of, wrapped
from brise.report import render

LABEL = "IL-1β <b> $x_$"


def every_mark(text=LABEL):
    marks = [
        Heatmap(np.eye(2), c.SEQUENTIAL, (0, 1), text),
        Bars([0, 1], [1, 2], c.X, text, starts=[0.5, 0]),
        Points([0, 1], [1, 0], c.Y, f"_{text}", hover=[text, text]),
        Line([0, 1], [0, 1], c.GREY, arrow=True),
        Boxes([0], [1], [0], [1], c.GREEN, texts=["in a\nbox"]),
    ]
    return Chart(
        text, text, [Panel(marks, Axis(text, [text, "b"]))], c.rows([text, "d"], text), key={f"{text}!": c.RED}
    )


def svg_texts(chart):
    return [one.text for one in ElementTree.fromstring(draw(chart, "svg")).iterfind(".//{*}text")]


def pdf_page(chart):
    return pypdf.PdfReader(io.BytesIO(draw(chart, "pdf"))).pages[0]


def test_a_png_has_300_dots_to_each_inch_of_the_pdf():
    picture = Image.open(io.BytesIO(draw(every_mark(), "png")))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.width == pytest.approx(300 * float(pdf_page(every_mark()).mediabox.width) / 72, abs=1)


def test_svg_and_pdf_are_vectors_with_real_text():
    assert {LABEL, "in a", "box"} <= set(svg_texts(every_mark()))
    assert b"<image" not in draw(every_mark(), "svg")
    page = pdf_page(every_mark())
    assert LABEL in page.extract_text() and not page.images
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}


def test_only_the_cells_of_a_huge_heatmap_become_a_picture():
    grid = Heatmap(np.random.default_rng(0).random((200, 300)), c.SEQUENTIAL, (0, 1), gaps=False)
    page = pdf_page(Chart("", "", [Panel([grid], Axis("Subjects"))]))
    assert len(page.images) == 1 and "Subjects" in page.extract_text()


def test_a_reports_pdf_has_no_pictures_and_its_figures_have_text():
    pages = pypdf.PdfReader(
        io.BytesIO(render(files.facts(files.analysis(files.cohort(), permutations=19)), "pdf"))
    ).pages
    assert not any(page.images for page in pages)
    assert "partly filled" in " ".join(page.extract_text() for page in pages)  # a legend's entry


def test_a_font_is_found_for_the_charts_own_characters(tmp_path, monkeypatch):
    bundled = [entry for entry in font_manager.fontManager.ttflist if "mpl-data" in entry.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    assert unprintable(every_mark("血β")) == "血"
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "blood"])
    font.setupCharacterMap({ord("血"): "blood"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "blood")})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "blood": (1000, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Onesign", "styleName": "Regular", "psName": "Onesign"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "one.ttf")
    font_manager.fontManager.addfont(tmp_path / "one.ttf")
    assert unprintable(every_mark("血β")) == ""
    used = pdf_page(every_mark("血β"))["/Resources"]["/Font"].values()
    assert any("Onesign" in one.get_object()["/BaseFont"] for one in used)


def test_control_characters_do_not_break_an_svg():
    assert "a b" in svg_texts(every_mark("a\x01b"))


def test_each_piece_of_a_line_gets_its_own_arrowhead():
    line = Line([0, 1, 2, np.nan, 5, np.nan, 7, 8], [0, 0, 3, np.nan, 5, np.nan, 1, 1], c.GREY, arrow=True)
    assert line.last_steps == [((1, 0), (2, 3)), ((7, 1), (8, 1))]


def test_a_long_label_wraps_whole_and_the_chart_makes_room():
    long = "How often in the past two weeks have you been bothered by little interest or pleasure in doing things"
    chart = fitted(every_mark(long))
    for text in (chart.y.title, chart.y.labels[0], chart.panels[0].x.title, chart.panels[0].x.labels[0]):
        assert text.split() == long.split() and width_of(text) <= 56
    assert chart.height > every_mark(long).height
    assert fitted(every_mark()).height == every_mark().height
    assert wrapped("血" * 30, 20).split("\n") == ["血" * 10] * 3
    assert wrapped("healthy controls (n = 60)", 20) == "healthy controls\n(n = 60)"


@pytest.mark.filterwarnings("error")  # matplotlib warns when text leaves no room for the plot
@pytest.mark.parametrize("absurd", ["x" * 5000 + "END", "word " * 1000 + "END"], ids=["one word", "many"])
def test_an_absurd_label_is_cut_in_both_renderers(absurd):
    chart = every_mark(absurd)
    lines = svg_texts(chart)
    assert max(map(len, lines)) <= 60 and any("…" in line for line in lines) and "END" in "".join(lines)
    layout = to_plotly(chart).layout
    for text in (layout.xaxis.title.text, layout.yaxis.title.text, layout.yaxis.ticktext[0]):
        assert "…" in text and max(map(len, text.split("<br>"))) <= 60 and len(text) < 300


def test_a_lessons_bars_can_be_drawn_as_a_file():
    table = pd.DataFrame({"rate": [0.3], "low": [0.2], "high": [0.4], "runs": [50], "could_not_run": [0]})
    assert "30%" in svg_texts(lessons.rate_bars("Rates", ["BRISE"], {"No difference": table}, ["No difference"]))


def test_the_forest_calls_a_wider_spread_more_variable_and_not_higher():
    table = files.cohort(400)
    table.loc[table["group"] == "control", "mri_left"] = 5 + 4 * (table["mri_left"] - 5)
    entries = legend_entries(places.forest(files.analysis(table, primary="overall", permutations=199).where))
    assert [entry for entry in entries if " in " in entry] == ["more variable in control"]
