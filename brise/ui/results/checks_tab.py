"""The checks that passed, and how the p-values came about."""

import streamlit as st

from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS
from brise.messages import Message
from brise.phrases import p_phrase
from brise.present.tests import tests_run, with_role
from brise.present.verdict import OTHER_ASSUMPTION, under_both_assumptions
from brise.ui import widgets


def show(contrast: Contrast) -> None:
    for name in tests_run(contrast.result, contrast.settings):
        st.markdown(f"**{with_role(name, contrast.settings)}.** {widgets.plain(_details(contrast, name))}")
    for said in under_both_assumptions(contrast):
        st.markdown(f"**{OTHER_ASSUMPTION}.** {widgets.plain(said)}")
    passed(contrast.checks)


def passed(checks: list[Message]) -> None:
    for check in checks:
        if not check.warning:
            st.markdown(f":material/check: **{widgets.plain(check.title)}.** {widgets.plain(check.text)}")


def _details(contrast: Contrast, name: str) -> str:
    result, test = contrast.result, getattr(contrast.result, name)
    if name in EXTENSIONS:
        return f"By permutation, on {test.n:,} subjects."
    kind = "permutation" if result.permutations else "chi-square"
    statistic = f"Statistic {test.statistic:,.2f}"
    if test.pvalue_asymptotic is not None:
        statistic += f" with {test.df} degrees of freedom"
        if result.permutations:
            statistic += f". Chi-square {p_phrase(test.pvalue_asymptotic)}"
    return f"By {kind}, on {test.n:,} subjects, k = {result.k}. {statistic}."
