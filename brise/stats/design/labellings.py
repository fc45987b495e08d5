"""Labellings that keep each cell's group sizes."""

import itertools
import math
from collections.abc import Hashable, Iterator

import numpy as np

from brise.errors import InputError
from brise.messages import Remedy
from brise.types import Bools, Ints, Seed

# Batches hold about this many labels, within these counts of labellings. That decides which ones a seed gives.
_LABELS_IN_A_BATCH, _BATCH_RANGE = 2**21, (128, 2048)
_SMALL_CELL = 12  # up to here, comparing all its keys with each other gives the same subsets faster
_PAST_ANY_CAP = 32  # choosing this many of a cell gives more labellings than may be asked for


class Labellings:
    """The observed labelling first, then `permutations` random ones, or all others if those are no more.

    With `many_cells`, cells of one size are drawn together, which is faster and gives other labellings. With
    `members`, the labels are of clusters, and each subject gets that of the cluster at its place in `members`.
    """

    def __init__(
        self,
        in_x: Bools,
        cell_bounds: Ints,
        permutations: int,
        rng: Seed,
        *,
        many_cells: bool = False,
        members: Ints | None = None,
    ) -> None:
        self.observed, self._many_cells, self._members = in_x, many_cells, members
        self.subjects = len(in_x if members is None else members)
        self.cells = [slice(start, stop) for start, stop in itertools.pairwise(cell_bounds.tolist())]
        self.from_x = [int(in_x[cell].sum()) for cell in self.cells]
        possible = self._count_up_to(permutations)
        self.exact = possible <= permutations
        self.count = possible if self.exact else permutations + 1
        try:
            self.seed = int(np.random.default_rng(rng).integers(2**63))
        except (TypeError, ValueError):
            raise InputError(
                f"The seed must be a whole number of 0 or more, or a numpy Generator, not {rng}.",
                kind="bad-option",
                remedies=[Remedy.of("Choose another seed", "seed")],
            ) from None
        self.batch = int(np.clip(_LABELS_IN_A_BATCH // self.subjects, *_BATCH_RANGE))

    def _count_up_to(self, cap: int) -> int:
        count = 1
        for cell, from_x in zip(self.cells, self.from_x, strict=True):
            size = cell.stop - cell.start
            count *= math.comb(size, min(from_x, size - from_x, _PAST_ANY_CAP))
            if count > cap:
                break
        return count

    def batches(self) -> Iterator[tuple[slice, Bools]]:
        """Which labellings, and their labels as position by labelling. Every call yields the same ones."""
        for number, labels in enumerate(self._enumerated() if self.exact else self._drawn()):
            part = slice(number * self.batch, number * self.batch + labels.shape[1])
            yield part, labels if self._members is None else labels[self._members]

    def all(self) -> Bools:
        labels = np.empty((self.subjects, self.count), dtype=bool)
        for part, batch in self.batches():
            labels[:, part] = batch
        return labels

    def _drawn(self) -> Iterator[Bools]:
        bits = np.random.PCG64(self.seed)
        sizes = [cell.stop - cell.start for cell in self.cells]
        # Drawing the same group whichever is called X keeps p-values unchanged when the names are swapped.
        from_y = [size - from_x for size, from_x in zip(sizes, self.from_x, strict=True)]
        flip = from_y < self.from_x
        drawn = from_y if flip else self.from_x
        alike: dict[Hashable, list[int]] = {}
        for number, kind in enumerate(zip(sizes, drawn, strict=True)):
            alike.setdefault(kind if self._many_cells else number, []).append(number)
        draws = [
            (
                np.add.outer([self.cells[number].start for number in numbers], np.arange(sizes[numbers[0]])),
                drawn[numbers[0]],
            )
            for numbers in alike.values()
        ]
        for start in range(0, self.count, self.batch):
            labels = np.empty((len(self.observed), min(self.batch, self.count - start)), dtype=bool)
            if self.count > 1:
                for positions, chosen in draws:  # `positions` is cell by subject
                    subsets = _subsets(bits, labels.shape[1] * len(positions), positions.shape[1], chosen)
                    labels[positions.ravel()] = (subsets ^ flip).reshape(labels.shape[1], -1).T
            if start == 0:
                labels[:, 0] = self.observed
            yield labels

    def _enumerated(self) -> Iterator[Bools]:
        free = [
            (cell, from_x)
            for cell, from_x in zip(self.cells, self.from_x, strict=True)
            if 0 < from_x < cell.stop - cell.start
        ]
        options = []  # for each of these cells, all its choices of X, the real one first
        for cell, from_x in free:
            chosen = np.array(list(itertools.combinations(range(cell.stop - cell.start), from_x)), dtype=np.int16)
            observed = (chosen == np.flatnonzero(self.observed[cell])).all(axis=1).argmax()
            options.append(np.roll(chosen, -observed, axis=0))
        for start in range(0, self.count, self.batch):
            numbers = np.arange(start, min(start + self.batch, self.count))
            labels = np.repeat(self.observed[:, None], len(numbers), axis=1)
            picks = np.unravel_index(numbers, [len(chosen) for chosen in options]) if options else ()
            for (cell, _), chosen, pick in zip(free, options, picks, strict=True):
                labels[cell] = False
                np.put_along_axis(labels[cell], chosen[pick].T, True, axis=0)
            yield labels


def _subsets(bits: np.random.PCG64, count: int, size: int, chosen: int) -> Bools:
    """`count` uniformly random subsets: those with the smallest random keys, which beats shuffling."""
    if chosen in (0, size):
        return np.full((count, size), chosen > 0)
    keys = bits.random_raw((count * size + 1) // 2).view(np.uint32)[: count * size].reshape(count, size)
    if size <= _SMALL_CELL:
        by_subject = np.ascontiguousarray(keys.T)
        subsets = ((by_subject[:, None] >= by_subject).sum(axis=1, dtype=np.uint8) <= chosen).T
        tied = subsets.sum(axis=1, dtype=np.uint8) < chosen
    else:
        split = np.partition(keys, chosen, axis=1)
        subsets = keys < split[:, chosen, None]
        tied = split[:, :chosen].max(axis=1) == split[:, chosen]
    if tied.any():
        subsets[tied] = _subsets(bits, int(tied.sum()), size, chosen)
    return subsets
