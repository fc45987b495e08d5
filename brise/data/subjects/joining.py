"""Which tables can be joined, and which subject each of their rows belongs to."""

import itertools
import re
from dataclasses import replace

import numpy as np

from brise.data import remedies
from brise.data.choices import TableSettings
from brise.data.columns.number_blocks import survey
from brise.data.columns.vocabulary import names_an_id
from brise.data.notes import note, refusal, warning
from brise.data.subjects.id_column import Keyed, is_counter
from brise.data.subjects.id_matching import count_shared, loose, match_ids
from brise.data.subjects.stacking import can_stack
from brise.data.table import Column, Table
from brise.errors import InputError
from brise.messages import Message, Remedy, warn_if
from brise.phrases import counted, listing

_MANY_BLANK_IDS = 0.1  # of the rows: too many for slips, so the id was written once per subject
_MANY_STRAYS = 0.2  # of a file's ids: so many new ones suggest another spelling


def joinable(keyed: list[Keyed], settings: TableSettings, notes: list[Message]) -> list[Keyed]:
    """The tables to join, the one with the plainest and most ids first."""
    if len(keyed) == 1:
        return keyed
    ids = {table: set(column.distinct_texts()) if column else set() for table, column in keyed}
    linked = {a for a, b in itertools.permutations(ids, 2) if ids[a] & ids[b] or count_shared(ids[a], ids[b])}
    main = max(linked or ids, key=_numbers_in)
    used_files = {table.file for table in linked} if len({table.file for table in ids}) > 1 else {main.file}
    # A table without an id is the likeliest cause of a refusal, so it is looked at first.
    for table, column in sorted(keyed, key=lambda pair: pair[1] is not None):
        if table in linked:
            guessed = settings.id_column is None
            if guessed and column and is_counter(column) and not names_an_id(column.name):
                text = f"{table.file} was joined on '{column.name}', which may be a mere row number."
                notes.append(
                    warning(
                        "joined-on-row-number",
                        f"{text} Check that it names the same subject in every file.",
                        remedies.CHOOSE_ID,
                        columns=[column.name],
                        files=table.files,
                    )
                )
        elif table.sheet and not settings.options_for(table.file).sheets and table.file in used_files:
            if table is not main:
                text = f"Sheet {table.sheet} of {table.file} shares no subject ids with the rest, and was not used."
                choose = remedies.choose_reading("sheets", table.file)
                notes.append(warning("sheet-not-joined", text, choose, files=table.files))
        elif table is not main or column is None:
            raise _cannot_join(table, column, ids, settings)
    usable = [pair for pair in keyed if pair[0] in linked or pair[0] is main]
    return sorted(usable, key=lambda pair: (_id_length(pair[1]), pair[0].matrix is not None, -len(pair[0])))


def _cannot_join(
    table: Table, column: Column | None, ids: dict[Table, set[str]], settings: TableSettings
) -> InputError:
    tables = list(ids)
    problem = f"None of its ids in '{column.name}' occurs in another file" if column else "It has no id column"
    advice = "Choose the id column"
    ways = [remedies.CHOOSE_ID]
    if settings.combine != "stack" and all(can_stack(tables[0], other) for other in tables[1:]):
        advice += "; or, if the files hold different people, stack them"
        ways.append(remedies.STACK)
    found = refusal(
        "cannot-join",
        f"{table.file} cannot be joined. {problem}. {advice}. If a file has a column per subject, say so.",
        *ways,
        remedies.choose_reading("layout", table.files[0]),
        columns=[column.name] if column else [],
        files=table.files,
    )
    shown = [table, *(other for other in tables if other is not table and ids[other])][:3]
    sides = (f"{one.name} has {listing(sorted(ids[one]) or list(one.by_name), 3)}" for one in shown)
    return InputError.of(replace(found.message, examples="; ".join(sides)))


def _numbers_in(table: Table) -> tuple[int, int]:
    """What tells the data from a long codebook."""
    survey(table.columns)
    return sum(column.extent.known for column in table.columns if column.levels is None), len(table)


def _id_length(column: Column | None) -> float:
    """Coarse, so that ids of about one length draw, and only barcodes come later."""
    return float(np.median([len(loose(text)) for text in column.distinct_texts()])) // 2 if column else 0


def row_ids(
    table: Table, column: Column | None, joining: bool, settings: TableSettings, notes: list[Message]
) -> np.ndarray:
    """Each row's id. A row that has none, or counts as a person of its own, gets one from its place."""
    numbered = np.array([f"{table.name} row {row + 1}" for row in range(len(table))], dtype=object)
    if column is None or (settings.repeats == "independent" and not joining):
        if column and len(column.distinct) < column.known.sum():
            notes.append(
                warning(
                    "rows-independent",
                    f"Rows with the same '{column.name}' count as different people, as you chose.",
                    remedies.CHOOSE_REPEATS,
                    columns=[column.name],
                    files=table.files,
                )
            )
        return numbered
    texts, blank = column.texts(), ~column.known
    if len(set(map(loose, column.distinct_texts()))) < len(column.distinct):
        notes.append(
            warning(
                "ids-nearly-equal",
                f"Some ids in {table.file} differ only by case, spaces or leading zeros, and count as different "
                "people. If they are one person, correct the file.",
                columns=[column.name],
                files=table.files,
            )
        )
    if not blank.any():
        return texts
    repeats_expected = settings.repeats is not None and not joining
    only_on_first_rows = not blank[0] and column.is_unique and (blank.mean() > _MANY_BLANK_IDS or repeats_expected)
    if only_on_first_rows and settings.repeats != "independent":
        text = f"{table.file}: {counted(blank.sum(), 'row')} without an id went to the subject above."
        notes.append(
            warning(
                "blank-ids-continued",
                f"{text} If they are other people, say that the rows are independent.",
                *remedies.repeats("independent"),
                columns=[column.name],
                files=table.files,
            )
        )
        last_row_with_id = np.maximum.accumulate(np.where(blank, 0, np.arange(len(texts))))
        return texts[last_row_with_id]
    notes.append(
        warning(
            "blank-ids-separate",
            f"{table.file} has {counted(blank.sum(), 'row')} without an id, each counted as another subject. "
            "If they continue the subject above, choose how to treat several rows per subject.",
            remedies.CHOOSE_REPEATS,
            columns=[column.name],
            files=table.files,
        )
    )
    return np.where(blank, numbered, texts)


def matched(
    table: Table, texts: np.ndarray, subjects: dict[str, int], settings: TableSettings, notes: list[Message]
) -> np.ndarray:
    """The rows' ids as the earlier tables spell them."""
    found = match_ids(texts, subjects, settings.exact_ids)
    total = len(found.subject_of)
    parts = [f"{table.name}: {total - len(found.strays):,} of {total:,} ids match a subject of the files before it"]
    if found.loosely:
        parts.append(f"{len(found.loosely):,} of them apart from case, spaces or leading zeros")
    if found.by_start:
        parts.append(f"{len(found.by_start):,} of them as longer codes that begin with the id")
    absent = set(subjects) - set(found.subject_of.values())
    examples = [f"{text} = {found.subject_of[text]}" for text in found.loosely[:2] + found.by_start[:2]]
    if found.strays:
        examples.append(f"no match: {listing(found.strays, 4)}")
        examples += [f"not in it: {listing(sorted(absent), 4)}"] if absent else []
    text = f"{', '.join(parts)}. {len(found.strays):,} are new, and {len(absent):,} earlier subjects are not in it."
    ways = [Remedy.of("Match ids exactly", "exact_ids", True)] if found.loosely or found.by_start else []
    said = note("ids-matched", text, *ways, files=table.files)
    # Files may well cover different subjects. Ids of another form beside subjects with no row suggest a slip.
    forms = set(map(_form, subjects))
    is_doubtful = absent and sum(_form(text) not in forms for text in found.strays) > _MANY_STRAYS * total
    notes.append(replace(said, severity=warn_if(is_doubtful), examples="; ".join(examples)))
    return np.array([found.subject_of[text] for text in texts], dtype=object)


def _form(text: str) -> str:
    """Such as "a-0" for P-17."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "0", text))
