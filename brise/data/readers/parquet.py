"""Parquet files."""

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from brise import limits
from brise.data.choices import FileOptions
from brise.data.readers import dates
from brise.data.readers.damage import refusing_damage
from brise.data.readers.frames import from_frame
from brise.data.table import Table
from brise.messages import Message

_MARK = b"PAR1"
_FIRST_BYTES = 64
_ROWS_PER_BATCH = 256  # of texts that are stored as changes to the one before, and so cannot be measured packed


def is_parquet(content: bytes, suffix: str) -> bool:
    """A header may start with the gene PAR1, but no text goes on with a zero byte."""
    return suffix == ".parquet" or (content.startswith(_MARK) and b"\0" in content[:_FIRST_BYTES])


def read(content: bytes, stem: str, file: str, options: FileOptions) -> list[Table]:
    notes: list[Message] = []
    with refusing_damage(file):
        require_fits(content, file)
        # Spark's old timestamps would wrap round outside the years 1677 to 2262 if they were read in nanoseconds.
        parquet = pq.ParquetFile(io.BytesIO(content), coerce_int96_timestamp_unit="us")
        stored = parquet.read(use_threads=False)
        stored.validate(full=True)
        for index, field in enumerate(stored.schema):
            if pa.types.is_date(field.type) or pa.types.is_timestamp(field.type):
                stored = stored.set_column(index, field, _possible_dates(stored.column(index), field.name, file, notes))
        frame = stored.to_pandas(use_threads=False)
    table = from_frame(frame, stem, file, options)
    return [replace(table, notes=table.notes + notes, read_as="Parquet")]


def _possible_dates(cells: pa.ChunkedArray, name: str, file: str, notes: list[Message]) -> pa.ChunkedArray:
    days = cells.to_numpy().astype("datetime64[D]")
    impossible = (days < dates.FIRST_DAY) | (days > dates.LAST_DAY)
    if not impossible.any():
        return cells
    notes.append(dates.impossible_dates(name, np.flatnonzero(impossible).tolist(), file))
    return cells.take(pa.array(np.arange(len(cells)), mask=impossible))


def require_fits(content: bytes, file: str) -> None:
    meta = pq.read_metadata(io.BytesIO(content))
    groups = [meta.row_group(index) for index in range(meta.num_row_groups)]
    limits.require_table_fits(max(meta.num_rows, sum(group.num_rows for group in groups)), meta.num_columns, file)
    advice = "Export fewer columns."
    unpacked = sum(group.total_byte_size for group in groups)
    limits.require_at_most(unpacked, limits.UNPACKED_BYTES, f"bytes in {file} when unpacked", advice)
    values = in_lists = text = 0
    repeated: dict[str, None] = {}
    chained: dict[str, None] = {}
    for place in range(meta.num_columns):
        column = meta.schema.column(place)
        for chunk in (group.column(place) for group in groups):
            values += chunk.num_values
            in_lists += chunk.num_values if column.max_repetition_level else 0
            if column.physical_type == "FIXED_LEN_BYTE_ARRAY" and column.logical_type.type == "NONE":
                text += chunk.num_values * column.length
            elif column.physical_type == "BYTE_ARRAY":
                (chained if any("DELTA" in name for name in chunk.encodings) else repeated)[column.path] = None
    limits.require_at_most(values, limits.CELLS, f"values in {file}", advice)
    advice = "Export it without the columns that hold lists."
    limits.require_at_most(in_lists, limits.VALUES_IN_LISTS, f"values in the lists of {file}", advice)
    limits.require_text_fits(text, file)
    for part in _texts(content, meta, [path for path in repeated if path not in chained], list(chained)):
        text += _text_bytes(part)
        limits.require_text_fits(text, file)


def _texts(content: bytes, meta: pq.FileMetaData, repeated: list[str], chained: list[str]) -> Iterator[pa.Array]:
    parquet = pq.ParquetFile(io.BytesIO(content), metadata=meta, read_dictionary=repeated)
    for group in range(meta.num_row_groups if repeated else 0):
        for column in parquet.read_row_group(group, repeated, use_threads=False).columns:
            yield from column.chunks
    if chained:
        for batch in parquet.iter_batches(_ROWS_PER_BATCH, columns=chained, use_threads=False):
            yield from batch.columns


def _text_bytes(cells: pa.Array) -> int:
    if isinstance(cells, pa.ExtensionArray):
        return _text_bytes(cells.storage)
    if isinstance(cells, pa.StructArray):
        return sum(map(_text_bytes, cells.flatten()))
    if pa.types.is_nested(cells.type):
        return _text_bytes(cells.values)
    if isinstance(cells, pa.DictionaryArray):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    return cells.nbytes
