"""Waiting times, words and controls of the dashboard, in a real browser.

`python -m benchmarks.browser OLDER` also measures another checkout, and prints the two side by side.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.pages import markdown, publish

_PAGES = {
    "Missingness": "text=How many subjects are kept",
    "Set-up": "text=Columns not used",
    "Results": "text=Next: get the report",
    "Report": "text=Save the settings",
    "Data": "text=Load saved settings",
}
_LESSONS = ("Why not drop or impute", "Why shuffle within patterns", "When BRISE itself fails", "Plan a study")
_COMPLETE = r"text=/Simulate more|200 of 200/"
_CONTROLS = ":is(button, input, summary):visible:not(.modebar *, [data-testid*=Toolbar] *, [data-testid*=Tooltip] > *)"
_LONGEST = 30  # seconds
_READING_MS = 4000  # that a visitor spends on the first page


def measured(folder: Path) -> dict[str, float]:
    from playwright.sync_api import sync_playwright  # here, so that it is not in the memory of the other cases

    from benchmarks.driver import Visitor, find_chromium, serve

    found: dict[str, float] = {}

    def timed(step: str, act: Callable[[], object], selector: str = "h1") -> None:
        visitor.settle()
        start, used = time.perf_counter(), sum(server.cpu_times()[:2])
        act()
        while not visitor.main.locator(selector).count() and time.perf_counter() - start < _LONGEST:
            visitor.page.wait_for_timeout(50)
        found[f"{step}, s"] = time.perf_counter() - start
        if step.startswith("Demo"):
            found[f"{step}, s of processor"] = sum(server.cpu_times()[:2]) - used

    def opens(title: str) -> None:
        visitor.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()

    def to_the_result(demo: str) -> None:
        visitor.clicks(demo)
        visitor.clicks("Skip to the result")

    with serve(folder=folder) as address, sync_playwright() as playwright:
        [server] = [one for one in psutil.Process().children() if "streamlit" in one.cmdline()]
        chromium = playwright.chromium.launch(executable_path=find_chromium(playwright, "chromium-headless-shell"))
        for demo in ("Liver disease", "Diabetes", "Alzheimer's"):
            visitor = Visitor(chromium, address).open()
            visitor.page.wait_for_timeout(_READING_MS)
            timed(f"Demo “{demo}” to the result", partial(to_the_result, demo), _PAGES["Results"])
            for title, selector in _PAGES.items():
                opens(title)
                visitor.main.locator(selector).first.wait_for()
                visitor.settle()
                if demo == "Liver disease":
                    visitor.page.wait_for_timeout(1000)
                    found[f"{title}: words"] = len(visitor.main.inner_text().split())
                    found[f"{title}: controls"] = visitor.main.locator(_CONTROLS).count()
                if title == "Report":
                    timed(f"Word report of “{demo}”", partial(visitor.downloads, "Word"))
        for title, selector in _PAGES.items():
            timed(f"Switch to {title}", partial(opens, title), selector)
        for title in _LESSONS:
            visitor.goes_to("Report")
            timed(f"Lesson “{title}”, complete", partial(opens, title), _COMPLETE)
    return found


def browser() -> None:
    found = measured(Path(__file__).parents[1])
    rows = [(step, f"{value:.1f}") for step, value in found.items() if step.endswith(", s")]
    publish(
        "performance.md",
        "browser",
        pd.DataFrame([(step[:-3], value) for step, value in rows], columns=["Step", "Seconds"]),
    )


if __name__ == "__main__":
    table = pd.DataFrame({"Older": measured(Path(sys.argv[1])), "This": measured(Path(__file__).parents[1])})
    print(markdown(table.assign(Ratio=table["This"] / table["Older"]).round(2).reset_index(names="")))
