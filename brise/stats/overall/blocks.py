"""Blocks: variables that about the same subjects have. They are found from the blanks, whatever the modalities."""

from collections.abc import Sequence

import numpy as np

from brise.stats.overall.regression import distinct_columns
from brise.stats.overall.scores import Scores
from brise.types import Bools, Ints

COMMON = 0.95  # the share of the subjects from which a block needs no assumption about who has it
_MOST_BLOCKS = 48  # besides the modalities; further variables count with their modality
# A variable belongs to a block if they disagree on at most this share of the block's smaller side, or on so few
# subjects, as a multiple of the root of their number, that they could hardly move a z-score.
_STRAY_SHARE, _STRAY_ROOTS = 0.2, 0.5


def find_blocks(parts: Sequence[Scores]) -> tuple[Bools, list[Ints]]:
    """Position by block, of which the first is everyone; and for each part, its variables' blocks."""
    size = len(parts[0].known)
    masks, mask_of = distinct_columns(np.hstack([part.known for part in parts]))
    words = np.ascontiguousarray(np.packbits(masks, axis=0).T)
    block_of, blocks = np.full(masks.shape[1], -1), list[Bools]()

    def strays(has: Bools) -> float:
        return max(_STRAY_SHARE * min(has.sum(), (~has).sum()), _STRAY_ROOTS * np.sqrt(has.sum()))

    def add(has: Bools) -> int:
        for number, other in enumerate(blocks):
            if (has != other).sum() <= strays(other):
                return number
        free = np.flatnonzero(block_of < 0)
        block_of[free[np.bitwise_count(words[free] ^ np.packbits(has)).sum(axis=1) <= strays(has)]] = len(blocks)
        blocks.append(has)
        return len(blocks) - 1

    add(np.ones(size, dtype=bool))
    having: dict[str, Bools] = {}
    for part in parts:
        having[part.modality] = np.asarray(having.get(part.modality, False) | part.known.any(axis=1))
    of_modality = {name: add(has) for name, has in having.items()}
    most = len(blocks) + _MOST_BLOCKS
    for mask in np.lexsort([-masks.sum(axis=0), -np.bincount(mask_of)]).tolist():
        if len(blocks) == most:
            break
        if block_of[mask] < 0:
            add(masks[:, mask])
    found = np.split(block_of[mask_of], np.cumsum([len(part.graded) for part in parts])[:-1])
    return np.column_stack(blocks), [
        np.where(own < 0, of_modality[part.modality], own) for part, own in zip(parts, found, strict=True)
    ]
