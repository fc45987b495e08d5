"""Any one variable's values by group."""

import streamlit as st

from brise.analysis.finished import Finished
from brise.analysis.tables.characteristics import label_of
from brise.analysis.words.one_variable import clearest_first
from brise.figures.variable import variable_plot
from brise.figures.wrapping import shortened
from brise.ui import session, stages, widgets

_MOST_LISTED = 1000  # a longer list is slow to send and to open, so it is searched here and not in the browser
_POOLED, _BY_PATTERN = "Pooled", "By pattern"


def show(analysis: Finished) -> None:
    labels = stages.bench().remember("variables to plot", analysis, lambda: _labels(analysis))
    if not labels:
        st.info("There is no variable to plot: the data hold only distances between subjects.")
        return
    scoped = session.current().scoped
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = ""
        if len(labels) > _MOST_LISTED:
            wanted = st.text_input("Search the variables", key=scoped("variable search"), persist_state="session")
        found = _matching(labels, wanted.strip().casefold())
        column = widgets.listed(
            st.selectbox,
            "Variable",
            found[:_MOST_LISTED],
            format_func=lambda name: shortened(labels[name]),
            help="The clearest differences come first. Type to search.",
            key=scoped(f"variable to plot {wanted}"),  # each search starts at its own first match
            persist_state="session",
        )
        split = st.radio(
            "Subjects",
            [_POOLED, _BY_PATTERN],
            horizontal=True,
            label_visibility="collapsed",
            key=scoped("variable split"),
            persist_state="session",
        )
    if column is None:
        st.info("No variable has that in its name or label.")
        return
    if len(found) > _MOST_LISTED:
        st.caption(f"The list has the first {_MOST_LISTED:,} of {len(found):,} variables. Search to reach the others.")
    stages.kept_chart(
        "variable", (analysis, column, split), lambda: variable_plot(analysis, column, split == _BY_PATTERN)
    )


def _labels(analysis: Finished) -> dict[str, str]:
    return {name: label_of(analysis.cohort.dataset.profiles[name]) for name in clearest_first(analysis)}


def _matching(labels: dict[str, str], wanted: str) -> list[str]:
    """An exact name comes first, or gene_1 would be lost among gene_10 and the like."""
    words = wanted.split()
    found = [name for name, label in labels.items() if all(word in label.casefold() for word in words)]
    return sorted(found, key=lambda name: name.casefold() != wanted)
