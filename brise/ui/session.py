"""One visitor's work. It lives in memory, for that visitor's tab alone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Final

import streamlit as st

from brise.analysis import remedies, removal
from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.data.readers import Source
from brise.data.readers.packed import unzipped
from brise.messages import Message, Remedy
from brise.ui import classroom

_NEW_PRIMARY: Final = "overall"  # the library and the command line keep the paper's BRISE-c, as they were released
_DATA_SETS_KEPT = 3  # for Undo; each holds its files and results in memory


@dataclass
class Session:
    bench: Workbench | None = None
    settings: Settings = field(default_factory=Settings)
    history: list[tuple[Workbench, Settings]] = field(default_factory=list)  # what Undo goes back to
    edits: int = 0  # in the keys of editors that must start afresh after any change
    uploader: int = 0  # in the key of the uploader, which must let go of files that were replaced
    stopped: Settings | None = None
    rejection: str = ""  # why the last edit changed nothing; shown once
    toast: str = ""  # shown once, on whichever page comes next
    opening: set[str] = field(default_factory=set)  # titles of the sections to open when they are next drawn
    files_changed: Message | None = None  # what went with a file; shown until the next change
    design_asked: str = ""  # "matched" or "clusters", while its column is still to be chosen
    open_pair: tuple[str, str] | None = None  # of several groups, on Results; by the names that the data gives them
    is_new: bool = False  # data was opened, and its first proposals are still to be made
    was_dropped: bool = False  # the tab came back after its work had gone; said until data is opened
    widget_versions: Counter[str] = field(default_factory=Counter)
    lessons: dict[Any, Any] = field(default_factory=dict)

    @property
    def _benches(self) -> set[Workbench]:
        return {bench for bench, _ in [*self.history, (self.bench, self.settings)] if bench}

    @property
    def has_data(self) -> bool:
        return bool(self.bench or self.history)

    @property
    def file_bytes(self) -> int:
        return sum(len(source.content) for bench in self._benches for source in bench.sources)

    def scoped(self, key: str) -> str:
        """A widget's key on Results, so that what was chosen for one pair of groups does not pass to another."""
        return f"{key} {self.open_pair}" if self.open_pair else key

    def copy(self) -> "Session":
        """The same files, settings and Undo, with nothing in common that can change. Results are computed again."""
        copies = {bench: _bench(bench.sources, bench.credit) for bench in self._benches}
        for bench, copied in copies.items():
            copied.first_looks = dict(bench.first_looks)
        history = [(copies[bench], settings) for bench, settings in self.history]
        return Session(copies[self.bench] if self.bench else None, self.settings, history)

    def change(self, **changes: Any) -> None:
        wanted, now = replace(self.settings, **changes), self.settings
        if wanted.group != now.group and wanted.group_names == now.group_names:
            changes["group_names"] = {}  # another column's "high" is another group
        if now.several and not wanted.several:
            changes["among"] = ()
        if (changed := replace(self.settings, **changes)) != self.settings:
            self._move_to(self.bench, changed)

    def apply(self, remedy: Remedy) -> None:
        self.change(**vars(remedies.apply(remedy, self.settings)))

    def open(self, sources: Sequence[Source], settings: Settings | None = None, credit: str = "") -> None:
        """New data starts with new settings. A file more or less is the same cohort, and keeps what still fits."""
        bench = _bench(sources, credit) if sources else None
        earlier, before = self.bench, self.settings
        self.design_asked, self.was_dropped = "", False
        self.uploader += 1
        names = {source.name for source in sources}
        if not (bench and earlier and settings is None and any(source.name in names for source in earlier.sources)):
            self._move_to(bench, replace(settings or Settings(), primary=_NEW_PRIMARY))
            self.is_new = True
            return
        bench.credit, bench.first_looks = earlier.credit, earlier.first_looks
        self._move_to(bench, removal.fitted_to(bench, before))
        removed = [source.name for source in earlier.sources if source.name not in names]
        self.files_changed = removal.what_went(removed, before, self.settings)
        self.toast = self.files_changed.text if self.files_changed else ""

    def add(self, sources: Sequence[Source]) -> None:
        """To those that are open, unless they are a demo. A file replaces one of its name."""
        new = unzipped(sources)
        if self.bench and self.bench.credit:
            self.open(new, Settings())
            return
        names = {source.name for source in new}
        self.open([*(one for one in (self.bench.sources if self.bench else ()) if one.name not in names), *new])

    def remove(self, source: Source) -> None:
        self.open([one for one in (self.bench.sources if self.bench else ()) if one is not source])

    def close(self) -> None:
        """Forgets the data, also for Undo."""
        self.bench, self.settings, self.history = None, Settings(), []
        self.stopped, self.files_changed, self.open_pair = None, None, None
        self.widget_versions, self.lessons = Counter(), {}  # these hold names of columns and modalities
        self.uploader += 1

    def undo(self) -> None:
        if self.history:
            bench, self.settings = self.history.pop()
            if bench is not self.bench:
                self.uploader += 1
            self.bench, self.stopped, self.files_changed = bench, None, None
            self.edits += 1

    @property
    def has_work_to_go_back_to(self) -> bool:
        """Whether files that were refused have taken the place of data that was read."""
        return bool(self.bench and self.bench.was_refused) and any(not bench.was_refused for bench, _ in self.history)

    def back_to_the_work(self) -> None:
        while self.has_work_to_go_back_to:
            self.undo()

    def _move_to(self, bench: Workbench | None, settings: Settings) -> None:
        if self.bench:
            self.history.append((self.bench, self.settings))
        recent = list(dict.fromkeys(earlier for earlier, _ in reversed(self.history)))
        # Files that were refused must not push out the visitor's work, so only the last of them stays.
        kept = [*[earlier for earlier in recent if not earlier.was_refused][:_DATA_SETS_KEPT], *recent[:1]]
        self.history = [step for step in self.history if step[0] in kept]
        self.bench, self.settings, self.stopped, self.files_changed = bench, settings, None, None
        self.edits += 1


def _bench(sources: Sequence[Source], credit: str) -> Workbench:
    return Workbench(sources, credit, interactive=True, shared=classroom.shared_work())


def current() -> Session:
    return st.session_state.setdefault("session", Session())
