"""Simulations that show their first runs at once and sharpen as more come in."""

import time
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import streamlit as st

from brise.analysis.settings import Settings
from brise.data.choices import ModalitySpec
from brise.data.readers import Source
from brise.figures.chart import Chart
from brise.simulate.cohorts import Sample
from brise.types import Floats
from brise.ui import downloads, session, widgets

RUNS = 200  # enough to place a 5% rate within about three points


def notice(text: str) -> None:
    st.info(f"**What to notice.** {text}")


def slider(place: Any, label: str, low: float, high: float, start: float, step: float) -> Any:
    return place.slider(label, low, high, start, step, key=f"lesson {label} {low} {start}", persist_state="session")


def simulate(
    place: Any,
    lesson: str,
    inputs: Hashable,
    one_run: Callable[[int], Floats],
    draw: Callable[[Floats], tuple[Chart, str]],
) -> None:
    """`draw` gets the runs so far, stacked, and returns a chart and a sentence. Runs outlast a page switch."""
    kept = session.current().lessons
    if lesson not in kept or kept[lesson][0] != inputs:
        kept[lesson] = (inputs, {})
    runs: dict[int, Floats] = kept[lesson][1]
    sentence, picture, wait = place.empty(), place.empty(), 0.3
    left, right = place.columns([6, 1], vertical_alignment="bottom")
    status, paused = left.empty(), right.toggle("Pause", key=f"pause {lesson}")
    while True:
        until = time.monotonic() + wait
        while not runs or (not paused and len(runs) < RUNS and time.monotonic() < until):
            number = len(runs)
            runs[number] = one_run(number)
            status.progress(len(runs) / RUNS, f"{len(runs)} of {RUNS} simulated cohorts")
        found = np.array(list(runs.values()))
        status.progress(len(found) / RUNS, f"{len(found)} of {RUNS} simulated cohorts")
        chart, text = draw(found)
        sentence.markdown(f"**So far.** {widgets.plain(text)}")
        with picture.container():
            widgets.chart(chart, f"{lesson} {len(found)}")
        if paused or len(found) >= RUNS:
            return
        wait = min(2 * wait, 3)


def hand_over(make: Callable[[], Sample]) -> None:
    """One of the lesson's cohorts, for the main pages or as an exercise."""

    def csv(sample: Sample) -> bytes:
        return sample.to_frame().to_csv(index=False, float_format="%.6g").encode()

    state = session.current()
    with st.container(horizontal=True):
        if st.button("Analyse one such cohort", help="Opens it on the main pages, in place of any data that is open."):
            sample = make()
            specs = tuple(
                ModalitySpec(
                    name, tuple(f"{name}_{number + 1}" for number in range(values.shape[1])), "euclidean", "none"
                )
                for name, values in sample.modalities.items()
            )
            state.uploader += 1
            state.open(
                [Source("simulated.csv", csv(sample))],
                Settings(group="group", modalities=specs, balance=False),
                "Simulated data, from a lesson.",
            )
            st.switch_page(widgets.page_file("missingness"))
        downloads.offer("Download one as an exercise", lambda: csv(make()), "simulated.csv", "text/csv")
