"""The values that a test reads of some columns, as they were recorded and as the engine takes them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from brise.data.columns.column_types import Profile
from brise.data.columns.together import values_of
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
