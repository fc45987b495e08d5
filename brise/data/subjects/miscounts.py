"""Warnings that the finished table may count a person twice, or have lost a measurement."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brise.data import remedies
from brise.data.columns.column_types import Profile
from brise.data.columns.row_numbers import Numbering, has_numbering_name
from brise.data.columns.vocabulary import names_an_id, names_an_outcome
from brise.data.notes import note, warning
from brise.data.subjects.id_column import may_repeat_subjects, names_subjects
from brise.data.subjects.likeness import names_matched_sets
from brise.data.table import Column, Declared, Table
from brise.messages import Message, Remedy
from brise.phrases import counted, listing

_COLUMNS_COMPARED = 200
# Different people have equal rows by chance, unless the rows hold several values and some column is a fine measure.
_FEWEST_CELLS = 6
_BY_CHANCE = 1e-4  # strict, as columns that go together agree far more often than independent ones
_MOST_COARSE_VALUES = 20


def repeating_ids(columns: list[Column], joining: bool) -> list[Message]:
    notes = []
    for column in filter(_is_repeating_id, columns):
        # Other files may lack this column, and could then not be joined.
        use = Remedy.of(f"Use '{column.name}' as the id", "id_column", column.source_name)
        text = (
            f"'{column.name}' is named like a subject id and repeats, but its rows count as different people. "
            "If they are not, choose it as the id."
        )
        way = remedies.CHOOSE_ID if joining else use
        notes.append(warning("id-like-column-repeats", text, way, columns=[column.name]))
    return notes


def with_sets_marked(table: Table, id_column: Column | None, columns: list[Column]) -> list[Column]:
    """The number of a matched set is no measurement."""
    if id_column is None or not id_column.is_unique:
        return columns
    of_sets = Declared("id", "it names a set of matched subjects")
    front = [
        replace(column, declared=of_sets) if names_matched_sets(column, id_column, table) else column
        for column in columns[:_COLUMNS_COMPARED]
    ]
    return front + columns[_COLUMNS_COMPARED:]


def _is_repeating_id(column: Column) -> bool:
    if column.has_fractions or not (names_an_id(column.name) or column.renamed_from):
        return False
    if names_subjects(column):
        return not column.is_unique
    return names_an_id(column.name) and may_repeat_subjects(column)


def equal_rows(columns: list[Column]) -> list[Message]:
    compared = columns[:_COLUMNS_COMPARED]
    measured = [column.values for column in compared if column.declared_type != "id"]
    if not measured or max(len(column.distinct) for column in compared) <= _MOST_COARSE_VALUES:
        return []
    rows = pd.DataFrame(np.column_stack(measured))
    copies = int((rows.duplicated() & (rows.count(axis=1) >= _FEWEST_CELLS)).sum())
    text = f"{counted(copies, 'row')} may be duplicates, and there is no id to check by. Each counts as a person."
    agreeing = np.prod([(rows[at].value_counts(normalize=True, dropna=False) ** 2).sum() for at in rows])
    say = warning if agreeing * len(rows) ** 2 / 2 < _BY_CHANCE * copies else note
    return [say("equal-rows", f"{text} If they are copies, remove them.")] if copies else []


def rising_columns(profiles: dict[str, Profile]) -> list[Message]:
    rising = [
        name
        for name, one in profiles.items()
        if one.left_out is Numbering.RISING and not (has_numbering_name(one.column) or names_an_outcome(name))
    ]
    text = (
        f"Left out for rising down the file like a row number: {listing(rising)}. "
        "If the file is sorted by such a measurement, give it the type numeric."
    )
    return [warning("rising-columns", text, *map(remedies.make_numeric, rising), columns=rising)] if rising else []
