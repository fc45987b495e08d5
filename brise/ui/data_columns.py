"""The Data page's controls for columns: their types, and values that mean missing."""

from functools import partial
from typing import cast, get_args

import pandas as pd
import streamlit as st

from brise.analysis.settings import SETTINGS, settings_of
from brise.data.choices import EVERY, ColumnType, Topic
from brise.data.columns.column_types import MEASUREMENTS
from brise.data.subjects.dataset import Dataset
from brise.data.table import match_name
from brise.phrases import counted
from brise.present.preview import unused_columns
from brise.ui import session, stages, widgets

_MOST_SUSPECTS = 30  # each is a control, and hundreds would make the page slow
_MOST_ORDERS = 20  # likewise
_SUSPECTS_WITHOUT_SCROLLING = 7
_CHOICES_BY_COLUMN = [name for name in settings_of(Topic.COLUMNS) if SETTINGS[name].of_columns]


def _set_code(column: str, value: str, missing: bool) -> None:
    state = session.current()
    codes = tuple(code for code in state.settings.missing_codes.get(column, ()) if code != value)
    if missing:
        codes += (value,)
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
    with st.container(height=260 if len(asked | confirmed) > _SUSPECTS_WITHOUT_SCROLLING else "content", border=False):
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
    unused = unused_columns(stages.bench(), session.current().settings)
    rows = [
        (
            name,
            name not in unused,
            one.type,
            session.current().settings.units.get(one.column.source_name, ""),
            f"Not used: {unused[name]}" if name in unused else one.reason,
            int(one.column.known.sum()),
            ", ".join(map(one.column.text_of, one.column.distinct[:5]))[:60],
            one.column.label,
        )
        for name, one in dataset.profiles.items()
    ]
    table = pd.DataFrame(rows, columns=["Column", "Use", "Type", "Unit", "Why", "Filled", "Values", "Label"])
    return table if table["Label"].any() else table.drop(columns="Label")


def _edit_columns(key: str, dataset: Dataset) -> None:
    state, names = session.current(), list(dataset.profiles)
    types, exclude, include = dict(state.settings.types), set(state.settings.exclude), set(state.settings.include)
    units = dict(state.settings.units)
    for row, edits in st.session_state[key]["edited_rows"].items():
        name = names[int(row)]
        if "Unit" in edits:
            units[dataset.profiles[name].column.source_name] = (edits["Unit"] or "").strip()
        if edits.get("Type"):
            types[name] = edits["Type"]
            include.discard(name)
            exclude = exclude - {name} if edits["Type"] in MEASUREMENTS else exclude | {name}
        if edits.get("Use") and types.get(name, dataset.profiles[name].type) not in MEASUREMENTS:
            st.toast("To use this column, give it the type numeric, ordered or categorical.")
        elif "Use" in edits:
            if edits["Use"] and dataset.profiles[name].column.doubt:  # only a chosen type overrules a doubt
                types.setdefault(name, cast(ColumnType, dataset.profiles[name].type))
            exclude, include = (
                (exclude - {name}, include | {name}) if edits["Use"] else (exclude | {name}, include - {name})
            )
    if st.session_state[key]["edited_rows"]:
        state.edits += 1  # also where the edit was turned down
    units = {name: unit for name, unit in units.items() if unit}
    state.change(types=types, units=units, exclude=tuple(sorted(exclude)), include=tuple(sorted(include)))


def column_editor(dataset: Dataset) -> None:
    state = session.current()
    st.caption(
        "Untick **Use** to leave a column out. Double-click to change a **Type** or give a **Unit**. "
        "“Ordered” is for grades such as mild, moderate, severe."
    )
    table = stages.bench().remember("columns", state.settings, lambda: _column_table(dataset))
    key = f"types {state.edits}"
    st.data_editor(
        widgets.with_codes(table), hide_index=True, key=key, on_change=_edit_columns, args=(key, dataset),
        disabled=[name for name in table if name not in ("Use", "Type", "Unit")],
        column_config={"Type": st.column_config.SelectboxColumn(options=get_args(ColumnType), required=True)},
        alt="Each column's type, and whether it is used",
    )  # fmt: skip
    widgets.offer_table(table, "Columns")
    ordered = {name: one for name, one in dataset.profiles.items() if one.type == "ordered" and one.column.levels}
    for name, one in list(ordered.items())[:_MOST_ORDERS]:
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
        {
            "limit": "the limit (0.5)",
            "half": "half of it (0.25)",
            "missing": "missing",
            "own": "its own limit, where limits differ",
        },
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
    written = [name for table in stages.bench().tables(state.settings) for name in table.by_name]
    widgets.bound(
        st.multiselect,
        "Take these columns as they are written",
        "as written",
        list(state.settings.as_written),
        lambda names: state.change(as_written=tuple(names)),
        options=list(dict.fromkeys([*state.settings.as_written, *written])),
        help="Their words for missing values, their flags and units, and values such as 120/80 are then left alone.",
    )
    widgets.setting(st.checkbox, "Keep labels apart that differ only in case", "keep_case")
    with st.form("own code", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        names = sorted({one.column.source_name for one in dataset.profiles.values()})
        widgets.listed(st.selectbox, "In the column", names, key="code column")
        st.text_input("this value means missing", key="code value")
        st.form_submit_button(
            "Add",
            on_click=lambda: _set_code(
                st.session_state["code column"], st.session_state["code value"], bool(st.session_state["code value"])
            ),
        )


def unmatched_choices(dataset: Dataset | None) -> None:
    """Choices that the editor cannot show: about columns that are not there, or all while the files cannot be read."""
    settings = session.current().settings
    known = {EVERY}
    if dataset:
        known |= {*dataset.profiles, *dataset.matrices, *(one.column.source_name for one in dataset.profiles.values())}
    elif not any(getattr(settings, field) for field in _CHOICES_BY_COLUMN):
        st.caption("The columns are listed here once the files can be read.")
    for field in _CHOICES_BY_COLUMN:
        if names := [name for name in getattr(settings, field) if name not in known and not match_name(name, known)]:
            label = SETTINGS[field].of_columns.format("these columns").capitalize()
            withdraw = partial(_withdraw, field, names)
            widgets.bound(st.multiselect, label, f"unmatched {field}", names, withdraw, options=names)


def _withdraw(field: str, shown: list[str], kept: list[str]) -> None:
    state = session.current()
    now, gone = getattr(state.settings, field), set(shown) - set(kept)
    names = tuple(name for name in now if name not in gone)
    state.change(**{field: {name: now[name] for name in names} if isinstance(now, dict) else names})
