"""Can it be trusted: the warnings, the assumption, and how the p-values came about."""

import streamlit as st

from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS
from brise.phrases import counted, p_phrase
from brise.present.tests import tests_run, with_role
from brise.present.verdict import OTHER_ASSUMPTION, assumption, explanation, under_both_assumptions
from brise.ui import notices, widgets


def show(contrast: Contrast) -> None:
    passed = [check for check in contrast.checks if not check.warning]
    for check in contrast.checks:
        if check.warning:
            notices.check(check)
    st.markdown(f"**What the p-value means.** {widgets.plain(explanation(contrast))}")
    st.markdown(f"**What no check can prove.** {assumption(contrast.settings)}")
    for said in under_both_assumptions(contrast):
        st.markdown(f"**{OTHER_ASSUMPTION}.** {widgets.plain(said)}")
    if passed:
        with st.expander(f"{counted(len(passed), 'check')} passed", icon=":material/check:"):
            for check in passed:
                notices.check(check)
    with st.expander("The tests in full"):
        for name in tests_run(contrast.result, contrast.settings):
            st.markdown(f"**{with_role(name, contrast.settings)}.** {widgets.plain(_details(contrast, name))}")


def _details(contrast: Contrast, name: str) -> str:
    result, test = contrast.result, getattr(contrast.result, name)
    if name in EXTENSIONS:
        return f"This project's extension, not in the paper. By permutation, on {test.n:,} subjects."
    kind = "permutation" if result.permutations else "chi-square"
    statistic = f"Statistic {test.statistic:,.2f}"
    if test.pvalue_asymptotic is not None:
        statistic += f" with {test.df} degrees of freedom"
        if result.permutations:
            statistic += f". Chi-square {p_phrase(test.pvalue_asymptotic)}"
    return f"The paper's test. By {kind}, on {test.n:,} subjects, k = {result.k}. {statistic}."
