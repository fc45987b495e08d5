"""What a document is made of. All text is plain text, which each writer must keep so."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np
import pandas as pd

from brise.figures.chart import Bars, Chart, Heatmap
from brise.figures.wrapping import shortened, unbroken
from brise.present import tables

_MOST_ROWS = 40  # about a page
# In characters. A heading is repeated on every page, so one that is taller than a page would never let a table end.
_MOST_IN_A_HEADING, _MOST_IN_ALL_HEADINGS, _MOST_IN_A_CELL = 240, 1200, 2000
# A column's width, in characters.
_LONGEST_WORD = 20  # longer ones are broken
_LONGEST_CELL = 80  # longer ones gain no more room
_SHORT_CELL = 24  # such as a median with its quartiles, which should stay on one line
_WRAPPING_POWER = 0.75  # under 1, so that long cells wrap before short ones do
_PADDING = 2
_BOLD = 1.2  # a heading's letters are this much wider
_PAGE = 105  # all columns together
_EXCERPT = "Large modalities show only their clearest variables, whose differences are thus overstated. These are"


@dataclass(frozen=True)
class Text:
    style: Literal["title", "heading", "subheading", "verdict", "body", "warning", "small"]
    text: str
    on_a_new_page: bool = False


@dataclass(frozen=True, eq=False)
class Listing:
    title: str
    table: pd.DataFrame
    remark: str = ""
    whole: bool = False  # never cut short
    excerpt: pd.DataFrame | None = None  # the clearest rows, for print, in place of the first
    in_sections: bool = False  # in print, the first column becomes rows that head the others
    continues: bool = False  # the table before it
    as_shown: Callable[[str], str] = str  # what `legible` makes of a printed cell

    @cached_property
    def _printed(self) -> pd.DataFrame:
        if self.excerpt is not None:
            return self.excerpt
        return self.table if self.whole else self.table.head(_MOST_ROWS)

    @cached_property
    def rows(self) -> list[list[str]]:
        """As text, the headings first. A row of one cell heads a section, and spans the table."""
        shown = tables.as_text(self._printed)
        most = min(_MOST_IN_A_HEADING, _MOST_IN_ALL_HEADINGS // len(shown.columns))
        headings = [self._cell(heading, most) for heading in shown.columns]
        rows = [[self._cell(cell, _MOST_IN_A_CELL) for cell in row] for row in shown.to_numpy().tolist()]
        if not self.in_sections:
            return [headings, *rows]
        sectioned = [headings[1:]]
        for section, members in groupby(rows, key=lambda row: row[0]):
            sectioned += [[section], *(row[1:] for row in members)]
        return sectioned

    def _cell(self, text: str, most: int) -> str:
        return shortened(self.as_shown(text).replace("\n", " "), most)

    @property
    def footnote(self) -> str:
        if len(self._printed) == len(self.table):
            return self.remark
        shown = f"{'The first' if self.excerpt is None else _EXCERPT} {len(self._printed)} of {len(self.table):,} rows"
        return f"{self.remark} {shown}; the Excel export has them all.".strip()

    @property
    def numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.table.dtypes][-len(self.rows[0]) :]

    @cached_property
    def widths(self) -> list[float]:
        """Shares of the page that let the longest word of each column fit."""
        words: list[float] = []
        needs: list[float] = []
        for heading, *cells in zip(*(row for row in self.rows if len(row) == len(self.rows[0])), strict=True):
            word = max(_BOLD * _longest_word(heading), max(map(_longest_word, cells), default=0))
            cell = max(map(len, cells), default=0)
            excess = min(cell, _LONGEST_CELL) - _SHORT_CELL
            line = _SHORT_CELL + excess**_WRAPPING_POWER if excess > 0 else cell
            words.append(min(word, _LONGEST_WORD) + _PADDING)
            needs.append(max(words[-1], line + _PADDING))
        # Where the page is too narrow, what can wrap gives way before words are broken.
        spare, wanted = max(_PAGE - sum(words), 0), sum(needs) - sum(words)
        if wanted > spare:
            needs = [word + (need - word) * spare / wanted for word, need in zip(words, needs, strict=True)]
        return [need / sum(needs) for need in needs]


def _longest_word(text: str) -> int:
    return max(map(len, unbroken(text).split(" ")))


Part = Text | Listing | Chart


def present(parts: Iterable[Part | None]) -> list[Part]:
    """Less what does not apply, or is empty."""
    return [part for part in parts if part is not None and not _is_empty(part)]


def _is_empty(part: Part) -> bool:
    if isinstance(part, Chart):  # a chart of one bar or one cell says less than its number does
        marks = [mark for panel in part.panels for mark in panel.marks]
        sizes = [
            np.size(one.lengths if isinstance(one, Bars) else one.values) if isinstance(one, Bars | Heatmap) else 2
            for one in marks
        ]
        return sum(sizes) == 1
    return part.table.empty if isinstance(part, Listing) else not part.text


def numbered(parts: Iterable[Part]) -> Iterator[Part]:
    """Table 1, Figure 1 and so on. A table in parts keeps its number."""
    tables = figures = 0
    for part in parts:
        if isinstance(part, Chart):
            figures += 1
            part = replace(part, title=f"Figure {figures}. {part.title}")
        elif isinstance(part, Listing):
            tables += not part.continues
            part = replace(part, title=f"Table {tables}. {part.title}")
        yield part


def title_of(parts: Iterable[Part]) -> str:
    """For a file's properties."""
    titles = (part.text for part in parts if isinstance(part, Text) and part.style == "title")
    return next(titles, "BRISE report")


def all_text(value: object) -> Iterator[str]:
    """Every string in a document, down to the labels of its charts."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Listing):
        yield from all_text([value.title, value.footnote, value.rows])
    elif is_dataclass(value):
        yield from all_text([getattr(value, field.name) for field in fields(value) if field.name != "hover"])
    elif isinstance(value, list | tuple | dict):
        for item in value:
            yield from all_text(item)
