"""Simulations that show their first runs at once and sharpen as more come in."""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from brise.analysis.settings import Settings
from brise.data.choices import ModalitySpec
from brise.data.readers import Source
from brise.figures.chart import Chart
from brise.simulate.cohorts import Sample
from brise.types import Floats
from brise.ui import classroom, downloads, session, widgets

_FEWEST, _MOST_SECONDS, _MOST_KEPT = 5, 120, 200
_FIRST_SECONDS, _FEWEST_AT_FIRST = 3, 20
_FIRST_WAIT, _LATER_WAIT = 0.3, 3  # seconds between drawings


def slider(place: Any, label: str, low: float, high: float, start: float, step: float) -> Any:
    return place.slider(label, low, high, start, step, key=f"lesson {label} {low} {start}", persist_state="session")


def layout(title: str, purpose: str) -> tuple[Any, Any]:
    """The place of the lesson's point, and that of its controls beside it."""
    widgets.header(title, purpose)
    point, controls = st.columns([5, 2], gap="medium")
    return point, controls


@dataclass
class _Runs:
    found: list[Floats] = field(default_factory=list)
    adding: threading.Lock = field(default_factory=threading.Lock)
    seconds: float = 0  # of the processor
    at_first: int | None = None  # how many a lesson opens with, once that is settled

    def add(self, next_run: Callable[[Sequence[Floats]], Floats], batch: int) -> None:
        start = time.thread_time()
        self.found.append(next_run(self.found))
        self.seconds += time.thread_time() - start
        is_late = self.seconds > _FIRST_SECONDS and len(self.found) >= _FEWEST_AT_FIRST
        if self.at_first is None and (is_late or len(self.found) == batch):
            self.at_first = len(self.found)


_choosing = threading.Lock()  # without it, visitors who come at once would each start a simulation


@lru_cache(_MOST_KEPT)
def _shared(inputs: Hashable) -> _Runs:
    """Visitors who choose alike share one simulation."""
    return _Runs()


def simulate(
    place: Any,
    inputs: Hashable,
    batch: int,
    next_run: Callable[[Sequence[Floats]], Floats],
    draw: Callable[[Floats], tuple[Chart, str]],
    is_private: bool = False,
) -> None:
    """It opens with `batch` runs, or fewer on a slow computer. `draw` gets them stacked, for a chart and a sentence."""
    lessons = session.current().lessons
    with _choosing:
        runs = lessons.setdefault(("runs", inputs), _Runs()) if is_private else _shared(inputs)
    wait = _FIRST_WAIT
    sentence, picture, status = place.empty(), place.empty(), place.empty()
    while True:
        with runs.adding:
            while len(runs.found) < (wanted := lessons.get(inputs) or runs.at_first or batch):
                if len(runs.found) >= _FEWEST and runs.seconds > wait:
                    break
                runs.add(next_run, batch)
        found = np.array(runs.found[:wanted])
        chart, text = draw(found)
        sentence.markdown(f"**{widgets.plain(text)}**")
        with picture.container():
            widgets.chart(chart, f"lesson {len(found)}", compact=True)
        if len(found) == wanted:
            break
        status.progress(len(found) / wanted, f"{len(found)} of {wanted} simulated studies")
        wait = runs.seconds + _LATER_WAIT
    with status.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"From {wanted} simulated studies.", width="content")
        most_seconds = classroom.MOST_SECONDS if classroom.is_on() else _MOST_SECONDS
        if 2 * wanted * runs.seconds / len(runs.found) < most_seconds:
            st.button("Simulate more", type="tertiary", on_click=lambda: lessons.update({inputs: 2 * wanted}))


def hand_over(make: Callable[[], Sample], next_lesson: str = "") -> None:
    """One of the lesson's cohorts, for the main pages or as an exercise."""

    def csv(sample: Sample) -> bytes:
        return sample.to_frame().to_csv(index=False, float_format="%.6g").encode()

    state = session.current()
    with st.container(horizontal=True):
        if next_lesson:
            widgets.go("Next lesson", next_lesson)
        if st.button("Analyse one such cohort", help="Opens it on the main pages, in place of any data that is open."):
            sample = make()
            specs = tuple(
                ModalitySpec(
                    name, tuple(f"{name}_{number + 1}" for number in range(values.shape[1])), "euclidean", "none"
                )
                for name, values in sample.modalities.items()
            )
            state.open(
                [Source("simulated.csv", csv(sample))],
                Settings(group="group", modalities=specs, balance=False),
                "Simulated data, from a lesson.",
            )
            st.switch_page(widgets.page_file("missingness"))
        downloads.offer("Download one", lambda: csv(make()), "simulated.csv", "text/csv")
