"""REDCap exports: the data dictionary, forms, checkboxes, form status and events."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from brise.data.columns.value_labels import with_value_labels
from brise.data.notes import note
from brise.data.readers.conventions.convention import Convention
from brise.data.table import Column, Declared, Table
from brise.messages import Message
from brise.phrases import listing

ARM = "redcap_arm"
_EVENT_NAME = re.compile(r"(?P<visit>.+)_arm_(?P<arm>\d+)(?P<letter>[a-z]*)")
_ARM_NUMBER = re.compile("[^a-z]*".join(["", *"armnum", ""]))  # as its key, without making thousands of keys
_EVENT = "redcap_event_name"
_INSTANCE = "redcap_repeat_instance"
_BOX = "___"  # between a checkbox field's name and the code of one choice


@dataclass(frozen=True)
class Field:
    form: str
    kind: str = ""
    label: str = ""
    choices: str = ""
    validation: str = ""
    identifier: bool = False


def _interpret(tables: list[Table]) -> list[Table]:
    """Without REDCap's own listings, and with what its dictionary says."""
    dictionary: dict[str, Field] = {}
    for table in filter(_is_dictionary, tables):
        dictionary |= _read_dictionary(table)
    return [
        _as_export(table, dictionary) if _is_export(table) or table.columns[0].name in dictionary else table
        for table in tables
        if not (_is_dictionary(table) or _is_project_listing(table))
    ]


CONVENTION = Convention(interpret=_interpret, visit_columns=(_EVENT, _INSTANCE))


def _keys(columns: Iterable[Column]) -> list[str]:
    """The headings as letters alone, since the website and the API spell them differently."""
    return [re.sub("[^a-z]", "", column.name.casefold()) for column in columns]


def _is_dictionary(table: Table) -> bool:
    return _keys(table.columns[:2]) in (["variablefieldname", "formname"], ["fieldname", "formname"])


def _is_project_listing(table: Table) -> bool:
    """The lists of arms, events and their forms. A table of patients may have an arm's number too."""
    if not any(_ARM_NUMBER.fullmatch(column.name.casefold()) for column in table.columns):
        return False
    keys = set(_keys(table.columns))
    return "uniqueeventname" in keys or keys == {"armnum", "name"}


def _read_dictionary(table: Table) -> dict[str, Field]:
    def texts(heading: str) -> list[str]:
        found = [column for column, key in zip(table.columns, _keys(table.columns), strict=True) if heading in key]
        return [text or "" for text in found[0].texts()] if found else [""] * len(table)

    headings = ("fieldname", "formname", "fieldtype", "fieldlabel", "choices", "textvalidationtype", "identifier")
    fields = {}
    for name, form, kind, label, choices, validation, flag in zip(*map(texts, headings), strict=True):
        plain_label = html.unescape(re.sub("<[^<>]*>", "", label))
        fields[name] = Field(form, kind, plain_label, choices, validation, identifier=flag.casefold() == "y")
    return fields


def _is_export(table: Table) -> bool:
    names = table.by_name
    return any(name.startswith("redcap_") or _BOX in name for name in names) or (
        "record_id" in names and any(name.endswith("_complete") for name in names)
    )


def _as_export(table: Table, dictionary: dict[str, Field]) -> Table:
    """Gives each column its form and type. Without a dictionary, a form ends at its `_complete` column."""
    fields = _forms_by_status(table)
    for name in table.by_name:
        if field := dictionary.get(name.partition(_BOX)[0]):
            fields[name] = field
    forms = {field.form for field in fields.values()}
    columns = [
        replace(column, declared=Declared("id", "it is REDCap's bookkeeping"))
        if _is_bookkeeping(column.name, forms, dictionary)
        else _described(column, fields.get(column.name), by_form=bool(dictionary))
        for column in table.columns
    ]
    columns[1:], blanked = _without_unasked_boxes(columns[1:], fields)
    notes = [
        note(
            "redcap-export",
            f"{table.file} was read as a REDCap export" + (", with its dictionary." if dictionary else "."),
            files=table.files,
        )
    ]
    if blanked:
        notes.append(unasked_boxes_note(table, blanked))
    certain = bool(dictionary) or any(name.startswith("redcap_") for name in table.by_name)
    return replace(
        table,
        columns=_with_arms_apart(columns),
        notes=table.notes + notes,
        id_column=columns[0].name if certain else None,
    )


def unasked_boxes_note(table: Table, where: list[str]) -> Message:
    text = f"Unticked boxes count as missing where the whole form is empty, in: {listing(where)}."
    return note("unasked-boxes", text, files=table.files)


def _is_bookkeeping(name: str, forms: set[str], dictionary: dict[str, Field]) -> bool:
    """A form's status or time stamp, or a column that REDCap adds, other than the site."""
    form = name.removesuffix("_complete").removesuffix("_timestamp")
    about_a_form = form in forms and form not in dictionary and name not in forms
    return about_a_form or (name.startswith("redcap_") and "access_group" not in name)


def _with_arms_apart(columns: list[Column]) -> list[Column]:
    """The baselines of two arms are one visit, or else arms could never be compared."""
    event = next((column for column in columns if column.name == _EVENT), None)
    if event is None or not len(event.distinct):
        return columns
    visits, arms = zip(*map(_visit_and_arm, event.distinct_texts()), strict=True)
    return with_arm_column(columns, event, visits, arms)


def _visit_and_arm(event: str) -> tuple[str, str | None]:
    """REDCap shortens the events' names, and adds a letter after the arm's number to those that are then alike."""
    parts = _EVENT_NAME.fullmatch(event)
    if not parts:
        return event, None
    return "_".join(filter(None, parts.group("visit", "letter"))), f"arm {parts['arm']}"


def with_arm_column(
    columns: list[Column], event: Column, visits: Sequence[str], arms: Sequence[str | None]
) -> list[Column]:
    """`visits` and `arms` are those of each distinct event. A single arm needs no column."""
    arm = replace(event.relabelled(arms), name=ARM)
    renamed = [event.relabelled(visits) if column is event else column for column in columns]
    return [*renamed, arm] if len(arm.distinct) > 1 else renamed


def _forms_by_status(table: Table) -> dict[str, Field]:
    fields, form = {}, None
    for name in reversed(table.by_name):
        form = name.removesuffix("_complete") if name.endswith("_complete") else form
        if form and not name.startswith("redcap_"):
            fields[name] = Field(form)
    return fields


def _described(column: Column, field: Field | None, by_form: bool) -> Column:
    if field is None:
        if "access_group" in column.name:
            return replace(column, declared=Declared("id", "it names the site; adjust for it instead"))
        return column
    choices = {
        code.strip(): text.strip() for code, _, text in (part.partition(",") for part in field.choices.split("|"))
    }
    column = replace(column, label=field.label, origin=field.form if by_form else "")
    if field.identifier:
        return replace(column, declared=Declared("id", "the dictionary marks it as an identifier"))
    if field.kind in ("radio", "dropdown", "yesno"):
        meaning = {"0": "No", "1": "Yes"} if field.kind == "yesno" else choices
        return with_value_labels(column, meaning, "categorical", "the dictionary lists its choices")
    if field.kind == "checkbox":
        return replace(column, label=f"{field.label}: {choices.get(column.name.partition(_BOX)[2], '')}")
    if field.validation.startswith(("date", "time")):
        return replace(column, declared=Declared("date", "the dictionary says so"))
    if field.kind in ("notes", "file") or field.validation in ("email", "phone", "zipcode"):
        return replace(column, declared=Declared("text", "the dictionary says so"))
    return column


def _without_unasked_boxes(columns: list[Column], fields: dict[str, Field]) -> tuple[list[Column], list[str]]:
    """REDCap exports 0 for a box on a form that nobody opened. That is no answer of "no"."""
    by_name = {column.name: column for column in columns}
    blanked = []
    for form in dict.fromkeys(field.form for field in fields.values()):
        members = [column for column in columns if column.name in fields and fields[column.name].form == form]
        boxes = [column for column in members if _BOX in column.name and column.levels is None]
        others = [column for column in members if column not in boxes]
        if not boxes or not others:
            continue
        signs = [
            column.values > 0 if column in boxes or column.name == f"{form}_complete" else column.known
            for column in members
        ]
        opened = np.any(signs, axis=0)
        if any((box.known & ~opened).any() for box in boxes):
            blanked.append(form)
            by_name |= {box.name: replace(box, values=np.where(opened, box.values, np.nan)) for box in boxes}
    return list(by_name.values()), blanked
