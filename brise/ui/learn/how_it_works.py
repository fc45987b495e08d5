"""The whole test on a dozen points."""

import numpy as np
import streamlit as st

from brise.figures import evidence, lessons
from brise.figures.chart import Chart
from brise.phrases import p_phrase
from brise.simulate.toy import NAMES, Toy, toy
from brise.ui import widgets
from brise.ui.learn import live

_STEPS = ("1. Subjects", "2. Patterns", "3. Neighbours", "4. Ranks", "5. Shuffling", "6. The p-value")


def show() -> None:
    point, controls = live.layout("How it works", "The whole test on twelve simulated subjects, in six steps.")
    step = _STEPS.index(controls.radio("Step", _STEPS, key="lesson step", persist_state="session"))
    gap = live.slider(controls, "Gap between the groups", 0.0, 4.0, 2.0, 0.25)
    k = live.slider(controls, "Neighbours (k)", 1, 5, 3, 1)
    made = toy(gap, k, live.slider(controls, "Draw other subjects", 1, 20, 1, 1))
    with point:
        (_subjects, _patterns, _neighbours, _ranks, _shuffling, _pvalue)[step](made)
    live.hand_over(lambda: made.sample, "drop_or_impute")


def _chart(chart: Chart) -> None:
    widgets.chart(chart, "toy", compact=True)


def _within(made: Toy, in_x: np.ndarray) -> str:
    return (
        f"The ranks within X add up to {in_x @ made.ranks @ in_x:g}, and those within Y to "
        f"{~in_x @ made.ranks @ ~in_x:g}."
    )


def _subjects(made: Toy) -> None:
    st.markdown("Four subjects have no scan. Dropping them would lose a third of the study.")
    _chart(
        lessons.toy_points(
            made, "Twelve subjects", "Each has a blood test, and eight have a scan too.", made.sample.in_x
        )
    )


def _patterns(made: Toy) -> None:
    st.markdown(
        "Two subjects with a scan are compared on both measurements. Any other two are compared on the blood "
        "test alone."
    )
    _chart(
        lessons.toy_points(
            made, "Two patterns", "The groups play no part in this step.", made.sample.in_x, by_pattern=True
        )
    )


def _neighbours(made: Toy) -> None:
    st.markdown(
        "Each subject picks its k nearest **in each pattern**. The nearest scores k, the next k − 1, and so on."
    )
    subject = st.select_slider("Subject", NAMES, key="lesson subject", persist_state="session")
    caption = "Across the dashed line, only the left-to-right distance counts."
    _chart(
        lessons.toy_points(
            made, f"The neighbours of {subject}, with their scores", caption, made.sample.in_x, NAMES.index(subject)
        )
    )


def _ranks(made: Toy) -> None:
    st.markdown(
        f"The wider the gap, the more of the weight lies inside the two squares. {_within(made, made.sample.in_x)}"
    )
    _chart(lessons.toy_ranks(made, "Two subjects' rank is the mean of the scores that they give each other."))


def _shuffling(made: Toy) -> None:
    number = live.slider(st, "Shuffle (0 is the real labels)", 0, made.labellings.shape[1] - 1, 150, 1)
    in_x = made.labellings[:, number]
    st.markdown(
        "The points and ranks stay, and colours swap only within a pattern: the bottom row always has two of "
        f"each. {_within(made, in_x)}"
    )
    _chart(
        lessons.toy_points(
            made, f"Shuffle {number}", "If the groups are alike, every shuffle is as likely as the real labels.", in_x
        )
    )


def _pvalue(made: Toy) -> None:
    test, count = made.result.c, made.labellings.shape[1]
    st.markdown(
        f"BRISE-c measures how far the two sums are from their average over the shuffles. Of all {count} shuffles, "
        f"{round(test.pvalue * count)} are as far as the real labels, so **{p_phrase(test.pvalue)}**. Close the gap "
        "and watch it rise."
    )
    _chart(evidence.null_distribution(test, "BRISE-c"))
