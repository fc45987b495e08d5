"""Columns of text that look like measurements, though they could not be read as numbers."""

import re

from brise.data.columns import dates, vocabulary
from brise.data.columns.numbers import is_code
from brise.data.columns.quantities import FEWEST_MEASURED, in_parts, quantity
from brise.data.table import Column
from brise.phrases import listing

_NUMBER = r"[-+]?(?:0|[1-9]\d{0,3})(?:[.,]\d+)?"
_SEVERAL_NUMBERS = re.compile(rf"{_NUMBER}(?: ?[/x×±+–-] ?{_NUMBER}){{1,2}}(?: ?[^\W\d_]{{1,4}})?|1:\d+")
_WITH_A_REMARK = re.compile(rf"(?:~|ca\.? ?|approx\.? ?){_NUMBER}|{_NUMBER} ?(?:\(.*\)|\?)")
_TEXTS_TRIED = 200
_MEASURED_SHARE = 0.6
_MOST_DOSES = 10  # so many labels, such as 5 mg and 2 mL, may well be categories
_MIXES_UNITS = "it mixes the units"


def looks_measured(column: Column) -> str:
    """What keeps such a column from being numbers. Empty if it does not look like a measurement."""
    if column.levels is None or column.declared or vocabulary.names_an_id(column.source_name):
        return ""
    texts = column.distinct_texts()
    texts = texts[:: 1 + len(texts) // _TEXTS_TRIED]
    if len(texts) < FEWEST_MEASURED or (dates.are_dates(texts) and not all(text.startswith("1:") for text in texts)):
        return ""
    single = {text: found for text in texts if not is_code(text) and (found := quantity(text))}
    others = [text for text in texts if text not in single]
    several = [text for text in others if _SEVERAL_NUMBERS.fullmatch(text) or in_parts(text)]
    remarks = [text for text in others if _WITH_A_REMARK.fullmatch(text)]
    if len(single) + len(several) + len(remarks) < _MEASURED_SHARE * len(texts) or any(map(is_code, texts)):
        return ""
    if column.doubt:
        return column.doubt
    if len(units := sorted({found.unit for found in single.values()} - {""})) > 1:
        return f"{_MIXES_UNITS} {listing(units, 3)}"
    return "its cells hold several numbers" if len(several) > len(single) else "it has text beside its numbers"


def why_no_category(column: Column) -> str:
    """Measurements in units that do not convert, such as °C and °F, may repeat enough to pass for labels."""
    if column.levels is None or column.extent.distinct <= _MOST_DOSES or column.value_labels:
        return ""
    reason = looks_measured(column)
    return reason if reason.startswith(_MIXES_UNITS) else ""
