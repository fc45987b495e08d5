"""What the exports of particular programs mean. A source is a file in this folder and a line in `CONVENTIONS`."""

from collections.abc import Collection

from brise.data.choices import FileOptions
from brise.data.readers.by_ids import Seeking, read_by_ids
from brise.data.readers.conventions import (
    castor,
    cbioportal,
    code_lists,
    gct,
    geo,
    qiime,
    qualtrics,
    redcap,
    redcap_labelled,
    surveymonkey,
)
from brise.data.readers.conventions.convention import Convention
from brise.data.readers.conventions.marking import unmarked
from brise.data.readers.grid import Grid
from brise.data.readers.layouts import grid_to_table
from brise.data.table import Column, Table

CONVENTIONS: list[Convention] = [
    castor.CONVENTION,
    cbioportal.CONVENTION,
    gct.CONVENTION,
    geo.CONVENTION,
    qiime.CONVENTION,
    qualtrics.CONVENTION,
    redcap.CONVENTION,
    redcap_labelled.CONVENTION,
    surveymonkey.CONVENTION,
    code_lists.CONVENTION,  # last, as a source knows its own lists better
]


def read_grid(grid: Grid, name: str, options: FileOptions) -> Table:
    """As the first source that recognises the grid reads it, or else as a plain table."""
    if isinstance(options, Seeking):
        return read_by_ids(grid, name, options)
    if options.header_row is not None or options.header_rows is not None or not len(grid.cells):
        return grid_to_table(grid, name, options)
    for convention in CONVENTIONS:
        if convention.read_grid and (table := convention.read_grid(grid, name, options)) is not None:
            return table
    return grid_to_table(grid, name, options)


def interpret(tables: list[Table], as_written: Collection[str] = ()) -> list[Table]:
    """The tables that hold subjects, with what their sources say about them."""
    for convention in CONVENTIONS:
        if convention.interpret:
            tables = convention.interpret(tables)
    return [unmarked(redcap_labelled.with_events_as_written(table, as_written), as_written) for table in tables]


def visit_columns(table: Table) -> list[Column]:
    names = [name for one in CONVENTIONS if one.recognises(table) for name in one.visit_columns]
    return [table.by_name[name] for name in names if name in table.by_name]
