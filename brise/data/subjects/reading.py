"""Reads all the files, since one file's ids can show how another is laid out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from brise.data.choices import TableSettings
from brise.data.columns.vocabulary import WORDS, has_word, names_a_sample, names_an_id, names_features
from brise.data.notes import refusal
from brise.data.readers import Source, read_source, read_sources
from brise.data.readers.by_ids import NOT_FOUND, Seeking
from brise.data.subjects.id_column import find_id
from brise.data.subjects.id_matching import count_shared, match_ids
from brise.data.subjects.samples import sample_columns
from brise.data.table import Column, Table
from brise.errors import InputError
from brise.phrases import listing

_MOSTLY = 0.5
_CODEBOOK_WORDS = ("variable", "field", "item", "question", "column name")


def read_tables(sources: Sequence[Source], settings: TableSettings) -> list[Table]:
    catalogue = next((source for source in sources if source.name.lower().endswith(".sas7bcat")), None)
    if repeated := [digest for digest, count in Counter(source.sha256 for source in sources).items() if count > 1]:
        names = [source.name for source in sources if source.sha256 == repeated[0]]
        raise refusal(
            "file-given-twice",
            f"The same file was given more than once ({listing(names)}). Remove the copy.",
            files=names,
        )
    tables = read_sources(sources, settings, catalogue)
    ids = {table: _lists_of_ids(table, settings) for table in tables} if len(tables) > 1 else {}
    # The largest first, as the sample sheet is the one to go by.
    for table in sorted(ids, key=lambda one: -len(one) * len(one.columns)):
        others = {other: own for other, own in ids.items() if other is not table and not _is_stackable(table, other)}
        if found := _by_the_ids_of(others, table, ids[table], sources, settings):
            tables[tables.index(table)] = found
            del ids[table]
            ids[found] = _lists_of_ids(found, settings)
    return tables


def _lists_of_ids(table: Table, settings: TableSettings) -> list[Column]:
    """Of its subjects and their samples."""
    ids = find_id(table, settings, set())
    return [] if ids is None else [ids, *filter(lambda one: names_a_sample(one.name), sample_columns(table, ids))]


def _is_stackable(table: Table, other: Table) -> bool:
    return 2 * len(table.by_name.keys() & other.by_name.keys()) > max(len(table.columns), len(other.columns), 2)


def _by_the_ids_of(
    others: dict[Table, list[Column]],
    table: Table,
    own: list[Column],
    sources: Sequence[Source],
    settings: TableSettings,
) -> Table | None:
    """None if it is better as it was read."""
    offered = [column for columns in others.values() for column in columns]
    known = {text for column in offered for text in column.distinct_texts()}
    shares = (
        1 - len(match_ids(one.distinct_texts(), known, exact=False).strays) / max(len(one.distinct), 1) for one in own
    )
    matching = max(shares, default=0)
    if matching and (_share_of_numbers(table) > _MOSTLY or matching == 1):
        return None
    if any(count_shared(set(one.distinct_texts()), known) for one in own) and not matching:
        return None  # the others have the longer ids
    lists = [column.distinct_texts() for column in offered if _names_subjects(column, settings)]
    found = _read_again(table, lists, sources, settings)
    return found if found and (not matching or _share_of_numbers(found) > _share_of_numbers(table) + _MOSTLY) else None


def _names_subjects(ids: Column, settings: TableSettings) -> bool:
    """A codebook also lists column names down its side, but not under the name of an id."""
    if ids.name == settings.id_column:
        return True
    if (
        ids.name.casefold() in WORDS.codebook_headings
        or names_features(ids.name)
        or has_word(ids.name, _CODEBOOK_WORDS)
    ):
        return False
    return names_an_id(ids.name) or all(any(map(str.isdigit, text)) for text in ids.distinct_texts())


def _share_of_numbers(table: Table) -> float:
    return sum(column.levels is None for column in table.columns) / len(table.columns)


def _read_again(
    table: Table, lists: list[list[str]], sources: Sequence[Source], settings: TableSettings
) -> Table | None:
    options = settings.options_for(table.file)
    is_settled = options.layout not in (None, "columns") or options.header_row is not None or options.id_column
    if not lists or is_settled or table.matrix is not None:
        return None
    source = next(source for source in sources if source.name == table.file)
    given: dict[str, Any] = vars(options) | {"sheets": (table.sheet,) if table.sheet else None}
    try:
        found = read_source(source, Seeking(**given, lists_of_ids=tuple(map(tuple, lists))))[0]
    except InputError as error:
        if error.message.kind == NOT_FOUND:
            return None
        raise
    return replace(found, name=table.name, sheet=table.sheet)
