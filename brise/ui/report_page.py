"""Report: downloads, the parts of a manuscript, and how to repeat the analysis."""

from functools import partial

import streamlit as st

from brise.analysis.naming import shown_names
from brise.analysis.outcome import Outcome
from brise.data.choices import Topic
from brise.errors import InputError
from brise.figures.flow_diagram import flow_diagram
from brise.figures.pair_matrix import pair_matrix
from brise.present.methods import CITATION, methods_paragraph
from brise.present.results import results_paragraph
from brise.present.script import SETTINGS_FILE, replay_script
from brise.present.verdict import verdict
from brise.report import MEDIA_TYPES, is_slow, ready_for_a_report, render, render_table_one
from brise.report.first_page import report_title
from brise.text import visible
from brise.ui import controls, downloads, notices, session, stages, widgets

_NAMES_IN_A_ROW = 4
_FORMATS = {
    "html": ("Web page (HTML)", "Interactive, and works offline."),
    "pdf": ("PDF", "To print or send."),
    "docx": ("Word", "To copy into a paper."),
    "xlsx": ("Excel", "All tables, in full."),
    "json": ("JSON", "For programs."),
}


def show() -> None:
    widgets.header(
        "Report",
        "The last step: take the result with you. A report opens with a one-page summary. The parts of a "
        "manuscript follow, and then every check and setting.",
    )
    outcome = stages.outcome()
    st.info(widgets.plain(verdict(outcome)))
    with controls.section(Topic.WORDING):
        _wording(outcome)
    outcome = stages.described(outcome, variables=True)
    if is_slow(outcome):  # a download shows no progress, and Streamlit gives up on it after three minutes
        with stages.working() as progress:
            ready_for_a_report(outcome, progress)
    _reports(outcome)
    _for_a_manuscript(outcome)
    _repeating(outcome)


def _wording(outcome: Outcome) -> None:
    groups = outcome.cohort.groups
    notices.rejected_edit()
    widgets.setting(st.text_input, "Title", "title", placeholder=visible(report_title(outcome)))
    for number, (found, shown) in enumerate(zip(groups.found_names, groups.names, strict=True)):
        if number % _NAMES_IN_A_ROW == 0:
            places = st.columns(min(len(groups.names), _NAMES_IN_A_ROW), vertical_alignment="bottom")
        with places[number % _NAMES_IN_A_ROW]:
            label = widgets.plain(f"Name for “{found}”")
            widgets.bound(st.text_input, label, f"name of {found}", shown, partial(_rename, outcome, found))
    st.caption("The names are used on every page. They change no number, and the test is not run again.")


def _rename(outcome: Outcome, found: str, name: str) -> None:
    state, groups = session.current(), outcome.cohort.groups
    # Read from the settings, as the other name may have changed since this page was drawn.
    now = shown_names(groups.found_names, groups.column.name, state.settings.group_names)
    wanted = dict(zip(groups.found_names, now, strict=True)) | {found: name}
    given = {old: new for old, new in wanted.items() if old != new}
    try:
        shown_names(groups.found_names, groups.column.name, given)
    except InputError as error:
        state.rejection = error.message.text
    else:
        state.change(group_names=given)


def _reports(outcome: Outcome) -> None:
    with_subjects = st.checkbox(
        "Include the subjects' ids and the heatmap of their values",
        key=f"with subjects {id(stages.bench())}",
        persist_state="session",
        help="Without this, a report holds no subject's id or row. Its plots do show single values, as unnamed points.",
    )
    for place, (kind, (label, use)) in zip(st.columns(len(_FORMATS)), _FORMATS.items(), strict=True):
        with place:
            downloads.offer(
                label, partial(render, outcome, kind, with_subjects), f"brise-report.{kind}", MEDIA_TYPES[kind],
                type="primary" if kind == "html" else "secondary", width="stretch",
            )  # fmt: skip
        place.caption(use)


def _for_a_manuscript(outcome: Outcome) -> None:
    st.header("For a manuscript", anchor=False)
    figure_name = "Flow diagram" if outcome.only else "Matrix of pairs"
    results, methods, table, figure = st.tabs(["Results paragraph", "Methods paragraph", "Table 1", figure_name])
    results.code(visible(results_paragraph(outcome)), None, wrap_lines=True)
    methods.code(f"{visible(methods_paragraph(outcome))}\n\n{CITATION}", None, wrap_lines=True)
    differences = ", standardised differences" if outcome.only else ""
    table.markdown(f"Every variable by group, with missing values{differences} and adjusted p-values.")
    with table.container(horizontal=True):
        for kind in ("docx", "xlsx"):
            make = partial(render_table_one, outcome, kind)
            downloads.offer(f"Table 1 for {_FORMATS[kind][0]}", make, f"table-1.{kind}", MEDIA_TYPES[kind])
    with figure:
        draw = partial(flow_diagram, outcome.only) if outcome.only else partial(pair_matrix, outcome)
        stages.kept_chart(figure_name.lower(), outcome, draw)


def _repeating(outcome: Outcome) -> None:
    st.header("Repeat this analysis", anchor=False)
    st.markdown(
        "The settings hold your choices and no patient data. Load them on the Data page, with the same files, to "
        "get the same numbers."
    )
    saved = outcome.pinned_settings.to_json()
    st.download_button("Save the settings", saved, SETTINGS_FILE, MEDIA_TYPES["json"], on_click="ignore")
    with st.expander("From the command line, or from Python"):
        st.code(f"brise run YOUR_FILES --settings {SETTINGS_FILE}", "bash")
        st.code(replay_script(outcome), "python", wrap_lines=True)
        if stages.bench().credit:
            for source in stages.bench().sources:
                st.download_button(widgets.plain(f"Save {source.name}"), source.content, source.name, on_click="ignore")
