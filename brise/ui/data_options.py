"""The Data page's guesses, each shown with the way to change it."""

from dataclasses import replace
from typing import Any, get_args

import pandas as pd
import streamlit as st

from brise.analysis import tables
from brise.analysis.settings import Settings
from brise.data.column_types import MEASUREMENTS
from brise.data.dataset import Dataset
from brise.data.readers import Source
from brise.data.readers.spreadsheet import sheet_names
from brise.data.settings import EVERY, NO_ID, ColumnType
from brise.data.table import Table, counted
from brise.errors import InputError
from brise.ui import session, widgets

_GUESS = "Guess"
_FILE_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "layout": ("Subjects are", {"rows": "rows", "columns": "columns", "distances": "a distance matrix"}),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "separator": ("Separator", {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}),
    "header_row": ("Header", {0: "no header"} | {row: f"row {row}" for row in range(1, 51)}),
    "encoding": (
        "Encoding",
        {
            name: name
            for name in (
                "utf-8",
                "utf-16",
                "cp1252",
                "cp1250",
                "cp1251",
                "cp1253",
                "cp1254",
                "mac_roman",
                "gbk",
                "big5",
                "shift_jis",
                "euc_kr",
            )
        },
    ),
}
_REPEATS = {
    None: "Ask if there are any", "first": "Use the first row", "last": "Use the last row", "mean": "Use the mean",
    "visits": "Make a modality per visit", "independent": "They are different people",
}  # fmt: skip
_MOST_SUSPECTS = 30


def show(dataset: Dataset | None, needed: str = "") -> None:
    """`needed` names the choice without which the files cannot be read, so that its section opens."""
    state, bench = session.current(), widgets.bench()
    try:
        read = bench.tables(state.settings)
    except InputError:
        read = []
    if dataset:
        with st.expander("Columns: types, and what is left out", key="columns", on_change="rerun") as section:
            if section.open:
                _columns(dataset)
    if needed:
        st.session_state["files section" if needed == "decimal" else "subjects section"] = True
    with st.expander(
        "Subjects: ids, several rows per subject, joining files", key="subjects section", on_change="rerun"
    ):
        _subjects(dataset, read)
    with st.expander("Files: how each was read", key="files section", on_change="rerun"):
        for note in dataset.notes if dataset else ():
            if not note.warning:
                widgets.note(note)
        for source in bench.sources:
            _file(source, [table for table in read if table.file == source.name])
        widgets.uploads(
            "Add files to these",
            f"more {state.uploader}",
            lambda more: _reopen([*bench.sources, *more]),
            accept_multiple_files=True,
        )
    with st.expander("Load saved settings"):
        widgets.uploads("Settings saved on the Report page", f"saved {state.edits}", _load, type="json")


def _reopen(sources: list[Source]) -> None:
    session.current().uploader += 1
    session.current().open(sources)


def _load(files: list[Source]) -> None:
    state = session.current()
    try:
        state.change(**vars(Settings.from_json(files[0].content)))
        st.toast("The settings are loaded.")
    except InputError as error:
        state.message = str(error)


def _file(source: Source, read: list[Table]) -> None:
    state, bench = session.current(), widgets.bench()
    options = state.settings.options_for(source.name)

    def change(**changes: Any) -> None:
        changed = replace(state.settings.options_for(source.name), **changes)
        state.change(files=state.settings.files | {source.name: changed})

    with st.container(border=True):
        st.markdown(f"**{widgets.plain(source.name)}**")
        for table in read:
            st.caption(
                widgets.plain(
                    f"{counted(len(table), 'row')}, {counted(len(table.columns), 'column')}: {table.read_as}."
                )
            )
        for place, (name, (label, labels)) in zip(st.columns(len(_FILE_CHOICES)), _FILE_CHOICES.items(), strict=True):
            now = getattr(options, name)
            values = {_GUESS: None} | {text: value for value, text in labels.items()}
            shown = _GUESS if now is None else labels.get(now, str(now))
            widgets.bound(
                place.selectbox, label, f"{name} of {source.name}", shown,
                lambda text, name=name, values=values: change(**{name: values.get(text)}),  # type: ignore[misc]
                options=list(dict.fromkeys([*values, shown])),
            )  # fmt: skip
        if len(sheets := bench.remember(f"sheets of {source.name}", None, lambda: sheet_names(source.content))) > 1:
            widgets.bound(
                st.multiselect,
                "Sheets",
                f"sheets of {source.name}",
                [name for name in options.sheets or () if name in sheets],
                lambda names: change(sheets=tuple(names) or None),
                options=sheets,
                placeholder="All that hold a table",
            )
        if len(bench.sources) > 1:
            names = list(dict.fromkeys(name for table in read for name in list(table.by_name)[:200]))
            widgets.bound(
                st.selectbox,
                "This file's id column",
                f"id of {source.name}",
                options.id_column if options.id_column in names else _GUESS,
                lambda name: change(id_column=None if name == _GUESS else name),
                options=[_GUESS, *names],
            )
            others = [other for other in bench.sources if other is not source]
            st.button("Remove this file", key=f"remove {source.name}", on_click=_reopen, args=(others,))


def _subjects(dataset: Dataset | None, read: list[Table]) -> None:
    names = {name: name for table in read for name in list(table.by_name)[:500]}
    guessed = (
        f"{_GUESS} ({dataset.id_column or 'none'})"
        if dataset and session.current().settings.id_column is None
        else _GUESS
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
    widgets.choice(third.selectbox, "Column that names or orders the visits", "visit_column", {None: _GUESS} | names)
    if len(read) > 1:
        widgets.choice(
            first.selectbox,
            "The files hold",
            "combine",
            {None: _GUESS, "join": "the same people: join them", "stack": "different people: stack them"},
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
        if "ids match" in note.text and not note.warning:
            widgets.note(note)


def _set_code(column: str, value: str, missing: bool) -> None:
    state = session.current()
    codes = tuple(code for code in state.settings.missing_codes.get(column, ()) if code != value) + (value,) * missing
    state.change(
        missing_codes={name: found for name, found in (state.settings.missing_codes | {column: codes}).items() if found}
    )


def suspects(dataset: Dataset) -> None:
    confirmed = {
        (column, code): ""
        for column, codes in session.current().settings.missing_codes.items()
        for code in codes
        if column != EVERY
    }
    asked = {(one.column, one.value): f" ({counted(one.count, 'cell')}; {one.reason})" for one in dataset.suspects}
    if not asked and not confirmed:
        return
    st.header("Do these values mean missing?", anchor=False)
    st.caption("They count as real values until you tick them.")
    with st.container(height=260 if len(asked | confirmed) > 7 else "content", border=False):
        for (column, value), why in sorted((dict(list(asked.items())[:_MOST_SUSPECTS]) | confirmed).items()):
            widgets.bound(
                st.checkbox,
                widgets.plain(f"{value} in {column}{why}"),
                f"code {column} {value}",
                (column, value) in confirmed,
                lambda missing, column=column, value=value: _set_code(column, value, missing),  # type: ignore[misc]
            )
    if len(asked) > _MOST_SUSPECTS:
        st.caption(
            f"{len(asked) - _MOST_SUSPECTS:,} more follow as you tick these. Under Columns, a code can be set for "
            "all columns at once."
        )


def _column_table(dataset: Dataset) -> pd.DataFrame:
    try:
        unused = dict(tables.unused(widgets.bench().cohort(session.current().settings)).to_numpy().tolist())
    except InputError:
        unused = {name: one.left_out for name, one in dataset.profiles.items() if one.left_out}
        unused |= dict.fromkeys(session.current().settings.exclude, "you left it out")
    rows = [
        (
            name,
            name not in unused,
            one.type,
            f"Not used: {unused[name]}" if name in unused else one.reason,
            int(one.column.known.sum()),
            ", ".join(map(one.column.text_of, one.column.distinct[:5]))[:60],
            one.column.label,
        )
        for name, one in dataset.profiles.items()
    ]
    table = pd.DataFrame(rows, columns=["Column", "Use", "Type", "Why", "Filled", "Values", "Label"])
    return table if table["Label"].any() else table.drop(columns="Label")


def _edit_columns(key: str, dataset: Dataset) -> None:
    state, names = session.current(), list(dataset.profiles)
    types, exclude, include = dict(state.settings.types), set(state.settings.exclude), set(state.settings.include)
    for row, edits in st.session_state[key]["edited_rows"].items():
        name = names[int(row)]
        if edits.get("Type"):
            types[name] = edits["Type"]
            include.discard(name)
            exclude = exclude - {name} if edits["Type"] in MEASUREMENTS else exclude | {name}
        if edits.get("Use") and types.get(name, dataset.profiles[name].type) not in MEASUREMENTS:
            st.toast("To use this column, give it the type numeric, ordered or categorical.")
        elif "Use" in edits:
            exclude, include = (
                (exclude - {name}, include | {name}) if edits["Use"] else (exclude | {name}, include - {name})
            )
    state.edits += bool(st.session_state[key]["edited_rows"])  # also where the edit was turned down
    state.change(types=types, exclude=tuple(sorted(exclude)), include=tuple(sorted(include)))


def _columns(dataset: Dataset) -> None:
    state = session.current()
    st.caption(
        "Tick or untick **Use**, or double-click a **Type** to change it. Ordered means categories with a rank, "
        "such as mild, moderate, severe."
    )
    table, key = (
        widgets.bench().remember("columns", state.settings, lambda: _column_table(dataset)),
        f"types {state.edits}",
    )
    st.data_editor(
        table, hide_index=True, key=key, on_change=_edit_columns, args=(key, dataset),
        disabled=[name for name in table if name not in ("Use", "Type")],
        column_config={"Type": st.column_config.SelectboxColumn(options=get_args(ColumnType), required=True)},
        alt="Each column's type, and whether it is used",
    )  # fmt: skip
    for name, one in [item for item in dataset.profiles.items() if item[1].type == "ordered" and item[1].column.levels][
        :20
    ]:
        texts = one.column.distinct_texts()
        widgets.bound(
            st.selectbox,
            widgets.plain(f"Order of {name}: {' < '.join(texts)}. Move to the end:"),
            f"order of {name}",
            None,
            lambda last, name=name, texts=texts: state.change(  # type: ignore[misc]
                orders=state.settings.orders | {name: tuple(sorted(texts, key=lambda text: text == last))}
            ),
            options=texts,
        )
    first, second = st.columns(2)
    widgets.choice(
        first.selectbox,
        "A value such as <0.5 counts as",
        "detection_limits",
        {"limit": "the limit (0.5)", "half": "half of it (0.25)", "missing": "missing"},
    )
    widgets.bound(
        second.multiselect,
        "Codes that mean missing in every column",
        "codes",
        list(state.settings.missing_codes.get(EVERY, ())),
        lambda codes: state.change(missing_codes=state.settings.missing_codes | {EVERY: tuple(codes)}),
        options=list(dict.fromkeys(["-999", "-99", "999", "9999", *state.settings.missing_codes.get(EVERY, ())])),
        accept_new_options=True,
    )
    widgets.setting(st.checkbox, "Keep labels apart that differ only in case", "keep_case")
    with st.form("own code", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "In the column", sorted({one.column.source_name for one in dataset.profiles.values()}), key="code column"
        )
        st.text_input("this value means missing", key="code value")
        st.form_submit_button(
            "Add",
            on_click=lambda: _set_code(
                st.session_state["code column"], st.session_state["code value"], bool(st.session_state["code value"])
            ),
        )
