import re

import files
import pytest
from playwright.sync_api import expect

from brise.analysis.demos import demos
from brise.analysis.workbench import Workbench
from brise.present.separation import auc_in_figures


@pytest.mark.parametrize("button", ["Liver disease", "Sepsis"])
def test_a_laptops_first_screen_has_the_verdict_and_both_contribution_plots(visit, button):
    demo = next(one for one in demos() if one.title.startswith(button))
    expected = files.analysed(Workbench([demo.source()]), demo.settings)
    visitor = visit()
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    visitor.clicks(button)
    visitor.clicks("Skip to the result")
    visitor.sees(auc_in_figures(expected.separation))
    visitor.settle()
    screen = visitor.main.locator(".st-key-first-screen")
    for part in (screen.locator("h2"), screen.locator(".js-plotly-plot").first):
        expect(part).to_be_in_viewport(ratio=1)
    expect(screen.locator(".st-key-pvalues strong")).to_have_count(3)
    expect(screen.locator(".js-plotly-plot").first).to_contain_text(re.compile("BRISE-c.*BRISE-v"))
    expect(screen.locator(".js-plotly-plot").last).to_contain_text("Difference (95% CI)")
    visitor.looks_at("Pairs of patterns")
    visitor.sees("The largest share")
