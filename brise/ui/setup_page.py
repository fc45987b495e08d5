"""Set-up: what to put right first, the study, the test, and the modalities."""

import streamlit as st

from brise.analysis.checks.pvalues import require_permutations
from brise.analysis.settings import Settings
from brise.analysis.several_groups.before_pairs import CANNOT_BE_COMPARED
from brise.data.choices import Topic
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.errors import InputError
from brise.messages import Message
from brise.ui import controls, notices, session, setup_design, setup_modalities, setup_options, stages, widgets


def show() -> None:
    widgets.header(
        "Set-up",
        "Decide how to test **before** you see the result. The proposals suit most cohorts, so you can go straight on.",
    )
    settings, bench = session.current().settings, stages.bench()
    notices.rejected_edit()
    try:
        cohort = bench.any_cohort(settings)
    except InputError as error:
        _without_a_cohort(error)
        return
    widgets.go("Next: see the result", "results")
    with st.container():
        try:
            require_permutations(settings)
            for check in _checks(cohort, settings):
                if check.warning and _is_settled_here(check):
                    notices.check(check)
        except InputError as error:
            notices.refusal(error)
    if isinstance(cohort, Cohort):
        setup_design.show(cohort.dataset, [cohort], cohort.notes)
    else:
        pairs = stages.pair_cohorts()
        setup_design.show(cohort.dataset, list(pairs.cohorts.values()), pairs.notes)
    setup_options.show()
    setup_modalities.show(cohort)
    widgets.go("See the result", "results")


def _checks(cohort: AnyCohort, settings: Settings) -> list[Message]:
    bench = stages.bench()
    if not settings.several:
        return bench.prepared(settings).checks(settings)
    with st.spinner("Checking each pair"):
        prepared, pairs = bench.prepared_pairs(settings), stages.pair_cohorts()
        return bench.remember("set-up warnings", (cohort, settings), lambda: pairs.setup_warnings(prepared, settings))


def _is_settled_here(message: Message) -> bool:
    """Columns are left out on the Data page, but that is also part of deciding what to test."""
    if message.kind == "codes-or-amounts":  # settled by a type, but asked because of what is adjusted for
        return True
    if message.title == CANNOT_BE_COMPARED:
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
