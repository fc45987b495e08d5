"""Missingness patterns, and who has enough of both groups beside them to be analysed."""

from collections.abc import Sequence

import numpy as np

from brise.errors import InputError
from brise.messages import About, Remedy
from brise.types import Bools, Ints

NO_MODALITY = "no modality"
THIN_PATTERN = "too few of one group in the pattern"
THIN_STRATUM = "too few of one group in the stratum"
NO_COUNTERPART = "nobody like them in the other group"
NO_PARTNER = "no matched partner to be compared with"
RARE_PATTERN = "pattern too rare for BRISE-v"
_NEARLY_THE_BEST = 0.8  # of the subjects that can be won back; past that, losing more modalities is not worth it


def find_patterns(present: Bools) -> tuple[Bools, Ints]:
    """The distinct rows of `present`, fullest first, and each subject's place among them."""
    packed = np.ascontiguousarray(np.packbits(~present, axis=1))
    _, first, index = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    order = np.argsort(-present[first].sum(axis=1), kind="stable")
    return present[first[order]], np.argsort(order)[index]


def in_mixed_cell(cell: Ints, in_x: Bools, at_least: int) -> Bools:
    sizes, from_x = np.bincount(cell), np.bincount(cell, weights=in_x)
    return (np.minimum(from_x, sizes - from_x) >= at_least)[cell]


def comparable(present: Bools, in_x: Bools, at_least: int) -> Bools:
    """Who has a modality, in a pattern with enough of both groups."""
    return present.any(axis=1) & in_mixed_cell(find_patterns(present)[1], in_x, at_least)


def best_to_leave_out(present: Bools, in_x: Bools, at_least: int) -> tuple[list[int], int]:
    """The fewest modalities whose removal wins subjects back, and how many it wins."""
    count = present.shape[1]
    if count == 1:
        return [], 0
    lopsided = np.abs(present[in_x].mean(axis=0) - present[~in_x].mean(axis=0))
    by_gap = np.argsort(-lopsided, kind="stable").tolist()
    options = [[one] for one in by_gap] + [by_gap[:several] for several in range(2, count)]
    now = int(comparable(present, in_x, at_least).sum())
    gains = [int(comparable(np.delete(present, option, axis=1), in_x, at_least).sum()) - now for option in options]
    if max(gains) <= 0:
        return [], 0
    enough = _NEARLY_THE_BEST * max(gains)
    return next((option, gain) for option, gain in zip(options, gains, strict=True) if gain >= enough)


def modalities_keeping_most(present: Bools, in_x: Bools, at_least: int) -> list[int]:
    """As many as BRISE can use without losing many subjects. Each step adds the one that leaves it the most."""
    chosen: list[int] = []
    best = 0
    while rest := [one for one in range(present.shape[1]) if one not in chosen]:
        kept = [int(comparable(present[:, [*chosen, one]], in_x, at_least).sum()) for one in rest]
        best = max(best, *kept)
        if max(kept) < _NEARLY_THE_BEST * best or not best:
            break
        chosen.append(rest[int(np.argmax(kept))])
    return sorted(chosen)


def name_pattern(pattern: Bools, names: Sequence[str]) -> str:
    return " + ".join(name for name, has in zip(names, pattern, strict=True) if has) or "(none)"


def find_cells(present: Bools, strata: Ints, keys: Sequence[str]) -> tuple[Ints, Ints]:
    """Each subject's pattern and cell, numbered in an order that the modalities' own order does not change."""
    pattern = find_patterns(present[:, np.argsort(keys)])[1]
    return pattern, np.unique(pattern * (strata.max() + 1) + strata, return_inverse=True)[1]


def no_mixed_stratum(at_least: int) -> InputError:
    return InputError(
        f"No stratum has {at_least} subjects from each group in one missingness pattern, so the groups "
        "cannot be told apart from the strata. Adjust for fewer or coarser strata.",
        kind="no-mixed-stratum",
        remedies=[Remedy.of("Change what is adjusted for", "strata")],
    )


def no_mixed_pattern(present: Bools, in_x: Bools, at_least: int, names: Sequence[str]) -> InputError:
    drop, gain = best_to_leave_out(present, in_x, at_least)
    advice = "The groups need more subjects with the same modalities."
    if drop:
        listed = " and ".join(f"'{names[index]}'" for index in drop)
        advice = f"Leave out {listed}: that wins back {gain:,} subjects."
    return InputError(
        f"No missingness pattern has {at_least} subjects from each group, so there is nobody to compare. {advice}",
        kind="no-mixed-pattern",
        about=About(modalities=tuple(names[index] for index in drop)),
    )
