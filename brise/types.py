"""Type names shared by all packages."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Rows = slice | Ints
Seed = int | np.random.Generator | np.random.SeedSequence | None

# Called with the name of a step and the share of it that is done. Raising from it stops the work.
Progress = Callable[[str, float], None]


def silent(step: str, done: float) -> None:
    """The progress callback of callers who want none."""
