"""R's .rds and .RData files. They are parsed as data: no R code is run."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from brise import limits
from brise.data.choices import FileOptions
from brise.data.columns.value_labels import with_value_labels
from brise.data.notes import note, refusal
from brise.data.readers import dates
from brise.data.readers.damage import refusing_damage
from brise.data.readers.encodings import read_as_western
from brise.data.readers.frames import from_frame
from brise.data.readers.parts import as_sheets, chosen_parts, within_limits
from brise.data.table import Column, Table, number_text
from brise.phrases import listing

# A workspace, or one object: binary or text, with the version of its format.
SIGNATURE = re.compile(
    rb"RD[XBA][23]\r?\n[XBA]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n"
)
_EXPORT = 'In R, save the table with write.csv(table, "table.csv").'
_WESTERN = "cp1252"
_SECONDS_IN = {"secs": 1, "mins": 60, "hours": 3600, "days": dates.DAY_SECONDS, "weeks": 7 * dates.DAY_SECONDS}
_CLOCKS = {"Date": dates.R_DAYS, "POSIXct": dates.R_SECONDS, "hms": dates.Clock("time")}
_CLASSES = ("data.frame", "difftime", "integer64", "haven_labelled", *_CLOCKS)
_MISSING_INTEGER64 = np.iinfo(np.int64).min
# What stands before a text in ASCII, in UTF-8, in Latin-1, and before a missing one.
_TEXT_MARKS = (b"\0\4\0\x09\0\0", b"\0\0\x80\x09\0\0", b"\0\0\x40\x09\0\0", b"\0\0\0\x09\xff\xff\xff\xff")
_LONGEST_SEQUENCE = 10  # times a table's most rows, as it may fill a matrix or lie beside the table
# An R file is not packed within, so one that takes more than this states sizes that it does not hold.
_MEMORY_AT_LEAST, _MEMORY_PER_BYTE = 1_000_000_000, 200


@dataclass(frozen=True)
class _Classed:
    """An R object whose class says what its values mean."""

    kind: str
    values: Any
    attributes: Mapping[str, Any]


def most_memory(content: bytes) -> int:
    return _MEMORY_AT_LEAST + _MEMORY_PER_BYTE * len(content)


def read(content: bytes, stem: str, file: str, options: FileOptions) -> list[Table]:
    texts = sum(map(content.count, _TEXT_MARKS))
    limits.require_at_most(texts, limits.TEXTS_IN_R, f"cells of text in {file}", _EXPORT)
    with refusing_damage(file, _EXPORT):
        saved, is_western = _parsed(content, file, options.encoding)
    with refusing_damage(file, _EXPORT):
        objects = _objects_in(saved if content.startswith(b"RD") else _with_labels_as_a_table(saved), stem)
    names = [name for name, one in objects.items() if _is_table(one)]
    if not names:
        raise refusal("not-a-table", f"{file} holds no data frame or matrix. {_EXPORT}", files=[file])
    chosen = chosen_parts(names, file, options, "table") if len(names) > 1 else names
    tables = within_limits(_table(objects[name], name if len(names) > 1 else stem, file, options) for name in chosen)
    if is_western:
        columns = [column for table in tables for column in table.columns]
        texts_read = " ".join(text for column in columns for text in (column.name, *(column.levels or ())))
        tables[0].notes.append(read_as_western(texts_read.encode(_WESTERN, "ignore"), file))
    if others := [name for name in objects if name not in names]:
        text = f"These objects in {file} are no tables and were not used: {listing(others)}."
        tables[0].notes.append(note("objects-left-out", text, files=[file]))
    return as_sheets(tables, names, "table") if len(names) > 1 else tables


def _is_table(saved: object) -> bool:
    return _is_data_frame(saved) or getattr(saved, "ndim", 0) == 2


def _objects_in(saved: Any, name: str) -> dict[str, Any]:
    """With each list opened. Labels that are as long as a list's tables become a table of their own."""
    if isinstance(saved, list) and any(map(_is_table, saved)):
        saved = {f"{name} {number}": one for number, one in enumerate(saved, 1)}
    if not isinstance(saved, dict):
        return {name: saved}
    found: dict[str, Any] = {}
    for key, one in saved.items():
        for inner, value in _objects_in(_with_labels_as_a_table(one), str(key)).items():
            found[f"{key} {inner}" if inner in found else inner] = value
    return found


def _with_labels_as_a_table(saved: Any) -> Any:
    """In a list, tables of one length have the same subjects in the same order, as mixOmics keeps them."""
    if not isinstance(saved, dict) or not (tables := {key: one for key, one in saved.items() if _is_table(one)}):
        return saved
    frames = {key: _data_frame(one, "the file") if _is_data_frame(one) else _matrix(one) for key, one in tables.items()}
    labels = {str(key): one for key, one in saved.items() if key not in tables and len(np.shape(one)) == 1}
    sizes = {len(frame) for frame in frames.values()}
    labels = {key: one for key, one in labels.items() if {len(one)} == sizes}
    if not labels:
        return saved
    named = [frame.index for frame in frames.values() if frame.index.dtype.kind not in "iu"]
    index = named[0] if named else pd.Index([f"row {row + 1}" for row in range(sizes.pop())])
    frames = {
        key: frame if frame.index.dtype.kind not in "iu" else frame.set_axis(index) for key, frame in frames.items()
    }
    rest = {key: one for key, one in saved.items() if key not in tables and key not in labels}
    return rest | frames | {"labels": pd.DataFrame({key: _cells(one) for key, one in labels.items()}).set_axis(index)}


def _bounded_sequences(constructors: Mapping[bytes, Any], file: str) -> dict[bytes, Any]:
    """R stores 1:n as its length, start and step, and the library writes it out."""
    total = 0

    def counted(construct: Any, state: Any) -> Any:
        nonlocal total
        length = max(int(state.value[0]), 0)
        total += length
        limits.require_at_most(length, limits.ROWS * _LONGEST_SEQUENCE, f"numbers in a sequence in {file}", _EXPORT)
        limits.require_at_most(total, limits.CELLS, f"numbers in the sequences in {file}", _EXPORT)
        return construct(state)

    return {name: partial(counted, one) if name.startswith(b"compact_") else one for name, one in constructors.items()}


def _parsed(content: bytes, file: str, encoding: str | None) -> tuple[Any, bool]:
    """And whether its text was taken for Western European: before R 3.5, a file did not name its encoding."""
    import rdata  # slow to import, and few users need it

    def keeping(kind: str) -> Any:
        return lambda values, attributes: _Classed(kind, values, attributes)

    classes: dict[Any, Any] = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    classes |= {kind: keeping(kind) for kind in _CLASSES}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of classes such as a tibble's, which are read as the class that they extend
        compact = _bounded_sequences(rdata.parser.DEFAULT_ALTREP_MAP, file)
        parsed = rdata.parser.parse_data(content, altrep_constructor_dict=compact)
        if encoding := encoding or parsed.extra.encoding:
            return rdata.conversion.convert(parsed, classes, default_encoding=encoding), False
        with warnings.catch_warnings(), suppress(UserWarning):
            warnings.filterwarnings("error", "Exception while decoding")
            return rdata.conversion.convert(parsed, classes, default_encoding="utf-8"), False
        return rdata.conversion.convert(parsed, classes, default_encoding=_WESTERN), True


def _is_data_frame(saved: object) -> bool:
    return isinstance(saved, _Classed) and saved.kind == "data.frame"


def _table(saved: Any, name: str, file: str, options: FileOptions) -> Table:
    with refusing_damage(file, _EXPORT):
        frame = _data_frame(saved, file) if _is_data_frame(saved) else _matrix(saved)
    table = from_frame(frame, name, file, options)
    stored = saved.values if _is_data_frame(saved) else {}
    columns = [_with_class(column, stored.get(column.name), table) for column in table.columns]
    return replace(table, columns=columns, read_as="R")


def _matrix(saved: Any) -> pd.DataFrame:
    return saved.to_pandas().rename_axis(index=None, columns=None) if hasattr(saved, "dims") else pd.DataFrame(saved)


def _data_frame(saved: _Classed, file: str) -> pd.DataFrame:
    names = list(saved.attributes.get("names", ()))
    if len(set(names)) < len(names):  # the library keeps only the last of each name
        raise refusal("names-repeated", f"A data frame in {file} repeats a column's name. {_EXPORT}", files=[file])
    cells = {str(name): _cells(one) for name, one in saved.values.items()} if names else {}
    if nested := [name for name, one in cells.items() if one is None]:
        text = f"In {file}, these columns hold lists or tables: {listing(nested)}. Remove or flatten them in R."
        raise refusal("nested-columns", text, columns=nested, files=[file])
    frame = pd.DataFrame(cells)
    row_names = np.asarray(saved.attributes.get("row.names", ()))
    # Rows taken from a larger table keep their numbers as names, and those are no ids.
    return frame if row_names.dtype.kind != "U" or all(map(str.isdigit, row_names)) else frame.set_axis(row_names)


def _cells(saved: Any) -> Any:
    """None unless there is one value for each row."""
    if isinstance(saved, pd.Categorical):
        return saved
    kind, values = (saved.kind, saved.values) if isinstance(saved, _Classed) else ("", saved)
    if isinstance(values, list | dict) or np.shape(values)[1:] not in ((), (1,)):  # scale() leaves one column
        return None
    values = np.ma.ravel(values) if np.ma.isMaskedArray(values) else np.ravel(np.asarray(values))
    if kind == "integer64":  # kept in the bytes of a double
        values = np.ma.masked_equal(np.ascontiguousarray(values, float).view(np.int64), _MISSING_INTEGER64)
    cells = pd.Series(values.tolist(), dtype=object) if np.ma.isMaskedArray(values) else pd.Series(values)
    if kind == "difftime":
        with np.errstate(invalid="ignore"):  # pandas 3.0 warns of a blank, and then reads it rightly
            return pd.to_timedelta(cells.astype(float) * _SECONDS_IN[saved.attributes["units"][0]], unit="s")
    return cells


def _with_class(column: Column, saved: object, table: Table) -> Column:
    if not isinstance(saved, _Classed):
        return column
    if clock := _CLOCKS.get(saved.kind):
        return dates.as_dates(column, clock, table.file, table.notes)
    labels = saved.attributes.get("labels")
    if labels is None or not hasattr(labels, "to_series"):  # the codes' names are their labels
        return column
    codes = labels.to_series().dropna().items()
    meaning = {code if isinstance(code, str) else number_text(code): str(label) for label, code in codes}
    return with_value_labels(column, meaning, "categorical", "it has value labels")
