"""Set-up: what to put right first, the study, the test, and the modalities."""

import streamlit as st

from brise.analysis.checks import PAIR_REFUSED, setup_warnings
from brise.analysis.checks.of_pairs import each_kind_once
from brise.analysis.checks.pvalues import require_permutations
from brise.data.choices import Topic
from brise.data.cohort.cohort import Cohort
from brise.errors import InputError
from brise.messages import Message
from brise.phrases import against
from brise.ui import controls, notices, session, setup_design, setup_modalities, setup_options, stages, widgets


def show() -> None:
    widgets.header("Set-up", "Choose **before** you see the result. The proposals suit most cohorts.")
    settings, bench = session.current().settings, stages.bench()
    notices.rejected_edit()
    try:
        cohort = bench.cohort(settings)
    except InputError as error:
        _without_a_cohort(error)
        return
    setup_modalities.show(cohort)
    setup_options.show()
    pairs = [one for one in bench.pairs(settings).values() if isinstance(one, Cohort)]
    setup_design.show(cohort.dataset, pairs, each_kind_once({against(one.groups.names): one.notes for one in pairs}))
    try:
        require_permutations(settings)
        with st.spinner("Running the checks"):
            warnings = setup_warnings(cohort, bench.setups(settings))
        notices.warnings(filter(_is_settled_here, warnings))
    except InputError as error:
        notices.refusal(error)
    widgets.go("Next: see the result", "results")
    setup_modalities.more(cohort)
    setup_options.expert_options()


def _is_settled_here(message: Message) -> bool:
    """Columns are left out on the Data page, but that is also part of deciding what to test."""
    if message.kind == "codes-or-amounts":  # settled by a type, but asked because of what is adjusted for
        return True
    if message.kind == PAIR_REFUSED:
        return True
    changes = [change for remedy in message.remedies for change in remedy.changes]
    return any(change.setting == "exclude" or controls.place_of(change).page == "setup" for change in changes)


def _without_a_cohort(error: InputError) -> None:
    """The refusal, and those of this page's controls that may be the way out of it."""
    notices.refusal(error)
    widgets.go("Go to Data", "data")
    places = {notices.place_of(remedy) for remedy in error.message.remedies if remedy.is_open}
    settings = session.current().settings
    if controls.PLACES[Topic.DESIGN] in places:
        setup_design.show(stages.bench().dataset(settings))
    if controls.PLACES[Topic.MODALITIES] in places:
        setup_modalities.show_without_a_cohort()
