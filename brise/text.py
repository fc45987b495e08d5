"""Users' text as text: what a terminal would obey, or a file cannot hold, is written as its code."""

import errno
import io
import os
import re
import sys
from typing import Any, TextIO, TypeGuard

# Controls other than tab and newline; what breaks a line or turns the text after it around; what XML forbids.
NOT_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """The codes are JSON's, so JSON keeps its meaning."""
    return NOT_TEXT.sub(lambda found: f"\\u{ord(found[0]):04x}", text.replace("\r\n", "\n"))


def storable(value: Any) -> Any:
    """Every string in it, with a code for each lone surrogate, which pandas cannot hold.

    Python makes these of the bytes in a file's name or an argument that are not UTF-8.
    """
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    if isinstance(value, dict):
        return {storable(key): storable(item) for key, item in value.items()}
    return type(value)(map(storable, value)) if type(value) in (list, tuple) else value


def unstored(name: str) -> str:
    """A file's name as Python needs it to open the file: the reverse of `storable`."""
    return re.sub(r"\\u(d[89a-f][0-9a-f]{2})", lambda found: chr(int(found[1], 16)), name)


def _is_piped_on_windows(stream: TextIO) -> TypeGuard[io.TextIOWrapper]:
    """Python would write the local code page there, unless the user has chosen another."""
    is_standard = stream in (sys.__stdout__, sys.__stderr__) and isinstance(stream, io.TextIOWrapper)
    return sys.platform == "win32" and is_standard and not stream.isatty() and "PYTHONIOENCODING" not in os.environ


def say(value: object, stream: TextIO | None = None, end: str = "\n") -> None:
    """As `print`, but safe for any terminal, and quiet when the reader has left, as `head` does."""
    stream = stream or sys.stdout
    if _is_piped_on_windows(stream):
        stream.reconfigure(encoding="utf-8")
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        print(
            visible(str(value)).encode(encoding, "backslashreplace").decode(encoding), end=end, file=stream, flush=True
        )
    except OSError as error:
        with open(os.devnull, "wb") as nowhere:  # or Python would fail again, when it flushes on leaving
            os.dup2(nowhere.fileno(), stream.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word for the first
            raise
