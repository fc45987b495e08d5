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
        _details(all_groups.TABS, found)
    widgets.go("Next: get the report", "report")


def _two_groups(outcome: Outcome) -> None:
    with st.container(gap="xsmall", key="first-screen"):
        first_screen.headline(verdict(outcome), first_screen.meaning(outcome.contrasts[0]))
        first_screen.show(outcome.contrasts[0])
        outcome = stages.described(outcome, variables=True)  # the rest can be read meanwhile
        (one,) = outcome.contrasts
        first_screen.in_what(one)
        first_screen.how_much(one)
    tabs: dict[str, Callable[[Outcome], None]] = {
        "Variables": variables_tab.show,
        "Table 1": variables_tab.characteristics,
        "Pairs of patterns": lambda _: contributions_tab.show(one),
        "Subjects": subjects_tab.show,
        "Checks": lambda _: checks_tab.show(one),
    }
    _details(tabs, outcome)


def _pair(outcome: Outcome, pair: Cell) -> None:
    if isinstance(pair, Refused):
        notices.note(replace(pair.why, severity=Severity.WARNING, title=f"{against(pair.names)} could not be compared"))
    else:
        _two_groups(stages.bench().remember("open pair", pair, lambda: outcome.of_pair(pair)))
    st.caption("A change of the settings applies to every pair.")


def _details(sections: Mapping[str, Callable[[Outcome], None]], outcome: Outcome) -> None:
    """None is open at first."""
    key = session.current().scoped(f"details {bool(outcome.only)}")
    if chosen := st.pills("More", list(sections), key=key, persist_state="session", label_visibility="collapsed"):
        sections[chosen](outcome)
