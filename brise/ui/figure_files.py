"""The control that downloads a figure."""

from functools import partial

import streamlit as st

from brise.figures import still
from brise.figures.chart import Chart
from brise.ui import downloads

_LABELS: dict[still.Format, str] = {"svg": "SVG", "pdf": "PDF", "png": f"PNG, {still.DPI} dpi"}


def offer(chart: Chart, key: str) -> None:
    name = downloads.file_stem(chart.title) or "figure"
    with st.popover("Download", icon=":material/download:", type="tertiary"):
        for kind, label in _LABELS.items():
            downloads.offer(
                label,
                partial(still.draw, chart, kind),
                f"{name}.{kind}",
                still.MEDIA_TYPES[kind],
                key=f"{key} as {kind}",
                width="stretch",
            )
        if still.unprintable(chart):
            st.caption("No font on this computer has all of its characters. Only the SVG keeps them.")
