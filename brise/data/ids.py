"""Which column names the subject, and which ids in two files name the same one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from brise.data.settings import NO_ID, TableSettings
from brise.data.table import Column, Table, match_name, require_name, words_of

_PERSON = r"(subject|subj|patient|pat|pt|participant|person|individual|donor|study|record|case|animal|mouse|sub)"
_NUMBER = r"(id|identifier|no|nr|num|number|code|key|barcode)"
_SUBJECT_NAME = re.compile(
    rf"(bcr)?{_PERSON}{_NUMBER}|{_NUMBER}{_PERSON}|subject|patient|participant|person|donor|id|[prseu]id|usubjid|seqn|mrn"
)
_SAMPLE_NAME = re.compile(rf"(sample|specimen){_NUMBER}?|barcode|name|case|record")


def has_id_name(column: Column) -> bool:
    words = words_of(column.source_name)
    joined = "".join(words)
    return bool(_SUBJECT_NAME.fullmatch(joined) or _SAMPLE_NAME.fullmatch(joined) or words[-1:] == ["id"])


def _could_be_id(column: Column) -> bool:
    whole = column.levels is not None or bool((column.distinct % 1 == 0).all())
    return whole and len(column.distinct) >= max(3, int(column.known.sum()) // 1000)


def _is_unique(column: Column) -> bool:
    return len(column.distinct) == int(column.known.sum())


def names_subjects(column: Column) -> bool:
    return bool(_SUBJECT_NAME.fullmatch("".join(words_of(column.source_name)))) and _could_be_id(column)


def _looks_like_ids(column: Column) -> bool:
    """For a first column whose name says nothing: codes such as P017, or 1, 1, 2, 2, 3."""
    if not _could_be_id(column) or {"age", "year"} & set(words_of(column.name)):
        return False
    many = len(column.distinct) >= max(10, column.known.sum() / 10)
    if column.levels is not None:
        coded = all(
            re.fullmatch(r"[^\W\d_]*[-_ ]?\d+|[^\W\d_]+[-_]?\d[-\w]*", text) for text in column.distinct_texts()
        )
        return bool(coded and many) or bool(
            _is_unique(column) and column.known.all() and not re.match(r"\d+[-/.]\d+[-/.]", column.levels[0])
        )
    steps = np.diff(column.values[column.known])
    return bool(many and (steps >= 0).all() and np.median(steps[steps > 0]) == 1)


def find_id(table: Table, settings: TableSettings, shared_names: set[str]) -> Column | None:
    """`shared_names` are the column names that all tables have."""
    if own := settings.options_for(table.file).id_column:
        return table.by_name[require_name(own, table.by_name, f"the id of {table.file}")]
    if settings.id_column == NO_ID:
        return None
    if settings.id_column is not None and (name := match_name(settings.id_column, table.by_name)):
        return table.by_name[name]
    if table.id_column:
        return table.by_name[table.id_column]
    # An id that repeats comes first: missing it would count one patient several times.
    subjects = sorted(filter(names_subjects, table.columns), key=lambda c: (c.name not in shared_names, _is_unique(c)))
    samples = [c for c in table.columns if _SAMPLE_NAME.fullmatch("".join(words_of(c.name))) and _could_be_id(c)]
    first = [column for column in table.columns[:1] if _looks_like_ids(column)]
    common = [
        c
        for c in table.columns[:3]
        if c.name in shared_names and _could_be_id(c) and _is_unique(c) and len(shared_names) == 1
    ]
    return next(iter(subjects + samples + common + first), None)


def loose(text: str) -> str:
    """An id without its case, spaces and leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", "".join(text.casefold().split()))


@dataclass(frozen=True)
class Matching:
    subject_of: dict[str, str]  # for every id that was offered; a stray stands for itself
    loosely: list[str]
    by_start: list[str]
    strays: list[str]


def match_ids(offered: Iterable[str], known: Iterable[str], exact: bool) -> Matching:
    """Exactly if possible. Otherwise loosely, and last as a barcode that begins with an id, if that is unambiguous."""
    ids, subjects = list(dict.fromkeys(offered)), set(known)
    by_key = defaultdict(list)
    for subject in subjects:
        by_key[loose(subject)].append(subject)
    only = {key: found[0] for key, found in by_key.items() if len(found) == 1 and not exact}
    spellings = Counter(map(loose, ids))
    result = Matching({}, [], [], [])
    for text in ids:
        key = loose(text)
        if text in subjects:
            result.subject_of[text] = text
        elif key in only and spellings[key] == 1:
            result.subject_of[text] = only[key]
            result.loosely.append(text)
        elif start := next((start for start in _starts(text) if start in only), None):
            result.subject_of[text] = only[start]
            result.by_start.append(text)
        else:
            result.subject_of[text] = text
            result.strays.append(text)
    return result


def _starts(barcode: str) -> list[str]:
    """Longest first, cut only at a separator or where letters follow digits, so that P1 never claims P12."""
    return [loose(barcode[: cut.start()]) for cut in re.finditer(r"[-_./: ]|(?<=\d)(?=[^\W\d_])", barcode)][::-1]
