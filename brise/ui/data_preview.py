"""The Data page's view of the table as it was read. A clinician sees there what no rule catches."""

from typing import Any

import pandas as pd
import streamlit as st

from brise.present.preview import ABOUT_A_COLUMN, LEFT_OUT, previews
from brise.text import visible
from brise.ui import session, stages, widgets

# Translucent, so that they suit both themes.
_ABOUT_STYLE, _LEFT_OUT_STYLE = "background-color: rgba(0, 114, 178, 0.1);", "color: rgba(128, 128, 128, 0.8);"
_ROW_PIXELS = 26
_CHARACTER_PIXELS, _PADDING_PIXELS, _MOST_CHARACTERS = 8, 20, 30


def show() -> None:
    bench, settings = stages.bench(), session.current().settings
    for preview in bench.remember("previews", settings, lambda: previews(bench, settings)):
        if preview.cells is None:
            st.code(visible(preview.lines), None)
        elif not preview.cells.empty:
            cells = widgets.with_codes(preview.cells)
            st.dataframe(
                cells.style.apply(_styles, axis=None),
                row_height=_ROW_PIXELS,
                height="content",
                column_config=_widths(cells),
                alt="The first rows, as they were read",
            )
        st.caption(widgets.plain(preview.caption))


def _widths(cells: pd.DataFrame) -> dict[str, Any]:
    """Streamlit's own fit the commonest cells, and would cut off the type."""
    longest = {name: min(max(map(len, [name, *cells[name]])), _MOST_CHARACTERS) for name in cells}
    return {
        name: st.column_config.TextColumn(width=_PADDING_PIXELS + _CHARACTER_PIXELS * characters)
        for name, characters in longest.items()
    }


def _styles(cells: pd.DataFrame) -> pd.DataFrame:
    styles = pd.DataFrame("", index=cells.index, columns=cells.columns)
    styles.loc[ABOUT_A_COLUMN] = _ABOUT_STYLE
    styles.loc[:, cells.loc["Use"] == LEFT_OUT] += _LEFT_OUT_STYLE
    return styles
