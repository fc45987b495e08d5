"""Results: the verdict, and what lies behind it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from brise.analysis.outcome import Cell, Outcome, Refused
from brise.messages import Severity
from brise.phrases import against
from brise.present.verdict import verdict
from brise.ui import notices, session, stages, widgets
from brise.ui.results import (
    all_groups,
    checks_tab,
    contributions_tab,
    first_screen,
    pair_grid,
    subjects_tab,
    variables_tab,
)


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="results-title"):
        st.title("Results", anchor=False, width="stretch")
        beside_the_title = st.container(horizontal=True, vertical_alignment="center", width="content")
    found = stages.outcome()
    if pair := pair_grid.open_pair(found):
        with beside_the_title:
            pair_grid.controls(found, pair)
        _pair(found, pair)
    elif found.only:
        _two_groups(found)
    else:
        all_groups.show(found)
        _tabs(all_groups.TABS, found, "all groups tab")
    widgets.go("Next: get the report", "report")


def _two_groups(outcome: Outcome) -> None:
    with st.container(gap="xsmall", key="first-screen"):
        first_screen.headline(verdict(outcome))
        outcome = stages.described(outcome)  # the verdict can be read meanwhile
        (one,) = outcome.contrasts
        first_screen.show(one)
    tabs: dict[str, Callable[[Outcome], None]] = {
        "Checks": lambda _: checks_tab.show(one),
        "Variables": variables_tab.show,
        "Contributions": lambda _: contributions_tab.show(one),
        "Subjects": subjects_tab.show,
    }
    _tabs(tabs, outcome, session.current().scoped("results tab"))


def _pair(outcome: Outcome, pair: Cell) -> None:
    if isinstance(pair, Refused):
        notices.check(
            replace(pair.why, severity=Severity.WARNING, title=f"{against(pair.names)} could not be compared")
        )
    else:
        _two_groups(stages.bench().remember("open pair", pair, lambda: outcome.of_pair(pair)))
    st.caption("All pairs share one set of settings, so a button here that changes them does so for every pair.")


def _tabs(sections: Mapping[str, Callable[[Outcome], None]], outcome: Outcome, key: str) -> None:
    for tab, section in zip(st.tabs(list(sections), key=key, on_change="rerun"), sections.values(), strict=True):
        if tab.open:
            with tab:
                section(outcome)
