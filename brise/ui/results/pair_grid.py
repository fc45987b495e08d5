"""The matrix of pairs. Each cell is a button that opens the pair."""

import textwrap
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from brise.analysis.several_groups.correction import how_adjusted
from brise.analysis.several_groups.pair import SIGNS, Pair, Standing
from brise.analysis.several_groups.several import Several
from brise.analysis.verdict.conclusion import p_beside_level
from brise.analysis.words import how_much
from brise.figures.pair_matrix import pair_matrix
from brise.ui import figure_files, stages, widgets
from brise.ui.results import open_pair

_MOST_IN_WORDS = 5  # groups; with more, a cell has room for its two numbers alone, and a column for its number
_LONGEST_REASON = 120  # characters; the tooltip and the checks have all of it
_NAMES_SHARE = 0.22  # of the width


def show(several: Several) -> None:
    is_all = several.cohort.groups.reference is None
    is_brief = is_all and len(several.labels) > _MOST_IN_WORDS
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown("**Which groups differ.** Click a pair for its full result.", width="stretch")
        figure_files.offer(stages.bench().remember("pair matrix", several, lambda: pair_matrix(several)), "pair matrix")
    with st.container(key="pair-grid-brief" if is_brief else "pair-grid", gap="xxsmall"):
        if is_all:
            _triangle(several, is_brief)
        else:
            _against_the_reference(several)
    st.caption(widgets.plain(_caption(several, is_brief)))


def _row(name: str, cells: int) -> Sequence[DeltaGenerator]:
    shares = [_NAMES_SHARE, *[(1 - _NAMES_SHARE) / cells] * cells]
    first, *others = st.columns(shares, gap="xxsmall", vertical_alignment="center", wrap=False)
    first.markdown(widgets.plain(name), text_alignment="right")
    return others


def _triangle(several: Several, is_brief: bool) -> None:
    names, count = open_pair.short_names(several), len(several.labels)
    numbers = [f"({number + 1})" for number in range(count)]
    rows = [f"{name} {number}" for name, number in zip(names, numbers, strict=True)] if is_brief else names
    headings = numbers if is_brief else names
    for place, heading in zip(_row("", count - 1), headings[1:], strict=True):
        place.markdown(widgets.plain(heading), text_alignment="center")
    # The last group has no cell in a row of its own, which only says whose its number is.
    for x, name in enumerate(rows if is_brief else rows[:-1]):
        places = _row(name, count - 1)
        for pair in several.pairs:
            if pair.x == x:
                with places[pair.y - 1]:
                    _cell(several, pair, _in_brief(pair) if is_brief else _in_words(pair, "  \n"))


def _against_the_reference(several: Several) -> None:
    names = open_pair.short_names(several)
    _row("", 1)[0].markdown(widgets.plain(f"against {names[several.pairs[0].y]}"), text_alignment="center")
    for pair in several.pairs:
        with _row(names[pair.x], 1)[0]:
            _cell(several, pair, _in_words(pair, ": "))


def _cell(several: Several, pair: Pair, text: str) -> None:
    """The style sheet leaves the pair's name, in italics, to screen readers."""
    found = pair.analysis and pair.analysis.separation_alone
    more = pair.refusal.text if pair.refusal else how_much.in_figures(found) if found else how_much.TOO_FEW
    st.button(
        f"*{widgets.plain(str(pair))}:* {text}",
        key=f"cell-{pair.standing.name}-{pair.x}-{pair.y}",
        help=widgets.plain(f"{pair}: {pair.standing}. {more}"),
        on_click=open_pair.choose,
        args=(several, pair),
        type="primary" if pair.standing is Standing.DIFFERS else "secondary",
        width="stretch",
        wrap=True,
    )


def _numbers(pair: Pair) -> tuple[str, str]:
    """The AUC, which is blank with too few subjects, and the adjusted p-value."""
    assert pair.analysis
    found = pair.analysis.separation_alone
    return f"{found.auc:.2f}" if found else "", p_beside_level(pair.analysis.pvalue, pair.analysis.settings.alpha)


def _in_words(pair: Pair, between: str) -> str:
    verdict = f"**{pair.standing.capitalize()}**"
    if pair.refusal:
        return (
            f"{verdict}{between}{widgets.plain(textwrap.shorten(pair.refusal.text, _LONGEST_REASON, placeholder='…'))}"
        )
    auc, pvalue = _numbers(pair)
    return f"{verdict}{between}{f'AUC {auc}' if auc else 'no AUC'}, {widgets.plain(pvalue)}"


def _in_brief(pair: Pair) -> str:
    sign = widgets.plain(SIGNS.get(pair.standing, ""))
    if pair.refusal:
        return sign
    auc, pvalue = _numbers(pair)
    return f"{auc or 'no AUC'}{sign}  \n{widgets.plain(pvalue.removeprefix('p ').removeprefix('= '))}"


def _caption(several: Several, is_brief: bool) -> str:
    said = [
        "AUC is the separation: 0.5 is chance and 1 is perfect. The p-values are "
        f"{how_adjusted(len(several.compared))}."
    ]
    if is_brief:
        shown = {pair.standing for pair in several.pairs}
        said.append("A cell has the AUC above the p-value.")
        said += [f"{sign} {kind}." for kind, sign in SIGNS.items() if kind in shown]
    return " ".join(said)
