"""A table as a sample sheet's ids show it: what lies across from them is the data, and the rest describes it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from brise.data import remedies
from brise.data.choices import FileOptions
from brise.data.columns.parsing import read_columns
from brise.data.columns.vocabulary import WORDS, has_word
from brise.data.notes import note, refusal
from brise.data.readers.grid import Grid, column_names
from brise.data.readers.header import is_number
from brise.data.table import Column, Declared, Table
from brise.messages import Remedy
from brise.phrases import counted, listing
from brise.types import Ints

_LINES = 40  # rows, and columns, in which ids are looked for
_LONGEST_CELL = 300
_FEWEST_IDS, _MOST_OF_THEM = 3, 0.5
_NEARLY_ALL = 0.8  # of the samples; a better quantity is worth the odd one that was named otherwise
_OWN_NAMES = 0.7  # the share of the features that a column must tell apart, to name them
_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_SHORT_NUMBER = re.compile(r"\d{1,3}")
_OF_THE_SAMPLES = Declared("id", "it stands above the table, and describes the samples")
NOT_FOUND = "ids-not-found"


@dataclass(frozen=True, kw_only=True)
class Seeking(FileOptions):
    """The user's options, and the lists of ids that other files have."""

    lists_of_ids: tuple[tuple[str, ...], ...] = ()


class _Found(NamedTuple):
    is_row: bool
    line: int
    families: dict[str, dict[int, str]]  # by what surrounds the id: each cell's place, and its id

    @property
    def subjects(self) -> int:
        return max(len(set(ids.values())) for ids in self.families.values())


def read_by_ids(grid: Grid, name: str, options: Seeking) -> Table:
    cells, found = grid.cells, list[_Found]()
    for ids in options.lists_of_ids:
        by_key = {_key(_TOKEN.findall(text)): text for text in ids}
        for is_row in (True,) if options.layout == "columns" else (True, False):
            for line in range(min(_LINES, len(cells) if is_row else cells.width)):
                texts = cells.row(line) if is_row else cells.column(line).to_pylist()
                if families := _families(texts, by_key, is_row):
                    found.append(_Found(is_row, line, families))
    if not found:
        raise refusal(NOT_FOUND, f"{grid.where} holds none of the other files' ids.", files=[grid.file])
    best = max(found, key=lambda one: one.subjects)
    around = _chosen_family(grid, best, options)
    places, own = np.array(list(best.families[around])), list(best.families[around].values())
    read = _with_features_in_rows if best.is_row else _with_subjects_in_rows
    columns = read(grid, best.line, places, options)
    where = f"{'row' if best.is_row else 'column'} {best.line + 1}"
    inside = f", in names such as '{around}'" if around else ""
    text = f"{grid.where}: the other files' ids were found in {where}{inside}."
    others = [
        Remedy.of(f"Use '{one}'", "family", one, file=grid.file) for one in best.families if one != around and one
    ]
    text += f" They are also in: {listing(one for one in best.families if one != around and one)}." if others else ""
    grid.notes.append(
        note("read-by-ids", text, *others[:4], remedies.choose_reading("layout", grid.file), files=[grid.file])
    )
    read_as = ", ".join([*grid.read_as, f"ids in {where}"])
    return Table(name, grid.file, [Column.of_texts("id", own), *columns], grid.notes, read_as, id_column="id")


def _key(tokens: Sequence[str]) -> tuple[str, ...]:
    """Without case, leading zeros and punctuation, which programs respell."""
    return tuple(token.casefold().lstrip("0") for token in tokens)


def _families(texts: list[str], by_key: dict[tuple[str, ...], str], is_row: bool) -> dict[str, dict[int, str]]:
    """Those that hold most of the ids, or fill most of the line. In a column, an id may have many rows."""
    lengths = sorted({len(key) for key in by_key if key}, reverse=True)
    found = {
        text: held for text in set(texts) if len(text) <= _LONGEST_CELL and (held := _id_in(text, by_key, lengths))
    }
    families = defaultdict[str, dict[int, str]](dict)
    is_one_family = len({held[0] for held in found.values()}) == len(
        found
    )  # whatever follows each id, such as a barcode
    usual = Counter(around for _, around in found.values()).most_common(1)
    for place, text in enumerate(texts):
        if text in found:
            families[usual[0][0] if is_one_family else found[text][1]][place] = found[text][0]
    needed = max(_FEWEST_IDS, _MOST_OF_THEM * min(len(by_key), sum(map(bool, texts))))
    # Measurements may happen to equal small ids, but then some come twice.
    return {
        around: ids
        for around, ids in families.items()
        if len(own := set(ids.values())) >= needed and (len(own) == len(ids) or not all(map(str.isdigit, own)))
    }


def _id_in(text: str, by_key: dict[tuple[str, ...], str], lengths: list[int]) -> tuple[str, str] | None:
    """The longest id in it, and the text with a star in its place. P1 is not in P12, nor in AP1."""
    tokens = list(_TOKEN.finditer(text))
    key = _key([token[0] for token in tokens])
    for length in lengths:
        for first in range(len(key) - length + 1):
            if (held := by_key.get(key[first : first + length])) is not None:
                start, end = tokens[first].start(), tokens[first + length - 1].end()
                before, after = text[:start], text[end:]
                if length < len(key) and held.isdigit():
                    # Q12 and 12.5 are not subject 12, but X12 is, as R writes it.
                    is_named = (
                        before == "X"
                        or before.endswith(("/", "\\"))
                        or has_word(before, (*WORDS.person_words, *WORDS.sample_words, *WORDS.best_quantities))
                    )
                    if is_number(text) or (_SHORT_NUMBER.fullmatch(held) and not is_named):
                        continue
                around = re.sub(r"\d+", "#", f"{before}*{after}".replace(text[start:end], "*"))
                return held, "" if around == "*" else around
    return None


def _chosen_family(grid: Grid, found: _Found, options: Seeking) -> str:
    if options.family in found.families:
        return str(options.family)
    if options.family is not None and len(found.families) > 1:
        text = f"{grid.where} has no columns named like '{options.family}'. It has: {listing(found.families)}."
        ways = [Remedy.of(f"Use '{one}'", "family", one, file=grid.file) for one in found.families]
        raise refusal("unknown-family", text, *ways, files=[grid.file])

    def rank(around: str) -> tuple[object, ...]:
        words = [not has_word(around, [word]) for word in WORDS.best_quantities]
        return len(set(found.families[around].values())) < _NEARLY_ALL * found.subjects, bool(around), *words

    return min(found.families, key=rank)


def _with_features_in_rows(grid: Grid, line: int, subjects: Ints, options: FileOptions) -> list[Column]:
    cells, titles = grid.cells, grid.cells.row(line)
    others = np.setdiff1d(np.arange(cells.width), subjects)
    rows = np.arange(line + 1, len(cells))
    rows = rows[cells.select(rows, subjects).filled.any(axis=1)]
    if not len(rows) or not len(others):
        raise refusal(NOT_FOUND, f"{grid.where} has no named values under its ids.", files=[grid.file])
    beside = {int(at): cells.select(rows, np.array([at])).column(0).to_pylist() for at in others[:_LINES]}
    names = _names_among(list(beside.values()))
    # Rows above the first name describe the samples, and are labelled next to the values.
    above = next((place for place, name in enumerate(names) if name), 0)
    labels = beside.get(int(subjects[0]) - 1, names)
    above += bool(above) and not any(map(is_number, cells.select(rows[above : above + 1], subjects).row(0)))
    names[:above] = labels[:above]
    names = column_names(["id", *names], grid.file, grid.where, grid.notes)[1:]
    columns = read_columns(
        cells.select(rows, subjects, transposed=True), names, grid.file, options.decimal, grid.separator, grid.notes
    )
    columns[:above] = [replace(column, declared=_OF_THE_SAMPLES) for column in columns[:above]]
    for at in (at for at in others if has_word(titles[at], WORDS.flags_of_decoys)):
        for place, flag in enumerate(cells.select(rows, np.array([at])).column(0).to_pylist()):
            if flag.casefold() in ("+", "true", "yes"):
                columns[place] = replace(columns[place], doubt=f"the file marks it as '{titles[at]}'")
    if left_out := [titles[at] for at in others if titles[at]][1:]:
        text = f"{grid.where}: left out, as they describe the features or name no subject: {listing(left_out)}."
        grid.notes.append(note("descriptions-left-out", text, files=[grid.file]))
    return columns


def _names_among(lines: list[list[str]]) -> list[str]:
    """The first line of text that tells most features apart, or else the one that tells most."""

    def told_apart(line: list[str]) -> float:
        own = set(line) - {""}
        is_text = sum(map(is_number, line[:_LINES])) < min(len(line), _LINES) / 2
        return min(len(own) / len(line), _OWN_NAMES) * (1 if is_text else 1 / 2)

    return list(max(lines, key=told_apart))


def _with_subjects_in_rows(grid: Grid, line: int, subjects: Ints, options: FileOptions) -> list[Column]:
    cells = grid.cells
    others = np.setdiff1d(np.flatnonzero(cells.used_columns(subjects)), [line])
    if not subjects[0] or not len(others):
        raise refusal(NOT_FOUND, f"{grid.where} has no header above its ids.", files=[grid.file])
    titles = _names_among([cells.select(np.array([row]), others).row(0) for row in range(min(subjects[0], _LINES))])
    if rest := int(cells.filled.any(axis=1).sum()) - len(subjects) - 1:
        text = f"{grid.where}: left out, as they describe the columns or name no subject: {counted(rest, 'row')}."
        grid.notes.append(note("rows-left-out", text, files=[grid.file]))
    names = column_names(["id", *titles], grid.file, grid.where, grid.notes)[1:]
    return read_columns(cells.select(subjects, others), names, grid.file, options.decimal, grid.separator, grid.notes)
