"""Several rows per subject into one."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from brise.data import redcap
from brise.data.settings import TableSettings
from brise.data.table import ChoiceNeeded, Column, Note, Table, listing, match_name, natural_key, words_of
from brise.errors import InputError
from brise.types import Floats, Ints

_VISIT_NAME = re.compile(
    r"(visit|viscode|timepoint|event|wave|session|occasion|time|week|day|month)(id|no|num|number|name|code|date)?|date|examdate"
)
_MOST_VISITS = 30
_HOW = {
    "first": "the first row was used",
    "last": "the last row was used",
    "mean": "numbers were averaged, and categories took their most frequent value",
    "visits": "each visit became columns of its own",
}


def one_row_each(table: Table, subject: Ints, settings: TableSettings) -> tuple[list[Column], list[Note], set[str]]:
    """Columns with a row for each subject number, notes, and the columns that change within subjects."""
    how = settings.repeats or ("visits" if {redcap.EVENT, redcap.INSTANCE} & set(table.by_name) else None)
    count = int(subject.max()) + 1
    repeated = int((np.bincount(subject) > 1).sum())
    if how is None or how == "independent":
        raise ChoiceNeeded(
            f"{table.file} has several rows for {repeated:,} of its {count:,} subjects, and counting those as "
            "different people would make the p-value too small. Use each subject's first or last row, the mean, "
            "or a modality per visit (--repeats first, last, mean or visits). If the rows are different people, "
            "say that there is no id, or choose another id column (--id).",
            "repeats",
        )
    visit = _visit_column(table, settings)
    in_order = np.lexsort([np.arange(len(subject)) if visit is None else visit.values, subject])
    starts = _firsts(subject[in_order])
    chosen_rows = in_order[starts if how == "first" else np.append(starts[1:], len(subject)) - 1]
    slots = _visit_slots(subject, in_order, visit) if how == "visits" else []
    columns, varying, facts = [], set(), []
    for column in table.columns:
        if visit is not None and column.name == visit.name and how == "visits":
            continue
        value, settled = _per_subject(column, subject, count)
        if not settled:
            varying.add(column.name)
        repeated_or_label = np.bincount(subject[column.known], minlength=1).max() > 1 or len(column.distinct) <= 6
        at_one_visit = sum((column.known & rows).any() for _, rows in slots) == 1
        if settled and (how != "visits" or (repeated_or_label and not at_one_visit)):
            columns.append(replace(column, values=value))  # a fact about the subject, such as sex or the group
            facts += [column.name] * bool(column.known.any())
        elif how == "visits":
            columns += _by_visit(column, subject, count, slots, table)
        else:
            columns.append(_averaged(column, subject, count, settings) if how == "mean" else column.take(chosen_rows))
    by = "in the file's order" if visit is None else f"by '{visit.name}'"
    text = f"{table.file} has several rows for {repeated:,} subjects. Taking them {by}, {_HOW[how]}."
    text += f" These have one value per subject, which was taken from whichever row has it: {listing(facts)}." * bool(
        facts
    )
    return columns, [Note(text)], varying


def _firsts(sorted_subjects: Ints) -> Ints:
    return np.flatnonzero(np.diff(sorted_subjects, prepend=-1))


def _per_subject(column: Column, subject: Ints, count: int, rows: np.ndarray | bool = True) -> tuple[Floats, bool]:
    """One known value for each subject, and whether all of that subject's known values agree."""
    known = column.known & rows
    values = np.full(count, np.nan)
    values[subject[known]] = column.values[known]
    return values, bool((values[subject[known]] == column.values[known]).all())


def _visit_column(table: Table, settings: TableSettings) -> Column | None:
    """With values that rise with time."""
    names = table.by_name
    if chosen := match_name(settings.visit_column, names) if settings.visit_column else None:
        column = names[chosen]
    elif parts := [names[name] for name in (redcap.EVENT, redcap.INSTANCE) if name in names]:
        labels = [" ".join(filter(None, row)) or "main" for row in zip(*(part.texts() for part in parts), strict=True)]
        if len({arm for label in labels for arm in re.findall(r"_arm_\d+", label)}) == 1:
            labels = [re.sub(r"_arm_\d+", "", label) for label in labels]
        column = Column.of_texts(parts[0].name, labels)
        return column.relabelled(column.distinct_texts(), list(dict.fromkeys(labels)))
    else:
        guesses = [
            one for one in table.columns if _VISIT_NAME.fullmatch("".join(words_of(one.name))) and one.known.all()
        ]
        if not guesses:
            return None
        column = guesses[0]
    if column.levels is None or column.value_labels:
        return column
    texts = column.distinct_texts()
    if any(re.match(r"\d\d?[-/.]\w+[-/.]\d", text) for text in texts):
        return _by_date(column)
    numbered = sorted((text for text in texts if re.search(r"\d", text)), key=natural_key)
    named = [text for text in dict.fromkeys(column.texts()) if text and text not in numbered]
    early = [text for text in named if re.match("screen|base|bl$|pre|before|enrol|admis", text, re.IGNORECASE)]
    return column.relabelled(texts, [*early, *numbered, *(text for text in named if text not in early)])


def _by_date(column: Column) -> Column:
    """Dates such as 01/02/2024 are usable where only one reading fits them all, or both give one order."""
    texts = column.distinct_texts()
    orders = set()
    for form in ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y"):
        dates = pd.to_datetime([re.sub("[-/.]", " ", text.split()[0]) for text in texts], format=form, errors="coerce")
        if dates.notna().all():
            orders.add(tuple(np.array(texts)[np.argsort(dates, kind="stable")].tolist()))
    if len(orders) != 1:
        raise ChoiceNeeded(
            f"The dates in '{column.name}' could have the day or the month first, so the order of the visits is "
            "unclear. Choose another column for the visit (--visit), or write dates as 2024-12-31.",
            "repeats",
        )
    return column.relabelled(texts, orders.pop())


def _visit_slots(subject: Ints, in_order: Ints, visit: Column | None) -> list[tuple[str, np.ndarray]]:
    """Each visit's name and rows. Visits at each subject's own times are numbered instead."""
    if visit is not None and visit.known.all() and len(visit.distinct) <= _MOST_VISITS:
        return [(visit.text_of(value), visit.values == value) for value in visit.distinct]
    number = np.empty(len(subject), dtype=np.intp)
    number[in_order] = np.arange(len(subject)) - _firsts(subject[in_order])[subject[in_order]]
    if number.max() >= _MOST_VISITS:
        raise InputError(
            f"A subject has over {_MOST_VISITS} visits, too many for a modality each. Use first, last or mean."
        )
    return [(str(place + 1), number == place) for place in range(number.max() + 1)]


def _by_visit(
    column: Column, subject: Ints, count: int, slots: list[tuple[str, np.ndarray]], table: Table
) -> list[Column]:
    used = [(name, rows) for name, rows in slots if (column.known & rows).any()]
    columns = []
    for name, rows in used:
        values, settled = _per_subject(column, subject, count, rows)
        if not settled and not (column.declared and column.declared[0] == "id"):
            raise ChoiceNeeded(
                f"A subject in {table.file} has different values of '{column.name}' at the same visit "
                f"({listing([name])}). "
                "Choose another column for the visit (--visit), or use first, last or mean (--repeats).",
                "repeats",
            )
        visit = f"visit {name}" if name[0].isdigit() else name
        form = (
            column.origin
            if name == slots[0][0]
            else " ".join(filter(None, [column.origin, "at" * bool(column.origin), visit]))
        )
        new_name = column.name if len(used) == 1 else f"{column.name}@{name}"
        columns.append(replace(column, name=new_name, values=values, origin=form or visit, renamed_from=column.name))
    return columns or [replace(column, values=np.full(count, np.nan))]


def _averaged(column: Column, subject: Ints, count: int, settings: TableSettings) -> Column:
    series = pd.Series(column.values).groupby(subject)
    if column.levels is None and settings.types.get(column.name) != "categorical":
        return replace(column, values=series.mean().to_numpy())
    counts = series.value_counts()
    best = counts[counts == counts.groupby(level=0).transform("max")].index.to_frame(
        index=False, name=["subject", "value"]
    )
    single = best.drop_duplicates("subject", keep=False)  # a draw has no most frequent value, and stays blank
    return replace(column, values=single.set_index("subject")["value"].reindex(range(count)).to_numpy())
