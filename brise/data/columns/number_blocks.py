"""Many columns at once. Those that share a block of numbers are read from it, and keep sharing it."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from brise.data.storage import CELLS_AT_ONCE, Slot, as_slice, extents, taken
from brise.data.table import Column
from brise.types import Bools, Floats, Ints

_MOST_COPIED = 500  # columns; a copy is faster to read, and so few take little memory beside the test's own


def _sharing(column: Column) -> tuple[int, int] | None:
    kept = column.kept
    return (id(kept.block), id(kept.rows)) if isinstance(kept, Slot) else None


def _slots(columns: Sequence[Column]) -> list[Slot]:
    return [column.kept for column in columns if isinstance(column.kept, Slot)]


def _places(slots: Sequence[Slot]) -> Ints | slice:
    return as_slice(np.array([slot.place for slot in slots]))


def _rows_in_block(slot: Slot, rows: Ints) -> Ints:
    return rows if slot.rows is None else np.append(slot.rows, -1)[rows]


def _view(columns: Sequence[Column], rows: Ints | None) -> Floats | None:
    slots = _slots(columns)
    if not slots or len(slots) < len(columns) or len(set(map(_sharing, columns))) > 1:
        return None
    own = slots[0].rows if rows is None else _rows_in_block(slots[0], rows)
    places = _places(slots)
    within = slice(None) if own is None else as_slice(own)
    return slots[0].block[places, within] if isinstance(places, slice) and isinstance(within, slice) else None


def strips(columns: Sequence[Column], rows: Ints | None = None) -> Iterator[tuple[slice, Floats]]:
    """A few columns at a time: their places, and their values as column by row. These may not be written to."""
    step = max(1, CELLS_AT_ONCE // max(len(columns[0].values), 1)) if columns else 1
    start = 0
    for shared, alike in itertools.groupby(columns, _sharing):
        run = list(alike)
        for some in (run[first : first + step] for first in range(0, len(run), step)):
            if shared:
                slots = _slots(some)
                values = slots[0].block[_places(slots)]
                own = slots[0].rows if rows is None else _rows_in_block(slots[0], rows)
            else:
                values, own = np.array([column.values for column in some], dtype=float), rows
            if own is not None:
                values = values[:, within] if isinstance(within := as_slice(own), slice) else taken(values, own)
            yield slice(start, start + len(some)), values
            start += len(some)


def values_of(columns: Sequence[Column], rows: Ints) -> Floats:
    """Row by column, and not to be written to: where possible it is the block itself."""
    values = _view(columns, rows)
    if values is None:
        values = np.empty((len(columns), len(rows)))
        for places, strip in strips(columns, rows):
            values[places] = strip
    values.flags.writeable = False
    return values.T


def known_in(columns: Sequence[Column], rows: Ints | None = None) -> Bools:
    """Column by row."""
    known = np.empty((len(columns), len(columns[0].values if rows is None else rows)), dtype=bool)
    for places, strip in strips(columns, rows):
        np.equal(strip, strip, out=known[places])  # only NaN is unequal to itself
    return known


def survey(columns: Sequence[Column]) -> None:
    """Works out each column's `extent`, which on its own costs several times as much."""
    new = [column for column in columns if "extent" not in vars(column)]
    for places, strip in strips(new):
        for column, extent in zip(new[places], extents(strip), strict=True):
            vars(column)["extent"] = extent


def take_all(columns: Sequence[Column], rows: Ints) -> list[Column]:
    """`Column.take` for each."""
    if not columns:
        return []
    count = len(columns[0].values)
    if np.array_equal(rows, np.arange(count)):
        return list(columns)
    if len(columns) <= _MOST_COPIED:
        return [column.take(rows) for column in columns]
    has_each_once = np.array_equal(np.sort(rows[rows >= 0]), np.arange(count))
    in_block: dict[int, Ints] = {}
    found = []
    for column in columns:
        if isinstance(slot := column.kept, Slot):
            if id(slot.rows) not in in_block:
                in_block[id(slot.rows)] = _rows_in_block(slot, rows)
            moved = column.in_slot(Slot(slot.block, slot.place, in_block[id(slot.rows)]))
        else:
            moved = column.take(rows)
        if has_each_once and "extent" in vars(column):
            vars(moved)["extent"] = column.extent
        found.append(moved)
    return found
