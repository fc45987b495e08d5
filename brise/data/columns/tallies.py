"""What stands among an assay's features and is none: tallies of what fitted nowhere, and totals beside their parts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from brise.data.columns.vocabulary import WORDS, has_word, names_a_tally
from brise.data.table import Column
from brise.types import Floats

_RANK = re.compile(r"[|;]")
_FEWEST_PARTS = 10  # the total of a few scores is what a clinician looks for
_HIGHEST_GRADE = 10
_ROUNDING = 0.01


def with_tallies_marked(columns: list[Column]) -> list[Column]:
    numbers = [column for column in columns if column.levels is None and not column.doubt]
    why = {column: "it is a tally or a decoy, and no feature" for column in numbers if names_a_tally(column.name)}
    if 2 * len(why) > len(numbers):  # a program's summary of its own work
        why = dict.fromkeys(numbers, "it is a tally, and no feature")
    why |= dict.fromkeys(_higher_ranks(numbers), "it is the sum of the lower taxonomic ranks")
    why |= dict.fromkeys(_totals(numbers), "it is the sum of the columns beside it")
    return [replace(column, doubt=why[column]) if column in why else column for column in columns]


def _higher_ranks(numbers: list[Column]) -> list[Column]:
    """As in k__Bacteria|p__Firmicutes, whose start is another column's whole name."""
    by_name = {column.name: column for column in numbers}
    parts = defaultdict(list)
    for column in numbers:
        starts = (column.name[: mark.start()].rstrip() for mark in reversed(list(_RANK.finditer(column.name))))
        if whole := next((start for start in starts if start in by_name), None):
            parts[by_name[whole]].append(column)
    adding_up = [whole for whole, own in parts.items() if _is_sum(whole, own)]
    return list(parts) if 2 * len(adding_up) > len(parts) else []  # some have an unnamed rest


def _totals(numbers: list[Column]) -> Iterator[Column]:
    """At either end of the features, and of all on that side up to an age or the like."""
    for side in (numbers, numbers[::-1]):
        for place, column in enumerate(side[:_FEWEST_PARTS]):
            if len(side) - place > _FEWEST_PARTS and has_word(
                column.name, (*WORDS.totals, "depth", "reads", "library size")
            ):
                parts = side[place + 1 :]
                total = np.zeros(len(column.values))
                for count, part in enumerate(parts, 1):
                    total += np.nan_to_num(part.values)
                    if count >= max(_FEWEST_PARTS, len(parts) - _FEWEST_PARTS) and _is_near(column, total):
                        if max(one.extent.highest for one in parts[:count]) > _HIGHEST_GRADE:
                            yield column
                        break


def _is_sum(whole: Column, parts: list[Column]) -> bool:
    return _is_near(whole, np.nansum([part.values for part in parts], axis=0))


def _is_near(whole: Column, total: Floats) -> bool:
    return bool(np.allclose(np.nan_to_num(whole.values), total, rtol=_ROUNDING, atol=_ROUNDING))
