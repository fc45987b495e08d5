import sys
import time
from pathlib import Path
from xmlrpc.client import ServerProxy

import pytest
from playwright.sync_api import expect

from benchmarks.driver import PATIENCE_MS, ROOT, Visitor, serve
from brise.ui.keeper import KEPT_SECONDS

COHORT = ROOT / "tests/fixtures/simulated.csv"
NO_DATA, DROPPED, IS_OPEN = "No data is open", "no longer in memory", "Open: simulated.csv"
WATCH_FOR_A_FLASH = f"""new MutationObserver(() => {{
    window.flashed ||= /{NO_DATA}|try a demo|{DROPPED}/.test(document.body?.textContent)
}}).observe(document, {{childList: true, subtree: true}})"""


@pytest.fixture(scope="module")
def watched(chromium, tmp_path_factory):
    port_file = tmp_path_factory.mktemp("watched") / "port"
    with serve([sys.executable, Path(__file__).with_name("watched_server.py"), port_file]) as address:
        yield address, ServerProxy(f"http://127.0.0.1:{port_file.read_text()}")


@pytest.fixture
def address(watched):
    return watched[0]


@pytest.fixture
def server(watched):
    """Without what earlier tests left."""
    until_only(watched[1], set(), KEPT_SECONDS)
    return watched[1]


def until_only(server, expected, seconds_a_step=0):
    """The server learns of a closed tab, and frees it, on threads of its own."""
    for _ in range(PATIENCE_MS // 500):
        server.wait(seconds_a_step)
        if set(server.held()) == expected:
            break
        time.sleep(0.1)
    assert set(server.held()) == expected


def sidebar(page):
    return page.get_by_test_id("stSidebar")


def with_data(visitor: Visitor):
    visitor.uploads(COHORT)
    visitor.sees("Comparing")
    visitor.settle()
    return visitor


def with_a_report(visitor):
    with_data(visitor).goes_to("Report")
    visitor.sees("For a manuscript")
    assert b"brise-result" in visitor.downloads("JSON")
    return visitor


def test_a_reload_keeps_files_settings_result_and_undo_on_any_page(server, visit):
    visitor = with_data(visit())
    visitor.chooses("Column that holds the groups", "smoker")
    visitor.goes_to("Report")
    result = visitor.downloads("JSON")
    assert b'"group": "smoker"' in result
    visitor.page.add_init_script(WATCH_FOR_A_FLASH)
    for title in ("Data", "Results", "Report"):
        visitor.goes_to(title)
        visitor.page.reload()
        expect(visitor.main.locator("h1").first).to_have_text(title)
        expect(sidebar(visitor.page)).to_contain_text(IS_OPEN)
        assert visitor.page.evaluate("window.flashed") is False
    assert visitor.downloads("JSON") == result
    sidebar(visitor.page).get_by_role("button", name="Undo").click()
    visitor.goes_to("Data")
    expect(visitor.main.get_by_role("combobox", name="Column that holds the groups")).to_have_value("group")


def test_a_link_hands_over_nothing_and_a_duplicated_tab_has_its_own_copy(server, visit):
    visitor = with_data(visit())
    visitor.goes_to("Missingness")
    assert visitor.page.url == f"{visitor.address}/missingness"
    token = visitor.page.evaluate("sessionStorage.brise")
    assert len(token) > 40 and token not in str(visitor.context.cookies())
    visit("missingness").sees(NO_DATA)
    new_tab = visitor.context.new_page()
    new_tab.goto(visitor.page.url)
    expect(new_tab.get_by_test_id("stMain")).to_contain_text(NO_DATA)

    with visitor.context.expect_page() as opened:
        visitor.page.evaluate("window.open('data')")  # like Duplicate, this copies the tab's storage
    expect(sidebar(opened.value)).to_contain_text(IS_OPEN)
    opened.value.get_by_role("button", name="Close the data").click()
    expect(sidebar(opened.value)).not_to_contain_text(IS_OPEN)
    visitor.page.reload()
    expect(sidebar(visitor.page)).to_contain_text(IS_OPEN)


def test_an_idle_tab_keeps_its_work_and_a_closed_one_loses_it_and_is_told(server, visit):
    visitor = with_a_report(visit())
    before = set(server.held())
    assert server.held().count("download") == 2  # the settings and the report
    assert {"Source", "Outcome", "session", "deferred download", "download"} <= before
    for _ in range(2):
        server.wait(KEPT_SECONDS)
    server.tidy()  # the server cannot know whether the browser has fetched its download yet
    assert before == set(server.held()) and server.held().count("download") == 2
    visitor.page.reload()
    visitor.downloads("JSON")

    visitor.page.goto("about:blank")
    until_only(server, set(), KEPT_SECONDS)
    visitor.open("results").sees(DROPPED)
    visitor.goes_to("Data")
    with_data(visitor)
    expect(visitor.main).not_to_contain_text(DROPPED)
    assert "Source" in server.held()
    visitor.page.goto("about:blank")
    until_only(server, set(), KEPT_SECONDS)


def test_closing_the_data_frees_it_at_once(server, visit):
    visitor = with_a_report(visit())
    for title in ("Missingness", "Set-up", "Results", "Data"):
        visitor.goes_to(title)
        visitor.settle()
    visitor.clicks("Close the data")
    visitor.sees("try a demo")
    until_only(server, {"session"})
    with_data(visitor).clicks("Close the data")
    visitor.sees("try a demo")
    until_only(server, {"session"})
    visitor.page.reload()
    visitor.sees("try a demo")
    expect(visitor.main).not_to_contain_text(DROPPED)


def test_a_large_upload_stays_in_memory(server, visit, tmp_path):
    (tmp_path / "large.csv").write_text("age,weight\n" + "61.25,80.5\n58.5,71.25\n" * 60_000)
    visitor = visit()
    visitor.uploads(tmp_path / "large.csv")
    visitor.sees("Read 120,000 subjects")
    assert "Source" in server.held() and "temporary file" not in server.held()
