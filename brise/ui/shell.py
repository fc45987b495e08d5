"""The frame around every page."""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from importlib import import_module

import psutil
import streamlit as st
from threadpoolctl import threadpool_limits

from brise.analysis.demos import APP_FOLDER
from brise.errors import InputError, within_memory
from brise.figures.chart import GREY, Bars, Chart, Panel, Points
from brise.figures.interactive import to_plotly
from brise.phrases import listing
from brise.ui import classroom, notices, reloading, session, widgets

_NAME = "BRISE"
_ASSETS = APP_FOLDER / "assets"
_SECTIONS = {
    "Analyse": {
        "data": "Data",
        "missingness": "Missingness",
        "setup": "Set-up",
        "results": "Results",
        "report": "Report",
    },
    "Learn": {
        "how_it_works": "How it works",
        "drop_or_impute": "Why not drop or impute",
        "shuffle_within": "Why shuffle within patterns",
        "when_it_fails": "When BRISE itself fails",
        "plan_a_study": "Plan a study",
    },
}
_SLOW_TO_LOAD = (
    *(f"brise.ui.{page}_page" for page in ("missingness", "setup", "results", "report")),
    *("scipy.signal", "scipy.optimize", "brise.report.to_docx"),
)
_PRIVACY = "Your data stays on this computer."
_KEEPING = "It is held in memory, survives a reload, and is dropped two hours after you close the tab."
_DROPPED = (
    "Your earlier work is no longer in memory. BRISE drops it when it is stopped, and two hours after a tab was "
    "closed or put to sleep, or sooner if closed tabs hold much data. Open your files again. If you saved the "
    "settings, load them too."
)
_inside = ContextVar("inside", default=False)


def run() -> None:
    sections = {
        section: [st.Page(widgets.page_file(name), title=title, url_path=name) for name, title in pages.items()]
        for section, pages in _SECTIONS.items()
    }
    sections["Analyse"].append(st.Page(_start, title=_NAME, default=True, visibility="hidden"))
    current = st.navigation(sections, expanded=True)
    _dress(current.title)
    if not reloading.resume(current.title):
        return
    state = session.current()
    if current.title != _SECTIONS["Analyse"]["results"]:
        state.open_pair = None  # whoever comes to Results sees the whole first
    with st.sidebar:
        if state.history:
            st.button("Undo", on_click=state.undo, icon=":material/undo:", help="Takes back your last change.")
        if bench := state.bench:
            st.caption(widgets.plain(f"Open: {listing((source.name for source in bench.sources), 3)}"))
        if classroom.is_on():
            st.caption("Shared classroom server")
        else:
            st.caption(_PRIVACY, help=_KEEPING)
    if state.was_dropped and current.title in _SECTIONS["Analyse"].values():
        st.warning(classroom.DROPPED if classroom.is_on() else _DROPPED)
    if state.toast:
        st.toast(widgets.plain(state.toast), duration="long")
        state.toast = ""
    token = _inside.set(True)
    try:
        current.run()
    finally:
        _inside.reset(token)
    if st.context.url:
        _warm_up()


@cache
def _warm_up() -> None:
    """Loads the slow libraries while the first page is being read."""

    def load() -> None:
        for name in _SLOW_TO_LOAD:
            import_module(name)
        to_plotly(Chart("", "", [Panel([Bars([0], [1], GREY), Points([0], [1], GREY)])]))
        _leave_a_core()

    _leave_a_core()
    threading.Thread(target=load, name="brise-warm-up", daemon=True).start()


def _leave_a_core() -> None:
    """Matrix threads that share a core with the browser wait for one another, and take several times as long."""
    threadpool_limits(max((psutil.cpu_count(logical=False) or 1) // 2, 1))


def _dress(title: str) -> None:
    """The app's name, and the page's place among the steps. Neither takes any height from the page."""
    window_title = title if title == _NAME else f"{title} · {_NAME}"
    st.set_page_config(window_title, str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"), size="large")
    steps = list(_SECTIONS["Analyse"].values())
    style = (_ASSETS / "shell.css").read_text("utf-8")
    if title in steps:
        style += f'.stMain h1::after {{ content: "Step {steps.index(title) + 1} of {len(steps)}" / ""; }}'
    st.html(f"<style>{style}</style>")


def _start() -> None:
    st.switch_page(widgets.page_file("data"))


def page(show: Callable[[], None]) -> None:
    """When a page's link is the server's first request, Streamlit runs that page without app.py."""
    if not _inside.get():
        run()
        return
    try:
        with within_memory():
            show()
    except InputError as error:
        notices.refusal(error)
