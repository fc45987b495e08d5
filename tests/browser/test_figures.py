import io

import numpy as np
import pandas as pd
import pypdf
from PIL import Image
from playwright.sync_api import expect


def saved(visitor, label, number=0):
    menu = visitor.page.get_by_test_id("stPopoverBody")
    if not menu.is_visible():
        visitor.pops_up("Download", number)
    with visitor.page.expect_download() as download:
        menu.get_by_role("button", name=label).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_a_figure_downloads_in_each_format_and_plotlys_camera_is_gone(visit):
    visitor = visit()
    visitor.clicks("Sepsis")
    visitor.sees("Comparing")
    visitor.goes_to("Missingness")
    visitor.sees("Who has which modality")
    visitor.settle()
    plots = visitor.main.locator(".js-plotly-plot:visible")
    expect(plots).to_have_count(2)
    expect(visitor.main.get_by_role("button", name="Download")).to_have_count(2)
    assert plots.locator(".modebar-btn").count() and not plots.locator(".modebar-btn[data-title*=Download]").count()
    name, svg = saved(visitor, "SVG")
    assert name == "who-has-which-modality.svg" and b"partly filled</text>" in svg
    assert "partly filled" in pypdf.PdfReader(io.BytesIO(saved(visitor, "PDF")[1])).pages[0].extract_text()
    assert round(Image.open(io.BytesIO(saved(visitor, "PNG")[1])).info["dpi"][0]) == 300


def test_a_lessons_figure_downloads_too(visit):
    visitor = visit("drop_or_impute")
    visitor.sees("Simulate more")
    assert b"the promised 5%</text>" in saved(visitor, "SVG")[1]


def results_tab(visit, tab, tmp_path=None, table=None):
    visitor = visit()
    if table is None:
        visitor.clicks("Liver disease")
    else:
        table.to_csv(tmp_path / "data.csv", index=False)
        visitor.uploads(tmp_path / "data.csv")
    visitor.sees("Comparing")
    visitor.goes_to("Results")
    visitor.looks_at(tab)
    return visitor


def test_any_variable_is_shown_pooled_or_by_pattern(visit):
    visitor = results_tab(visit, "Variables")
    visitor.sees("bilirubin [mg/dL], by group")
    visitor.sees("bilirubin [mg/dL], log scale")
    visitor.chooses("Variable", "stage")
    visitor.sees("n = 157; 4 missing")
    visitor.main.get_by_text("By pattern", exact=True).click()
    visitor.sees("stage, by group and pattern")
    visitor.settle()
    name, svg = saved(visitor, "SVG", number=2)
    assert name == "stage-by-group-and-pattern.svg" and b"died (n = 111)" in svg


def test_a_variable_is_found_among_too_many_to_list(visit, tmp_path):
    genes = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 1200))).add_prefix("gene_")
    visitor = results_tab(visit, "Variables", tmp_path, genes.assign(group=["case", "control"] * 15))
    visitor.sees("first 1,000 of 1,200 variables")
    visitor.types("Search the variables", "no such gene")
    visitor.sees("No variable has that")
    visitor.types("Search the variables", "GENE_1199")
    visitor.sees("gene_1199, by group")


def test_the_map_shows_everyone_in_any_colouring(visit):
    visitor = results_tab(visit, "Subjects")
    visitor.sees("died (n = 161)")
    visitor.sees("alive (n = 232)")
    visitor.chooses("Colour by", "pattern")
    visitor.sees("basic + exam + trial labs (n = 258)")
    visitor.chooses("Colour by", "sex")
    visitor.sees("Map of the subjects, by sex")
