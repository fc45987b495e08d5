"""Data: open files or a demo, and choose the groups."""

import numpy as np
import streamlit as st

from brise import limits
from brise.analysis import remedies
from brise.analysis.checks import early_warnings
from brise.analysis.demos import Demo, demos
from brise.analysis.settings import Settings
from brise.data.choices import Topic
from brise.data.cohort.courses import OFFERS
from brise.data.cohort.groups import Groups
from brise.data.remedies import ALL_PAIRS, PROPOSE_AFRESH
from brise.data.subjects.dataset import Dataset
from brise.data.subjects.pivoting import LONG_FORM
from brise.data.subjects.repeats import ROWS_USED
from brise.errors import InputError
from brise.phrases import counted, in_a_row
from brise.ui import controls, data_columns, data_groups, data_options, data_preview, notices, session, stages, widgets

# Kinds of note on what became of the file's rows, which the preview's cells cannot show.
_ABOUT_ROWS = ("title-rows", "header-rows", "rows-left-out", "rows-kept", ROWS_USED, LONG_FORM)


def show() -> None:
    state = session.current()
    widgets.header(
        "Data",
        "BRISE asks whether **two or more groups differ** when many subjects lack whole blocks of measurements, such "
        "as a scan or a lab panel. It drops nobody for that and invents no values. Open your data, then choose the "
        "groups.",
    )
    notices.rejected_edit()
    if state.files_changed:
        notices.note(state.files_changed)
        notices.undo_button("Undo this")
    widgets.uploads(
        "Your data: one table, or several files together (CSV, Excel, SPSS, Stata, SAS, R, Parquet, or a zip of these)",
        f"upload {state.uploader}",
        state.open,
        accept_multiple_files=True,
    )
    if state.bench is None:
        st.subheader("Or try a demo", anchor=False)
        _demo_cards()
        return
    left, right = st.columns([5, 1])
    with left.expander("Open a demo instead"):
        _demo_cards()
    right.button("Close the data", on_click=state.close, width="stretch")
    try:
        with st.spinner("Reading"):
            dataset = state.bench.dataset(state.settings)
    except InputError as error:
        notices.refusal(error)
        # Without a remedy to say where to look, the way out is usually to add or remove a file.
        places = [notices.place_of(remedy) for remedy in error.message.remedies] or [controls.PLACES[Topic.FILES]]
        state.opening.update(place.title for place in places)
        data_preview.show()
        data_options.show(None)
        return
    data_groups.guess(dataset)
    _summary(dataset)
    data_preview.show()
    for note in dataset.notes:
        if note.kind in _ABOUT_ROWS and not note.warning:
            notices.note(note, "preview")
    controls.section(Topic.GROUPS)
    data_groups.show(dataset)
    _next_steps()
    data_columns.suspects(dataset)
    st.header("What was guessed", anchor=False)
    data_options.show(dataset)


def _open_demo(demo: Demo, settings: Settings) -> None:
    state = session.current()
    state.uploader += 1
    state.open([demo.source()], settings, demo.credit)


def _demo_cards() -> None:
    listed = demos()
    for demo, column in zip(listed, st.columns(len(listed), border=True), strict=True):
        column.button(demo.title, on_click=_open_demo, args=(demo, demo.settings), width="stretch", wrap=True)
        column.caption(demo.summary)
        if demo.all_groups:
            settings = remedies.apply(ALL_PAIRS, demo.settings)
            column.button(
                demo.all_groups, on_click=_open_demo, args=(demo, settings), type="tertiary",
                icon=":material/arrow_forward:", wrap=True,
            )  # fmt: skip


def _summary(dataset: Dataset) -> None:
    bench = stages.bench()
    files = bench.sources[0].name if len(bench.sources) == 1 else counted(len(bench.sources), "file")
    by = f"Subjects are identified by {dataset.id_column}." if dataset.id_column else "Each row counts as one subject."
    if dataset.kept_apart_by:
        ids = dataset.profiles[dataset.kept_apart_by].column
        by = f"They belong to {len(ids.distinct):,} different values of {ids.name}."
    st.success(
        widgets.plain(
            f"Read {counted(len(dataset.ids), dataset.unit)} and {counted(len(dataset.profiles), 'column')} from "
            f"{files}. {by}"
        )
    )
    if bench.credit:
        st.caption(widgets.plain(bench.credit))
    for note in dataset.notes:
        if note.warning:
            notices.note(note)


def _next_steps() -> None:
    settings = session.current().settings
    if settings.group is None:
        return
    try:
        cohort = stages.bench().cohort(settings)
    except InputError as error:
        notices.refusal(error)
        if settings.modalities is not None and PROPOSE_AFRESH not in error.message.remedies:
            st.button(PROPOSE_AFRESH.label, on_click=session.current().apply, args=(PROPOSE_AFRESH,))
        return
    column, grouped = cohort.groups.column, np.any(cohort.groups.members, axis=0)
    in_others = column.known & ~grouped
    others = {"with no label": ~column.known, "in other groups": in_others}
    left = " and ".join(f"{who.sum():,} {why}" for why, who in others.items() if who.any())
    text = _comparing(cohort.groups, settings.trend)
    st.markdown(widgets.plain(f"{text} Left out: {left}." if left else text))
    if in_others.any() and not settings.several:
        data_groups.offer_all(cohort.dataset.profiles[column.name])
    notices.unassigned(cohort)
    for offer in (note for note in cohort.notes if note.kind in OFFERS):
        notices.note(offer)
    owner = (cohort, settings.min_per_group, settings.primary)
    with st.spinner("Checking the groups"):
        warnings = stages.bench().remember(
            "early warnings", owner, lambda: early_warnings(cohort, stages.bench().pairs(settings), settings)
        )
    for warning in warnings:
        notices.check(warning)
    with st.container(horizontal=True):
        widgets.go("Next: see what is missing", "missingness")
        widgets.go("Skip to the result", "results", primary=False)


def _comparing(groups: Groups, trend: bool) -> str:
    sized = [f"“{name}” ({who.sum():,})" for name, who in zip(groups.names, groups.members, strict=True)]
    if len(sized) == 2:
        return "Comparing {} with {}.".format(*sized)
    if trend:
        return f"Testing for a trend: {' → '.join(sized)}."
    comparisons = counted(len(groups.pairs), "comparison")
    if groups.reference is None:
        return f"Comparing all pairs of {in_a_row(sized, limits.GROUPS)}: {comparisons}."
    reference = sized.pop(groups.reference)
    return f"Comparing each of {in_a_row(sized, limits.GROUPS)} with {reference}: {comparisons}."
