"""Where in the dashboard each setting is changed, so that an open remedy can lead there."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from brise.analysis.settings import SETTINGS
from brise.data.choices import Topic
from brise.messages import Change
from brise.ui import session, widgets


@dataclass(frozen=True)
class Place:
    page: str
    title: str
    folded: bool = True  # behind its title, until it is opened


PLACES = {
    Topic.GROUPS: Place("data", "The groups", folded=False),
    Topic.COLUMNS: Place("data", "Columns"),
    Topic.SUBJECTS: Place("data", "Subjects and visits"),
    Topic.FILES: Place("data", "How the files were read"),
    Topic.DESIGN: Place("setup", "The study", folded=False),
    Topic.TEST: Place("setup", "The modalities and the test", folded=False),
    Topic.EXPERT: Place("setup", "Expert options"),
    Topic.MODALITIES: Place("setup", "The modalities and the test", folded=False),
    Topic.BLANKS: Place("setup", "Expert options"),
    Topic.WORDING: Place("data", "The groups", folded=False),
}


def place_of(change: Change) -> Place:
    return PLACES[Topic.FILES if change.file is not None else SETTINGS[change.setting].topic]


def lead_to(place: Place) -> None:
    """Streamlit cannot scroll to a place, so a toast says where to look."""
    state = session.current()
    state.opening.add(place.title)
    state.toast = f"See “{place.title}” on this page."
    st.switch_page(widgets.page_file(place.page))


def section(topic: Topic) -> Any:
    """The place's heading, or its expander, which is open if a remedy has just led here."""
    place = PLACES[topic]
    opening, key = session.current().opening, f"section {place.title}"
    was_led_to = place.title in opening
    opening.discard(place.title)
    if not place.folded:
        return st.header(place.title, anchor=False)
    if was_led_to:
        st.session_state[key] = True
    return st.expander(place.title, key=key, on_change="rerun")
