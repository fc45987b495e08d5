"""A network for each subject, with a column for each edge."""

from collections.abc import Sequence

import numpy as np

from brise.data.columns.number_blocks import values_of
from brise.data.kinds.kind import Kind, Prepared
from brise.data.table import Column
from brise.phrases import counted
from brise.stats.geometry.networks import edges_among
from brise.types import Ints

_FEWEST_NODES = 5
_DENSE = 0.25  # of all possible edges; fewer may be other names with a dash


def edges_in(columns: Sequence[Column]) -> list[Column]:
    """Those that form a network. A grid, such as of pixels, has its mirror cells too, but with other values."""
    wiring = edges_among([column.name for column in columns])
    if wiring is None or len(wiring.nodes) < _FEWEST_NODES:
        return []
    by_ends = {tuple(ends): columns[place] for ends, place in zip(wiring.ends.tolist(), wiring.places, strict=True)}
    if 2 * len(by_ends) < _DENSE * len(wiring.nodes) * (len(wiring.nodes) - 1):
        return []
    has_loops = any(a == b and one.extent.distinct > 1 for (a, b), one in by_ends.items())
    mirrored = ((one, by_ends[b, a]) for (a, b), one in by_ends.items() if (b, a) in by_ends)
    is_grid = has_loops and not all(np.allclose(one.values, other.values, equal_nan=True) for one, other in mirrored)
    return [] if is_grid else list(by_ends.values())


def prepare(columns: Sequence[Column], rows: Ints) -> Prepared:
    values = values_of(columns, rows)
    is_empty = (values == 0).all(axis=1)
    if not is_empty.any():
        return Prepared()
    return Prepared(
        np.where(is_empty[:, None], np.nan, values), lacking=f"{counted(int(is_empty.sum()), 'network')} with no edge"
    )


NETWORK = Kind(
    "network",
    "A column for each edge, named after its two nodes.",
    ("diffusion", "euclidean", "manhattan", "correlation"),
    lambda columns: len(edges_in(columns)) == len(columns),
    prepare,
)
