"""Long text broken into lines, and absurd text cut short."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

from brise.text import NOT_TEXT

LONGEST = 200  # characters; a questionnaire's item fits, and a pasted essay does not
_KEPT_ENDING = 40  # since names often differ only there, and a unit or a count stands there
_UNPRINTABLE = re.compile(rf"\t|{NOT_TEXT.pattern}")  # a figure has no room for their codes
_STATISTIC = re.compile(r"\b[np] [=<] ")
_JOINTS = "._/-"
_NO_BREAK = "\u00a0"


def shortened(text: str, longest: int = LONGEST) -> str:
    if len(text) <= longest:
        return text
    ending = min(_KEPT_ENDING, longest // 3)
    return f"{text[: longest - ending - 1]}…{text[-ending:]}"


def width_of(text: str) -> int:
    """Of its longest line, in Latin letters. A Chinese, Japanese or Korean character is as wide as two."""
    return max(
        len(line) if line.isascii() else sum(2 if unicodedata.east_asian_width(one) in "WF" else 1 for one in line)
        for line in text.split("\n")
    )


def unbroken(text: str) -> str:
    """With spaces at which no line breaks inside each statistic, such as n = 60."""
    return _STATISTIC.sub(lambda found: found[0].replace(" ", _NO_BREAK), text)


def wrapped(text: str, width: int = 34) -> str:
    text = _UNPRINTABLE.sub(" ", shortened(text)).replace("\n", " ")
    characters = max(width * len(text) // max(width_of(text), 1), 1)
    text = " ".join(_parted_at_joints(word, characters) for word in unbroken(text).split(" "))
    return "\n".join(textwrap.wrap(text, characters, break_on_hyphens=False)).replace(_NO_BREAK, " ")


def _parted_at_joints(word: str, characters: int) -> str:
    """A name such as site.switzerland, if longer than a line, breaks after its dot where both parts then fit."""
    if len(word) <= characters:
        return word
    joint = max(word.rfind(sign, 0, characters) for sign in _JOINTS) + 1
    if not joint or len(word) - joint > characters:
        return word
    return f"{word[:joint]} {word[joint:]}"


def within(text: str, width: int) -> str:
    """As `wrapped`, but the line breaks that the text has stay."""
    lines = _UNPRINTABLE.sub(" ", text).split("\n")
    return "\n".join(line if width_of(line) <= width else wrapped(line, width) for line in lines)


def most_lines(texts: Iterable[str]) -> int:
    return max((text.count("\n") + 1 for text in texts), default=1)
