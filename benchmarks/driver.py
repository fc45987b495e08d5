"""Serves the dashboard on loopback and drives it in Chromium, for the browser tests and the timing."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Playwright, Route, WebSocket, expect

ROOT = Path(__file__).parents[1]
STREAMLIT = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true")
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def serve(command: Sequence[str] = (*STREAMLIT, "--server.port"), folder: Path = ROOT) -> Iterator[str]:
    """Yields the address. `command` must end in the option that takes the port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([*command, str(port)], cwd=folder, stdout=subprocess.DEVNULL)
    try:
        for _ in range(600):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def find_chromium(playwright: Playwright, *preferred: str) -> str | None:
    names = (
        os.environ.get("BRISE_CHROMIUM", ""),
        *preferred,
        "chromium",
        "chromium-browser",
        "google-chrome",
        playwright.chromium.executable_path,
    )
    return next(filter(None, map(shutil.which, filter(None, names))), None)


class Visitor:
    """One person's browser. It blocks, and records, every request that is not for the dashboard."""

    def __init__(self, browser: Browser, address: str, dark: bool = False, height: int = 1400) -> None:
        self.address, self.outside = address, list[str]()
        self.context = browser.new_context(
            viewport={"width": 1280, "height": height}, color_scheme="dark" if dark else "light"
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.route(re.compile(f"^(?!{re.escape(address)}|file:)"), self._block)
        self.opens_a_tab()

    def opens_a_tab(self) -> None:
        self.page = self.context.new_page()
        self.page.on("websocket", self._watch)

    def _block(self, route: Route) -> None:
        self.outside.append(route.request.url)
        route.abort()

    def _watch(self, link: WebSocket) -> None:
        if not link.url.startswith(self.address.replace("http", "ws")):
            self.outside.append(link.url)

    @property
    def main(self) -> Locator:
        return self.page.get_by_test_id("stMain")

    def open(self, path: str = "") -> "Visitor":
        self.page.goto(f"{self.address}/{path}")
        expect(self.main.locator("h1")).to_be_visible()
        return self

    def sees(self, text: str) -> None:
        expect(self.main).to_contain_text(text)

    def settle(self) -> None:
        self.page.wait_for_timeout(250)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def goes_to(self, title: str) -> None:
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()
        expect(self.main.locator("h1").first).to_have_text(title)

    def clicks(self, name: str, role: str = "button") -> None:
        self.main.get_by_role(role, name=name).first.click()  # type: ignore[arg-type]

    def looks_at(self, section: str) -> None:
        """One of the buttons under a result."""
        self.settle()
        self.main.get_by_test_id("stButtonGroup").get_by_text(section, exact=True).click()

    def pops_up(self, label: str, number: int = 0) -> None:
        self.settle()
        self.main.get_by_test_id("stPopoverButton").filter(has_text=label).nth(number).click()
        self.settle()

    def unfolds(self, title: str) -> None:
        self.settle()
        self.main.locator("summary").filter(has_text=title).filter(visible=True).first.click()

    def uploads(self, *files: Path, uploader: int = 0) -> None:
        self.main.locator("input[type=file]").nth(uploader).set_input_files(files)

    def chooses(self, label: str, option: str) -> None:
        self.settle()
        box = self.main.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.mouse.click(640, 5)  # closes the list; Escape would also clear the choice
        self.settle()

    def types(self, label: str, text: str) -> None:
        self.settle()
        box = self.page.get_by_label(label, exact=True).first
        box.fill(text)
        box.press("Enter")
        self.settle()

    def downloads(self, name: str) -> bytes:
        self.settle()
        with self.page.expect_download() as download:
            self.clicks(name)
        return download.value.path().read_bytes()
