"""A cell that holds a number and something more: a unit, a laboratory's flag, or further numbers."""

import re
import unicodedata
from dataclasses import dataclass

from brise.data.columns import units
from brise.data.columns.numbers import Spelling, spelling
from brise.data.columns.vocabulary import WORDS
from brise.data.table import number_text

FEWEST_MEASURED = 6  # different texts; fewer, such as 5 mg, 10 mg and 20 mg, serve well as labels
_LONGEST_CELL = 40  # characters
_NUMBER_FIRST = re.compile(r"(?P<number>[<>≤≥]?=? ?[-+−]?[.,]?\d(?:[\d.,]*\d)?)(?P<rest>.*)")
_RAISED = re.compile(r"\W*\d[\d.,]*[⁰¹²³⁴-⁹]")  # 10⁵, which normalising would turn into 105
_FLAG = re.compile(
    r"(?P<unit>.*?)(?:(?:^|(?<= ))(?P<letters>HH?|LL?|(?i:high|low))|(?<= )(?P<spaced>[AN]|\+\+?|--?)"
    r"|(?P<sign>[↑↓▲▼*!]+)|[(\[](?P<bracketed>HH?|LL?|[AN↑↓*!+-]|(?i:high|low))[)\]])[*!]?"
)
_SPACED_UNIT = re.compile(r" (?:[^\W\d_][\w/.]{0,14}|[x×]? ?10[\^*eE]?\d\d?/\w+)")
_PART = re.compile(r"(\d+(?:\.\d+)?) ?([^\W\d_]+|['\"]),? ?")
_HIGH, _LOW = "Hh↑▲+", "Ll↓▼-"


@dataclass(frozen=True)
class Quantity:
    number: Spelling
    unit: str
    flag: str
    rest: str  # all that follows the number, as written

    @property
    def side(self) -> int:
        """1 if flagged as high, -1 if as low, and otherwise 0."""
        if not self.flag:
            return 0
        return (self.flag[0] in _HIGH) - (self.flag[0] in _LOW)

    def with_point(self, decimal: str) -> str:
        return self.number.bound + number_text(self.number.value(decimal)) + self.rest


def quantity(text: str, flags: bool = True) -> Quantity | None:
    """None if the text is no number, with or without a unit and a flag. Without `flags`, an L is a litre."""
    if len(text) > _LONGEST_CELL or _RAISED.match(text):
        return None
    parts = _NUMBER_FIRST.fullmatch(unicodedata.normalize("NFKC", text))
    number = spelling(parts["number"]) if parts else None
    if parts is None or number is None:
        return None
    unit, flag = parts["rest"], ""
    if flags and (flagged := _FLAG.fullmatch(unit)):
        unit = flagged["unit"].rstrip()
        flag = flagged["letters"] or flagged["spaced"] or flagged["sign"] or flagged["bracketed"]
    if unit.strip(" .").casefold() in WORDS.months:
        return None
    if unit and not (units.is_known(unit) or _SPACED_UNIT.fullmatch(unit)):
        return None
    return Quantity(number, unit.strip(), flag, parts["rest"])


def in_parts(text: str) -> list[tuple[float, str]]:
    """The numbers and units of 2h 15m, 5'10" or PT2H15M. Empty if the text is nothing of the kind."""
    if len(text) > _LONGEST_CELL:
        return []
    if re.fullmatch(r"P(\d+D)?T[\d.HMS]+", text):
        text = text[1:].replace("T", "").replace("M", "min")
    found = _PART.findall(text)
    if _PART.sub("", text) or not all(units.is_known(unit) for _, unit in found):
        return []
    return [(float(number), unit) for number, unit in found]
