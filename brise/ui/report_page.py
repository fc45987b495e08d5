"""Report: downloads, the parts of a manuscript, and how to repeat the analysis."""

from functools import partial

import streamlit as st

from brise.analysis.outcome import Outcome
from brise.figures.flow_diagram import flow_diagram
from brise.figures.pair_matrix import pair_matrix
from brise.present.methods import methods_paragraph, references
from brise.present.results import results_paragraph
from brise.present.script import SETTINGS_FILE, replay_script
from brise.present.verdict import verdict
from brise.report import MEDIA_TYPES, is_slow, ready_for_a_report, render, render_table_one
from brise.report.answer import report_title
from brise.text import visible
from brise.ui import downloads, stages, widgets

_FORMATS = {
    "pdf": ("PDF", "To print or send."),
    "docx": ("Word", "To copy into a paper."),
    "html": ("Web page", "Interactive, and works offline."),
    "xlsx": ("Excel", "All tables, in full."),
    "json": ("JSON", "For programs."),
}


def show() -> None:
    st.title("Report", anchor=False)
    outcome = stages.outcome()
    st.markdown(f"**{widgets.plain(verdict(outcome))}**")
    widgets.setting(st.text_input, "Title", "title", placeholder=visible(report_title(outcome)))
    with st.container(horizontal=True):
        full = st.checkbox(
            "Add the appendix", key="full report", persist_state="session",
            help="Every check, table and setting. Excel and JSON always have them.",
        )  # fmt: skip
        with_subjects = st.checkbox(
            "List the subjects' ids",
            key=f"with subjects {id(stages.bench())}",
            persist_state="session",
            help="Without this, a report holds no subject's id or row. Its plots can show single values, unnamed.",
        )
    outcome = stages.described(outcome, variables=True)
    if is_slow(outcome):  # a download shows no progress, and Streamlit gives up on it after three minutes
        with stages.working() as progress:
            ready_for_a_report(outcome, progress, full)
    _reports(outcome, with_subjects, full)
    _for_a_manuscript(outcome)
    _repeating(outcome)


def _reports(outcome: Outcome, with_subjects: bool, full: bool) -> None:
    for place, (kind, (label, use)) in zip(st.columns(len(_FORMATS)), _FORMATS.items(), strict=True):
        with place:
            downloads.offer(
                label, partial(render, outcome, kind, with_subjects, full), f"brise-report.{kind}", MEDIA_TYPES[kind],
                type="primary" if kind == "pdf" else "secondary", width="stretch", help=use,
            )  # fmt: skip


def _for_a_manuscript(outcome: Outcome) -> None:
    st.header("For a manuscript", anchor=False)
    figure_name = "Flow diagram" if outcome.only else "Matrix of pairs"
    results, methods, table, figure = st.tabs(
        ["Results", "Methods", "Table 1", figure_name], key="manuscript tab", on_change="rerun"
    )
    results.code(visible(results_paragraph(outcome)), None, wrap_lines=True)
    methods.code(visible("\n\n".join([methods_paragraph(outcome), *references(outcome)])), None, wrap_lines=True)
    with table.container(horizontal=True):
        for kind in ("docx", "xlsx"):
            make = partial(render_table_one, outcome, kind)
            downloads.offer(f"Table 1 for {_FORMATS[kind][0]}", make, f"table-1.{kind}", MEDIA_TYPES[kind])
    if figure.open:
        with figure:
            draw = partial(flow_diagram, outcome.only) if outcome.only else partial(pair_matrix, outcome)
            stages.kept_chart(figure_name.lower(), outcome, draw)


def _repeating(outcome: Outcome) -> None:
    st.header("Repeat this analysis", anchor=False)
    saved = outcome.pinned_settings.to_json()
    st.download_button(
        "Save the settings",
        saved,
        SETTINGS_FILE,
        MEDIA_TYPES["json"],
        on_click="ignore",
        help="Your choices, with no patient data. With them and the data, your own BRISE gives the same numbers.",
    )
    with st.expander("From the command line, or from Python"):
        st.code(f"brise run YOUR_FILES --settings {SETTINGS_FILE}", "bash")
        st.code(replay_script(outcome), "python", wrap_lines=True)
        if stages.bench().credit:
            for source in stages.bench().sources:
                st.download_button(widgets.plain(f"Save {source.name}"), source.content, source.name, on_click="ignore")
