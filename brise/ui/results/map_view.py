"""The map of the subjects, and the choice of its colours."""

import streamlit as st

from brise.analysis.analysed.subject_places import place_subjects
from brise.analysis.analysis import Analysis
from brise.figures.subject_map import colourings, subject_map
from brise.figures.wrapping import shortened
from brise.ui import session, stages, widgets

_MOST_LISTED = 1000  # a table of genotypes has far more columns with few values, and such a list is slow


def show(analysis: Analysis) -> None:
    bench = stages.bench()
    options = bench.remember("map colourings", analysis, lambda: list(colourings(analysis)))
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
        places = bench.remember("map places", analysis, lambda: place_subjects(analysis))
    stages.kept_chart("subject map", (analysis, colour_by), lambda: subject_map(analysis, colour_by, places))
