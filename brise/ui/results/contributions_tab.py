"""The paper's tests: which pairs of patterns supply their evidence, and how strong it is."""

from functools import partial

import streamlit as st

from brise.analysis.analysed.pair_map import pair_map
from brise.analysis.analysis import Analysis
from brise.analysis.settings import EXTENSIONS
from brise.analysis.tables import tables
from brise.analysis.verdict import findings
from brise.analysis.words import contributions
from brise.figures import evidence, pairs
from brise.ui import session, stages, widgets
from brise.ui.results.folds import folded, key_of

_OF_THE_PAPER = ("c", "v")
_OTHER_K = "Other values of k"


def show(analysis: Analysis) -> None:
    st.markdown(
        "BRISE compares subjects within each pattern and between each two patterns. Every such **pair** adds its "
        "share to the statistic."
    )
    test = st.radio(
        "Statistic",
        _OF_THE_PAPER,
        format_func="BRISE-{}".format,
        horizontal=True,
        key=session.current().scoped("contributions of"),
        persist_state="session",
    )
    st.markdown(widgets.plain(contributions.reading(analysis, test)))
    for draw in (pairs.contribution_bars, pairs.contribution_matrix):
        stages.kept_chart(f"{draw.__name__} {test}", analysis, partial(draw, analysis, test))
    sections = {"Every pair": _every_pair, "One pair up close": _one_pair, "Against chance": _against_chance}
    folded(sections | {_OTHER_K: _other_k}, analysis)


def _every_pair(analysis: Analysis) -> None:
    stages.kept_chart("directions", analysis, lambda: pairs.directions(analysis))
    widgets.table(
        stages.bench().remember("pairs", analysis, lambda: tables.pairs(analysis.result, analysis.settings.alpha)),
        "Each pair of patterns",
    )


def _one_pair(analysis: Analysis) -> None:
    table, names = analysis.result.pairs, pairs.pair_names(analysis)
    ranked = table.sort_values("contribution_c", ascending=False, kind="stable").index.tolist()
    pair = widgets.listed(
        st.selectbox,
        "Pair of patterns, largest contribution first",
        ranked,
        format_func=names.__getitem__,
        key=session.current().scoped(f"pair {session.current().edits}"),
        persist_state="session",
    )
    row = table.loc[pair]
    adjusted = f", adjusted {findings.p_phrase(row['pvalue_adjusted'])}" if analysis.result.permutations else ""
    aside = ", which is secondary here," if analysis.settings.primary in EXTENSIONS else ""
    reading = findings.pair_readings(analysis.result, analysis.settings.alpha)[pair]
    st.markdown(
        widgets.plain(
            f"BRISE{aside} compares them on {row['shared']}. z = {row['z_x']:.1f} for X and {row['z_y']:.1f} for "
            f"Y{adjusted}. Reading: {reading}."
        )
    )
    stages.kept_chart(
        "pair map", (analysis, pair), lambda: pairs.pair_picture(pair_map(analysis, pair), analysis.result.groups)
    )


def _against_chance(analysis: Analysis) -> None:
    for name in _OF_THE_PAPER:
        stages.kept_chart(f"null {name}", analysis, partial(evidence.against_chance, analysis, name))


def _other_k(analysis: Analysis) -> None:
    with stages.working(lambda: st.session_state.update({key_of(_OTHER_K): False})) as progress:
        sweep = analysis.sweep(progress)
    stages.kept_chart("across k", analysis, lambda: evidence.across_k(analysis, sweep))
