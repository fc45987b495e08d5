"""Can it be trusted: the warnings, the assumption, and how the p-values came about."""

import streamlit as st

from brise.analysis.analysis import Analysis
from brise.analysis.settings import EXTENSIONS
from brise.analysis.verdict import findings, other_assumption
from brise.phrases import counted
from brise.ui import notices, widgets


def show(analysis: Analysis) -> None:
    passed = [check for check in analysis.checks if not check.warning]
    for check in analysis.checks:
        if check.warning:
            notices.check(check)
    st.markdown(f"**What the p-value means.** {widgets.plain(analysis.explanation)}")
    st.markdown(f"**What no check can prove.** {findings.assumption(analysis.settings)}")
    _other_assumption(analysis)
    if passed:
        with st.expander(f"{counted(len(passed), 'check')} passed", icon=":material/check:"):
            for check in passed:
                notices.check(check)
    with st.expander("The tests in full"):
        for name in findings.tests_run(analysis.result, analysis.settings):
            st.markdown(f"**{findings.with_role(name, analysis.settings)}.** {widgets.plain(_details(analysis, name))}")


def _details(analysis: Analysis, name: str) -> str:
    result, test = analysis.result, getattr(analysis.result, name)
    if name in EXTENSIONS:
        return f"This project's extension, not in the paper. By permutation, on {test.n:,} subjects."
    kind = "permutation" if result.permutations else "chi-square"
    statistic = f"Statistic {test.statistic:,.2f}"
    if test.pvalue_asymptotic is not None:
        statistic += f" with {test.df} degrees of freedom"
        if result.permutations:
            statistic += f". Chi-square {findings.p_phrase(test.pvalue_asymptotic)}"
    return f"The paper's test. By {kind}, on {test.n:,} subjects, k = {result.k}. {statistic}."


def _other_assumption(analysis: Analysis) -> None:
    with st.spinner("Running the overall test"):
        sentences = analysis.under_both_assumptions
    for said in sentences:
        st.markdown(f"**{other_assumption.TITLE}.** {widgets.plain(said)}")
