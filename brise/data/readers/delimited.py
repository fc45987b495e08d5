"""CSV, TSV and other text: the encoding, the separator and the rows."""

import codecs
import io
import itertools
import re
from collections import Counter

import numpy as np

from brise import limits
from brise.data import remedies
from brise.data.choices import FileOptions
from brise.data.notes import refusal
from brise.data.readers.encodings import read_as_western
from brise.data.readers.grid import Grid
from brise.data.readers.splitting import Splitter, rows_of

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 2_000_000  # room for some rows of a very wide table
_SAMPLE_BYTES = 2000
_BYTES_COUNTED_AT_ONCE = 1 << 18
_ZEROS_IN_UTF_16 = 0.25  # of the bytes; Latin text has a half
_TRUST = {" ": 0.5, ",": 0.9}  # spaces also stand between words, and commas in numbers
_LOWEST_SCORE = 0.3  # below it the file has one column
_MARKUP = re.compile(r'\s*(<!doctype|<html|<\?xml|<table|\[\s*\{|\{\s*")', re.IGNORECASE)


def decode(content: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """By byte-order mark, then strict UTF-8, then Western European. Statistical guessers misread short files."""
    stated = encoding or _marked_encoding(content)
    for candidate in [stated] if stated else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = content.decode(candidate)
            if encoding:
                text.encode()  # some codecs let half of a surrogate pair through
        except LookupError:
            raise refusal(
                "unknown-encoding",
                f"'{candidate}' is no encoding. Try utf-8, cp1252, cp1251, gbk or shift_jis.",
                remedies.choose_reading("encoding", name),
                files=[name],
            ) from None
        except ValueError:
            continue
        if "\0" not in text.rstrip("\0"):
            return text.lstrip("\ufeff").rstrip("\0\x1a"), candidate
    raise refusal(
        "unreadable-text",
        f"{name} is not {encoding or 'readable'} text, nor a format that BRISE knows. "
        "Save it as CSV UTF-8, or give its encoding.",
        remedies.choose_reading("encoding", name),
        files=[name],
    )


def _marked_encoding(content: bytes) -> str | None:
    """By the byte-order mark, or by the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE_BYTES]
    if head.count(0) > _ZEROS_IN_UTF_16 * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def guess_separator(text: str) -> str:
    """The one that gives most rows the same number of cells. Commas lose a draw, being decimal marks too."""
    scores = {}
    lines = io.StringIO(text[:_SAMPLE_CHARACTERS], newline=None)
    for separator in SEPARATORS:
        lines.seek(0)
        rows = [row for row in itertools.islice(rows_of(lines, separator), _SAMPLE_ROWS) if row]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        # The mean of two shares: the rows of the commonest width, and the rows that are split at all.
        regular = (max(widths.values(), default=0) + widths.total()) / (2 * max(len(rows), 1))
        scores[separator] = regular * _TRUST.get(separator, 1)
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > _LOWEST_SCORE else ","


def read(content: bytes, name: str, options: FileOptions) -> Grid:
    # Plain ASCII is split as it is stored, so only its head is needed as text.
    is_plain = not options.encoding and content.isascii() and b"\0" not in content and _has_no_wrapping(content)
    text, encoding = decode(content[: 2 * _SAMPLE_CHARACTERS] if is_plain else content, name, options.encoding)
    if _MARKUP.match(text[:200]):
        raise refusal(
            "not-a-table",
            f"{name} holds HTML, XML or JSON, not a table. Open it in a spreadsheet and save it as CSV.",
            files=[name],
        )
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    separator = options.separator or (declared[1] if declared else guess_separator(text))
    if len(separator) != 1 or separator in '"\r\n':
        raise refusal(
            "bad-separator",
            f"The separator must be a single character, such as a comma; it is '{separator}'.",
            remedies.choose_reading("separator", name),
            files=[name],
        )
    if encoding == "utf-8" and _has_no_wrapping(content):
        utf8 = content[len(declared[0].encode()) :] if declared else content
    else:
        utf8 = text.encode()
    del text
    _require_room(utf8, separator, name)
    grid = Grid.of_stretches(Splitter(utf8, separator, name).stretches(), name, name)
    grid.separator = separator
    grid.read_as = [f"{encoding.removesuffix('-sig')} text", f"separated by {SEPARATORS.get(separator, separator)}"]
    if not options.encoding and encoding in ("cp1252", "latin-1"):
        grid.notes.append(read_as_western(content, name))
    return grid


def _has_no_wrapping(content: bytes) -> bool:
    return not (content.startswith(codecs.BOM_UTF8) or content.endswith((b"\0", b"\x1a")))


def _require_room(utf8: bytes, separator: str, name: str) -> None:
    lines = max(_count(utf8, "\n"), _count(utf8, "\r"))
    limits.require_table_fits(lines, 1, name)
    if separator != " ":
        separators = _count(utf8, separator)
        limits.require_table_fits(1, separators // (lines + 1), name)
        limits.require_at_most(separators, limits.CELLS, f"cells in {name}", "Export fewer columns.")


def _count(utf8: bytes, character: str) -> int:
    """NumPy counts a frequent byte several times as fast as `bytes.count`."""
    if not character.isascii():
        return utf8.count(character.encode(errors="replace"))
    text = np.frombuffer(utf8, np.uint8)
    starts = range(0, len(text), _BYTES_COUNTED_AT_ONCE)
    return sum(int(np.count_nonzero(text[at : at + _BYTES_COUNTED_AT_ONCE] == ord(character))) for at in starts)
