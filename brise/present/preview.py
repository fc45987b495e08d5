"""The first rows of the data as they were read, at whichever stage the reading stopped."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brise.analysis import remedies
from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.data.columns.column_types import Profile, profile
from brise.data.readers import Source, read_source
from brise.data.readers.delimited import decode
from brise.data.subjects.dataset import Dataset
from brise.data.table import Table
from brise.errors import InputError
from brise.phrases import counted, percent
from brise.present import tables

ABOUT_A_COLUMN = ["Type", "Missing", "Use"]
LEFT_OUT = "left out"
_ROWS, _MOST_COLUMNS, _MOST_TABLES = 6, 50, 6
_LONGEST_CELL, _LONGEST_LINE = 60, 300
_HEAD_BYTES = 64_000


@dataclass(frozen=True, eq=False)
class Preview:
    caption: str
    cells: pd.DataFrame | None = None  # text: the rows `ABOUT_A_COLUMN`, then the first of the data
    lines: str = ""  # of a file that gave no table


def unused_columns(bench: Workbench, settings: Settings) -> dict[str, str]:
    """Each column that is not compared, and why; as far as is known before the groups are chosen."""
    try:
        return dict(tables.unused(bench.cohort(settings), settings.runs_overall).to_numpy().tolist())
    except InputError:
        unused = {name: one.left_out for name, one in bench.dataset(settings).profiles.items() if one.left_out}
        return unused | dict.fromkeys(settings.exclude, "you left it out")


def previews(bench: Workbench, settings: Settings) -> list[Preview]:
    """The table of subjects; or each file's table, if they cannot be joined yet; or a file's first lines."""
    with suppress(InputError):
        return [_of_dataset(bench.dataset(settings), unused_columns(bench, settings), settings)]
    try:
        found = [_of_table(table) for table in bench.tables(settings)[:_MOST_TABLES]]
    except InputError:
        found = [one for source in bench.sources[:_MOST_TABLES] for one in _of_source(source, settings)]
    return found[:_MOST_TABLES]


def _of_dataset(dataset: Dataset, unused: Mapping[str, str], settings: Settings) -> Preview:
    uses = dict.fromkeys(unused, LEFT_OUT) | dict.fromkeys(settings.strata, "adjusted for")
    uses |= {str(dataset.id_column): "subject id", str(settings.group): "groups"}
    profiles = list(dataset.profiles.values())
    caption = f"One row per subject: {_extent(len(dataset.ids), len(profiles))}. Grey columns are left out."
    return Preview(caption, _cells(profiles[:_MOST_COLUMNS], uses, "compared"))


def _of_table(table: Table, remark: str = "") -> Preview:
    profiles = [profile(column, None, None) for column in table.columns[:_MOST_COLUMNS]]
    uses = {one.column.name: LEFT_OUT for one in profiles if one.left_out}
    where = f"{table.file}, sheet {table.sheet}" if table.sheet else table.file
    return Preview(f"{where}{remark}: {_extent(len(table), len(table.columns))}.", _cells(profiles, uses, ""))


def _of_source(source: Source, settings: Settings) -> Iterator[Preview]:
    try:
        yield from map(_of_table, read_source(source, settings.options_for(source.name)))
    except InputError as error:
        if lines := _first_lines(source, settings):
            yield Preview(f"{source.name}: its first lines, as they are written.", lines=lines)
            return
        # A workbook has no lines to show, so it is shown as the first way out would read it.
        for remedy in [one for one in error.message.remedies if not one.is_open][:1]:
            with suppress(InputError):
                options = remedies.apply(remedy, settings).options_for(source.name)
                yield from (_of_table(table, f", after “{remedy.label}”") for table in read_source(source, options))


def _first_lines(source: Source, settings: Settings) -> str:
    """Empty unless the file is text."""
    head = source.content[:_HEAD_BYTES]
    try:
        text = decode(head, source.name, settings.options_for(source.name).encoding)[0]
    except InputError:
        return ""
    return "\n".join(line[:_LONGEST_LINE] for line in text.splitlines()[: _ROWS + len(ABOUT_A_COLUMN)])


def _extent(rows: int, columns: int) -> str:
    shown = f"the first {_ROWS} of {rows:,} rows" if rows > _ROWS else counted(rows, "row")
    return f"{shown}, and the first {_MOST_COLUMNS} of {columns:,} columns" if columns > _MOST_COLUMNS else shown


def _cells(profiles: Sequence[Profile], uses: Mapping[str, str], other_use: str) -> pd.DataFrame:
    cells = {}
    for one in profiles:
        column = one.column
        first = ["" if np.isnan(value) else column.text_of(value)[:_LONGEST_CELL] for value in column.values[:_ROWS]]
        cells[column.name] = [
            one.type,
            percent(float(np.mean(~column.known))),
            uses.get(column.name, other_use),
            *first,
        ]
    table = pd.DataFrame(cells)
    numbers = [str(number + 1) for number in range(len(table) - len(ABOUT_A_COLUMN))]
    return table.set_axis([*ABOUT_A_COLUMN, *numbers]) if cells else table
