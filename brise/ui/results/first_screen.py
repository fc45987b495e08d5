"""What a laptop shows without scrolling: do they differ, how much, in what, and can it be trusted."""

import streamlit as st

from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS
from brise.figures.separation import held_out_scores
from brise.figures.wrapping import shortened
from brise.messages import Message
from brise.phrases import counted
from brise.present import tables
from brise.present.separation import NO_SEPARATION, auc_in_figures, auc_meaning, separation_reading
from brise.present.tests import tests_run, with_likeness, with_role
from brise.present.where import where_sentences
from brise.ui import session, stages, widgets

_PICTURE_HEIGHT = 215
_LONGEST_NAME = 80  # characters; a longer one would push the other columns out of view
_MEANINGS = {
    "c": "Pools all patterns: are subjects' neighbours from their own group more often than by chance?",
    "v": "The same question for each pair of patterns, so effects in opposite directions do not cancel.",
    "overall": "One p-value over all variables and modalities, allowing for who was measured.",
    "adaptive": "One p-value over BRISE and other views of the distances.",
}


def show(contrast: Contrast) -> None:
    size, places = st.columns(2, border=True, gap="xsmall")
    with places, st.container(gap="xsmall"):
        _in_what(contrast)
    with size, st.container(gap="xsmall"):
        _how_much(contrast)
    _pvalues(contrast)
    _what_brise_uses(contrast.checks)
    warnings(contrast.checks)


def headline(verdict: str) -> None:
    st.header(widgets.plain(verdict).replace(", p = ", ", p\u00a0=\u00a0"), anchor=False)


def _how_much(contrast: Contrast) -> None:
    found = contrast.separation
    if found is None:
        st.markdown(f"**How much.** {NO_SEPARATION}")
        return
    st.markdown(f"**How much: separation {auc_in_figures(found)}**")
    st.markdown(widgets.plain(f"{auc_meaning(found)} {separation_reading(contrast, found)}"))
    stages.kept_chart("scores", contrast, lambda: held_out_scores(contrast, _PICTURE_HEIGHT), compact=True)


def _in_what(contrast: Contrast) -> None:
    where = contrast.where
    st.markdown("**In what**" if where is None or where.is_primary else "**In what (secondary)**")
    if where is None:
        st.markdown(
            "BRISE says whether the groups differ. The overall test, which is this project's extension and not in "
            "the paper, also says in which modalities and variables. Run now, it is a secondary analysis: your "
            "primary test stays as it is."
        )
        label = "Run the overall test for every pair" if contrast.correction else "Run the overall test"
        st.button(label, on_click=lambda: session.current().change(overall=True))
        return
    table = tables.leading_variables(contrast)
    if table.empty:
        st.markdown(widgets.plain(" ".join(where_sentences(where))))
        return
    cells = tables.as_text(table).map(shortened, longest=_LONGEST_NAME).map(widgets.plain).rename(columns=widgets.plain)
    st.table(cells, border="horizontal", hide_index=True, alt="The leading variables")
    more = len(tables.standing_out(contrast)) - len(table)
    rest = f" {counted(more, 'more variable')} {'stands' if more == 1 else 'stand'} out." if more else ""
    st.caption(f"SD: standard deviations.{rest} The Variables tab shows their values.")


def _pvalues(contrast: Contrast) -> None:
    result, settings = contrast.result, contrast.settings
    with st.container(horizontal=True, gap="small", horizontal_alignment="distribute", key="pvalues"):
        for name in tests_run(result, settings):
            test = getattr(result, name)
            source = "our extension" if name in EXTENSIONS else "the paper's"
            role, more = with_role(name, settings), f"{_MEANINGS[name]} On {test.n:,} subjects."
            if contrast.is_adjusted:  # the row has no room for both remarks
                role, more = f"{role}, unadjusted", f"{more} It is {source}. Report the adjusted p-value above."
            else:
                role = role.replace(")", f", {source})")
            pvalue = with_likeness(result, name, settings.alpha)
            st.markdown(f"{role}: **{widgets.plain(pvalue)}**", help=more, width="content")


def _what_brise_uses(checks: list[Message]) -> None:
    for check in (check for check in checks if check.kind in OF_BRISE):
        with st.container(horizontal=True, gap="small", vertical_alignment="center"):
            st.caption(widgets.plain(check.text), width="stretch")
            for remedy in (one for one in check.remedies if one.changes[0].setting == "modalities"):
                label, key = widgets.plain(remedy.label), f"beside BRISE {check.kind}"
                st.button(label, key=key, on_click=session.current().apply, args=(remedy,))


def warnings(checks: list[Message]) -> None:
    if titles := dict.fromkeys(check.title.lower() for check in checks if check.warning):
        text = f"Read **Checks** below before you report this: {widgets.plain('; '.join(titles))}."
        st.warning(text, icon=":material/warning:")
