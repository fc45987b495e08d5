"""The paper's tests: which pairs of patterns supply their evidence, and how strong it is."""

from functools import partial

import streamlit as st

from brise.analysis.comparing import sweep_k
from brise.analysis.maps import pair_map
from brise.analysis.outcome import Contrast
from brise.figures import evidence, pairs
from brise.phrases import p_phrase
from brise.present import tables
from brise.present.contributions import contributions_in_words, pair_readings
from brise.ui import session, stages, widgets

_OF_THE_PAPER = ("c", "v")
_OTHER_K = "Other values of k"


def show(contrast: Contrast) -> None:
    test = st.radio(
        "Statistic",
        _OF_THE_PAPER,
        format_func="BRISE-{}".format,
        horizontal=True,
        key=session.current().scoped("contributions of"),
        persist_state="session",
    )
    st.markdown(widgets.plain(contributions_in_words(contrast, test)))
    stages.kept_chart(f"contribution matrix {test}", contrast, partial(pairs.contribution_matrix, contrast, test))
    sections = {"Every pair": _every_pair, "One pair up close": _one_pair, "Against chance": _against_chance}
    for title, section in (sections | {_OTHER_K: _other_k}).items():
        widgets.folded(title, partial(section, contrast))


def _every_pair(contrast: Contrast) -> None:
    stages.kept_chart("directions", contrast, lambda: pairs.directions(contrast))
    widgets.table(
        stages.bench().remember("pairs", contrast, lambda: tables.pairs(contrast.result, contrast.settings.alpha)),
        "Each pair of patterns",
    )


def _one_pair(contrast: Contrast) -> None:
    table, names = contrast.result.pairs, pairs.pair_names(contrast)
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
    adjusted = f", adjusted {p_phrase(row['pvalue_adjusted'])}" if contrast.result.permutations else ""
    reading = pair_readings(contrast.result, contrast.settings.alpha)[pair]
    st.markdown(
        widgets.plain(
            f"They are compared on {row['shared']}: {reading} (z = {row['z_x']:.1f} and {row['z_y']:.1f}{adjusted})."
        )
    )
    stages.kept_chart(
        "pair map", (contrast, pair), lambda: pairs.pair_picture(pair_map(contrast, pair), contrast.result.groups)
    )


def _against_chance(contrast: Contrast) -> None:
    for name in _OF_THE_PAPER:
        stages.kept_chart(f"null {name}", contrast, partial(evidence.against_chance, contrast, name))


def _other_k(contrast: Contrast) -> None:
    with stages.working(lambda: st.session_state.update({widgets.fold_key(_OTHER_K): False})) as progress:
        sweep = sweep_k(contrast, progress)
    stages.kept_chart("across k", contrast, lambda: evidence.across_k(contrast, sweep))
