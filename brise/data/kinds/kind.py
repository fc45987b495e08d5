"""What a kind of modality brings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from brise.data import remedies
from brise.data.columns.column_types import Profile
from brise.data.columns.number_blocks import values_of
from brise.data.notes import refusal
from brise.data.table import Column
from brise.phrases import listing
from brise.stats.courses import Series
from brise.types import Floats, Ints


class Timeline(NamedTuple):
    name: str
    labels: tuple[tuple[float, str], ...] = ()  # by time, where the visits have names

    def text(self, time: float) -> str:
        label = dict(self.labels).get(time, f"{time:.4g}")
        return f"{self.name} {label}" if label.lstrip("-").replace(".", "").isdigit() else label


class Followed(NamedTuple):
    """One variable at all its visits."""

    name: str
    series: Series  # by row of the dataset
    clock: Timeline
    is_log: bool = False
    columns: tuple[str, ...] = ()  # of its level and its change


class Prepared(NamedTuple):
    """A modality as the tests get it. Arrays have a row for each subject of the cohort."""

    values: Floats | None = None  # in place of the recorded ones
    matrix: Floats | None = None  # of distances, in place of any columns
    depth: Floats | None = None  # how many counts each sample had, NaN without a sample
    done: str = ""  # for the methods, after "In <the modality>,"
    lacking: str = ""  # who was taken to lack it, and why
    courses: tuple[Followed, ...] = ()  # whose columns stand in for the modality's own
    for_distance: tuple[Profile, ...] = ()  # those columns as its distance reads them
    given_baseline: bool = False
    is_uneven: bool = False  # whether the follow-up goes with the groups or with recorded values

    @property
    def changes(self) -> list[str]:
        """The columns of its courses that owe nothing to the baseline."""
        return [name for one in self.courses for name in one.columns[int(not self.given_baseline) :]]


@dataclass(frozen=True)
class Kind:
    """None of its functions sees the groups."""

    label: str
    advice: str
    distances: tuple[str, ...] = ()  # that suit it, the usual one first
    fits: Callable[[Sequence[Column]], bool] = lambda _: False  # whether a family of columns of numbers looks like it
    prepare: Callable[[Sequence[Column], Ints], Prepared] = lambda *_: Prepared()  # for these rows


def amounts_of(columns: Sequence[Column], rows: Ints, label: str) -> Floats:
    values = values_of(columns, rows)
    below_zero = np.fmin.reduce(values) < 0
    if wrong := [one.name for one, below in zip(columns, below_zero, strict=True) if below or one.levels is not None]:
        raise refusal(
            "not-amounts",
            f"{label.capitalize()} are numbers of 0 or more, and these columns hold others: {listing(wrong)}. "
            "Choose another kind, or move them to another modality.",
            remedies.CHOOSE_MODALITIES,
            remedies.PROPOSE_AFRESH,
            columns=wrong,
        )
    return values
