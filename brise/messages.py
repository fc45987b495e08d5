"""Notes, checks and refusals as one kind of value, so that no code reads a sentence to learn what it means.

A sentence names no flag and no button. The way out is a `Remedy`, which the dashboard shows as a button and the
command line as flags.
"""

import re
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from typing import Any


class Severity(Enum):
    NOTE = "note"  # what was done or guessed, or a check that found nothing
    WARNING = "warning"  # the result may mislead
    REFUSAL = "refusal"  # there is no result


class Open(Enum):
    VALUE = "open"


OPEN = Open.VALUE  # as the value of a change: only the user can say


@dataclass(frozen=True)
class Change:
    """A new value for one field of the settings.

    With `column`, the field is a dictionary by column, and this is one entry. With `file`, it is one of that file's
    reading options. Lists of names and of missing codes are added to, and everything else is replaced.
    """

    setting: str
    value: Any = OPEN
    _: KW_ONLY
    column: str | None = None
    file: str | None = None


@dataclass(frozen=True)
class Remedy:
    """One way out. `label` is an instruction short enough for a button, such as "Use the first row"."""

    label: str
    changes: tuple[Change, ...]

    @classmethod
    def of(
        cls, label: str, setting: str, value: Any = OPEN, *, column: str | None = None, file: str | None = None
    ) -> "Remedy":
        return cls(label, (Change(setting, value, column=column, file=file),))

    @property
    def is_open(self) -> bool:
        """Whether it only says which setting to look at."""
        return any(change.value is OPEN for change in self.changes)


@dataclass(frozen=True, kw_only=True)
class About:
    columns: tuple[str, ...] = ()
    modalities: tuple[str, ...] = ()
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class Message:
    kind: str  # a short name that rewording leaves alone, such as "repeated-rows"
    text: str
    _: KW_ONLY
    severity: Severity = Severity.NOTE
    title: str = ""  # checks have one
    advice: str = ""  # what to do if it is a warning, in words
    about: About = About()
    remedies: tuple[Remedy, ...] = ()
    examples: str = ""  # may quote ids or cells, so it is shown on screen and never exported

    @property
    def warning(self) -> bool:
        return self.severity is Severity.WARNING


def warn_if(condition: object) -> Severity:
    return Severity.WARNING if condition else Severity.NOTE


def in_full(message: Message) -> str:
    """Its title, text and advice. The examples stay out, since this is exported."""
    text = message.text if message.severity is Severity.NOTE else f"{message.text} {message.advice}".strip()
    return f"{message.title}: {text}" if message.title else text


def headline(message: Message) -> str:
    """Its title, or else its first clause."""
    return message.title or re.split(r"(?<=[^\s.]{2})[.,:] (?=(?:so|since|which|and|but) |[A-Z])", message.text)[
        0
    ].rstrip(".")
