"""Where in the dashboard each setting is changed, so that an open remedy can lead there."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from brise.messages import Change
from brise.ui import session, widgets


@dataclass(frozen=True)
class Place:
    page: str
    title: str
    folded: bool = True  # behind its title, until it is opened


GROUPS = Place("data", "The groups", folded=False)
COLUMNS = Place("data", "Columns: types, and what is left out")
SUBJECTS = Place("data", "Subjects: ids, several rows per subject, joining files")
FILES = Place("data", "Files: how each was read")
DESIGN = Place("setup", "The study", folded=False)
TEST = Place("setup", "The test", folded=False)
EXPERT = Place("setup", "Expert options")
MODALITIES = Place("setup", "The modalities", folded=False)
BLANKS = Place("setup", "Blanks inside a modality")
WORDING = Place("report", "Title and names of the groups")

_SETTINGS_IN = {
    GROUPS: ("group", "levels", "cut", "all_pairs", "reference", "among"),
    COLUMNS: (
        "types",
        "orders",
        "exclude",
        "include",
        "patchy",
        "missing_codes",
        "detection_limits",
        "keep_case",
        "as_written",
    ),
    SUBJECTS: ("id_column", "exact_ids", "combine", "repeats", "most_averaged", "visit_column"),
    FILES: ("files",),
    TEST: ("primary", "overall", "adaptive", "k"),
    DESIGN: ("matched", "clusters", "strata", "bands", "adjustment", "adjuster_blanks"),
    EXPERT: ("alpha", "permutations", "seed", "graph", "min_per_group", "rare_fraction", "balance"),
    MODALITIES: ("modalities",),
    BLANKS: ("blanks",),
    WORDING: ("title", "group_names"),
}
_PLACE_OF = {setting: place for place, settings in _SETTINGS_IN.items() for setting in settings}


def place_of(change: Change) -> Place:
    return FILES if change.file is not None else _PLACE_OF[change.setting]


def lead_to(place: Place) -> None:
    """Streamlit cannot scroll to a place, so a toast says where to look."""
    state = session.current()
    state.opening.add(place.title)
    state.toast = f"See “{place.title}” on this page."
    st.switch_page(widgets.page_file(place.page))


def section(place: Place) -> Any:
    """The place's heading, or its expander, which is open if a remedy has just led here."""
    opening, key = session.current().opening, f"section {place.title}"
    was_led_to = place.title in opening
    opening.discard(place.title)
    if not place.folded:
        return st.header(place.title, anchor=False)
    if was_led_to:
        st.session_state[key] = True
    return st.expander(place.title, key=key, on_change="rerun")
