"""The matrix of pairs, in which each cell is a button that opens its pair, and the ways to another and back."""

import textwrap
from collections.abc import Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brise.analysis.conclusion import Standing
from brise.analysis.outcome import Cell, Contrast, Outcome, Refused
from brise.figures.pair_matrix import SIGNS, pair_matrix
from brise.figures.wrapping import shortened
from brise.phrases import against, p_beside_level
from brise.present.separation import NO_SEPARATION, auc_in_figures
from brise.present.verdict import how_adjusted
from brise.ui import downloads, session, stages, widgets

_MOST_IN_WORDS = 5  # groups; with more, a cell has room for its two numbers alone, and a column for its number
_LONGEST_REASON = 120  # characters; the tooltip and the checks have all of it
_NAMES_SHARE = 0.22  # of the width
_LONGEST_NAME = 60  # characters


def show(outcome: Outcome) -> None:
    is_all = outcome.cohort.groups.reference is None
    is_brief = is_all and len(outcome.cohort.groups.labels) > _MOST_IN_WORDS
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown("**Which groups differ.** Click a pair for its full result.", width="stretch")
        downloads.offer_figure(
            stages.bench().remember("pair matrix", outcome, lambda: pair_matrix(outcome)), "pair matrix"
        )
    with st.container(key="pair-grid-brief" if is_brief else "pair-grid", gap="xxsmall"):
        if is_all:
            _triangle(outcome, is_brief)
        else:
            _against_the_reference(outcome)
    st.caption(widgets.plain(_caption(outcome, is_brief)))


def _row(name: str, cells: int) -> Sequence[DeltaGenerator]:
    shares = [_NAMES_SHARE, *[(1 - _NAMES_SHARE) / cells] * cells]
    first, *others = st.columns(shares, gap="xxsmall", vertical_alignment="center", wrap=False)
    first.markdown(widgets.plain(name), text_alignment="right")
    return others


def _triangle(outcome: Outcome, is_brief: bool) -> None:
    names, count = _short_names(outcome), len(outcome.cohort.groups.labels)
    numbers = [f"({number + 1})" for number in range(count)]
    rows = [f"{name} {number}" for name, number in zip(names, numbers, strict=True)] if is_brief else names
    headings = numbers if is_brief else names
    for place, heading in zip(_row("", count - 1), headings[1:], strict=True):
        place.markdown(widgets.plain(heading), text_alignment="center")
    # The last group has no cell in a row of its own, which only says whose its number is.
    for x, name in enumerate(rows if is_brief else rows[:-1]):
        places = _row(name, count - 1)
        for pair in outcome.cells:
            if pair.places[0] == x:
                with places[pair.places[1] - 1]:
                    _cell(outcome, pair, _in_brief(pair) if is_brief else _in_words(pair, "  \n"))


def _against_the_reference(outcome: Outcome) -> None:
    names = _short_names(outcome)
    _row("", 1)[0].markdown(widgets.plain(f"against {names[outcome.cells[0].places[1]]}"), text_alignment="center")
    for pair in outcome.cells:
        with _row(names[pair.places[0]], 1)[0]:
            _cell(outcome, pair, _in_words(pair, ": "))


def _cell(outcome: Outcome, pair: Cell, text: str) -> None:
    """The style sheet leaves the pair's name, in italics, to screen readers."""
    if isinstance(pair, Refused):
        more = pair.why.text
    else:
        more = auc_in_figures(pair.separation) if pair.separation else NO_SEPARATION
    st.button(
        f"*{widgets.plain(against(pair.names))}:* {text}",
        key=f"cell-{pair.standing.name}-{pair.places[0]}-{pair.places[1]}",
        help=widgets.plain(f"{against(pair.names)}: {pair.standing}. {more}"),
        on_click=_choose,
        args=(outcome, pair),
        type="primary" if pair.standing is Standing.DIFFERS else "secondary",
        width="stretch",
        wrap=True,
    )


def _numbers(pair: Contrast) -> tuple[str, str]:
    """The AUC, which is blank with too few subjects, and the adjusted p-value."""
    found = pair.separation
    return f"{found.auc:.2f}" if found else "", p_beside_level(pair.pvalue, pair.settings.alpha)


def _in_words(pair: Cell, between: str) -> str:
    verdict = f"**{pair.standing.capitalize()}**"
    if isinstance(pair, Refused):
        return f"{verdict}{between}{widgets.plain(textwrap.shorten(pair.why.text, _LONGEST_REASON, placeholder='…'))}"
    auc, pvalue = _numbers(pair)
    return f"{verdict}{between}{f'AUC {auc}' if auc else 'no AUC'}, {widgets.plain(pvalue)}"


def _in_brief(pair: Cell) -> str:
    sign = widgets.plain(SIGNS.get(pair.standing, ""))
    if isinstance(pair, Refused):
        return sign
    auc, pvalue = _numbers(pair)
    return f"{auc or 'no AUC'}{sign}  \n{widgets.plain(pvalue.removeprefix('p ').removeprefix('= '))}"


def _caption(outcome: Outcome, is_brief: bool) -> str:
    said = [
        "An AUC of 0.5 is chance, and 1 is perfect separation. The p-values are "
        f"{how_adjusted(len(outcome.contrasts))}."
    ]
    if is_brief:
        shown = {pair.standing for pair in outcome.cells}
        said.append("A cell has the AUC above the p-value.")
        said += [f"{sign} {kind}." for kind, sign in SIGNS.items() if kind in shown]
    return " ".join(said)


def _short_names(outcome: Outcome) -> list[str]:
    return [shortened(label, _LONGEST_NAME) for label in outcome.cohort.groups.labels]


def _found_names(outcome: Outcome, pair: Cell) -> tuple[str, str]:
    names = outcome.cohort.groups.found_names
    return names[pair.places[0]], names[pair.places[1]]


def _choose(outcome: Outcome, pair: Cell | None) -> None:
    session.current().open_pair = _found_names(outcome, pair) if pair else None


def open_pair(outcome: Outcome) -> Cell | None:
    """It stays open through a change of the settings, if it is still among the pairs."""
    wanted = None if outcome.only else session.current().open_pair
    pair = next((one for one in outcome.cells if _found_names(outcome, one) == wanted), None)
    _choose(outcome, pair)
    return pair


def controls(outcome: Outcome, pair: Cell) -> None:
    names = _short_names(outcome)
    # Numbered, as long names can be alike once they are shortened.
    pairs = {
        f"{number}. " + " against ".join(names[at] for at in one.places): one
        for number, one in enumerate(outcome.cells, 1)
    }
    st.button("Back to all groups", on_click=partial(_choose, outcome, None), icon=":material/arrow_back:")
    widgets.bound(
        st.selectbox,
        "Pair of groups",
        "open pair",
        list(pairs)[outcome.cells.index(pair)],
        lambda label: _choose(outcome, pairs.get(label)),
        options=list(pairs),
        label_visibility="collapsed",
        width=340,
    )
