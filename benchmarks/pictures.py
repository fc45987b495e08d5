"""Walks the tutorial in Chromium, and writes its pictures and the README's to docs/pictures/."""

from io import BytesIO

from PIL import Image
from playwright.sync_api import Locator, sync_playwright

from benchmarks.driver import ROOT, Visitor, find_chromium, serve

FOLDER = ROOT / "docs" / "pictures"
LAPTOP_HEIGHT = 720
COLOURS = 256  # a palette makes the files a third of the size, and a page has few colours
DRAWING_MS = 1500  # plotly draws after the page's script has ended
TOP_MARGIN = 19  # pixels above what is scrolled to, which leaves room for its frame


def take(visitor: Visitor, name: str, top: Locator | None = None) -> None:
    """Saves what the window shows, with `top` or else the page's start at the top."""
    visitor.settle()
    visitor.page.mouse.move(0, 0)  # no tooltip
    visitor.page.wait_for_timeout(DRAWING_MS)
    visitor.main.evaluate("main => main.scrollTo(0, 0)")
    if top is not None:
        distance = top.evaluate("element => element.getBoundingClientRect().top") - TOP_MARGIN
        visitor.main.evaluate("(main, distance) => main.scrollBy(0, distance)", distance)
    picture = Image.open(BytesIO(visitor.page.screenshot(animations="disabled"))).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        FOLDER / f"{name}.png", optimize=True
    )


def walk(visitor: Visitor) -> None:
    visitor.clicks("Liver disease")
    visitor.sees("Read 418 subjects")
    take(visitor, "data", visitor.main.get_by_text("Read 418 subjects"))

    visitor.clicks("Next: see what is missing")
    visitor.sees("Who has which modality")
    take(visitor, "missingness", visitor.main.get_by_role("heading", name="Who has which modality"))

    visitor.clicks("Next: set up the test")
    visitor.sees("Adjust for")
    visitor.chooses("Adjust for", "age")
    visitor.chooses("Adjust for", "sex")
    take(visitor, "setup")

    visitor.clicks("Next: see the result")
    visitor.sees("adjusted for age, sex")
    visitor.sees("How much")
    take(visitor, "results")
    visitor.looks_at("Variables")
    visitor.sees("By pattern")
    take(visitor, "variable", visitor.main.get_by_test_id("stButtonGroup"))


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with serve() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright, "chromium-headless-shell"))
        walk(Visitor(browser, address, height=LAPTOP_HEIGHT).open())
        browser.close()


if __name__ == "__main__":
    main()
