"""The stages of the visitor's analysis. A page that asks for one that is not there stops, and shows the way on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st

from brise.analysis.analysis import Analysis
from brise.analysis.settings import Settings
from brise.analysis.several_groups.before_pairs import PairCohorts
from brise.analysis.several_groups.several import Several
from brise.analysis.workbench import Workbench
from brise.data.cohort.cohort import AnyCohort
from brise.errors import InputError
from brise.figures.chart import Chart
from brise.figures.interactive import to_plotly
from brise.types import Progress, silent
from brise.ui import notices, session, widgets

T = TypeVar("T")
_SECONDS_BETWEEN_REPORTS = 0.2  # each report is a message to the browser


def bench() -> Workbench:
    found = session.current().bench
    if found is None:
        st.info("No data is open yet. Start by opening your own file or a demo.")
        widgets.go("Go to Data", "data")
        st.stop()
    return found


def cohort() -> AnyCohort:
    """Stops the page, with the way on, if there is none yet."""
    try:
        return bench().any_cohort(session.current().settings)
    except InputError as error:
        notices.refusal(error)
        widgets.go("Go to Data", "data")
        st.stop()


def pair_cohorts() -> PairCohorts:
    settings = session.current().settings
    whole = bench().several_cohort(settings)
    return bench().remember("pair cohorts", whole, lambda: PairCohorts.of(whole, settings))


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
        yield report
    except InputError:
        place.empty()
        raise
    place.empty()


def outcome() -> Analysis | Several:
    """The result for the settings as they are now. An older one is never returned."""
    cohort()
    state, work = session.current(), bench()
    settings = state.settings
    # Several groups can also be stopped after their tests have finished.
    if state.stopped != settings or (work.finished(settings) and not settings.several):
        try:
            if not settings.several:
                return _tested(work.analysis)
            several = _tested(work.several)
            work.remember("measured pairs", several, lambda: _measure(several))
            return several
        except InputError as error:
            notices.refusal(error)
    else:
        st.info("The test was stopped, so there is no result for these settings. Fewer permutations are quicker.")
        st.button("Run it again", on_click=lambda: setattr(state, "stopped", None))
    widgets.go("Go to Set-up", "setup")
    st.stop()


def _stop() -> None:
    state = session.current()
    state.stopped = state.settings


def _tested(run: Callable[[Settings, Progress], T]) -> T:
    settings = session.current().settings
    if bench().finished(settings):
        return run(settings, silent)
    with working(_stop) as progress:
        return run(settings, progress)


def _measure(several: Several) -> None:
    """Each analysis keeps these. Over many pairs they take as long as the tests, so they too show progress."""
    with working(_stop, "stop measuring") as progress:
        count = len(several.compared)
        for done, analysis in enumerate(several.compared.values()):
            progress(f"Pair {done + 1} of {count}: checking the finding and measuring the separation", done / count)
            _ = analysis.checks, analysis.separation_alone


def kept_chart(key: str, owner: object, make: Callable[[], Chart | None], compact: bool = False) -> None:
    """Made once for its `owner`, a cohort or an analysis."""
    drawn, figure = bench().remember(key, owner, lambda: (made := make(), made and to_plotly(made)))
    widgets.chart(drawn, session.current().scoped(key), figure, compact)
