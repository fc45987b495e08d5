"""Streamlit's elements as the pages use them: text that stays text, and controls that show the settings."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from brise.analysis.demos import APP_FOLDER
from brise.data.readers import Source
from brise.data.table import unique_names
from brise.errors import InputError, within_memory
from brise.figures.chart import Chart
from brise.figures.interactive import CONFIG, to_plotly
from brise.figures.wrapping import shortened
from brise.present.tables import PVALUES
from brise.report import MEDIA_TYPES, render_table
from brise.text import visible
from brise.ui import classroom, downloads, session

_MARKDOWN = re.compile(r"[\\*_`\[\]<>#$~|&]|^[-+]|(?<=\d)[.)](?= )")
# Streamlit makes emoji, icons, links and arrows even of escaped text, so a word joiner parts those.
_SHORTCODE = re.compile(r"(?<=:)(?=[\w+-]+:|material|[a-z-]+\[|//)|(?<=[-<>~])(?=[->=](?:\s|>|$))|(?<=www)(?=\.)")
_LIMITS = {"min_value": min, "max_value": max}
_LARGEST_IN_A_BROWSER = 2**53 - 1  # whole number
_ROWS_WITHOUT_SCROLLING = 25  # about a screenful
# Plotly's camera would save a coarse picture, beside the control that saves good ones.
_PLOT_CONFIG = CONFIG | {"modeBarButtonsToRemove": [*CONFIG["modeBarButtonsToRemove"], "toImage"]}


def page_file(name: str) -> Path:
    return APP_FOLDER / "pages" / f"{name}.py"


def plain(text: str) -> str:
    """Text that Markdown shows as typed."""
    text = _SHORTCODE.sub("\u2060", visible(" ".join(text.split())))
    return _MARKDOWN.sub(r"\\\g<0>", text)


def with_codes(frame: pd.DataFrame) -> pd.DataFrame:
    """To be shown: a copy with codes for what is not text, in its headings and its cells."""
    shown = frame.set_axis(unique_names(map(visible, frame.columns)), axis=1)
    for place in np.flatnonzero((shown.dtypes == "str") | (shown.dtypes == "object")):
        cells = shown.iloc[:, place].tolist()
        coded = [visible(cell) if isinstance(cell, str) else cell for cell in cells]
        if coded != cells:  # seldom, and setting a column is slow
            shown.isetitem(place, coded)
    return shown


def listed(
    widget: Callable[..., Any], label: str, options: Sequence[Any], format_func: Callable[[Any], str] = str, **more: Any
) -> Any:
    """A list to choose from, which shows codes for what is not text, and gives back the option exactly.

    Streamlit knows an option by its label alone, so labels that come out alike are numbered.
    """
    labels = dict(zip(options, unique_names(visible(format_func(option)) for option in options), strict=True))
    return widget(label, options=options, format_func=lambda option: labels.get(option, str(option)), **more)


def header(title: str, purpose: str) -> None:
    st.title(title, anchor=False)
    st.markdown(purpose)


def go(label: str, page: str, primary: bool = True) -> None:
    if st.button(label, type="primary" if primary else "secondary"):
        st.switch_page(page_file(page))


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, apply: Callable[[Any], object], **options: Any
) -> None:
    """A widget that shows `value` and reports changes. As the settings hold the state, page switches lose nothing.

    The value goes in as the default, and a widget that disagrees is replaced by a new one. Setting its session
    state instead can be lost in an interrupted run, after which the browser reports a change that nobody made.
    """
    kind, versions = widget.__name__, session.current().widget_versions
    if kind == "text_input":
        value = visible(value)
    elif kind == "number_input":
        value, options = _admitted(value, options)
    if st.session_state.get(f"{key} {versions[key]}", value) != value:
        versions[key] += 1
    key = f"{key} {versions[key]}"
    if kind in ("selectbox", "radio"):
        options["index"] = None if value is None else options["options"].index(value)
    else:
        options["default" if kind == "multiselect" else "value"] = value

    def changed() -> None:
        # After a quick click, a widget that was just replaced reports its old value as a change.
        if st.session_state[key] != value:
            apply(st.session_state[key])

    (partial(listed, widget) if "options" in options else widget)(label, key=key, on_change=changed, **options)


def _admitted(number: float, options: dict[str, Any]) -> tuple[float | None, dict[str, Any]]:
    """Loaded settings can hold a number that is past its box's limits, at which Streamlit would fail."""
    if isinstance(number, int) and abs(number) > _LARGEST_IN_A_BROWSER:
        return None, options | {"placeholder": str(number)}
    widened = {name: end(options[name], number) for name, end in _LIMITS.items() if name in options}
    return number, options | widened


def uploads(label: str, key: str, apply: Callable[[list[Source]], None], **options: Any) -> None:
    """An uploader forgets its files on a page switch, so its being empty never counts as a change."""

    if classroom.is_on():
        return

    def changed() -> None:
        files = st.session_state.get(key)
        if not files:
            return
        try:
            with within_memory():  # a callback runs before the page, and so outside the page's own guard
                apply([Source(file.name, file.getvalue()) for file in (files if isinstance(files, list) else [files])])
        except InputError as error:
            session.current().rejection = str(error)

    st.file_uploader(label, key=key, on_change=changed, **options)


def setting(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    state = session.current()
    bound(widget, label, name, getattr(state.settings, name), lambda value: state.change(**{name: value}), **options)


def choice(widget: Callable[..., Any], label: str, name: str, labels: dict[Any, str], **options: Any) -> None:
    """A setting with a fixed list of values, of which None may be one."""
    state, values = session.current(), {text: value for value, text in labels.items()}
    shown = labels.get(getattr(state.settings, name))
    bound(
        widget,
        label,
        name,
        shown,
        lambda text: state.change(**{name: values.get(text)}),
        options=list(values),
        **options,
    )


def chart(drawn: Chart | None, key: str, figure: Any = None, compact: bool = False) -> None:
    """`compact` has one low row above the plot, with the caption as a tooltip."""
    if not drawn:
        return
    title, caption = plain(shortened(drawn.title)), plain(drawn.caption)
    figure = figure or to_plotly(drawn)
    with st.container(gap=None if compact else "xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if compact:
                st.markdown(f"**{title}**", help=caption, width="stretch")
            else:
                st.subheader(title, anchor=False, width="stretch")
            downloads.offer_figure(drawn, key)
        if not compact:
            st.caption(caption)
        st.plotly_chart(figure, config=_PLOT_CONFIG, alt=visible(drawn.alt), key=key, height=figure.layout.height)


def table(frame: pd.DataFrame, alt: str) -> None:
    """Numbers stay numbers, so that they sort."""
    shown = with_codes(frame)
    floats = [name for name, dtype in shown.dtypes.items() if dtype.kind == "f"]
    formats = {name: st.column_config.NumberColumn(format="%.3g" if (name in PVALUES) else "%.2f") for name in floats}
    st.dataframe(
        shown,
        hide_index=True,
        column_config=formats,
        alt=alt,
        placeholder="",
        height="content" if len(frame) < _ROWS_WITHOUT_SCROLLING else 600,
    )
    offer_table(frame, alt)


def offer_table(frame: pd.DataFrame, title: str) -> None:
    """As a workbook, in which text stays as typed. A CSV file cannot say that =1+1 is no formula."""
    downloads.offer(
        "Save for Excel", partial(render_table, frame), f"{downloads.file_stem(title)}.xlsx", MEDIA_TYPES["xlsx"],
        key=f"save {title}", type="tertiary", icon=":material/download:",
    )  # fmt: skip


def folded(title: str, show: Callable[[], None]) -> None:
    """A section that costs nothing until it is opened."""
    fold = st.expander(title, key=fold_key(title), on_change="rerun")
    if fold.open:
        with fold:
            show()


def fold_key(title: str) -> str:
    return session.current().scoped(f"fold {title}")
