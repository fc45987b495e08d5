"""The values that a test reads of some columns, as they were recorded and as the engine takes them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from brise.data.columns.column_types import Profile
from brise.data.columns.number_blocks import values_of
from brise.data.table import Column
from brise.stats.geometry.distances import TAKE_CATEGORIES
from brise.stats.geometry.modality import Coded
from brise.types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Readings:
    """Of a modality, or of the patchy columns."""

    name: str
    profiles: list[Profile]
    rows: Ints  # of the dataset
    unread: Bools | None = None  # the subjects whose values are set aside

    @cached_property
    def values(self) -> Floats:
        """Subject by column, NaN where the test reads none. Not to be written to."""
        return self._values_of([one.column for one in self.profiles])

    def coded(self, distance: str) -> Coded:
        """The categories come last, as the distance can take them: as such, or as 0/1 columns."""
        columns = [one.column for one in self.profiles if one.type != "categorical"]
        categories = {}
        for column in (one.column for one in self.profiles if one.type == "categorical"):
            if distance in TAKE_CATEGORIES:
                categories[len(columns)] = tuple(column.distinct_texts())
                columns.append(column.recoded(range(len(column.distinct)), None))
            else:
                columns += _indicators(column)
        return Coded(self._values_of(columns), tuple(column.name for column in columns), categories)

    def _values_of(self, columns: list[Column]) -> Floats:
        values = values_of(columns, self.rows)
        if self.unread is None or not self.unread.any():
            return values
        return np.where(self.unread[:, None], np.nan, values)


def _indicators(column: Column) -> Iterator[Column]:
    """Of two levels, the second says it all."""
    levels = column.distinct_texts()
    for level in levels[1:] if len(levels) == 2 else levels:
        yield replace(column.recoded([text == level for text in levels], None), name=f"{column.name} = {level}")


def _is_number(one: Profile) -> bool:
    return one.type == "numeric" or (one.type == "ordered" and one.column.levels is None)


def as_variables(read: Readings) -> tuple[Floats, list[str], Bools]:
    """Subject by variable, with a category as 0/1 per level; the names; and which are such shares."""
    if all(map(_is_number, read.profiles)):
        return read.values, [one.column.name for one in read.profiles], np.zeros(len(read.profiles), dtype=bool)
    columns: list[Floats] = []
    names: list[str] = []
    is_share: list[bool] = []
    for values, one in zip(read.values.T, read.profiles, strict=True):
        column = one.column
        if _is_number(one):
            found = {column.name: values}
        else:
            levels = column.distinct[1:] if len(column.distinct) == 2 else column.distinct
            found = {
                f"{column.name} = {column.text_of(level)}": np.where(np.isnan(values), np.nan, values == level)
                for level in levels
            }
        columns += found.values()
        names += found
        is_share += [column.name not in found] * len(found)
    return np.array(columns).reshape(len(names), len(read.values)).T, names, np.array(is_share, dtype=bool)
