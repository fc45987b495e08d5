"""One visitor's work. It lives in that visitor's session, never on disk or in a shared cache."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.data.readers import Source
from brise.errors import InputError

_DATA_SETS_KEPT = 3  # for Undo; each holds its files and results in memory


@dataclass
class Session:
    bench: Workbench | None = None
    settings: Settings = field(default_factory=Settings)
    history: list[tuple[Workbench, Settings]] = field(default_factory=list)  # what Undo goes back to
    edits: int = 0  # in the keys of editors that must start afresh after any change
    uploader: int = 0  # in the key of the uploader, which must let go of files that were replaced
    stopped: Settings | None = None
    message: str = ""  # shown once, as an error
    widget_versions: Counter[str] = field(default_factory=Counter)
    lessons: dict[str, Any] = field(default_factory=dict)

    def change(self, **changes: Any) -> None:
        if (changed := replace(self.settings, **changes)) != self.settings:
            self._move_to(self.bench, changed)

    def open(self, sources: Sequence[Source], settings: Settings | None = None, credit: str = "") -> None:
        """New data starts with new settings. A file more or less is the same cohort, and keeps what still fits."""
        bench = Workbench(sources, credit, interactive=True) if sources else None
        if bench and self.bench and settings is None and any(source in self.bench.sources for source in sources):
            bench.credit, bench.first_primary, settings = self.bench.credit, self.bench.first_primary, self.settings
            with suppress(InputError):  # the page says why these files cannot be read
                settings = bench.without_stale_names(settings)
        self._move_to(bench, settings or Settings())

    def close(self) -> None:
        """Forgets the data, also for Undo."""
        self.bench, self.settings, self.history = None, Settings(), []
        self.uploader += 1

    def undo(self) -> None:
        if self.history:
            self.uploader += self.history[-1][0] is not self.bench
            (self.bench, self.settings), self.stopped = self.history.pop(), None
            self.edits += 1

    def _move_to(self, bench: Workbench | None, settings: Settings) -> None:
        if self.bench:
            self.history.append((self.bench, self.settings))
        recent = list(dict.fromkeys(earlier for earlier, _ in reversed(self.history)))[:_DATA_SETS_KEPT]
        self.history = [step for step in self.history if step[0] in recent]
        self.bench, self.settings, self.stopped = bench, settings, None
        self.edits += 1


def current() -> Session:
    return st.session_state.setdefault("session", Session())
