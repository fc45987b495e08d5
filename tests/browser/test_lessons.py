import pytest
from playwright.sync_api import expect


def test_how_it_works_step_by_step(visit):
    visitor = visit("how_it_works")
    steps = {"2. Patterns": "Two patterns", "3. Neighbours": "neighbours of A", "4. Ranks": "inside the two squares",
             "5. Shuffling": "Shuffle 150", "6. The p-value": "Of all 420 shuffles"}  # fmt: skip
    for step, text in steps.items():
        visitor.main.get_by_text(step).click()
        visitor.sees(text)
    said = visitor.main.get_by_text("BRISE-c measures how far")
    before = said.inner_text()
    visitor.main.get_by_role("slider").first.press("Home")
    expect(said).not_to_have_text(before)
    assert visitor.downloads("Download one").startswith(b"id,group,blood_1,scan_1")


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("drop_or_impute", "Imputing within each group invents"),
        ("shuffle_within", "ordinary shuffling gives"),
        ("when_it_fails", "BRISE-v gives"),
        ("plan_a_study", "80% power"),
    ],
)
def test_a_live_lesson_shows_results_and_hands_over_a_cohort(visit, page, text):
    visitor = visit(page)
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    visitor.sees(text)
    visitor.sees("Simulate more")
    expect(visitor.main.locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
    visitor.clicks("Analyse one such cohort")
    visitor.sees("Who has which modality")
    visitor.goes_to("Results")
    visitor.sees("“group = X” and “group = Y” differ")


def test_planning_takes_typed_patterns_or_the_open_cohorts(visit):
    visitor = visit()
    visitor.clicks("Sepsis")
    visitor.sees("Comparing")
    visitor.goes_to("Plan a study")
    visitor.sees("Simulate more")
    visitor.settle()
    box = visitor.main.get_by_label("Patterns, and how common each is")
    box.fill("MRI and so on")
    box.press("Control+Enter")
    visitor.sees("Line 1 is not a pattern")
    visitor.settle()
    visitor.main.get_by_text("Use the open data's patterns").click()
    visitor.sees("3 patterns, as common as")
    visitor.sees("80% power")
