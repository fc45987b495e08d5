"""Three or more groups, from the files to the report."""

import io

import docx
import files
import numpy as np
import pytest
from playwright.sync_api import expect

import brise
from benchmarks.visits import Trial
from brise.phrases import p_phrase


def cells(visitor):
    return visitor.main.locator("[class*=st-key-cell-] button").filter(visible=True)


def shows(visitor, expected):
    """The verdict and every cell, as the library gives them, on a laptop's screen."""
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    visitor.sees(expected.verdict)
    numbers = [f"AUC {row.auc:.2f}, {p_phrase(row.pvalue_adjusted)}" for row in expected.comparisons.itertuples()]
    expect(cells(visitor)).to_contain_text(numbers)
    visitor.settle()
    expect(visitor.main.locator(".st-key-pair-grid")).to_be_in_viewport(ratio=1)
    visitor.page.set_viewport_size({"width": 1280, "height": 1400})


def test_three_simulated_arms_go_from_a_file_to_a_report_and_saved_settings_replay_them(visit, tmp_path):
    table = files.cohort(90).assign(group=np.repeat(["high", "low", "placebo"], [25, 30, 35]))
    table.loc[table.group == "high", "age"] += 30
    table.to_csv(path := tmp_path / "arms.csv", index=False)
    expected = brise.analyse_groups(path, brise.Settings(group="group", primary="overall"), "placebo")
    visitor = visit()
    visitor.uploads(path)
    visitor.sees("Comparing")
    visitor.main.get_by_text("Each group with a reference").click()
    visitor.sees("with “placebo” (35): 2 comparisons")
    visitor.clicks("Skip to the result")
    shows(visitor, expected)
    visitor.looks_at("Variables")
    expect(visitor.main.locator(".js-plotly-plot").first).to_contain_text("low")

    visitor.clicks("“high” against “placebo”")
    visitor.looks_at("Pairs of patterns")
    visitor.sees("The largest share")
    visitor.page.reload()
    visitor.sees(expected.pair("high", "placebo").verdict)
    visitor.clicks("Back to all groups")
    visitor.sees(expected.verdict)

    visitor.goes_to("Data")
    visitor.pops_up("Rename the groups")
    visitor.types("Name for “placebo”", "*Sham*")
    visitor.page.keyboard.press("Escape")
    visitor.goes_to("Report")
    visitor.sees("differs from “*Sham*”")
    report = docx.Document(io.BytesIO(visitor.downloads("Word")))
    assert any("differs from “*Sham*”" in paragraph.text for paragraph in report.paragraphs)
    (saved := tmp_path / "settings.json").write_bytes(visitor.downloads("Save the settings"))

    later = visit()
    later.uploads(path)
    later.unfolds("Load saved settings")
    later.uploads(saved, uploader=-1)
    later.sees("with “*Sham*” (35): 2 comparisons")
    later.clicks("Skip to the result")
    later.sees(expected.verdict.replace("placebo", "*Sham*"))


@pytest.mark.parametrize(("file", "column"), [("heart/heart_4sites.csv", "site"), ("pbc/cirrhosis.csv", "Status")])
def test_real_cohorts_run_from_their_raw_files(shared, visit, file, column):
    path = shared / "cohorts" / file
    expected = brise.analyse_groups(path, brise.Settings(group=column, primary="overall"))
    visitor = visit()
    visitor.uploads(path)
    visitor.chooses("Column that holds the groups", column)
    visitor.main.get_by_text("All pairs of groups").click()
    visitor.sees(f"{len(expected.outcome.cells)} comparisons")
    visitor.clicks("Next: see what is missing")
    visitor.sees("Who is kept is decided for each pair")
    visitor.clicks("Next: set up the test")
    visitor.clicks("Next: see the result")
    shows(visitor, expected)
    visitor.looks_at("Table 1")
    expect(visitor.main.get_by_test_id("stDataFrame")).to_be_visible()
    cells(visitor).last.click()
    visitor.sees(expected.pair(*expected.outcome.cells[-1].names).verdict)
    visitor.sees("How much")
    visitor.looks_at("Pairs of patterns")
    visitor.sees("One pair up close")
    visitor.goes_to("Report")
    assert visitor.downloads("PDF").startswith(b"%PDF")


def test_stages_get_a_trend_and_visits_their_courses(visit, tmp_path):
    visitor = visit()
    visitor.clicks("Liver disease")
    visitor.chooses("Column that holds the groups", "stage")
    visitor.main.get_by_text("A trend, as over stages").click()
    visitor.sees("Testing for a trend: “stage = 1” (21) → “stage = 2”")
    visitor.clicks("Skip to the result")
    visitor.sees("What rises and falls")
    Trial(slope=1).draw(np.random.default_rng(0)).to_csv(path := tmp_path / "visits.csv", index=False)
    visitor.goes_to("Data")
    visitor.settle()
    visitor.uploads(path)
    visitor.clicks("Compare level and change over the visits")
    visitor.clicks("Compare the follow-up, given the baseline")
    visitor.settle()
    visitor.clicks("Skip to the result")
    visitor.sees("or change differently (overall test, given the baseline")
    visitor.looks_at("Variables")
    visitor.sees("of those measured at each time")
