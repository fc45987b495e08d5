"""What is said when a file is broken, or seems to have been misread."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from brise import limits
from brise.data.columns.number_blocks import strips
from brise.data.notes import refusal, warning
from brise.data.table import Table
from brise.errors import InputError
from brise.messages import Message, Remedy
from brise.phrases import listing
from brise.second_process import Stopped, apart
from brise.types import Bools, Floats

T = TypeVar("T")
EXPORT = "Export the table as CSV, Excel, SPSS, Stata, SAS or Parquet."
_LONGEST_REASON = 120  # characters; a library may quote much of the file
_SMALLEST_NORMAL = np.finfo(float).tiny  # below it lie the floats whose leading bytes were lost


@contextmanager
def refusing_damage(file: str, advice: str = EXPORT) -> Iterator[None]:
    """Around a library's reading of a file. On bad bytes they raise anything, and a Rust panic is no Exception."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        printable = "".join(char for char in " ".join(str(error).split()) if char.isprintable())
        reason = printable[:_LONGEST_REASON] or type(error).__name__
        text = f"{file} cannot be read ({reason}). It may be damaged, or protected by a password. {advice}"
        raise refusal("damaged-file", text, files=[file]) from None


def read_apart(read: Callable[[], T], file: str, size: int, memory: int | None = None) -> T:
    """In the second process. `size` is the file's, and `memory` a tighter bound than the usual."""
    memory = min(memory or limits.READING_BYTES, limits.READING_BYTES)
    try:
        return apart(read, size, memory)
    except Stopped as stopped:
        if stopped.cause == "memory":
            text = (
                f"Reading {file} was stopped, as it takes more than {memory / 1e9:.2g} GB of memory. It unpacks to far "
                "more than its size, or it is damaged. Export only the subjects and columns that you need, without "
                "long texts."
            )
            raise refusal("past-limit", text, files=[file]) from None
        what = {
            "time": "did not come to an end). It may be damaged",
            "crash": "broke down). It may be damaged, or too large for this computer's memory",
        }[stopped.cause]
        raise refusal("damaged-file", f"{file} cannot be read (the reading {what}. {EXPORT}", files=[file]) from None


def _have_tiny(values: Floats) -> Bools:
    return np.asarray(((values < _SMALLEST_NORMAL) & (values > -_SMALLEST_NORMAL) & (values != 0)).any(axis=1))


def misread_numbers(table: Table) -> list[Message]:
    numbers = [column for column in table.columns if column.levels is None]
    names = [
        column.name
        for places, values in strips(numbers)
        for column in itertools.compress(numbers[places], _have_tiny(values))
    ]
    if not names:
        return []
    text = (
        f"{table.file} holds tiny numbers, below 1e-307, in: {listing(names)}. No measurement is that small, so the "
        "file was probably misread, here or when it was made. Export it as CSV from the program that holds the data."
    )
    leave_out = Remedy.of("Leave these columns out", "exclude", tuple(names))
    return [warning("misread-numbers", text, leave_out, columns=names, files=[table.file])]
