"""One visitor's work. It lives in that visitor's session, never on disk or in a shared cache."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.data.readers import Source
from brise.errors import InputError


@dataclass
class Session:
    bench: Workbench | None = None
    settings: Settings = field(default_factory=Settings)
    before: tuple[Workbench | None, Settings] | None = None  # what Undo goes back to
    edits: int = 0  # in the keys of editors that must start afresh after any change
    uploader: int = 0  # in the key of the uploader, which must let go of files that were replaced
    stopped: Settings | None = None
    message: str = ""  # shown once, as an error
    lessons: dict[str, Any] = field(default_factory=dict)

    def change(self, **changes: Any) -> None:
        self._move_to(self.bench, replace(self.settings, **changes))

    def open(self, sources: Sequence[Source], settings: Settings | None = None, credit: str = "") -> None:
        """New data starts with new settings. Work on the old stays within reach of Undo."""
        if (
            self.before
            and self.before[0]
            and self.before[0] is not self.bench
            and self.before[0].sources == list(sources)
            and not settings
        ):
            self._move_to(*self.before)
            return
        self._move_to(Workbench(sources, credit, interactive=True) if sources else None, settings or Settings())

    def undo(self) -> None:
        if self.before:
            self.uploader += self.before[0] is not self.bench
            self._move_to(*self.before)
            self.before = None

    def _move_to(self, bench: Workbench | None, settings: Settings) -> None:
        if self._readable() or not self.before or bench is self.bench is self.before[0]:
            self.before = (self.bench, self.settings)
        self.bench, self.settings, self.stopped = bench, settings, None
        self.edits += 1

    def _readable(self) -> bool:
        try:
            return bool(self.bench and self.bench.dataset(self.settings))
        except InputError:
            return False


def current() -> Session:
    return st.session_state.setdefault("session", Session())
