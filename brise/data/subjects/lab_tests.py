"""The tests in a table of long form: what each is called, which rows are its own, and their results."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brise.data import remedies
from brise.data.choices import TableSettings
from brise.data.columns.cells import Cells
from brise.data.columns.numbers import spelling
from brise.data.columns.parsing import read_columns
from brise.data.columns.vocabulary import WORDS
from brise.data.notes import warning
from brise.data.subjects.long_form import LongForm, named, unit_columns
from brise.data.table import Column, Table, number_text
from brise.messages import Message
from brise.phrases import listing
from brise.types import Ints

_BOUNDS = tuple("<>≤≥")


@dataclass(frozen=True, eq=False)
class LabTest:
    name: str
    label: str
    rows: Ints


def lab_tests(table: Table, form: LongForm, settings: TableSettings, notes: list[Message]) -> list[LabTest]:
    """One name in two specimens or two units is two tests, since their values must never meet in a mean."""
    others = [column for column in table.columns if column not in (form.test, form.result)]
    unit = max(unit_columns(others), key=lambda one: _shared_start(one, form.result), default=None)
    specimen = next(iter(named(others, WORDS.specimen_patterns + WORDS.view_patterns)), None)
    titles = [one for one in named(others, WORDS.test_patterns + WORDS.weak_test_patterns) if one.levels]
    title_of_row = titles[0].texts() if titles else np.full(len(table), None)
    rows = pd.DataFrame({
        "test": _spelled_alike(form.test, settings.keep_case),
        "specimen": _spelled_alike(specimen) if specimen and specimen.name not in settings.as_written else "",
        "unit": _spelled_alike(unit) if unit else "",
    })  # fmt: skip
    by_unit = unit is not None and unit.name not in settings.as_written
    tests, mixed = [], {}
    for code, of_test in rows[form.test.known].groupby("test", sort=False):
        name = f"{form.test.name} {code}" if form.test.levels is None else str(code)
        for specimen_name, of_specimen in _split(name, of_test, "specimen"):
            if len(units := _written(of_specimen["unit"])) > 1:
                mixed[specimen_name] = units
            parts = _split(specimen_name, of_specimen, "unit") if by_unit else [(specimen_name, of_specimen)]
            for full_name, part in parts:
                own = part.index.to_numpy()
                title = set(title_of_row[own]) - {None}
                label = [*(title if len(title) == 1 else ()), *(f"[{one}]" for one in _written(part["unit"]))]
                tests.append(LabTest(full_name, " ".join(label), own))
    if unit and mixed:
        notes.append(_several_units(mixed, unit.name, by_unit, table))
    return tests


def _shared_start(unit: Column, result: Column) -> int:
    """LBORRESU goes with LBORRES, and LBSTRESU with LBSTRESN."""
    return next(
        (place for place, letter in enumerate(result.name) if unit.name[place : place + 1] != letter), len(result.name)
    )


def _spelled_alike(column: Column, keep_case: bool = False) -> np.ndarray:
    """Each row's text in the commonest of its spellings, and empty where it is missing."""

    def key(text: str) -> str:
        plain = "".join(unicodedata.normalize("NFKC", text).replace("μ", "u").split())
        return plain if keep_case else plain.casefold()

    texts = column.distinct_texts()
    commonest = {key(text): text for _, text in sorted(zip(column.counts(), texts, strict=True))}
    return np.where(column.known, column.relabelled([commonest[key(text)] for text in texts]).texts(), "")


def _written(texts: pd.Series) -> list[str]:
    return [text for text, _ in Counter(texts).most_common() if text]


def _split(name: str, rows: pd.DataFrame, by: str) -> list[tuple[str, pd.DataFrame]]:
    if len(_written(rows[by])) < 2:
        return [(name, rows)]
    return [(f"{name} ({text})" if text else name, part) for text, part in rows.groupby(by, sort=False)]


def _several_units(mixed: dict[str, list[str]], unit_name: str, kept_apart: bool, table: Table) -> Message:
    tests = listing(f"{name} ({' and '.join(units)})" for name, units in mixed.items())
    done = "Each unit became a column of its own" if kept_apart else "Their numbers share a column, as you chose"
    text = f"Some tests in {table.file} have several units: {tests}. {done}. Convert them to one unit in the file."
    pool = replace(remedies.keep_as_written(unit_name), label="The units mean the same: keep one column per test")
    return warning("test-has-several-units", text, *([pool] if kept_apart else []), files=table.files)


class Results:
    """Each test's results, read on their own: one test gives numbers where another gives words."""

    def __init__(self, table: Table, form: LongForm, settings: TableSettings) -> None:
        self.file, self.result = table.files[0], form.result
        others = [column for column in table.columns if column not in (form.test, form.result)]
        self.stand_ins = named(others, WORDS.result_patterns)
        self.decimal = settings.options_for(self.file).decimal

    def of(self, test: LabTest, name: str, notes: list[Message]) -> list[Column]:
        """With a cell for each of the test's rows."""
        source = next((one for one in [self.result, *self.stand_ins] if one.known[test.rows].any()), self.result)
        column = Column(name, source.values[test.rows], source.levels, value_labels=source.value_labels)
        if source.levels is None and source is not self.result:  # such as OMOP's codes for positive and negative
            return [column.relabelled([f"code {text}" for text in column.distinct_texts()])]
        if source.levels is None:
            return [self._with_limits(column, test.rows)]
        texts = column.distinct_texts()
        # A reader that took the whole column for numbers has already written them with a point.
        decimal = "." if all(map(_is_standard, texts)) else self.decimal
        cells = Cells.of([text or "" for text in column.texts()], 1)
        return read_columns(cells, [name], self.file, decimal, None, notes)

    def _with_limits(self, column: Column, rows: Ints) -> Column:
        """A result such as <0.5 has no number, and stands only in the column of text that goes with the numbers."""
        text_column = next((one for one in self.stand_ins if one.levels and "orres" not in one.name.casefold()), None)
        if text_column is None or column.known.all():
            return column
        written = replace(text_column, values=text_column.values[rows]).texts()
        is_limit = ~column.known & [bool(text and text.startswith(_BOUNDS) and spelling(text)) for text in written]
        return Column.of_texts(column.name, np.where(is_limit, written, column.texts())) if is_limit.any() else column


def _is_standard(text: str) -> bool:
    found = spelling(text)
    return not found or text == found.bound + number_text(found.value("."))
