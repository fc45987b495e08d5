"""Waiting times in a real browser, with the ADNI-shaped demo uploaded as a plain CSV file."""

import gzip
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from benchmarks.pages import publish

_LESSONS = ("Why not drop or impute", "Why shuffle within patterns", "When BRISE itself fails", "Plan a study")


def browser() -> None:
    from playwright.sync_api import sync_playwright  # here, so that it is not in the memory of the other cases

    from benchmarks.driver import PATIENCE_MS, ROOT, Visitor, find_chromium, serve

    rows: list[tuple[str, str, str]] = []

    @contextmanager
    def timed(step: str, selector: str, target: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        while not visitor.main.locator(selector).count():
            if time.perf_counter() - start > PATIENCE_MS / 1000:
                raise SystemExit(f"{step}: the page never showed {selector}.")
            visitor.page.wait_for_timeout(20)
        rows.append((step, f"{time.perf_counter() - start:.1f}", target))

    def link(title: str) -> Callable[[], None]:
        return visitor.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click

    with tempfile.TemporaryDirectory() as folder, serve() as address, sync_playwright() as playwright:
        file = Path(folder) / "adni.csv"
        file.write_bytes(gzip.decompress((ROOT / "assets/demos/adni_simulated.csv.gz").read_bytes()))
        visitor = Visitor(
            playwright.chromium.launch(executable_path=find_chromium(playwright, "chromium-headless-shell")), address
        ).open()
        visitor.settle()
        with timed(f"Upload of {file.stat().st_size / 1e6:.0f} MB to the verdict", "text=evidence that", "about 5"):
            visitor.uploads(file)
            visitor.clicks("Skip to the result")
        pages = {
            "Missingness": "text=How many subjects are kept",
            "Set-up": "text=Columns not used",
            "Report": "text=Save the settings",
            "Data": "text=Load saved settings",
            "Results": "text=What no check can prove",
        }
        for title, selector in pages.items():
            visitor.settle()
            with timed(f"Switch to {title}", selector, "about 1"):
                link(title)()
        for title in _LESSONS:
            visitor.goes_to("Report")
            visitor.settle()
            with timed(f"First chart of “{title}”", ".js-plotly-plot .xtick", "about 2"):
                link(title)()
    publish("performance.md", "browser", pd.DataFrame(rows, columns=["Step", "Seconds", "Target"]))
