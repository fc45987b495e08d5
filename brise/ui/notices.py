"""Notes, checks and refusals on a page, with their remedies as buttons."""

import streamlit as st

from brise.data.cohort.cohort import AnyCohort, Unused
from brise.errors import InputError
from brise.messages import OPEN, Message, Remedy
from brise.phrases import listing
from brise.ui import controls, session
from brise.ui.widgets import plain


def note(message: Message, where: str = "") -> None:
    """`where` tells apart two showings of one message on a page."""
    (st.warning if message.warning else st.caption)(_text(message))
    _buttons(message, where)


def check(message: Message) -> None:
    text = f"**{plain(message.title)}.** {_text(message)}"
    if message.warning:
        st.warning(f"{text} {plain(message.advice)}", icon=":material/warning:")
        _buttons(message, "check")
    else:
        st.markdown(f":material/check: {text}")


def refusal(error: InputError) -> None:
    st.error(_text(error.message))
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
    state = session.current()
    if state.rejection:
        st.error(plain(state.rejection))
        state.rejection = ""


def unassigned(cohort: AnyCohort) -> None:
    if names := [name for name, why in cohort.unused.items() if why is Unused.UNASSIGNED]:
        st.info(
            plain(
                f"In no modality, and so not tested: {listing(names)}. The Set-up page can add them, or propose "
                "the modalities afresh."
            )
        )


def place_of(remedy: Remedy) -> controls.Place:
    """Where its open change is made, or else its first."""
    return controls.place_of(next((change for change in remedy.changes if change.value is OPEN), remedy.changes[0]))


def _text(message: Message) -> str:
    return plain(f"{message.text} For example: {message.examples}." if message.examples else message.text)


def _buttons(message: Message, where: str) -> None:
    """A concrete remedy is a button that applies it. An open one looks like a link, and leads to its setting."""
    if not message.remedies:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for number, remedy in enumerate(message.remedies):
            label, key = plain(remedy.label), f"remedy {number} {where} {message.kind} {message.text}"
            if not remedy.is_open:
                st.button(label, key=key, on_click=session.current().apply, args=(remedy,), wrap=True)
            elif st.button(label, key=key, type="tertiary", icon=":material/arrow_forward:", wrap=True):
                controls.lead_to(place_of(remedy))
