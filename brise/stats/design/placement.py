"""Who is analysed in an arrangement, in the engine's order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brise import limits
from brise.errors import InputError
from brise.stats.design.arrangement import Arrangement
from brise.stats.design.design import Clusters, Design
from brise.stats.design.patterns import (
    NO_MODALITY,
    NO_PARTNER,
    THIN_PATTERN,
    THIN_STRATUM,
    in_mixed_cell,
    no_mixed_pattern,
    no_mixed_stratum,
)
from brise.stats.geometry.layout import bounds_of
from brise.types import Bools, Ints


def lay_out(
    found: Arrangement, in_x: Bools, clusters: Ints | None, order: Ints, at_least: int, names: Sequence[str]
) -> tuple[Design, dict[str, Bools]]:
    """BRISE's design, and for each reason the subjects whom it leaves out. `order` sorts the subjects by cell."""
    at_least = 1 if found.fine else at_least
    kept = found.present.sum(axis=1) > 0
    reasons = {NO_MODALITY: ~kept}

    def leave_out(reason: str, who: Bools) -> None:
        nonlocal kept
        reasons[reason] = reasons.get(reason, False) | (kept & who)
        kept = kept & ~who

    def thin(codes: Ints, fewest: int) -> Bools:
        return ~in_mixed_cell(np.where(kept, codes + 1, 0), in_x, fewest)

    if NO_PARTNER in found.unplaced:
        leave_out(NO_PARTNER, found.unplaced[NO_PARTNER])
        if not kept.any():
            raise InputError(
                "No matched set has a subject of each group with a modality in common. Check that the column "
                "names the sets.",
                kind="no-mixed-set",
            )
    leave_out(THIN_PATTERN, thin(found.pattern, at_least))
    if not kept.any():
        raise no_mixed_pattern(found.present, in_x, at_least, names)
    for reason, who in found.unplaced.items():
        leave_out(reason, who)
    leave_out(THIN_STRATUM, thin(found.cell, at_least))
    if not kept.any():
        raise no_mixed_stratum(at_least)

    subjects = order[kept[order]]
    pattern_bounds = bounds_of(found.pattern[subjects])
    limits.require_at_most(
        len(pattern_bounds) - 1,
        limits.PATTERNS,
        "missingness patterns",
        "Merge modalities that go missing together, or leave out the most patchy ones.",
    )
    patterns = found.present[subjects[pattern_bounds[:-1]]]
    design = Design(subjects, patterns, pattern_bounds, bounds_of(found.cell[subjects]), in_x[subjects], found.fine)
    if clusters is not None and found.swaps_within is not None:
        design = replace(design, clusters=cluster_design(clusters[subjects], found.swaps_within[subjects], design.in_x))
    return design, reasons


def cluster_design(cluster: Ints, swaps_within: Ints, in_x: Bools) -> Clusters:
    keys, first, of_subject = np.unique(
        np.column_stack([swaps_within, cluster]), axis=0, return_index=True, return_inverse=True
    )
    design = Design.of_cells(first, bounds_of(keys[:, 0]), in_x[first])
    return Clusters(of_subject.ravel(), replace(design, fine=True))
