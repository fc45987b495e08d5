"""Data: open files or a demo, and choose the groups."""

from collections.abc import Sequence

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
from brise.data.readers.source import Source
from brise.data.remedies import ALL_PAIRS, PROPOSE_AFRESH
from brise.data.subjects.dataset import Dataset
from brise.data.subjects.pivoting import LONG_FORM
from brise.data.subjects.repeats import ROWS_USED
from brise.errors import InputError
from brise.figures.wrapping import shortened
from brise.phrases import counted, in_a_row
from brise.ui import (
    classroom,
    controls,
    data_columns,
    data_groups,
    data_options,
    data_preview,
    notices,
    session,
    stages,
    widgets,
)

# Kinds of note on what became of the file's rows, which the preview's cells cannot show.
_LONGEST_NAME = 60
_ABOUT_ROWS = ("title-rows", "header-rows", "rows-left-out", "rows-kept", ROWS_USED, LONG_FORM)


def show() -> None:
    state = session.current()
    st.title("Data", anchor=False)
    if state.bench is None:
        st.markdown(
            "**Do your groups differ, when many patients lack whole blocks of measurements?** BRISE compares patients "
            "on what they have. It drops nobody for that, and invents no values."
        )
    if classroom.is_on():
        st.info(classroom.NOTICE, icon=":material/school:")
    notices.rejected_edit()
    if state.files_changed:
        st.warning(widgets.plain(state.files_changed.text))
        notices.undo_button("Undo this")
    widgets.uploads(
        "Add files" if state.bench else "Your data, in one file or several (CSV, Excel, SPSS, Stata, SAS, R or zip)",
        f"upload {state.uploader}",
        state.add,
        accept_multiple_files=True,
    )
    if state.bench is None:
        st.subheader("Choose a demo" if classroom.is_on() else "Or try a demo", anchor=False)
        _demo_cards()
        return
    _open_files(state.bench.sources)
    try:
        with st.spinner("Reading"):
            dataset = state.bench.dataset(state.settings)
    except InputError as error:
        notices.refusal(error)
        state.opening.update(notices.place_of(remedy).title for remedy in error.message.remedies)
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
    widgets.folded("Open a demo instead", _demo_cards)


def _open_files(sources: Sequence[Source]) -> None:
    state = session.current()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for source in sources:
            st.button(
                widgets.plain(shortened(source.name, _LONGEST_NAME)), key=f"remove {source.name}",
                help="Remove this file", on_click=state.remove, args=(source,), icon=":material/close:",
                icon_position="right",
            )  # fmt: skip
        st.button("Close the data", on_click=state.close, type="tertiary")


def _open_demo(demo: Demo, settings: Settings) -> None:
    state = session.current()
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
    read = (
        f"Read {counted(len(dataset.ids), dataset.unit)} and {counted(len(dataset.profiles), 'column')} from {files}."
    )
    st.markdown(widgets.plain(f"{read} {by}"), help=widgets.plain(bench.credit) or None)
    notices.warnings(dataset.notes, "reading")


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
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(widgets.plain(f"{text} Left out: {left}." if left else text), width="content")
        data_groups.rename(cohort.groups)
    notices.unassigned(cohort)
    for offer in (note for note in cohort.notes if note.kind in OFFERS):
        notices.note(offer)
    owner = (cohort, settings.min_per_group, settings.primary)
    with st.spinner("Checking the groups"):
        warnings = stages.bench().remember(
            "early warnings", owner, lambda: early_warnings(cohort, stages.bench().pairs(settings), settings)
        )
    notices.warnings(warnings)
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
