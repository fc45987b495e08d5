"""Missing-value codes, detection limits and spellings of labels, column by column."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from brise.data.choices import EVERY, DetectionLimits, TableSettings
from brise.data.columns.number_blocks import survey
from brise.data.columns.numbers import MOST_DIGITS, spelling
from brise.data.columns.reinterpreting import Reinterpreter
from brise.data.notes import note, warning
from brise.data.table import Column, Table, number_text
from brise.messages import Message, Remedy
from brise.phrases import listing

_MOST_COUNTS_BESIDE_A_BOUND = 4  # in 0, 1, 2, >2 the bound is a category, and no detection limit
_GENOTYPE = re.compile(r"([a-z])/?\1", re.IGNORECASE)  # in AA, Aa and aa, case is the meaning
_LIMIT_COUNTS_AS = {"limit": "the limit itself", "half": "half of a lower limit", "missing": "missing"}
_TOO_FEW_TO_MATTER = 0.25  # cells, as a multiple of the root of their number: they could hardly move a z-score
ONE_LIMIT = "one-detection-limit"


def as_numbers(column: Column) -> dict[str, float]:
    """The column's distinct texts that are numbers, detection limits included."""
    return {text: found.value() for text in column.distinct_texts() if (found := spelling(text)) and not found.unit}


@dataclass
class _Done:
    """The columns that each step changed, with the number of cells where that is told."""

    blanked: dict[str, int] = field(default_factory=dict)
    beyond_limit: dict[str, int] = field(default_factory=dict)
    one_limit: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)  # those columns, each with its limit
    merged: list[str] = field(default_factory=list)


def clean_table(table: Table, id_name: str | None, settings: TableSettings) -> Table:
    done = _Done()
    reinterpreter = Reinterpreter(settings, table.files, set(table.by_name))
    columns = []
    for column in table.columns:
        if column.name == id_name or (column.levels is None and not settings.missing_codes):
            columns.append(column)
            continue
        codes = (*settings.missing_codes.get(EVERY, ()), *settings.missing_codes.get(column.name, ()))
        written = _without(codes, column, done)
        # A code may show only once its flag or unit is gone.
        parts = [one if one is written else _without(codes, one, done) for one in reinterpreter.read_labels(written)]
        columns += [_clean(part, settings, done) for part in parts]
    survey(columns)
    columns = reinterpreter.read_numbers(columns, id_name)
    notes = reinterpreter.notes() + _notes(done, table.files, settings.detection_limits)
    return replace(table, columns=columns, notes=table.notes + notes)


def _notes(done: _Done, files: tuple[str, ...], limits: DetectionLimits) -> list[Message]:
    def with_counts(cells: dict[str, int]) -> str:
        return listing(f"{name} ({count:,})" for name, count in cells.items())

    notes = []
    if done.blanked:
        text = f"Codes confirmed as missing were blanked in: {with_counts(done.blanked)}."
        notes.append(note("codes-blanked", text, columns=done.blanked, files=files))
    if done.beyond_limit:
        text = (
            "Values beyond a detection limit, such as <0.5, count as "
            f"{_LIMIT_COUNTS_AS.get(limits, 'their own limit')} in: {with_counts(done.beyond_limit)}."
        )
        other_ways = [
            Remedy.of(f"Count them as {words}", "detection_limits", way)
            for way, words in _LIMIT_COUNTS_AS.items()
            if way != limits
        ]
        notes.append(note("detection-limits", text, *other_ways, columns=done.beyond_limit, files=files))
    if done.one_limit and limits != "own":
        text = (
            f"Where detection limits differ, the coarsest was applied to all values: {listing(done.limits)}. Different "
            "limits would look like a difference between subjects."
        )
        way = Remedy.of("Keep each value's own limit", "detection_limits", "own")
        notes.append(note(ONE_LIMIT, text, way, columns=done.one_limit, files=files))
    elif done.one_limit:
        text = (
            f"Detection limits differ in: {listing(done.one_limit)}. If they go with the group, that alone can look "
            "like a difference."
        )
        way = Remedy.of("Apply the coarsest limit to all", "detection_limits", "limit")
        notes.append(warning("several-detection-limits", text, way, columns=done.one_limit, files=files))
    if done.merged:
        text = f"Labels that differ only in case, spacing or a final full stop were merged in: {listing(done.merged)}."
        keep_apart = Remedy.of("Keep them apart", "keep_case", True)
        notes.append(note("labels-merged", text, keep_apart, columns=done.merged, files=files))
    return notes


def _without(codes: tuple[str, ...], column: Column, done: _Done) -> Column:
    if codes and (hit := cells_equal_to(column, codes)).any():
        done.blanked[column.name] = done.blanked.get(column.name, 0) + int(hit.sum())
        return replace(column, values=np.where(hit, np.nan, column.values))
    return column


def _clean(column: Column, settings: TableSettings, done: _Done) -> Column:
    if column.levels is None or column.value_labels or column.declared:
        return column
    measured = _as_measured(column, settings.detection_limits, done)
    if measured is not None:
        return measured
    return column if settings.keep_case else _with_spellings_merged(column, done)


def _as_measured(column: Column, limits: DetectionLimits, done: _Done) -> Column | None:
    """The column as numbers, if each of its texts is a number or a detection limit."""
    texts, numbers = column.distinct_texts(), as_numbers(column)
    if len(numbers) < len(texts):
        return None
    if bounded := [text for text in numbers if text[0] in "<>≤≥"]:
        exact = len(texts) - len(bounded)
        has_fractions = any(number % 1 for number in numbers.values())
        has_several_limits = len({text[0] in "<≤" for text in bounded}) < len(bounded)
        if exact == 0 or (exact <= _MOST_COUNTS_BESIDE_A_BOUND and not has_fractions and not has_several_limits):
            return None
        done.beyond_limit[column.name] = int(np.isin(column.texts(), bounded).sum())
        signs = {text: text[0] for text in bounded}
        for sign, limit, beyond in _coarsest_limits(dict(zip(texts, column.counts(), strict=True)), numbers):
            done.one_limit.append(column.name)
            done.limits.append(f"{column.name} ({sign}{number_text(limit)})")
            if limits != "own":
                numbers |= dict.fromkeys(beyond, limit)
                signs |= dict.fromkeys(beyond, sign)
        for text, sign in signs.items():
            if limits == "missing":
                numbers[text] = np.nan
            elif limits == "half" and sign in "<≤":
                numbers[text] /= 2
    if any(len(text) > MOST_DIGITS and text.isdigit() for text in texts):
        return None
    return column.recoded([numbers[text] for text in texts], None)


def _coarsest_limits(counts: dict[str, int], numbers: dict[str, float]) -> list[tuple[str, float, list[str]]]:
    """For each end that has several limits, or values beyond its limit: the sign, that limit, and the texts beyond it.

    A limit that only a few cells have, as of one diluted sample, is not put on all the others.
    """
    few, found = _TOO_FEW_TO_MATTER * np.sqrt(sum(counts.values())), []
    for signs, way in (("<≤", 1), (">≥", -1)):
        bounded = sorted((text for text in counts if text[0] in signs), key=lambda text: -way * numbers[text])
        enough = np.flatnonzero(np.cumsum([counts[text] for text in bounded]) > few)
        if len(enough):
            limit = numbers[bounded[enough[0]]]
            beyond = [text for text in counts if way * numbers[text] < way * limit]
            if sum(counts[text] for text in beyond) > few:
                found.append((signs[0], limit, beyond))
    return found


def _with_spellings_merged(column: Column, done: _Done) -> Column:
    """Each label takes the commonest of its spellings."""
    texts = column.distinct_texts()
    if len(set(map(_label_key, texts))) == len(texts) or all(map(_GENOTYPE.fullmatch, texts)):
        return column
    done.merged.append(column.name)
    commonest = {_label_key(text): text for _, text in sorted(zip(column.counts(), texts, strict=True))}
    merged = [commonest[_label_key(text)] for text in texts]
    return column.relabelled(merged, sorted(set(merged)))


def _label_key(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().removesuffix(".").split())


def _numbers_meant(wanted: tuple[str, ...]) -> list[float]:
    numbers = []
    for text in (" ".join(str(value).split()) for value in wanted):
        if number := spelling(text):
            numbers.append(number.value())
        with suppress(ValueError):
            numbers.append(float(_label_key(text)))
    return numbers


def cells_equal_to(column: Column, wanted: tuple[str, ...]) -> np.ndarray:
    """The cells that a user means by these values: a label, its code, or a number in any spelling."""
    values = column.distinct
    if column.levels is None and not column.value_labels:  # writing out every number would be slow
        values = values[np.isin(values, _numbers_meant(wanted))]
    texts = {column.text_of(value): value for value in values}
    hits = []
    for text in (" ".join(str(value).split()) for value in wanted):
        number = spelling(text)
        standard = number_text(number.value()) if number and not (number.bound or number.unit) else text
        label = column.value_labels.get(standard, text)
        same = [texts[name] for name in (text, standard, label, f"{label} ({standard})") if name in texts]
        hits += same[:1] or [value for name, value in texts.items() if _label_key(name) == _label_key(text)]
    return np.isin(column.values, hits)
