"""The Data page's guesses about files and subjects, each shown with the way to change it."""

import streamlit as st

from brise.analysis.settings import Settings
from brise.data.choices import NO_ID, Topic
from brise.data.readers import Source
from brise.data.subjects.dataset import Dataset
from brise.data.table import Table
from brise.errors import InputError
from brise.ui import classroom, controls, data_files, notices, session, stages, widgets
from brise.ui.data_columns import column_editor, unmatched_choices
from brise.ui.data_files import GUESS, MOST_OFFERED

_REPEATS = {
    None: "Ask if there are any", "first": "Use the first row", "last": "Use the last row", "mean": "Use the mean",
    "first-recorded": "Use each column's first recorded value",
    "last-recorded": "Use each column's last recorded value",
    "visits": "Compare level and change over the visits",
    "per-visit": "Make a modality per visit", "independent": "They are different people",
}  # fmt: skip


def show(dataset: Dataset | None) -> None:
    state, bench = session.current(), stages.bench()
    try:
        read = bench.tables(state.settings)
    except InputError:
        read = []
    with controls.section(Topic.COLUMNS) as section:
        if section.open:
            if dataset:
                column_editor(dataset)
            unmatched_choices(dataset)
    with controls.section(Topic.SUBJECTS) as section:
        if section.open:
            _subjects(dataset, read)
    with controls.section(Topic.FILES) as section:
        if section.open:
            for note in (one for one in (dataset.notes if dataset else ()) if not one.warning):
                notices.note(note)
            for source in bench.sources:
                data_files.show(source, [table for table in read if table.file == source.name])
    if classroom.is_on():
        return
    with st.expander("Load saved settings"):
        widgets.uploads("Settings saved on the Report page", f"saved {state.edits}", _load, type="json")


def _load(files: list[Source]) -> None:
    session.current().change(**vars(Settings.from_json(files[0].content)))
    st.toast("The settings are loaded.")


def _subjects(dataset: Dataset | None, read: list[Table]) -> None:
    names = {name: name for table in read for name in list(table.by_name)[:MOST_OFFERED]}
    guessed = (
        f"{GUESS} ({dataset.id_column or 'none'})"
        if dataset and session.current().settings.id_column is None
        else GUESS
    )
    first, second, third = st.columns(3)
    widgets.choice(
        first.selectbox, "Subject id", "id_column", {None: guessed, NO_ID: "No id: each row is a subject"} | names
    )
    widgets.choice(
        second.selectbox,
        "Several rows per subject",
        "repeats",
        _REPEATS,
        help="The rows of a REDCap export with events become a modality per visit unless you choose otherwise.",
    )
    widgets.choice(third.selectbox, "Column that names or orders the visits", "visit_column", {None: GUESS} | names)
    if (settings := session.current().settings).repeats == "mean":
        counts = {count: f"the first {count}" for count in sorted({1, 2, 3, 5, settings.most_averaged or 1})}
        options = {None: "as many as the groups have alike", 0: "all"} | counts
        widgets.choice(second.selectbox, "Values to average", "most_averaged", options)
    if len(read) > 1:
        widgets.choice(
            first.selectbox,
            "The files hold",
            "combine",
            {None: GUESS, "join": "the same people: join them", "stack": "different people: stack them"},
        )
        widgets.setting(
            st.checkbox,
            "Join only ids that are written exactly alike",
            "exact_ids",
            help=(
                "Otherwise 007 matches 7, case and spaces are ignored, and a longer barcode matches the id that "
                "it begins with."
            ),
        )
    for note in dataset.notes if dataset else ():
        if note.kind == "ids-matched" and not note.warning:
            notices.note(note, "subjects")
