"""Values that may stand for a missing one. They are pointed out, and never changed unasked."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from brise.data.columns.absences import reads_as_no_answer
from brise.data.columns.cleaning import as_numbers, cells_equal_to
from brise.data.columns.number_blocks import strips
from brise.data.columns.vocabulary import MISSING_CODES, NO_ANSWER, WORDS, has_word
from brise.data.storage import Extent
from brise.data.table import Column, number_text
from brise.types import Bools, Floats

_FEWEST_NUMBERS = 3  # different ones, for a column of labels to pass for one of numbers
_NUMBERS_PER_STRAY = 3  # different ones, beyond the first few
_FIRST_FEW_NUMBERS = 5
_STRAY_SHARE = 0.1  # of the filled cells
_MOST_STRAYS_SHOWN = 10
_SMALLEST_GAP = 2  # so that 9 stands apart from a scale of 1 to 5, and 7 does not
_MOST_NEGATIVE_CODES = 2  # more negative values are measurements
# A zero stands apart if there are enough other values, and the gap above it is large beside them and their steps.
_FEWEST_VALUES_BESIDE_ZERO = 10
_GAP_AS_SHARE_OF_MEDIAN = 0.25
_GAP_IN_STEPS = 5
_MOST_CODES = 8  # at one end of a column
_MOST_SMALL_CODES = 2
_FAR_IN_RANGES = 3  # of the other values
_FEWEST_VALUES_BESIDE_CODES = 10  # for the usual step between them to be known
_CODE_LIKE = re.compile(r"9+\d|(\d)\1+")  # 96, 9996, 555
_FEWEST_REPEATS = 3


@dataclass(frozen=True)
class Suspect:
    """A value that may stand for "missing". It stays as it is until the user confirms."""

    column: str
    value: str
    count: int
    reason: str
    is_stray_text: bool = False  # text among numbers, which keeps its column from being used


def stray_texts(column: Column) -> list[str]:
    """The few texts that keep a column of numbers from being one."""
    if column.levels is None or column.value_labels:
        return []
    numbers = as_numbers(column)
    if len(numbers) < _FEWEST_NUMBERS:
        return []
    strays = [text for text in column.distinct_texts() if text not in numbers]
    if len(numbers) > _NUMBERS_PER_STRAY * len(strays) + _FIRST_FEW_NUMBERS:
        return strays
    in_few_cells = np.isin(column.texts(), strays).mean() < _STRAY_SHARE * column.known.mean()
    return strays if in_few_cells else []


def suspects_among(columns: list[Column]) -> list[Suspect]:
    """A look at many columns at once spares most of those in a wide table a closer one."""
    numbers = [column for column in columns if column.levels is None and not column.value_labels]
    clear = set(numbers)
    numbers = [column for column in numbers if _may_end_in_a_code(column.extent)]
    for places, values in strips(numbers):
        clear.difference_update(itertools.compress(numbers[places], _may_hold_codes(np.sort(values, axis=1))))
    return [suspect for column in columns if column not in clear for suspect in suspects_in(column)]


def _may_end_in_a_code(extent: Extent) -> bool:
    return any(end.is_integer() or end in MISSING_CODES for end in (extent.lowest, extent.highest))


def _may_hold_codes(ordered: Floats) -> Bools:
    """For sorted columns, as column by row: each rule below needs a negative value, a common code or a wide gap."""
    lowest, highest, below = ordered[:, 0], np.fmax.reduce(ordered, axis=1), ordered[:, :-1]
    with np.errstate(over="ignore", invalid="ignore"):
        steps, above_lowest = ordered[:, 1:] - below, below - lowest[:, None]
        high_gap = (steps > _FAR_IN_RANGES * above_lowest) & (above_lowest > 0)
        first_step = np.fmax.reduce(steps * (below == 0), axis=1, initial=0)
        smallest_step = np.fmin.reduce(np.where(steps > 0, steps, np.inf), axis=1, initial=np.inf)
        zero_apart = first_step > _GAP_IN_STEPS * smallest_step
    is_code = np.isin([lowest, highest], list(MISSING_CODES)).any(axis=0)
    return np.asarray((lowest < 0) | is_code | high_gap.any(axis=1) | zero_apart)


def suspects_in(column: Column) -> list[Suspect]:
    if column.declared_type in ("id", "date", "text") or (column.doubt and column.levels is not None):
        return []
    strays = stray_texts(column)[:_MOST_STRAYS_SHOWN]
    if column.levels is None:
        reasons = _among_numbers(column)
    else:
        reasons = {text: "it reads as no answer" for text in column.distinct_texts() if reads_as_no_answer(text)}
        reasons |= dict.fromkeys(strays, "it is text among numbers")
    return [
        Suspect(
            column.source_name, text, int(cells_equal_to(column, (text,)).sum()), reason, is_stray_text=text in strays
        )
        for text, reason in reasons.items()
    ]


def _among_numbers(column: Column) -> dict[str, str]:
    values = column.distinct
    with np.errstate(over="ignore"):  # a gap too wide to hold becomes infinite, which is still far
        return _far_outside(values, column) | _labelled_as_no_answer(column) | _standing_apart(values, column)


def _labelled_as_no_answer(column: Column) -> dict[str, str]:
    return {
        code: f"it is labelled '{label}'"
        for code, label in column.value_labels.items()
        if NO_ANSWER.search(label) and code in column.distinct_texts()
    }


def _far_outside(values: Floats, column: Column) -> dict[str, str]:
    """A few whole numbers beyond a wide gap, whatever the study chose as its codes."""
    if len(values) < _FEWEST_NUMBERS or column.doubt or (values[0] % 1 and values[-1] % 1):
        return {}
    zero = values.searchsorted(0)
    negative, rest = values[:zero], values[zero:]
    high = _high_codes(rest, column)
    rest = rest[: len(rest) - len(high)]
    found = {number_text(code): "it looks like a code, far above all other values" for code in high}
    if 0 < len(negative) <= _MOST_CODES and len(rest) > 1 and not (negative % 1).any():
        gap = rest[0] - negative[-1]
        far = gap > _FAR_IN_RANGES * (rest[-1] - rest[0])
        # Changes and scores run through zero, where codes stop short of the values, and come back.
        apart = len(rest) >= _FEWEST_VALUES_BESIDE_CODES and gap > _GAP_IN_STEPS * np.median(np.diff(rest))
        recurring = (column.values < 0).sum() > len(negative)
        # Among small whole numbers there is no room for a gap, but a scale would skip no step on its way down.
        skips = (
            len(negative) <= _MOST_SMALL_CODES and rest[0] - negative[0] > len(negative) and not column.has_fractions
        )
        is_small_code = skips and rest[-1] - rest[0] < 2 * len(rest) and (column.values == negative[0]).sum() > 1
        if far or (apart and recurring) or is_small_code:
            found |= {number_text(code): "it is negative, apart from all other values" for code in negative}
    return found


def _high_codes(values: Floats, column: Column) -> Floats:
    """Those above a wide gap, if each has a code's digits or comes back more often than an outlier would."""
    lowest, highest = values[:1].tolist(), values[-_MOST_CODES - 1 :].tolist()  # as floats, which are faster
    for count in range(1, min(_MOST_CODES, len(values) - 2) + 1):
        code, below = highest[-count], highest[-count - 1]
        if code % 1:
            break
        if code - below > _FAR_IN_RANGES * (below - lowest[0]):
            among_many = len(values) - count >= _FEWEST_VALUES_BESIDE_CODES
            if all(
                _CODE_LIKE.fullmatch(number_text(one))
                or (among_many and (column.values == one).sum() >= _FEWEST_REPEATS)
                for one in values[-count:]
            ):
                return values[-count:]
    return values[:0]


def _middle(ordered: Floats) -> float:
    """The median."""
    half = len(ordered) // 2
    return float(ordered[half] if len(ordered) % 2 else (ordered[half - 1] + ordered[half]) / 2)


def _standing_apart(values: Floats, column: Column) -> dict[str, str]:
    """Common codes at either end of these sorted, distinct values, and a zero far below the rest."""
    if len(values) < _FEWEST_NUMBERS:
        return {}
    if values[0] != 0 and values[0] not in MISSING_CODES and values[-1] not in MISSING_CODES:
        return {}
    rest = values
    while len(rest) > 2 and (rest[-1] in MISSING_CODES or rest[0] in MISSING_CODES):
        rest = rest[:-1] if rest[-1] in MISSING_CODES else rest[1:]
    lowest, highest = rest[0], rest[-1]
    found = {}
    for code in values[(values < lowest) | (values > highest)] if len(rest) < len(values) else ():
        never_negative = lowest >= 0 and len(rest) > _FEWEST_NUMBERS and (values < 0).sum() <= _MOST_NEGATIVE_CODES
        far = max(code - highest, lowest - code) > max((highest - lowest) / 2, _SMALLEST_GAP)
        if far or (code < 0 and never_negative):
            found[number_text(code)] = "it is a common code, apart from all other values"
    if lowest == 0 and len(rest) > _FEWEST_VALUES_BESIDE_ZERO and not has_word(column.source_name, WORDS.dose_words):
        far = rest[1] > _GAP_AS_SHARE_OF_MEDIAN * _middle(rest)
        if far and rest[1] > _GAP_IN_STEPS * _middle(np.sort(rest[1:] - rest[:-1])):
            found["0"] = f"the next smallest value is {number_text(rest[1])}"
    return found
