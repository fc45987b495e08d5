"""A server that a class shares: it holds nobody's data, does each piece of work once, and bounds that work."""

import os
import time

from brise import limits
from brise.analysis.sharing import SharedWork
from brise.errors import InputError
from brise.types import Progress
from brise.ui.launch import CLASSROOM

NOTICE = "This is a shared classroom server, with the demos and lessons only. Others cannot see your choices."
DROPPED = "Your earlier work is no longer on the server. Open the demo again."
MOST_PERMUTATIONS, MOST_SECONDS = 9999, 15  # the latter of the processor, for one request
_MOST_MEMORY = 1_000_000_000
_MOST_PATTERNS, _MOST_COLUMNS = 8, 200  # of a planned study
_work = SharedWork()


def is_on() -> bool:
    return bool(os.environ.get(CLASSROOM))


def shared_work() -> SharedWork | None:
    if not is_on():
        return None
    limits.MEMORY, limits.PERMUTATIONS = _MOST_MEMORY, MOST_PERMUTATIONS
    return _work


def bounded(progress: Progress) -> Progress:
    """The same, which on a shared server refuses to go on for long."""
    if not is_on():
        return progress
    start = time.thread_time()

    def report(step: str, done: float) -> None:
        if time.thread_time() - start > MOST_SECONDS:
            text = "That is too much work for a shared server. Undo your last change, or make it on a smaller demo."
            raise InputError(text, kind="too-much-for-a-classroom")
        progress(step, done)

    return report


def require_a_small_plan(patterns: int, columns: int) -> None:
    if is_on() and (patterns > _MOST_PATTERNS or columns > _MOST_COLUMNS):
        text = f"A shared server plans for at most {_MOST_PATTERNS} patterns and {_MOST_COLUMNS} columns in all."
        raise InputError(f"{text} Use fewer.", kind="too-much-for-a-classroom")
