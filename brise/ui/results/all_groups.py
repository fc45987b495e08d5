"""Several groups together: whether any differ, which do, and what concerns them all."""

from collections.abc import Callable

import streamlit as st

from brise.analysis.several_groups.several import Several
from brise.analysis.tables import several_tables
from brise.analysis.verdict import findings
from brise.ui import notices, widgets
from brise.ui.results import first_screen, pair_grid, variable_picker, variables_tab

_LONGEST_ABOVE = 360  # characters, or three lines; more would push the matrix off the screen, and so follow it


def show(several: Several) -> None:
    with st.container(gap="xsmall", key="first-screen"):
        first_screen.headline(several.verdict)
        sentences, above = " ".join(several.sentences), st.empty()
        first_screen.warnings(several.checks)
        pair_grid.show(several)
        (above if len(sentences) <= _LONGEST_ABOVE else st).markdown(widgets.plain(sentences))


def _checks(several: Several) -> None:
    for check in several.checks:
        notices.check(check)
    if not any(check.warning for check in several.checks):
        st.markdown(":material/check: No check gave a warning, for any pair.")
    st.markdown(f"**What no check can prove.** {findings.assumption(several.settings)}")
    st.caption("Each pair's own result has all its checks.")


def _in_numbers(several: Several) -> None:
    widgets.table(several_tables.comparisons(several), "Each pair of groups")
    st.caption(widgets.plain(several_tables.comparisons_remark(several)))
    widgets.table(several_tables.subjects_by_group(several), "The subjects of each group")
    st.caption(widgets.plain(several_tables.subjects_remark(several)))


TABS: dict[str, Callable[[Several], None]] = {
    "Checks": _checks,
    "Variables": variable_picker.show,
    "Table 1": variables_tab.characteristics,
    "Pairs and subjects": _in_numbers,
}
