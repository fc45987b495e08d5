import os
from collections import defaultdict

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.driver import Visitor, find_chromium, serve

FRUGAL_CHROMIUM = [
    "--disable-gpu",  # emulating one is slow
    "--process-per-site",  # a visitor's tabs share their compiled scripts
    # No page lives long enough to repay the optimising compilers.
    "--js-flags=--no-turbofan --no-maglev --no-flush-bytecode --single-threaded-gc --min-semi-space-size=32",
]


class ReturningVisitor(Visitor):
    """Serves one test after another, as compiling Streamlit's and plotly's scripts anew takes seconds."""

    blank_tab = None

    def leaves(self):
        """Keeps only a blank tab on the dashboard's site, which holds the process with the compiled scripts."""
        if self.blank_tab is None:
            self.blank_tab = self.context.new_page()
            self.blank_tab.route("**", lambda route: route.fulfill(content_type="text/html", body=""))
            self.blank_tab.goto(self.address)
        for tab in self.context.pages:
            if tab != self.blank_tab:
                tab.close()
        self.blank_tab.evaluate("localStorage.clear()")
        self.context.clear_cookies()


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        path = find_chromium(playwright, "chromium-headless-shell")  # it spares drawing the browser's own window
        if path is None:
            reason = "no Chromium found: install it, run `playwright install chromium`, or set BRISE_CHROMIUM"
            pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
        yield playwright.chromium.launch(executable_path=path, args=FRUGAL_CHROMIUM)


@pytest.fixture(scope="session")
def address(chromium):
    with serve() as served:
        yield served


@pytest.fixture(scope="session")
def idle_visitors():
    return defaultdict(list)  # by address


@pytest.fixture
def visit(chromium, address, idle_visitors):
    """Opens a page in a browser with nothing stored. No visitor may have made an outside request or met a crash."""
    visitors = []

    def start(path="", at=address):
        if idle_visitors[at]:
            visitors.append(idle_visitors[at].pop())
            visitors[-1].opens_a_tab()
        else:
            visitors.append(ReturningVisitor(chromium, at))
        return visitors[-1].open(path)

    yield start
    crashes = sum(visitor.page.get_by_test_id("stException").count() for visitor in visitors)
    for visitor in visitors:
        visitor.leaves()
    assert ([url for visitor in visitors for url in visitor.outside], crashes) == ([], 0)
    for visitor in reversed(visitors):
        idle_visitors[visitor.address].append(visitor)
