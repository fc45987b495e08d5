"""Which pair of several groups the Results page shows, and the ways to another and back."""

from functools import partial

import streamlit as st

from brise.analysis.several_groups.pair import Pair
from brise.analysis.several_groups.several import Several
from brise.figures.wrapping import shortened
from brise.ui import session, widgets

_LONGEST_NAME = 60  # characters


def short_names(several: Several) -> list[str]:
    return [shortened(label, _LONGEST_NAME) for label in several.labels]


def _found_names(several: Several, pair: Pair) -> tuple[str, str]:
    names = several.cohort.groups.found_names
    return names[pair.x], names[pair.y]


def choose(several: Several, pair: Pair | None) -> None:
    session.current().open_pair = _found_names(several, pair) if pair else None


def current(several: Several) -> Pair | None:
    """It stays open through a change of the settings, if it is still among the pairs."""
    wanted = session.current().open_pair
    pair = next((one for one in several.pairs if _found_names(several, one) == wanted), None)
    choose(several, pair)
    return pair


def controls(several: Several, pair: Pair) -> None:
    names = short_names(several)
    # Numbered, as long names can be alike once they are shortened.
    pairs = {f"{number}. {names[one.x]} against {names[one.y]}": one for number, one in enumerate(several.pairs, 1)}
    st.button("Back to all groups", on_click=partial(choose, several, None), icon=":material/arrow_back:")
    widgets.bound(
        st.selectbox,
        "Pair of groups",
        "open pair",
        list(pairs)[several.pairs.index(pair)],
        lambda label: choose(several, pairs.get(label)),
        options=list(pairs),
        label_visibility="collapsed",
        width=340,
    )
