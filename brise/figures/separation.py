"""Charts of how much the groups differ."""

import numpy as np

from brise.analysis.outcome import Contrast
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Line, Panel, Points
from brise.present.separation import BY_MODALITY_REMARK
from brise.stats.separation.interval import CHANCE

_BINS = (8, 36)  # the fewest and the most
_HALF_WIDTH = 54  # characters; the first screen gives the scores half of its width


def held_out_scores(contrast: Contrast, height: int = 230) -> Chart | None:
    """Two histograms back to back, each in shares of its own group, so that a small group shows as well."""
    if contrast.separation is None:
        return None
    scores, in_x = contrast.separation.scores, contrast.study.in_x
    sides = [scores[side & ~np.isnan(scores)] for side in (in_x, ~in_x)]
    count = int(np.clip(2 * np.sqrt(min(map(len, sides))), *_BINS))
    edges = np.histogram_bin_edges(np.concatenate(sides), count)
    middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    marks = []
    for side, name, colour, sign in zip(sides, contrast.result.groups, c.GROUPS, (1, -1), strict=True):
        counts = np.histogram(side, edges)[0]
        hover = [f"{count:,} of {len(side):,}" for count in counts]
        label = f"{name} (n = {len(side):,})"
        marks.append(Bars(middles, sign * counts / len(side), colour, label, 0.92 * width, upright=True, hover=hover))
    caption = (
        "Each subject is scored by a rule that was learned on the others. The less the two shapes overlap, the more "
        "the groups differ."
    )
    x = Axis(c.wrapped(f"Score: higher is more like “{contrast.result.groups[0]}”", _HALF_WIDTH))
    return Chart("How far the groups overlap", caption, [Panel(marks, x)], Axis(hidden=True), height)


def by_modality(contrast: Contrast) -> Chart | None:
    """None for a single modality, which would repeat the whole."""
    found = contrast.separation
    if found is None or len(found.modalities) < 2:
        return None
    table = found.modalities.sort_values("auc", ascending=False, kind="stable")
    names = ["All together", *table["modality"]]
    n, auc, low, high = (np.append(getattr(found, field), table[field]) for field in ("n", "auc", "low", "high"))
    labels = [c.wrapped(f"{name} (n = {count:,})", 44) for name, count in zip(names, n, strict=True)]
    rows = np.arange(len(names))
    hover = [f"{one:.2f} ({start:.2f} to {stop:.2f})" for one, start, stop in zip(auc, low, high, strict=True)]
    marks: list[c.Mark] = [
        Line([CHANCE, CHANCE], [-0.5, len(rows) - 0.5], c.GREY, "chance", 1, dashed=True),
        Line(*c.segments(low, rows, high, rows), c.GREY, "95% interval"),
        Points(auc, rows, c.GREEN, size=10, hover=hover),
    ]
    x = Axis("Separation (cross-validated AUC)", limits=(min(low.min(), CHANCE) - 0.03, 1.01))
    return Chart(
        "Separation by modality", BY_MODALITY_REMARK, [Panel(marks, x)], c.rows(labels),
        c.height_for(labels, 110, 26),
    )  # fmt: skip
