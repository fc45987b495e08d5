"""Several groups together: whether any differ, which do, and what concerns them all."""

from collections.abc import Callable

import streamlit as st

from brise.analysis.outcome import Outcome
from brise.figures.across_groups import across_the_groups
from brise.present.pairs import comparisons, comparisons_remark, subjects_by_group, subjects_remark
from brise.present.verdict import assumption, verdict, which_pairs
from brise.ui import notices, stages, widgets
from brise.ui.results import checks_tab, first_screen, pair_grid, variables_tab

_LONGEST_ABOVE = 360  # characters, or three lines; more would push the matrix off the screen, and so follow it


def show(outcome: Outcome) -> None:
    with st.container(gap="xsmall", key="first-screen"):
        first_screen.headline(verdict(outcome), assumption(outcome.settings))
        sentences, above = " ".join(which_pairs(outcome)), st.empty()
        notices.warnings(outcome.checks)
        checks_tab.passed(outcome.checks)
        if outcome.trend:
            stages.kept_chart("across the groups", outcome, lambda: across_the_groups(outcome), compact=True)
        pair_grid.show(outcome)
        (above if len(sentences) <= _LONGEST_ABOVE else st).markdown(widgets.plain(sentences))


def _variables(outcome: Outcome) -> None:
    variables_tab.one_variable(outcome)
    if not outcome.trend:
        stages.kept_chart("across the groups", outcome, lambda: across_the_groups(outcome))
    variables_tab.assays(outcome)


def _in_numbers(outcome: Outcome) -> None:
    widgets.table(comparisons(outcome), "Each pair of groups")
    st.caption(widgets.plain(comparisons_remark(outcome)))
    widgets.table(subjects_by_group(outcome), "The subjects of each group")
    st.caption(widgets.plain(subjects_remark(outcome)))


TABS: dict[str, Callable[[Outcome], None]] = {
    "Variables": _variables,
    "Table 1": variables_tab.characteristics,
    "Pairs and subjects": _in_numbers,
}
