"""Each column's type, and whether it is a measurement."""

import re
from dataclasses import dataclass

import numpy as np

from brise.data import remedies
from brise.data.columns import dates, vocabulary
from brise.data.columns.cleaning import as_numbers
from brise.data.columns.scales import usual_order
from brise.data.columns.suspects import stray_texts
from brise.data.columns.unread_numbers import why_no_category
from brise.data.columns.vocabulary import WORDS
from brise.data.notes import refusal
from brise.data.table import Column, natural_key
from brise.messages import Remedy
from brise.phrases import counted, listing

MEASUREMENTS = ("numeric", "ordered", "categorical")
CHOSEN = "you chose it"  # the reason for a type that is no guess
_FORM_STATES = 3  # incomplete, unverified, complete
_MOST_GRADES = 7  # as on a seven-point rating scale
_HIGHEST_GRADE = 9
_ROWS_PER_GRADE = 3  # grades repeat, where a few measurements do not
_MOST_CATEGORIES = 50
_ALWAYS_CATEGORIES = 4  # so few labels are categories even in a tiny table
_MOST_LONG_LABELS = 10  # more, and they are sentences that people typed
_LONG_LABEL = 40  # characters
_UNSPACED = re.compile(
    "[\u0e00-\u109f\u1780-\u17ff\u3001-\u30ff\u3400-\u9fff]{6}"
)  # a sentence in Thai, Chinese or the like
_ID_SHARE = 0.9  # of the rows have a value of their own


@dataclass(frozen=True, eq=False)
class Profile:
    """`column` is in the form that its type needs: numbers, or levels in their order."""

    column: Column
    type: str
    reason: str
    left_out: str  # why it is no measurement by default, if it is not


def profile(column: Column, chosen: str | None, order: tuple[str, ...] | None) -> Profile:
    """`chosen` and `order` are the user's type and order of labels, if given."""
    if chosen:
        kind, reason = chosen, CHOSEN
    elif order:
        kind, reason = "ordered", "you gave its order"
    else:
        kind, reason = _guess(column)
    if kind == "numeric":
        column = _as_numeric(column)
    elif kind == "ordered":
        column = _as_ordered(column, order)
    left_out = "" if kind in MEASUREMENTS else reason
    if column.extent.distinct < 2:
        left_out = "it is constant" if column.extent.distinct else "it is empty"
    elif not chosen:
        left_out = _why_bookkeeping(column) or column.doubt or left_out or why_no_category(column)
    return Profile(column, kind, reason, left_out)


def _why_bookkeeping(column: Column) -> str | None:
    if not column.assay and vocabulary.is_clerical(column.source_name):
        return "by its name it describes the record, as a postcode, a batch or a software version does"
    if column.label and vocabulary.describes_survey_design(column.label):
        return "its label says that it describes the survey or the assay"
    if column.levels and all(level.casefold() in WORDS.modelling_splits for level in column.levels):
        return "it splits the data for modelling"
    if column.extent.distinct <= _FORM_STATES and vocabulary.names_a_form_status(column.source_name):
        return "it is a form's status in REDCap"
    return None


def _guess(column: Column) -> tuple[str, str]:
    """The type, and the reason for it."""
    # Files often call a scale such as mild, moderate, severe a mere category.
    if column.declared and not (column.declared.type == "categorical" and usual_order(column)):
        return column.declared
    if not column.has_fractions and column.extent.distinct > 2 and vocabulary.names_an_id(column.source_name):
        return "id", "it is named like an id"
    return _guess_for_numbers(column) if column.levels is None else _guess_for_labels(column)


def _guess_for_numbers(column: Column) -> tuple[str, str]:
    extent, whole = column.extent, not column.has_fractions
    if dates.is_named_date_number(column):
        return "date", "it is named like a date"
    if whole and dates.is_calendar(column):
        return "date", "it holds a calendar year or month"
    if extent.distinct == 2:
        return "categorical", "it has two values"
    few = 2 < extent.distinct <= min(_MOST_GRADES, extent.known / _ROWS_PER_GRADE)
    if whole and few and extent.lowest >= 0 and extent.highest <= _HIGHEST_GRADE:
        return "ordered", "it has a few small whole numbers"
    return "numeric", "it holds numbers"


def _guess_for_labels(column: Column) -> tuple[str, str]:
    texts, rows = column.distinct_texts(), int(column.known.sum())
    count = len(texts)
    if dates.are_dates(texts):
        return "date", "it holds dates or times"
    if strays := stray_texts(column):
        others = counted(len(strays), "other text")
        return "text", f"it holds numbers, but also {others}; mark such text as missing to use it"
    if usual_order(column):
        return "ordered", "its labels have a usual order"
    too_many = count > min(_MOST_CATEGORIES, max(rows / 2, _ALWAYS_CATEGORIES))
    too_long = count > _MOST_LONG_LABELS and np.mean([len(text) for text in texts]) > _LONG_LABEL
    if not (too_many or too_long):
        return "categorical", f"it has {count} labels"
    if count > _ID_SHARE * rows and not any(" " in text or _UNSPACED.search(text) for text in texts):
        return "id", "nearly every subject has another value"
    return "text", f"it is free text, with {count:,} different values"


def _as_numeric(column: Column) -> Column:
    """Labels that stand for codes become those codes again."""
    if column.levels is None:
        return column
    codes = {label: code for code, label in column.value_labels.items()}
    coded = column.relabelled([codes.get(text, text) for text in column.distinct_texts()])
    numbers = as_numbers(coded)
    if others := [text for text in coded.distinct_texts() if text not in numbers]:
        blank = Remedy.of("Mark these as missing", "missing_codes", tuple(others), column=column.source_name)
        ways = [blank] if numbers else []  # with no numbers, nothing would be left
        raise refusal(
            "not-numeric",
            f"Column '{column.name}' cannot be numeric, as it holds: {listing(others)}. "
            "Mark these as missing, or choose another type.",
            *ways,
            remedies.choose_type(column.name),
            columns=[column.name],
        )
    return coded.recoded(list(numbers.values()), None)


def _as_ordered(column: Column, order: tuple[str, ...] | None) -> Column:
    """In the user's order, or else the usual one, the file's, or the alphabet's."""
    if column.levels is None and not order:
        return column
    texts = column.distinct_texts()
    if order and (unplaced := [text for text in texts if text not in order]):
        raise refusal(
            "order-incomplete",
            f"The order given for '{column.name}' lacks: {listing(unplaced)}. List all of its values.",
            Remedy.of("Give the whole order", "orders", column=column.name),
            columns=[column.name],
        )
    in_file = texts if column.value_labels or column.declared_type == "ordered" else None
    return column.relabelled(texts, order or usual_order(column) or in_file or sorted(texts, key=natural_key))


def label_of(one: Profile) -> str:
    """The file's label and unit, with the column's name, by which the rest of a report knows it."""
    name, label = one.column.name, " ".join(one.column.label.split())
    if label.startswith("["):  # a unit alone
        return f"{name} {label}"
    if not label:
        return name
    return label if label.casefold().partition(" [")[0] == name.casefold() else f"{label} ({name})"
