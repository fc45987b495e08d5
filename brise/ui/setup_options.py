"""The Set-up page's controls for the test."""

import streamlit as st

from brise import limits
from brise.analysis.settings import EXTENSIONS, TEST_NAMES
from brise.analysis.setup import LARGEST_FREE_K
from brise.data.choices import Topic
from brise.ui import controls, session, widgets

# The adaptive test is offered only where loaded settings ask for it.
_PRIMARY = {
    "overall": ("Overall test", "Uses every subject and variable, and says where the groups differ. The usual choice."),
    "c": ("BRISE-c", "Pools the evidence of all patterns."),
    "v": ("BRISE-v", "Better where a difference shows in only some patterns."),
    "adaptive": ("Adaptive test", "Looks at the distances alone."),
}
_BLANKS = {
    "trim": "Set that part aside in BRISE, so as to keep the most values",
    "drop-subjects": "Drop every subject with a partly filled modality, as the paper did",
    "shared-cells": "Compare on the values that both have (misleads if one group has more blanks)",
}


def show() -> None:
    left, right = st.columns([1, 2], gap="medium")
    settings = session.current().settings
    offered = {test: words for test, words in _PRIMARY.items() if test != "adaptive" or settings.runs_adaptive}
    widgets.setting(
        left.number_input, "Neighbours (k)", "k", min_value=1, max_value=LARGEST_FREE_K,
        help="BRISE links each subject to its k most similar subjects in each pattern. The paper recommends 10.",
    )  # fmt: skip
    widgets.choice(
        right.radio,
        "Primary test, which gives the verdict",
        "primary",
        {test: label for test, (label, _) in offered.items()},
        horizontal=True,
        help="\n\n".join(f"**{label}**: {advice}" for label, advice in offered.values()),
    )
    for test in EXTENSIONS:
        if test in offered and test != settings.primary:
            widgets.setting(right.checkbox, f"Also run {TEST_NAMES[test]}, as a secondary analysis", test)


def expert_options() -> None:
    with controls.section(Topic.EXPERT) as section:
        if not section.open:
            return
        first, second, third = st.columns(3)
        widgets.setting(
            first.number_input,
            "Level",
            "alpha",
            min_value=0.0001,
            max_value=0.5,
            step=0.01,
            format="%g",
            help="The risk of a false finding that you accept.",
        )
        widgets.setting(
            second.number_input,
            "Permutations",
            "permutations",
            min_value=0,
            max_value=limits.PERMUTATIONS,
            step=1000,
            help="How often the labels are shuffled. More give a finer p-value and take longer.",
        )
        widgets.setting(third.number_input, "Seed", "seed", min_value=0, help="The same seed gives the same shuffles.")
        widgets.choice(
            first.selectbox, "Graph", "graph", {"knn": "Nearest neighbours", "mst": "Minimum spanning trees"}
        )
        widgets.setting(second.number_input, "Fewest per group in a pattern", "min_per_group", min_value=2)
        widgets.setting(
            third.number_input,
            "Rare-pattern share",
            "rare_fraction",
            min_value=0.0,
            max_value=1.0,
            step=0.05,
            help="Patterns under this share of the largest are left out of BRISE-v.",
        )
        widgets.setting(
            st.checkbox,
            "Balance the modalities, so that none dominates through its units or its number of columns",
            "balance",
        )
        widgets.choice(st.radio, "When a subject has only part of a modality", "blanks", _BLANKS)
