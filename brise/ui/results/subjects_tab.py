"""Who was analysed and who was not, and the map of the subjects."""

from functools import partial

import streamlit as st

from brise.analysis.flow import ANALYSED
from brise.analysis.maps import place_subjects
from brise.analysis.outcome import Contrast, Outcome
from brise.figures.flow_diagram import flow_diagram
from brise.figures.subject_map import colourings, subject_map
from brise.figures.wrapping import shortened
from brise.present import summaries, tables
from brise.present.tables import BALANCE_REMARK, balance
from brise.present.verdict import complete_case
from brise.ui import session, stages, widgets

_MOST_LISTED = 1000  # a table of genotypes has far more columns with few values, and such a list is slow


def show(outcome: Outcome) -> None:
    (contrast,) = outcome.contrasts
    _map(contrast)
    stages.kept_chart("flow", contrast, lambda: flow_diagram(contrast))
    for title, table, remark in (
        ("Balance before and after adjusting", balance(contrast.result), BALANCE_REMARK),
        ("Who has no counterpart", summaries.without_counterpart(contrast), summaries.COUNTERPART_REMARK),
    ):
        if not table.empty:
            st.subheader(title, anchor=False)
            widgets.table(table, title)
            st.caption(remark)
    widgets.folded("The counts in full", partial(_counts, contrast))
    widgets.folded("What a complete-case analysis says", partial(_complete_case, contrast))
    widgets.folded("Who was left out of any test", partial(_left_out, outcome))


def _counts(contrast: Contrast) -> None:
    widgets.table(tables.flow(contrast), "Subjects read, left out and analysed")
    if contrast.cohort.strata:
        widgets.table(tables.strata(contrast), "Subjects by stratum")
    widgets.table(tables.patterns(contrast), "Subjects by pattern")


def _complete_case(contrast: Contrast) -> None:
    with st.spinner("Testing the complete cases"):
        st.markdown(widgets.plain(complete_case(contrast)))


def _left_out(outcome: Outcome) -> None:
    subjects = stages.bench().remember("subjects", outcome, lambda: tables.subjects(outcome))
    widgets.table(subjects[subjects.iloc[:, -1] != ANALYSED], "The subjects who were left out, and why")


def _map(contrast: Contrast) -> None:
    bench = stages.bench()
    options = bench.remember("map colourings", contrast, lambda: list(colourings(contrast)))
    colour_by = widgets.listed(
        st.selectbox,
        "Colour by",
        options[:_MOST_LISTED],
        format_func=shortened,
        help=f"The first {_MOST_LISTED:,} of {len(options):,} choices." if len(options) > _MOST_LISTED else None,
        key=session.current().scoped("map colours"),
        persist_state="session",
        width=360,
    )
    with st.spinner("Placing the subjects"):
        places = bench.remember("map places", contrast, lambda: place_subjects(contrast))
    stages.kept_chart("subject map", (contrast, colour_by), lambda: subject_map(contrast, colour_by, places))
