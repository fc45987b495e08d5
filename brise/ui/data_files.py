"""How one file was read, with the controls that change it."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from brise.data.readers import Source
from brise.data.readers.spreadsheet import sheet_names
from brise.data.table import Table
from brise.phrases import counted
from brise.ui import notices, session, stages, widgets

GUESS = "Guess"
MOST_OFFERED = 500  # columns of a table, as its id or visit; those stand near the start
_IN_A_ROW = 4  # controls
_NOT_LONG, _LONG = "a subject, or a visit", "one test of a subject"
_ENCODINGS = (
    "utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "gbk", "big5", "shift_jis",
    "euc_kr",
)  # fmt: skip
_FILE_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "layout": (
        "Subjects are",
        {"rows": "rows", "columns": "columns", "groups": "in a column per group", "distances": "a distance matrix"},
    ),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "separator": ("Separator", {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}),
    "header_row": ("Header", {0: "no header"} | {row: f"row {row}" for row in range(1, 51)}),
    "header_rows": ("Rows in the header", {count: str(count) for count in range(1, 6)}),
    "summary_rows": ("Rows of sums or means", {"skip": "leave out", "use": "keep"}),
    "hidden": ("Hidden cells", {"skip": "leave out", "use": "keep"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
}


def show(source: Source, read: list[Table]) -> None:
    """`read` has the file's tables, if it gave any."""
    with st.container(border=True):
        st.markdown(f"**{widgets.plain(source.name)}**")
        for table in read:
            size = f"{counted(len(table), 'row')}, {counted(len(table.columns), 'column')}"
            st.caption(widgets.plain(f"{size}: {table.read_as}."))
        places = st.columns(_IN_A_ROW)
        for number, name in enumerate(_FILE_CHOICES):
            _choice(places[number % _IN_A_ROW], source, name, *_FILE_CHOICES[name])
        names = list(dict.fromkeys(name for table in read for name in list(table.by_name)[:MOST_OFFERED]))
        for said in (one for table in read for one in table.notes if one.kind == "read-by-ids"):
            notices.note(said, source.name)
        _long_form(source, names)
        _sheets(source, read)
        if len(stages.bench().sources) > 1:
            _choice(st, source, "id_column", "This file's id column", {name: name for name in names})


def _change(source: Source, name: str, value: Any) -> None:
    state = session.current()
    changed = replace(state.settings.options_for(source.name), **{name: value})
    state.change(files=state.settings.files | {source.name: changed})


def _choice(place: Any, source: Source, name: str, label: str, labels: dict[Any, str]) -> None:
    now = getattr(session.current().settings.options_for(source.name), name)
    values = {GUESS: None} | {text: value for value, text in labels.items()}
    shown = GUESS if now is None else labels.get(now, str(now))
    widgets.bound(
        place.selectbox,
        label,
        f"{name} of {source.name}",
        shown,
        lambda text: _change(source, name, values.get(text)),
        options=list(dict.fromkeys([*values, shown])),
    )


def _long_form(source: Source, names: list[str]) -> None:
    """The three controls are a form, as half a choice of columns could only be refused."""
    now = session.current().settings.options_for(source.name).long
    kinds = [GUESS, _NOT_LONG, _LONG]
    key = f"long {source.name} {session.current().edits}"
    with st.form(key, border=False):
        places = st.columns(_IN_A_ROW, vertical_alignment="bottom")
        places[0].selectbox("Each row is", kinds, 2 if now else int(now is not None), key=f"{key} kind")
        for side, label in enumerate(("with the test's name in", "and its value in")):
            index = names.index(now[side]) if now and now[side] in names else None
            widgets.listed(
                places[1 + side].selectbox, label, names, index=index, key=f"{key} {side}", placeholder="Only for tests"
            )
        places[3].form_submit_button("Apply", on_click=_set_long_form, args=(source, key))


def _set_long_form(source: Source, key: str) -> None:
    kind, columns = st.session_state[f"{key} kind"], (st.session_state[f"{key} 0"], st.session_state[f"{key} 1"])
    if kind != _LONG:
        _change(source, "long", None if kind == GUESS else ())
    elif all(columns):
        _change(source, "long", columns)
    else:
        session.current().rejection = "Choose the column with the tests' names, and the one with their values."


def _sheets(source: Source, read: list[Table]) -> None:
    """The data sets of an R or SAS file count as sheets, and are known only once they are read."""
    chosen = session.current().settings.options_for(source.name).sheets or ()
    of_workbook = stages.bench().remember(f"sheets of {source.name}", None, partial(sheet_names, source.content))
    sheets = of_workbook or list(dict.fromkeys([*chosen, *(table.sheet for table in read if table.sheet)]))
    if len(sheets) > 1 or chosen:
        widgets.bound(
            st.multiselect,
            "Sheets",
            f"sheets of {source.name}",
            [name for name in chosen if name in sheets],
            lambda names: _change(source, "sheets", tuple(names) or None),
            options=sheets,
            placeholder="All that hold a table",
        )
