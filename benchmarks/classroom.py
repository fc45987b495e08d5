"""Thirty visitors open one demo or lesson at once, on a freshly started classroom server on loopback.

They speak the browser's protocol and draw nothing, as thirty browsers would take the server's own two cores.
"""

import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.driver import serve
from benchmarks.pages import publish
from brise.analysis.demos import demos

CLASSROOM = (sys.executable, "-m", "brise", "--classroom", "--no-browser", "--port")
VISITORS = 30
_LESSONS = {"drop_or_impute": "Why not drop or impute", "when_it_fails": "When BRISE itself fails"}


class Student:
    def __init__(self, link: ClientConnection) -> None:
        self._link, self._page = link, ""
        self.elements: list[Any] = []
        self.opens("data")
        asking = next(one.bidi_component.id for one in self.elements if one.HasField("bidi_component"))
        self._run(id=asking, json_value=json.dumps({"token": ""}))

    def _run(self, **widget: Any) -> None:
        request = BackMsg()
        request.rerun_script.page_name = self._page
        request.rerun_script.context_info.url = f"http://127.0.0.1/{self._page}"
        if widget:
            request.rerun_script.widget_states.widgets.add(**widget)
        self._link.send(request.SerializeToString())
        while True:
            answer = ForwardMsg.FromString(self._link.recv(120, decode=False))
            if answer.HasField("new_session"):
                self.elements = []
            elif answer.delta.HasField("new_element"):
                self.elements.append(answer.delta.new_element)
            elif answer.HasField("script_finished") and answer.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return

    def opens(self, page: str) -> None:
        self._page = page
        self._run()

    def clicks(self, label: str) -> None:
        self._run(id=next(one.button.id for one in self.elements if one.button.label == label), trigger_value=True)

    def sets(self, label: str, number: float) -> None:
        box = next(one.number_input for one in self.elements if one.number_input.label == label)
        self._run(id=box.id, double_value=number)

    @property
    def text(self) -> str:
        return " ".join(one.heading.body + one.markdown.body + one.alert.body for one in self.elements)


def arrives(address: str, leaving: ExitStack) -> Student:
    stream = f"{address.replace('http', 'ws')}/_stcore/stream"
    return Student(leaving.enter_context(connect(stream, max_size=None, proxy=None, ping_interval=None)))


def _demo(title: str, student: Student) -> None:
    student.clicks(title)
    student.opens("results")
    assert "evidence" in student.text and "How much" in student.text


def _lesson(page: str, student: Student) -> None:
    student.opens(page)
    assert " simulated studies." in student.text


def _measured(act: Callable[[Student], None]) -> tuple[str, str]:
    with serve(CLASSROOM) as address, ExitStack() as leaving, ThreadPoolExecutor(VISITORS) as pool:
        [server] = [one for one in psutil.Process().children() if "--classroom" in one.cmdline()]
        students = [arrives(address, leaving) for _ in range(VISITORS)]
        time.sleep(5)  # the teacher says what to click
        start = time.perf_counter()
        list(pool.map(act, students))
        seconds = time.perf_counter() - start
        peak = Path(f"/proc/{server.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return f"{seconds:.1f}", f"{int(peak) / 1e6:.2f}"


if __name__ == "__main__":
    acts = {f"Demo “{one.title}”": partial(_demo, one.title) for one in demos()}
    acts |= {f"Lesson “{title}”": partial(_lesson, page) for page, title in _LESSONS.items()}
    rows = [(name, *_measured(act)) for name, act in acts.items()]
    columns = [f"{VISITORS} visitors open", "Seconds until the last has the whole result", "Server's peak, GB"]
    publish("performance.md", "classroom", pd.DataFrame(rows, columns=columns))
