"""In what they differ: one variable's values, then all variables and modalities."""

from functools import partial

import streamlit as st

from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.where import Where
from brise.data.columns.column_types import label_of
from brise.figures import places, separation
from brise.figures.assays import charts_of
from brise.figures.variable import variable_plot
from brise.figures.wrapping import shortened
from brise.present import tables
from brise.present.table_one import table_one
from brise.present.variables import clearest_first
from brise.present.where import where_sentences
from brise.ui import session, stages, widgets

_MOST_LISTED = 1000  # a longer list is slow to send and to open, so it is searched here and not in the browser
_POOLED, _BY_PATTERN = "Pooled", "By pattern"


def show(outcome: Outcome) -> None:
    (contrast,) = outcome.contrasts
    where = contrast.where
    if where:
        st.markdown(widgets.plain(" ".join(where_sentences(where))))
    one_variable(outcome)
    if where:
        stages.kept_chart("forest", contrast, lambda: places.forest(where))
    assays(outcome)
    stages.kept_chart("separation by modality", contrast, lambda: separation.by_modality(contrast))
    stages.kept_chart("scores", contrast, lambda: separation.held_out_scores(contrast))
    if where:
        widgets.folded("Each modality and variable in full", partial(_in_full, contrast, where))


def assays(outcome: Outcome) -> None:
    """One at a time: the charts of a wide modality or of its kind, and its list of discoveries."""
    where = outcome.only.where if outcome.only else None
    charts = {block.spec.name: charts_of(block, outcome.cohort, where) for block in outcome.cohort.blocks}
    if not (names := [name for name, own in charts.items() if own]):
        return
    found_in = where.of_wide_modalities if where else {}
    names.sort(key=lambda name: -found_in[name]["is_discovery"].sum() if name in found_in else 1)
    key = session.current().scoped("assay")
    name = widgets.listed(
        st.selectbox, "A closer look at", names, format_func=shortened, key=key, persist_state="session", width=360
    )
    for title, make in charts[name].items():
        stages.kept_chart(title, (outcome, name), make)
        if where and title == "volcano" and len(found := tables.discoveries_table(where, name)):
            widgets.table(found, "The discoveries")


def characteristics(outcome: Outcome) -> None:
    found = table_one(stages.described(outcome, variables=True))
    widgets.table(tables.as_text(found.for_readers(found.table)), "Table 1")
    st.caption(widgets.plain(found.remark))


def _in_full(contrast: Contrast, where: Where) -> None:
    stages.kept_chart("grid", contrast, lambda: places.kinds_grid(where))
    widgets.table(
        tables.effects(where).drop(columns=tables.STANDARDISED),
        "Each variable's difference, interval and adjusted p-value",
    )
    st.caption(widgets.plain(tables.effects_remark(where)))
    widgets.table(tables.views(where), f"The views that the {where.test} test combines")
    st.caption(tables.VIEWS_REMARK)


def one_variable(outcome: Outcome) -> None:
    outcome = outcome if outcome.only else stages.described(outcome, variables=True)
    labels = stages.bench().remember("variables to plot", outcome, lambda: _labels(outcome))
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
        "variable", (outcome, column, split), lambda: variable_plot(outcome, column, split == _BY_PATTERN)
    )


def _labels(outcome: Outcome) -> dict[str, str]:
    return {name: label_of(outcome.cohort.dataset.profiles[name]) for name in clearest_first(outcome)}


def _matching(labels: dict[str, str], wanted: str) -> list[str]:
    """An exact name comes first, or gene_1 would be lost among gene_10 and the like."""
    words = wanted.split()
    found = [name for name, label in labels.items() if all(word in label.casefold() for word in words)]
    return sorted(found, key=lambda name: name.casefold() != wanted)
