"""Columns of one name from several tables, into one column."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from brise.data.columns.units import unit_key
from brise.data.notes import note, warning
from brise.data.table import Column, unique_names
from brise.messages import Message
from brise.phrases import listing
from brise.types import Bools


def concatenated(parts: dict[int, Column], lengths: list[int]) -> Column:
    """The parts end to end, by their table's place in `lengths`. A table without a part gives blanks."""
    first = next(iter(parts.values()))
    pieces = [parts.get(place) or Column("", np.full(length, np.nan)) for place, length in enumerate(lengths)]
    if labelled := next((piece for piece in pieces if piece.value_labels and piece.levels), None):
        first = replace(labelled, name=first.name)  # another file may hold the bare codes
        pieces = [
            piece.relabelled([first.value_labels.get(text, text) for text in piece.distinct_texts()])
            if piece.levels is None
            else piece
            for piece in pieces
        ]
    if len(units := units_of(pieces)) > 1:
        first = replace(first, label="", doubt=f"its unit differs between the files ({listing(units)})")
    if all(piece.levels is None for piece in pieces):
        return replace(first, values=np.concatenate([piece.values for piece in pieces]))
    merged = Column.of_texts(first.name, np.concatenate([piece.texts() for piece in pieces]))
    if first.declared:
        order = dict.fromkeys(level for piece in pieces for level in piece.levels or piece.distinct_texts())
        merged = merged.relabelled(merged.distinct_texts(), list(order))
    return replace(first, values=merged.values, levels=merged.levels)


def units_of(columns: Iterable[Column]) -> list[str]:
    """The different ones. A label ends in its unit, in square brackets."""
    written = (one.label[:-1].rpartition("[")[2] for one in columns if one.label.endswith("]"))
    return list({unit_key(unit): unit for unit in written}.values())


def _agree(first: Column, second: Column, rows: Bools) -> bool:
    if first.levels is None and second.levels is None:
        return bool((first.values[rows] == second.values[rows]).all())
    return bool((first.texts()[rows] == second.texts()[rows]).all())


def name_apart(column: str, table: str) -> str:
    return f"{column} ({table})"


def merge_columns(by_table: list[tuple[str, list[Column]]], notes: list[Message]) -> list[Column]:
    """Columns of one name are one column if they agree wherever both are known, and are otherwise kept apart."""
    merged: dict[str, Column] = {}
    same, apart = [], []
    for table_name, columns in by_table:
        for column in columns:
            if (earlier := merged.get(column.name)) is None:
                merged[column.name] = column
                continue
            both = earlier.known & column.known
            if _agree(earlier, column, both):
                together = concatenated({0: earlier, 1: column}, [len(both)] * 2)
                rows = np.arange(len(both))
                merged[column.name] = together.take(np.where(earlier.known, rows, rows + len(both)))
                same.append(column.name)
            else:
                name = name_apart(column.name, table_name)
                name = unique_names([*merged, name])[-1] if name in merged else name
                merged[name] = replace(column, name=name, renamed_from=column.source_name)
                apart.append(name)
    if same:
        notes.append(
            note(
                "columns-agree",
                f"Columns that agree in several files were kept once: {listing(dict.fromkeys(same))}.",
                columns=same,
            )
        )
    if apart:
        notes.append(
            warning(
                "columns-differ",
                f"Columns of one name differ between files, so both were kept: {listing(apart)}.",
                columns=apart,
            )
        )
    return list(merged.values())
