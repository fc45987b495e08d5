"""Missingness: who has what."""

from contextlib import suppress
from functools import partial

import streamlit as st

from brise.analysis.settings import Settings
from brise.analysis.setup import Setup
from brise.analysis.study_design import has_design
from brise.data.cohort.cohort import AnyCohort, Cohort, SeveralCohort
from brise.errors import InputError
from brise.figures import missingness
from brise.figures.chart import Chart
from brise.figures.kept import kept_by_pair, kept_subjects
from brise.ui import notices, session, stages, widgets


def _kept(cohort: AnyCohort, settings: Settings) -> Chart | None:
    """A refusal is left to Set-up, which has the way out."""
    bench, study = stages.bench(), None
    with suppress(InputError):
        if isinstance(cohort, SeveralCohort):
            with st.spinner("Counting who is kept in each pair"):
                return kept_by_pair(cohort, settings, bench.setups(settings))
        # Without a design, the cohort can say who is kept.
        if (
            isinstance(cohort, Cohort)
            and has_design(cohort)
            and isinstance(setup := bench.setups(settings)[0, 1], Setup)
        ):
            study = setup.study
    return kept_subjects(cohort, settings, study) if isinstance(cohort, Cohort) else None


def show() -> None:
    widgets.header(
        "Missingness",
        "A **modality** is a block of measurements that are present or missing together. A subject's **pattern** is "
        "the modalities that they have.",
    )
    cohort, settings = stages.cohort(), session.current().settings
    widgets.go("Next: set up the test", "setup")
    overview, by_group, values, sharing = st.tabs(
        ["Overview", "Patterns", "Values", "Shared modalities"], key="missingness tab", on_change="rerun"
    )
    if overview.open:
        with overview:
            stages.kept_chart("presence", cohort, lambda: missingness.presence(cohort))
            stages.kept_chart("kept", (cohort, settings), lambda: _kept(cohort, settings))
            notices.warnings(cohort.notes)
    for tab, draw in ((by_group, missingness.upset), (values, missingness.values), (sharing, missingness.sharing)):
        if tab.open:
            with tab:
                stages.kept_chart(draw.__name__, cohort, partial(draw, cohort))
