"""Stages that several workbenches share, so that equal work is done once."""

import threading
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
_KEPT = 8  # of each stage, the latest


class SharedWork:
    """One piece of work runs at a time, since it may add to what earlier stages hold."""

    def __init__(self) -> None:
        self.turn = threading.RLock()
        self._done = defaultdict[str, deque[tuple[Any, Any]]](lambda: deque(maxlen=_KEPT))

    def once(self, stage: str, key: Any, make: Callable[[], T]) -> T:
        """`key` must hold all that the result depends on, or one visitor would see another's choices."""
        if not (found := self._found(stage, key)):
            with self.turn:
                if not (found := self._found(stage, key)):
                    found = [make()]
                    self._done[stage].append((key, found[0]))
        return found[0]

    def _found(self, stage: str, key: Any) -> list[Any]:
        return [value for known, value in tuple(self._done[stage]) if known == key]
