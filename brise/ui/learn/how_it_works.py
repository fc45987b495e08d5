"""The whole test on a dozen points."""

import numpy as np
import streamlit as st

from brise.figures import evidence, lessons
from brise.phrases import p_phrase
from brise.simulate.toy import NAMES, Toy, toy
from brise.ui import widgets
from brise.ui.learn import live

_STEPS = ("1. Subjects", "2. Patterns", "3. Neighbours", "4. Ranks", "5. Shuffling", "6. The p-value")


def show() -> None:
    widgets.header(
        "How it works",
        "The whole test on twelve simulated subjects. Go through the steps, and move the sliders at any of them.",
    )
    first, second, third = st.columns(3)
    gap = live.slider(first, "Gap between the groups", 0.0, 4.0, 2.0, 0.25)
    k = live.slider(second, "Neighbours (k)", 1, 5, 3, 1)
    made = toy(gap, k, live.slider(third, "Draw other subjects", 1, 20, 1, 1))
    step = _STEPS.index(st.radio("Step", _STEPS, horizontal=True, key="lesson step", persist_state="session"))
    (_subjects, _patterns, _neighbours, _ranks, _shuffling, _pvalue)[step](made)
    live.hand_over(lambda: made.sample)
    widgets.go("Next lesson: why not drop or impute", "drop_or_impute", primary=False)


def _within(made: Toy, in_x: np.ndarray) -> str:
    return (
        f"The ranks within X add up to {in_x @ made.ranks @ in_x:g}, and those within Y to "
        f"{~in_x @ made.ranks @ ~in_x:g}."
    )


def _subjects(made: Toy) -> None:
    live.notice(
        "Four subjects have no scan. Dropping them loses a third of the study, and we do not know how high to "
        "draw them."
    )
    widgets.chart(
        lessons.toy_points(
            made, "Twelve subjects", "Each has a blood test, and eight have a scan too.", made.sample.in_x
        ),
        "toy",
    )


def _patterns(made: Toy) -> None:
    live.notice(
        "Two subjects with a scan are compared on both measurements. Any other two are compared on the blood "
        "test alone."
    )
    widgets.chart(
        lessons.toy_points(
            made, "Two patterns", "The groups play no part in this step.", made.sample.in_x, by_pattern=True
        ),
        "toy",
    )


def _neighbours(made: Toy) -> None:
    live.notice(
        "A subject picks its k nearest **in each pattern**; the nearest scores k, the next k − 1. With a wide "
        "gap, the high scores go to its own group."
    )
    subject = st.select_slider("Subject", NAMES, key="lesson subject", persist_state="session")
    caption = "Across the dashed line, only the left-to-right distance counts."
    widgets.chart(
        lessons.toy_points(
            made, f"The neighbours of {subject}, with their scores", caption, made.sample.in_x, NAMES.index(subject)
        ),
        "toy",
    )


def _ranks(made: Toy) -> None:
    live.notice(
        f"The wider the gap, the more of the weight lies inside the two squares. {_within(made, made.sample.in_x)}"
    )
    widgets.chart(
        lessons.toy_ranks(made, "Two subjects' rank is the mean of the scores that they give each other."), "toy"
    )


def _shuffling(made: Toy) -> None:
    number = live.slider(st, "Shuffle (0 is the real labels)", 0, made.labellings.shape[1] - 1, 150, 1)
    in_x = made.labellings[:, number]
    live.notice(
        "The points and ranks stay, and colours swap only within a pattern: the bottom row always has two of "
        f"each. {_within(made, in_x)}"
    )
    widgets.chart(
        lessons.toy_points(
            made, f"Shuffle {number}", "If the groups are alike, every shuffle is as likely as the real labels.", in_x
        ),
        "toy",
    )


def _pvalue(made: Toy) -> None:
    test, count = made.result.c, made.labellings.shape[1]
    live.notice(
        f"BRISE-c measures how far the two sums are from their average over the shuffles. Of all {count} labellings, "
        f"{round(test.pvalue * count)} reach the real one's value, so **{p_phrase(test.pvalue)}**. Close the gap "
        "and watch it rise."
    )
    widgets.chart(evidence.null_distribution(test, "BRISE-c"), "toy")
