"""Notes, checks and refusals on a page, with their remedies as buttons."""

from collections.abc import Iterable

import streamlit as st

from brise.analysis.causes import by_cause
from brise.data.cohort.cohort import AnyCohort, Unused
from brise.errors import InputError
from brise.figures.wrapping import shortened
from brise.messages import OPEN, Message, Remedy, headline
from brise.phrases import listing
from brise.ui import controls, session
from brise.ui.widgets import plain

_LONGEST_HEADLINE = 160  # characters


def note(message: Message, where: str = "") -> None:
    """`where` tells apart two showings of one message on a page."""
    if message.warning:
        _warning(message, where)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(_text(message), width="content" if message.remedies else "stretch")
        _buttons(message, where)


def _warning(message: Message, where: str) -> None:
    """A headline and its first way out, with the rest folded."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.warning(plain(shortened(headline(message), _LONGEST_HEADLINE)), icon=":material/warning:", width="stretch")
        _buttons(message, where, slice(1))
        with st.popover("Why?", type="tertiary"):
            st.markdown(f"{_text(message)} {plain(message.advice)}")
            _buttons(message, where, slice(1, None))


def warnings(messages: Iterable[Message], where: str = "check") -> None:
    if found := by_cause(messages):
        with st.container(gap="xsmall", key=f"warnings-{where}"):
            for message in found:
                _warning(message, where)


def refusal(error: InputError) -> None:
    st.error(_text(error.message))
    with st.container(horizontal=True, vertical_alignment="center"):
        _buttons(error.message, "refusal")
    state = session.current()
    if state.has_work_to_go_back_to:
        st.button("Go back to the data that was open", on_click=state.back_to_the_work)
    else:
        undo_button()


def undo_button(label: str = "Undo the last change") -> None:
    state = session.current()
    if state.history:
        st.button(label, on_click=state.undo)


def rejected_edit() -> None:
    """Why the last edit changed nothing. It is said once."""
    state, place = session.current(), st.empty()  # always there, or an open pop-up below would close
    if state.rejection:
        place.error(plain(state.rejection))
        state.rejection = ""


def unassigned(cohort: AnyCohort) -> None:
    if names := [name for name, why in cohort.unused.items() if why is Unused.UNASSIGNED]:
        st.info(plain(f"Not tested, since they are in no modality: {listing(names)}. You can add them on Set-up."))


def place_of(remedy: Remedy) -> controls.Place:
    """Where its open change is made, or else its first."""
    return controls.place_of(next((change for change in remedy.changes if change.value is OPEN), remedy.changes[0]))


def _text(message: Message) -> str:
    return plain(f"{message.text} For example: {message.examples}." if message.examples else message.text)


def _buttons(message: Message, where: str, which: slice = slice(None)) -> None:
    """A concrete remedy is a button that applies it. An open one looks like a link, and leads to its setting."""
    for number, remedy in list(enumerate(message.remedies))[which]:
        label, key = plain(remedy.label), f"remedy {number} {where} {message.kind} {message.text}"
        if not remedy.is_open:
            st.button(label, key=key, on_click=session.current().apply, args=(remedy,), wrap=True)
        elif st.button(label, key=key, type="tertiary", icon=":material/arrow_forward:", wrap=True):
            controls.lead_to(place_of(remedy))
