"""A file's bytes in, tables out. Nothing is written to disk."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from brise.data.choices import FileOptions, TableSettings
from brise.data.notes import refusal
from brise.data.readers import conventions, delimited, frames, packed, parquet, r_data, spreadsheet, statistical
from brise.data.readers.damage import EXPORT, misread_numbers, read_apart
from brise.data.readers.parts import within_limits
from brise.data.readers.source import Source, require_size
from brise.data.table import Table

__all__ = ["Source", "read_source", "read_sources"]

# Each is long enough that no table's header starts so.
_NOT_TABLES = {
    rb"%PDF-": "a PDF document", rb"\x89PNG|\xff\xd8\xff": "a picture", rb"\{\\rtf": "a text document",
    rb"SQLite format 3\0": "a database", rb"\0\x01\0\0Standard (Jet|ACE) DB": "an Access database",
    rb"(?s).{257}ustar(\0|  \0)|7z\xbc\xaf|Rar!\x1a": "an archive that must be unpacked first",
    rb"\*\*COMPRESSED\*\* \*\*|LIB CONTROL ": "a SAS library from PROC CPORT, which only SAS can open",
}  # fmt: skip


def read_sources(sources: Sequence[Source], settings: TableSettings, catalogue: Source | None) -> list[Table]:
    """The limits hold for all of them together."""
    packed.require_fit_together(sources)
    return within_limits(
        table
        for source in sources
        if source is not catalogue
        for table in read_source(source, settings.options_for(source.name), catalogue)
    )


def read_source(source: Source, options: FileOptions, catalogue: Source | None = None) -> list[Table]:
    """One table, or one for each sheet or data set. `catalogue` holds the value labels of a SAS file."""
    tables = _read(source, options, catalogue)
    for table in tables:
        table.notes.extend([*source.notes, *misread_numbers(table)])
    return tables


def _read(source: Source, options: FileOptions, catalogue: Source | None) -> list[Table]:
    file = source.name
    if source.frame is not None:
        return [frames.from_frame(source.frame, file, file, options)]
    require_size(len(source.content), file)
    path, content = packed.decompressed(source)
    suffix = path.suffix.lower().partition(" ")[0]  # the second file of one name ends in " (2)"
    if not content.strip():
        raise refusal("empty-file", f"{file} is empty. Export the table again.", files=[file])
    if container := _container(content, suffix):
        raise refusal("not-a-table", f"{file} is {container}", files=[file])
    for signature, what in _NOT_TABLES.items():
        if re.match(signature, content):
            raise refusal("not-a-table", f"{file} is {what}, not a table. {EXPORT}", files=[file])
    if packed.is_archive(content, file):
        packed.members(Source(file, content))  # raises the reason why it was not opened
        raise refusal("not-a-table", f"{file} is an archive inside another. Unpack it first.", files=[file])
    read: Callable[[], list[Table]]
    memory = None
    if r_data.SIGNATURE.match(content):
        read, memory = partial(r_data.read, content, path.stem, file, options), r_data.most_memory(content)
    elif parquet.is_parquet(content, suffix):
        read = partial(parquet.read, content, path.stem, file, options)
    elif kind := statistical.format_of(content, suffix):
        labels = catalogue.content if catalogue else None
        read = partial(statistical.read, content, kind, path.stem, file, options, labels)
    elif content.startswith(spreadsheet.SIGNATURES):
        read = partial(spreadsheet.read, content, path.stem, file, options)
    else:
        return [conventions.read_grid(delimited.read(content, file, options), path.stem, options)]
    return read_apart(read, file, len(content), memory)


def _container(content: bytes, suffix: str) -> str:
    """Its format, and the way from that to a table."""
    is_hdf5 = content.startswith(b"\x89HDF\r\n")
    if re.match(rb"(?s)\s*\{.{0,2000}Biological Observation Matrix", content) or (is_hdf5 and suffix == ".biom"):
        return "a BIOM file. Turn it into a TSV file with the command biom convert"
    if is_hdf5 and suffix in (".h5ad", ".h5mu"):
        return (
            'an AnnData file. In Python, save its tables with data.to_df().to_csv("values.csv") and '
            'data.obs.to_csv("samples.csv").'
        )
    return (
        "an HDF5 file, such as AnnData or BIOM. Export its tables as CSV from the program that wrote it."
        if is_hdf5
        else ""
    )
