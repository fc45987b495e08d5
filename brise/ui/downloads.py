"""Download buttons whose files are made only when they are asked for."""

import re
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

import streamlit as st

from brise.errors import InputError, within_memory
from brise.figures import still
from brise.figures.chart import Chart
from brise.ui import classroom, reloading, session

_LONGEST_FILE_NAME = 60  # characters, which in any script stay under the 255 bytes that disks allow
_LABELS: dict[still.Format, str] = {"svg": "SVG", "pdf": "PDF", "png": f"PNG, {still.DPI} dpi"}


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.casefold()))[:_LONGEST_FILE_NAME]


def offer(label: str, make: Callable[[], bytes | str], name: str, media_type: str, **options: Any) -> None:
    """Streamlit calls `make` outside any run of the page, and of an error it says only that the download failed."""
    state, redraw, hold = session.current(), reloading.redrawing(), reloading.holding(name, media_type)

    def make_or_say_why() -> bytes | str:
        try:
            with within_memory(), work.turn if (work := classroom.shared_work()) else nullcontext():
                content = make()
            hold(content)
            return content
        except InputError as error:
            state.toast = f"{name} could not be made. {error} Your work is kept."
            redraw()
            raise

    st.download_button(label, make_or_say_why, name, media_type, on_click="ignore", **options)


def offer_figure(chart: Chart, key: str) -> None:
    name = file_stem(chart.title) or "figure"
    with st.popover("Download", icon=":material/download:", type="tertiary"):
        for kind, label in _LABELS.items():
            offer(
                label,
                partial(still.draw, chart, kind),
                f"{name}.{kind}",
                still.MEDIA_TYPES[kind],
                key=f"{key} as {kind}",
                width="stretch",
            )
        if still.unprintable(chart):
            st.caption("No font on this computer has all of its characters. Only the SVG keeps them.")
