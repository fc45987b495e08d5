"""The top of Results: the tests, the warnings, what each pair of patterns contributes, in what, and how much."""

import streamlit as st

from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS
from brise.figures.pairs import contribution_bars
from brise.figures.places import leading_variables
from brise.messages import Message
from brise.present.contributions import contributions_in_words
from brise.present.separation import NO_SEPARATION, auc_in_figures, auc_meaning, separation_reading
from brise.present.tests import as_heading, tests_run, with_likeness
from brise.present.verdict import assumption, explanation
from brise.present.where import where_sentences
from brise.ui import notices, session, stages, widgets

_MEANINGS = {
    "c": "Are subjects' neighbours from their own group more often than by chance, over all patterns?",
    "v": "The same question for each pair of patterns, so that effects in opposite directions do not cancel.",
    "overall": "One p-value over all variables and modalities.",
    "adaptive": "One p-value over BRISE and other views of the distances.",
}


def headline(verdict: str, help: str) -> None:
    st.header(widgets.plain(verdict).replace(", p = ", ", p\u00a0=\u00a0"), anchor=False, help=widgets.plain(help))


def meaning(contrast: Contrast) -> str:
    return f"{explanation(contrast)} {assumption(contrast.settings)}"


def show(contrast: Contrast) -> None:
    notices.warnings(contrast.checks)
    _pvalues(contrast)
    _what_brise_uses(contrast.checks)
    stages.kept_chart("contributions", contrast, lambda: contribution_bars(contrast), compact=True)
    if len(contrast.result.pairs) == 1:
        st.caption(contributions_in_words(contrast, "c"))


def how_much(contrast: Contrast) -> None:
    if found := contrast.separation:
        reading = f"{auc_meaning(found)} {separation_reading(contrast, found)}"
        st.markdown(f"**How much: {auc_in_figures(found)}.** {widgets.plain(reading)}")
    else:
        st.markdown(f"**How much.** {NO_SEPARATION}")


def in_what(contrast: Contrast) -> None:
    where = contrast.variable_tests
    if where is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**In what?** The overall test can say, as a secondary analysis.", width="content")
            label = "Run the overall test for every pair" if contrast.correction else "Run the overall test"
            st.button(label, on_click=lambda: session.current().change(overall=True))
    elif len(where.standing_out):
        stages.kept_chart("leading variables", contrast, lambda: leading_variables(where), compact=True)
    elif contrast.differs or (contrast.where and not where.is_primary):
        st.markdown(f"**In what.** {widgets.plain(' '.join(where_sentences(where)))}")


def _pvalues(contrast: Contrast) -> None:
    """The one place that says whose each test is."""
    result, settings = contrast.result, contrast.settings
    with st.container(horizontal=True, gap="small", key="pvalues"):
        for name in tests_run(result, settings):
            whose = "ours" if name in EXTENSIONS else "the paper's"
            more = f"{_MEANINGS[name]} On {getattr(result, name).n:,} subjects."
            role = f"{as_heading(name)} ({'primary, ' * (name == settings.primary)}{whose})"
            pvalue = widgets.plain(with_likeness(result, name, settings.alpha))
            st.markdown(f"{role}: **{pvalue}**{', unadjusted' * contrast.is_adjusted}", help=more, width="content")


def _what_brise_uses(checks: list[Message]) -> None:
    for check in (check for check in checks if check.kind in OF_BRISE and not check.warning):
        with st.container(horizontal=True, gap="small", vertical_alignment="center"):
            st.caption(widgets.plain(check.text), width="stretch")
            for remedy in (one for one in check.remedies if one.changes[0].setting == "modalities"):
                label, key = widgets.plain(remedy.label), f"beside BRISE {check.kind}"
                st.button(label, key=key, on_click=session.current().apply, args=(remedy,))
