"""The stages of the visitor's analysis. A page that asks for one that is not there stops, and shows the way on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

import streamlit as st

from brise.analysis.comparing import describe
from brise.analysis.outcome import Outcome
from brise.analysis.workbench import Workbench
from brise.data.cohort.cohort import AnyCohort
from brise.errors import InputError
from brise.figures.chart import Chart
from brise.figures.interactive import to_plotly
from brise.types import Progress, silent
from brise.ui import classroom, notices, session, widgets

T = TypeVar("T")
_SECONDS_BETWEEN_REPORTS = 0.2  # each report is a message to the browser


def bench() -> Workbench:
    found = session.current().bench
    if found is None:
        st.info("No data is open yet. Start on the Data page.")
        widgets.go("Go to Data", "data")
        st.stop()
    return found


def cohort() -> AnyCohort:
    """Stops the page, with the way on, if there is none yet."""
    try:
        return bench().cohort(session.current().settings)
    except InputError as error:
        notices.refusal(error)
        widgets.go("Go to Data", "data")
        st.stop()


@contextmanager
def working(on_stop: Callable[[], None] | None = None, key: str = "stop") -> Iterator[Progress]:
    """A progress bar. Any click interrupts the work at its next report, since that is a Streamlit call."""
    place = st.empty()
    with place.container():
        bar = st.progress(0.0, "Preparing")
        if on_stop:
            st.button("Stop", key=key, on_click=on_stop)
    last = time.monotonic()

    def report(step: str, done: float) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_REPORTS:
            bar.progress(min(done, 1.0), widgets.plain(step))
            last = time.monotonic()

    try:
        yield classroom.bounded(report)
    except InputError:
        place.empty()
        raise
    place.empty()


def outcome() -> Outcome:
    """The result for the settings as they are now. An older one is never returned."""
    cohort()
    state, work = session.current(), bench()
    settings = state.settings
    # Over many pairs, the separations take as long as the tests, and can be stopped too.
    if state.stopped != settings or (work.has_outcome(settings) and not settings.several):
        try:
            with nullcontext(silent) if work.has_outcome(settings) else working(_stop) as progress:
                found = work.outcome(settings, progress)
            return found if found.only else described(found, _stop)
        except InputError as error:
            notices.refusal(error)
    else:
        st.info("The test was stopped, so there is no result for these settings. Fewer permutations are quicker.")
        st.button("Run it again", on_click=lambda: setattr(state, "stopped", None))
    widgets.go("Go to Set-up", "setup")
    st.stop()


def described(found: Outcome, on_stop: Callable[[], None] | None = None, *, variables: bool = False) -> Outcome:
    """With the separation, and perhaps with all that Table 1 needs."""

    def make() -> Outcome:
        with working(on_stop, "stop describing") as progress:
            return describe(found, progress, variables=variables)

    return bench().remember(f"described {bool(found.only)} {variables}", found, make)


def _stop() -> None:
    state = session.current()
    state.stopped = state.settings


def kept_chart(key: str, owner: object, make: Callable[[], Chart | None], compact: bool = False) -> None:
    """Made once for its `owner`, a cohort or an outcome."""
    drawn, figure = bench().remember(key, owner, lambda: (made := make(), made and to_plotly(made)))
    widgets.chart(drawn, session.current().scoped(key), figure, compact)
