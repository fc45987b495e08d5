"""DataFrames, from the library's caller or from a format that states its types."""

from datetime import MAXYEAR, MINYEAR

import numpy as np
import pandas as pd

from brise import limits
from brise.data.choices import FileOptions
from brise.data.columns.cells import Cells, tidy
from brise.data.columns.numbers import MOST_DIGITS
from brise.data.columns.parsing import read_columns
from brise.data.columns.vocabulary import MISSING
from brise.data.notes import refusal
from brise.data.readers.by_ids import Seeking, read_by_ids
from brise.data.readers.dates import durations_note
from brise.data.readers.frame_cells import as_text, number_slots
from brise.data.readers.grid import Grid, column_names
from brise.data.readers.layouts import grid_to_table
from brise.data.table import Column, Declared, Table
from brise.messages import Message

_HOUR = pd.Timedelta(hours=1)


def from_frame(frame: pd.DataFrame, name: str, file: str, options: FileOptions) -> Table:
    limits.require_table_fits(len(frame), frame.shape[1], file)
    if frame.empty:
        raise refusal("no-rows", f"{file} has no rows. Export the table again.", files=[file])
    if isinstance(frame.columns, pd.MultiIndex):  # as pivot_table leaves them
        frame = frame.set_axis([" ".join(map(str, parts)).strip() for parts in frame.columns], axis=1)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True, names=_index_names(frame.index))
    if isinstance(options, Seeking):
        return read_by_ids(Grid.of_stretches(as_text(frame), file, file), name, options)
    if options.layout not in (None, "rows") or (options.layout is None and _names_its_rows(frame)):
        return grid_to_table(Grid.of_stretches(as_text(frame), file, file), name, options)
    notes: list[Message] = []
    names = column_names([_text(label) for label in frame.columns], file, file, notes)
    slots = number_slots(frame)
    others = {place: frame.iloc[:, place] for place in range(len(names)) if place not in slots}
    columns = [
        Column(label, slots[place]) if place in slots else _column(label, others[place], file, options, notes)
        for place, label in enumerate(names)
    ]
    if durations := [names[place] for place, series in others.items() if _is_duration(series)]:
        notes.append(durations_note(durations, file))
    return Table(name, file, columns, notes, "a table in memory")


def _names_its_rows(frame: pd.DataFrame) -> bool:
    """Whether its columns are named as its rows are, as in a distance matrix."""
    is_square = frame.shape[1] == len(frame) + 1
    return is_square and set(map(_text, frame.columns[1:])) == set(map(_text, frame.iloc[:, 0]))


def _index_names(index: pd.Index) -> list[str]:
    if index.nlevels == 1:
        return ["id" if index.name in (None, "") else str(index.name)]
    return [f"index {number}" if name is None else str(name) for number, name in enumerate(index.names, 1)]


def _is_duration(series: pd.Series) -> bool:
    if series.dtype != object:
        return series.dtype.kind == "m"
    return pd.api.types.infer_dtype(series.dropna()) in ("timedelta", "timedelta64")


def _column(name: str, series: pd.Series, file: str, options: FileOptions, notes: list[Message]) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        if not series.cat.ordered and series.cat.categories.dtype.kind not in "iuf":
            return _column(name, series.astype(object), file, options, notes)
        codes = np.where(series.isna(), np.nan, series.cat.codes)
        declared = Declared("ordered" if series.cat.ordered else "categorical", "the file says so")
        column = Column(name, codes, tuple(tidy(_text(level)) for level in series.cat.categories), declared=declared)
        return column.relabelled([None if text in MISSING else text for text in column.distinct_texts()])
    if _is_duration(series):
        return Column(name, np.array([np.nan if pd.isna(cell) else cell / _HOUR for cell in series], dtype=float))
    if series.dtype == object:
        series = series.where(series.notna(), None)  # pd.NA and NaT do not become floats
    content = pd.api.types.infer_dtype(series)
    if content in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
        values = np.asarray(series.astype(float), dtype=float)
        too_large = 10.0**MOST_DIGITS if content == "integer" else np.inf  # a long record number stays text
        if not (np.abs(values) >= too_large).any():
            return Column(name, values)
    texts = [("" if pd.api.types.is_scalar(cell) and pd.isna(cell) else _text(cell)) for cell in series]
    return read_columns(Cells.of(texts, 1), [name], file, options.decimal, None, notes)[0]


def _text(cell: object) -> str:
    """Older Parquet files hold their text as bytes, and half of a surrogate pair cannot be stored."""
    if isinstance(cell, pd.Timestamp) and not MINYEAR <= cell.year <= MAXYEAR:
        cell = cell.to_datetime64()  # as when 9999-12-31 is moved east; pandas cannot write that with its zone
    content = cell if isinstance(cell, bytes) else str(cell).encode(errors="backslashreplace")
    return content.decode(errors="backslashreplace")
