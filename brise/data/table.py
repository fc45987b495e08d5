"""Columns and tables as they are read, and how their names are matched."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from brise.data.notes import refusal
from brise.data.storage import Extent, Slot, extents, taken
from brise.messages import Change, Message, Remedy
from brise.phrases import listing
from brise.types import Bools, Floats, Ints

_WRITTEN_IN_FULL_BELOW = 1e16  # from here a float's last digits mean nothing
_MOST_DISTINCT_KEPT = 32  # numbers; keeping more would be a second copy of the table
_MOST_NAMES_COMPARED = 2000  # looking for a close name is slow
# A change adds to a list of names, so only in these does a close name take the wrong one's place.
_SETTINGS_OF_ONE_NAME = ("group", "id_column", "visit_column", "matched", "clusters")


class Declared(NamedTuple):
    """A type that is known before the values are looked at."""

    type: str
    reason: str


class Assay(NamedTuple):
    """A family of columns that were measured together."""

    kind: str
    key: str


class _Values:
    """A column's field that may be given as a slot, and is always read as an array."""

    def __get__(self, column: "Column | None", owner: type) -> Floats:
        if column is None:
            raise AttributeError  # tells the dataclass that there is no default
        kept = column.kept
        return kept.read() if isinstance(kept, Slot) else kept

    def __set__(self, column: "Column", values: Floats | Slot) -> None:
        vars(column)["kept"] = values


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, or with `levels` the place of each cell's text among them. NaN is missing."""

    name: str
    values: _Values = _Values()
    levels: tuple[str, ...] | None = None
    label: str = ""
    value_labels: dict[str, str] = field(default_factory=dict)  # the file's code, and what it stands for
    declared: Declared | None = None
    origin: str = ""  # the file, sheet, form or visit that it came with
    renamed_from: str = ""
    doubt: str = ""  # why its values may be misread, which keeps it out unless the user chooses it
    assay: Assay | None = None

    if TYPE_CHECKING:

        @property
        def kept(self) -> Floats | Slot:
            """The values as they were given."""

    @classmethod
    def of_texts(cls, name: str, texts: Sequence[str | None] | np.ndarray) -> Self:
        codes, levels = pd.factorize(np.asarray(texts, dtype=object), sort=True)
        return cls(name, np.where(codes < 0, np.nan, codes), tuple(levels))

    @property
    def source_name(self) -> str:
        return self.renamed_from or self.name

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def extent(self) -> Extent:
        return extents(self.values[None])[0]

    @property
    def distinct(self) -> Floats:
        if (found := vars(self).get("_distinct")) is None:
            ordered = np.sort(self.values)
            is_new = ordered == ordered
            is_new[1:] &= ordered[1:] != ordered[:-1]
            found = ordered[is_new]
            if self.levels is not None or len(found) <= _MOST_DISTINCT_KEPT:
                vars(self)["_distinct"] = found
        return found

    @property
    def declared_type(self) -> str | None:
        return self.declared.type if self.declared else None

    @property
    def is_unique(self) -> bool:
        return self.extent.distinct == self.extent.known

    @property
    def has_fractions(self) -> bool:
        return self.levels is None and self.extent.has_fractions

    def counts(self) -> Ints:
        """How often each distinct value occurs."""
        return np.unique(self.values[self.known], return_counts=True)[1]

    def text_of(self, value: float) -> str:
        return number_text(value) if self.levels is None else self.levels[int(value)]

    def distinct_texts(self) -> list[str]:
        return [self.text_of(value) for value in self.distinct]

    def texts(self) -> np.ndarray:
        """None where missing."""
        return np.array([*self.distinct_texts(), None], dtype=object)[np.searchsorted(self.distinct, self.values)]

    def take(self, rows: Ints) -> Self:
        """Row -1 gives a missing cell."""
        return replace(self, values=taken(self.values, np.asarray(rows, dtype=np.intp)))

    def in_slot(self, slot: Slot) -> Self:
        """With other values."""
        moved = self._with(kept=slot)
        for cached in ("extent", "_distinct"):
            vars(moved).pop(cached, None)
        return moved

    def with_origin(self, origin: str) -> Self:
        """If it has none yet."""
        return self if self.origin else self._with(origin=origin)

    def in_assay(self, assay: Assay, declared: Declared | None) -> Self:
        return self._with(assay=assay, declared=declared or self.declared)

    def _with(self, **changes: object) -> Self:
        """Unlike `replace`, this leaves a column in its block, and keeps what is known of its values."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        return changed

    def recoded(self, new: Sequence[float], levels: Sequence[str] | None) -> Self:
        """With `new[i]` in the place of the i-th distinct value."""
        values = np.append(np.asarray(new, dtype=float), np.nan)[np.searchsorted(self.distinct, self.values)]
        return replace(self, values=values, levels=None if levels is None else tuple(levels))

    def relabelled(self, texts: Sequence[str | None], order: Sequence[str] | None = None) -> Self:
        """With `texts[i]` in the place of the i-th distinct value. Equal texts merge."""
        levels = list(order or dict.fromkeys(text for text in texts if text is not None))
        place = {level: float(index) for index, level in enumerate(levels)}
        return self.recoded([np.nan if text is None else place[text] for text in texts], levels)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    file: str
    columns: list[Column]
    notes: list[Message] = field(default_factory=list)
    read_as: str = ""  # the guesses behind the reading, in words
    sheet: str | None = None
    matrix: Floats | None = None  # distances between the subjects in the only column
    id_column: str | None = None  # where the layout fixes it
    stacked_from: tuple[str, ...] = ()  # the files, which `file` then lists in words

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def files(self) -> tuple[str, ...]:
        return self.stacked_from or (self.file,)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


def number_text(value: float) -> str:
    return str(int(value)) if float(value).is_integer() and abs(value) < _WRITTEN_IN_FULL_BELOW else repr(float(value))


def natural_key(text: str) -> list[tuple[float, str]]:
    """Sorts V2 before V10."""
    parts = re.split(r"(\d+)", text.casefold())
    return [(float(part), "") if index % 2 else (0, part) for index, part in enumerate(parts)]


def words_of(name: str) -> list[str]:
    """The lower-case words of a name in any of the usual styles."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def unique_names(names: Iterable[str]) -> list[str]:
    given: dict[str, None] = {}
    last_number: dict[str, int] = {}
    for name in names:
        candidate = name
        while candidate in given:
            last_number[name] = last_number.get(name, 1) + 1
            candidate = f"{name} ({last_number[name]})"
        given[candidate] = None
    return list(given)


def match_name(wanted: str, names: Iterable[str]) -> str | None:
    """The column that a user means: case and padding aside, and `x` or `x@foll` for `x@follow_up`."""
    options = names if isinstance(names, dict) else list(names)
    if wanted in options:
        return wanted
    key = " ".join(wanted.split()).casefold()
    key = "column 1" if key in ("", "unnamed: 0") else key  # pandas' name for a column without one
    alike = [name for name in options if name.casefold() == key]
    if not alike and "@" not in key:
        alike = [name for name in options if name.casefold().startswith(f"{key}@")][:1]
    elif not alike:
        alike = [name for name in options if name.casefold().startswith(key)]
    return alike[0] if len(alike) == 1 else None


def require_name(
    wanted: str,
    names: Iterable[str],
    role: str,
    setting: str | None,
    *,
    file: str | None = None,
    keep: Iterable[Change] = (),
) -> str:
    """The column that `wanted` means, or a refusal that points to the `setting` which gave that name.

    `keep` holds what else the name said, which a corrected name would lose.
    """
    names = names if isinstance(names, dict) else list(names)
    if (found := match_name(wanted, names)) is not None:
        return found
    options = list(names)
    close = difflib.get_close_matches(wanted, options[:_MOST_NAMES_COMPARED], 1)
    ways = []
    if close and setting in _SETTINGS_OF_ONE_NAME:
        ways.append(Remedy(f"Use '{close[0]}'", (Change(setting, close[0], file=file), *keep)))
    elif setting:
        ways.append(Remedy.of("Choose another column", setting, file=file))
    hint = f"Did you mean '{close[0]}'?" if close else f"The columns are: {listing(options, 12)}."
    text = f"There is no column '{wanted}' to use as {role}. {hint}"
    raise refusal("unknown-column", text, *ways, columns=[wanted], files=[file] if file else [])
