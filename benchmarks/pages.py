"""Writes measured tables into benchmarks/results, so that no figure is copied by hand."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).with_name("results")


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def publish(page: str, name: str, *parts: str | pd.DataFrame) -> None:
    """Replace what stands between the page's two markers of this name."""
    text = "\n\n".join(part if isinstance(part, str) else markdown(part) for part in parts)
    print(text, end="\n\n", flush=True)
    path = RESULTS / page
    opening, closing = f"<!-- {name} -->\n", f"<!-- /{name} -->"
    before = path.read_text(encoding="utf-8") if path.exists() else ""
    if opening not in before:
        before += f"\n{opening}{closing}\n"
    after = re.sub(f"{opening}.*?{closing}", lambda _: f"{opening}{text}\n{closing}", before, flags=re.DOTALL)
    path.write_text(after, encoding="utf-8")


def run_parts(description: str | None, **parts: Callable[[], None]) -> None:
    """A benchmark's command line: all of its parts, or the one named by --only."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name, part in parts.items():
        if only in (None, name):
            part()
