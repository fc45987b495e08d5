"""Keeps each tab's work through a reload, and drops it some time after the tab has gone.

Streamlit gives every load of a page a new session, here called a connection. The work passes from one to the next.
"""

import logging
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol

from brise.ui.session import Session

KEPT_SECONDS = 2 * 60 * 60  # a lunch break, or a laptop that sleeps through one
MOST_KEPT = 5  # closed tabs with data
MOST_BYTES_KEPT = 500_000_000  # of their files, which is one upload of the largest size
_RELOAD_SECONDS = 60  # a tab that has been away for less is probably coming back, and no bound drops it


class Connections(Protocol):
    def is_open(self, connection: str) -> bool: ...

    def forget(self, connection: str) -> None:
        """Frees what the server holds for a connection that is no longer open."""


@dataclass(eq=False)
class Tab:
    work: Session
    connection: str
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    gone_since: float | None = None


class Keeper:
    def __init__(self, connections: Connections, clock: Callable[[], float]) -> None:
        self._connections, self._clock = connections, clock
        self._tabs: dict[str, Tab] = {}  # by token, the one loaded last at the end
        self._lock = threading.Lock()

    def claim(self, token: str, connection: str) -> Tab:
        """The token's work, a copy of it if another page is using it, or else a fresh start."""
        with self._lock:
            for tab in self._tabs.values():
                if tab.connection == connection:  # the run that first asked was interrupted
                    return tab
            earlier = self._tabs.get(token)
            if earlier is None:
                tab = Tab(Session(), connection)
            elif self._connections.is_open(earlier.connection):
                tab = Tab(earlier.work.copy(), connection)  # a duplicated tab brings its original's token
            else:
                self._connections.forget(earlier.connection)
                tab = Tab(self._tabs.pop(token).work, connection, token)
            self._tabs[tab.token] = tab
            return tab

    def sweep(self) -> None:
        """Drops what is too old or too much."""
        with self._lock:
            now = self._clock()
            away: dict[Tab, float] = {}
            for tab in reversed(self._tabs.values()):
                is_open = False  # if the server cannot say, the data must still go in time
                with carrying_on():
                    is_open = self._connections.is_open(tab.connection)
                if is_open:
                    tab.gone_since = None
                else:
                    tab.gone_since = now if tab.gone_since is None else tab.gone_since
                    away[tab] = now - tab.gone_since
            expired = {tab for tab in away if away[tab] >= KEPT_SECONDS}
            beyond = _beyond_the_bounds([tab for tab in sorted(away, key=away.__getitem__) if tab.work.has_data])
            dropped = expired | {tab for tab in beyond if away[tab] >= _RELOAD_SECONDS}
            for tab in dropped:
                del self._tabs[tab.token]
                tab.work.close()
                with carrying_on():
                    self._connections.forget(tab.connection)


@contextmanager
def carrying_on() -> Iterator[None]:
    """No failure may end the erasing of other work, now or later."""
    try:
        yield
    except Exception as error:
        logging.getLogger(__name__).error("BRISE could not free all of a closed tab (%s).", type(error).__name__)


def _beyond_the_bounds(latest_first: list[Tab]) -> list[Tab]:
    """The latest always stays, however large."""
    size = 0
    for count, tab in enumerate(latest_first):
        size += tab.work.file_bytes
        if count and (count >= MOST_KEPT or size > MOST_BYTES_KEPT):
            return latest_first[count:]
    return []
