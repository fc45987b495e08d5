"""Runs work in a second process, so that a library that crashes, hangs or fills the memory ends only that one.

It reads files and typesets PDFs, which pass through pipes. The process is started afresh, not by
`multiprocessing`, which would run the caller's script again. It is kept for the next file, since starting it takes
longer than most readings.
"""

import atexit
import copy
import faulthandler
import io
import os
import pickle
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, TypeVar

import psutil

from brise import limits
from brise.errors import InputError

T = TypeVar("T")

# Honest work takes time in step with the file, or with what that unpacks to. These are many times what it needs.
_SECONDS_AT_LEAST = 20.0
_SECONDS_PER_FILE_BYTE = 10e-6
_SECONDS_PER_MEMORY_BYTE = 0.25e-6
_SECONDS_AT_MOST = 1800
_SECONDS_TO_START = 60.0
_WAIT_PER_SECOND = 10  # the seconds above are the processor's, and a busy machine shares it
_LOOK_SECONDS = 0.02  # in which a process fills some 50 MB at most
_KEPT_BELOW_BYTES = 400_000_000  # a process that grew larger is ended, which gives its memory back
_READY = b"ready to read: "
_START = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from brise.second_process import serve
serve()
"""
_idle: dict[int, "_Worker"] = {}  # by the process that started it, as a fork must not share its parent's


class Stopped(Exception):
    def __init__(self, cause: Literal["crash", "time", "memory"]) -> None:
        self.cause = cause


def apart(work: Callable[[], T], size: int, memory: int) -> T:
    """What `work` returns or raises, or else `Stopped`. It must be picklable. `size` is the bytes of its input."""
    worker = _idle.pop(os.getpid(), None)
    if worker is None or worker.child.poll() is not None:
        try:
            worker = _Worker()
        except OSError as error:
            warnings.warn(f"A file is handled without a guard against crashes: {error}", stacklevel=2)
            return work()
    try:
        value, error_raised, warned = worker.run(work, size, memory)
    except BaseException:
        worker.end()
        raise
    if worker.peak > _KEPT_BELOW_BYTES or _idle.setdefault(os.getpid(), worker) is not worker:
        worker.end()
    for text, category in warned:
        warnings.warn(text, category, stacklevel=2)
    if error_raised:
        raise error_raised
    return value


class _Worker:
    def __init__(self) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("there is no Python to start")
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL, start_new_session=True, creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )  # fmt: skip
        assert self.child.stdin and self.child.stdout
        self.requests, self.answers = self.child.stdin, self.child.stdout
        self.process: psutil.Process | None = None
        self.peak = 0
        try:
            self._send([*sys.path, str(Path(__file__).parents[1])])
            try:
                greeting = _in_a_thread(lambda: next(line for line in self.answers if _READY in line)).result(
                    _SECONDS_TO_START
                )
            except (StopIteration, TimeoutError):
                raise OSError("a second Python process did not start") from None
            # On Windows, a virtual environment's Python is only a launcher of the process that does the work.
            self.process = psutil.Process(int(greeting.partition(_READY)[2]))
        except BaseException:
            self.end()
            raise

    def _send(self, request: object) -> None:
        pickle.dump(request, self.requests, pickle.HIGHEST_PROTOCOL)
        self.requests.flush()

    def _exchange(self, work: Callable[[], Any]) -> Any:
        self._send((work, {name: value for name, value in vars(limits).items() if name.isupper()}))
        return pickle.load(self.answers)

    def _used(self) -> tuple[float, int]:
        """Seconds of the processor, and bytes of memory."""
        assert self.process
        memory = self.process.memory_info()
        # On Windows, `rss` is the working set, which shrinks as soon as the process starts to swap.
        return sum(self.process.cpu_times()[:2]), max(memory.rss, getattr(memory, "private", 0))

    def run(self, work: Callable[[], Any], size: int, memory: int) -> Any:
        try:
            seconds_before, held_before = self._used()
            self.peak, waited = held_before, 0.0
            answer = _in_a_thread(lambda: self._exchange(work))
            while not wait([answer], _LOOK_SECONDS).done:
                seconds, held = self._used()
                self.peak = max(self.peak, held)
                waited += _LOOK_SECONDS  # not by the clock, which runs on while a laptop sleeps
                if held > memory:
                    raise Stopped("memory")
                if max(seconds - seconds_before, waited / _WAIT_PER_SECOND) > _allowed(size, self.peak - held_before):
                    raise Stopped("time")
            return answer.result()
        except (EOFError, OSError, pickle.UnpicklingError, psutil.Error):
            raise Stopped("crash") from None

    def end(self) -> None:
        if self.process:
            with suppress(psutil.Error):
                self.process.kill()
        self.child.kill()
        self.child.wait()
        for pipe in (self.requests, self.answers):
            with suppress(OSError):
                pipe.close()


def _allowed(size: int, grown: int) -> float:
    return min(_SECONDS_AT_LEAST + _SECONDS_PER_FILE_BYTE * size + _SECONDS_PER_MEMORY_BYTE * grown, _SECONDS_AT_MOST)


def _in_a_thread(work: Callable[[], T]) -> Future[T]:
    """Reading a pipe has no time limit of its own. Unlike an executor's, this thread does not hold up the exit."""
    answer: Future[T] = Future()

    def run() -> None:
        try:
            answer.set_result(work())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, name="brise-waiting", daemon=True).start()
    return answer


@atexit.register
def _end_idle() -> None:
    if worker := _idle.pop(os.getpid(), None):
        worker.end()


def serve() -> None:
    """The second process. It ends when the first closes its pipe, or is gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must not write patients' data to disk
    answers.write(b"%b%d\n" % (_READY, os.getpid()))
    answers.flush()
    requests = io.BufferedReader(io.FileIO(0))
    while requests.peek(1):
        # Ends a hang that outlives the first process, even inside a library.
        faulthandler.dump_traceback_later(2 * _SECONDS_AT_MOST, exit=True)
        pickle.dump(_answer(*pickle.load(requests)), answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        faulthandler.cancel_dump_traceback_later()


def _answer(work: Callable[[], Any], callers_limits: dict[str, int]) -> tuple[Any, Exception | None, list[Any]]:
    vars(limits).update(callers_limits)
    value = None
    raised: Exception | None = None
    with warnings.catch_warnings(record=True) as warned:
        try:
            value = work()
        except InputError as error:
            raised = copy.copy(error)  # without its traceback, which would keep the file in memory
        except MemoryError:
            raised = MemoryError()
        except Exception:  # a fault of ours, which not every exception would survive pickling to show
            raised = RuntimeError(f"In the second process:\n{traceback.format_exc()}")
    return value, raised, [(str(one.message), one.category) for one in warned]
