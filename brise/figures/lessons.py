"""Charts of the Learn pages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Heatmap, Line, Panel, Points
from brise.simulate.toy import NAMES, WITH_SCAN, Toy
from brise.types import Bools, Floats

_LEVEL = 0.05  # at which every lesson tests
_SHARES = ["0%", "20%", "40%", "60%", "80%", "100%"]
_INTERVALS = "Lines are 95% intervals."


def _share_axis(title: str, top: float) -> Axis:
    return Axis(title, _SHARES, np.linspace(0, 1, 6), (0, top))


def _rate_text(rate: float, runs: int, could_not_run: int) -> str:
    text = f"{rate:.0%} of {runs} runs"
    return f"{text}\ncould not run in {could_not_run}" if could_not_run else text


def rate_bars(title: str, labels: Sequence[str], panels: dict[str, pd.DataFrame], alpha_in: Sequence[str]) -> Chart:
    """Each table has a row per label. The level is marked in the panels named in `alpha_in`."""
    places, drawn = np.arange(len(labels)), []
    for name, table in panels.items():
        null = name in alpha_in
        colours = [c.RED if null and low > _LEVEL else c.GREEN for low in table["low"]]
        hover = [_rate_text(row.rate, row.runs, row.could_not_run) for row in table.itertuples()]
        marks: list[c.Mark] = [
            Bars(places, table["rate"].to_numpy(), colours, thickness=0.6, hover=hover),
            Line(*c.segments(table["low"], places, table["high"], places), c.GREY),
            Bars(places, table["high"].to_numpy(), c.NO_COLOUR, texts=[f"{rate:.0%}" for rate in table["rate"]]),
        ]
        if null:
            marks.append(Line([_LEVEL, _LEVEL], [-0.5, len(labels) - 0.5], c.GREY, "the promised 5%", 1.5, dashed=True))
        drawn.append(Panel(marks, Axis(name, ["0%", "50%", "100%"], [0, 0.5, 1], (0, 1.3))))
    return Chart(title, _INTERVALS, drawn, c.rows(labels), c.height_for(labels, 130, 52), {"clearly over 5%": c.RED})


def rate_curves(title: str, x: Axis, y_title: str, curves: dict[str, pd.DataFrame], target: float) -> Chart:
    """Each table has a row per tick of `x`."""
    at = np.array(x.positions)
    marks: list[c.Mark] = [Line(at[[0, -1]], [target, target], c.GREY, f"{target:.0%}", 1.5, dashed=True)]
    for place, ((name, table), colour) in enumerate(zip(curves.items(), (c.GREEN, c.RED), strict=True)):
        rates = table["rate"].to_numpy()
        marks += [
            Line(*c.segments(at, table["low"], at, table["high"]), f"{colour}66", width=3),
            Line(at, rates, colour),
            Points(at, rates, colour, name, square=bool(place), hover=[f"{rate:.0%}" for rate in rates]),
        ]
    return Chart(title, _INTERVALS, [Panel(marks, x)], _share_axis(y_title, 1.03), 380)


def power_by_size(sizes: Floats, power: Floats, needed: int | None, target: float) -> Chart:
    """`power` has the curve, and the two ends of its interval."""
    marks: list[c.Mark] = [Line(sizes[[0, -1]], [target, target], c.GREY, f"{target:.0%}", 1.5, dashed=True)]
    marks += [
        Line(sizes, one, f"{c.GREEN}66", name, 1) for one, name in zip(power[1:], ("95% interval", ""), strict=True)
    ]
    marks.append(Line(sizes, power[0], c.GREEN, width=3))
    if needed:
        marks.append(Points([needed], [target], c.GREEN, size=13, texts=[f"{needed:,}"]))
    caption = "A smooth curve through the simulated studies."
    return Chart(
        "Power at the 5% level",
        caption,
        [Panel(marks, Axis("Subjects in each group"))],
        _share_axis("Power", 1.03),
        380,
    )


def toy_points(
    toy: Toy, title: str, caption: str, in_x: Bools, links_of: int | None = None, by_pattern: bool = False
) -> Chart:
    x, y = toy.sample.values.T.copy()
    shelf = np.nanmin(y) - 1.2  # those without a scan stand on a line of their own
    y[WITH_SCAN:] = shelf
    span = [x.min() - 0.4, x.max() + 0.4]
    marks: list[c.Mark] = [Line(span, [shelf + 0.7] * 2, c.GREY, width=1, dashed=True)]
    texts = list(NAMES)
    for other in np.flatnonzero(toy.scores[links_of]) if links_of is not None else ():
        score = float(toy.scores[links_of][other])
        marks.append(Line(x[[links_of, other]], y[[links_of, other]], c.FAINT, width=2 * score))
        texts[other] += f": {score:g}"
    first = np.arange(len(x)) < WITH_SCAN
    kinds = (
        [(first, c.GREEN, "blood + scan"), (~first, c.PINK, "blood only")]
        if by_pattern
        else [(in_x, c.X, "group X"), (~in_x, c.Y, "group Y")]
    )
    marks += [
        Points(x[who], y[who], colour, name, 16, texts=np.array(texts)[who].tolist()) for who, colour, name in kinds
    ]
    ticks = [shelf, *np.arange(np.ceil(shelf + 0.8), y.max() + 0.5)]
    scan = Axis("Scan", ["no scan", *(f"{tick:g}" for tick in ticks[1:])], ticks, (shelf - 0.4, y.max() + 0.7))
    return Chart(title, caption, [Panel(marks, Axis("Blood test"))], scan, 380, true_distances=True)


def toy_ranks(toy: Toy, caption: str) -> Chart:
    order = np.argsort(~toy.sample.in_x, kind="stable")
    ranks, labels = toy.ranks[np.ix_(order, order)], [f"{NAMES[i]} ({toy.sample.groups[i]})" for i in order]
    marks: list[c.Mark] = [
        Heatmap(
            ranks,
            c.SEQUENTIAL,
            (0, ranks.max()),
            texts=[[f"{rank:g}" if rank else "" for rank in row] for row in ranks],
        )
    ]
    for (low, high), colour, name in zip(((-0.47, 5.47), (5.53, 11.47)), c.GROUPS, "XY", strict=True):
        marks.append(Line([low, high, high, low, low], [low, low, high, high, low], colour, f"within {name}", 4))
    return Chart("Ranks", caption, [Panel(marks, Axis("", labels, limits=(-0.5, 11.5)))], c.rows(labels), 380)
