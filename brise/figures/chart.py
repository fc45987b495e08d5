"""What a chart shows, free of any drawing library. All its text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from brise.figures.wrapping import most_lines
from brise.figures.wrapping import wrapped as wrapped  # the charts take it from here

Numbers = Sequence[float] | np.ndarray

# Okabe and Ito's colour-blind-safe palette. The first two are the groups' and stand for nothing else beside them.
X, Y = "#0072B2", "#E69F00"
GREEN, RED, PINK, YELLOW, GREY = "#009E73", "#D55E00", "#CC79A7", "#F0E442", "#999999"
FAINT, NO_COLOUR = "#99999955", "#00000000"
GROUPS = (X, Y)
# After Okabe and Ito's, each is the colour farthest from those before it under the three kinds of colour blindness,
# among those that show on both a light and a dark page.
OTHERS = (GREEN, PINK, "#56B4E9", RED, "#884422", "#AADD99", "#555566", "#DDCCDD", "#8877FF", "#CCAA55")
PALETTE = (*GROUPS, *OTHERS)  # for up to twelve groups
SEQUENTIAL = ("#F3FAF7", GREEN, "#00452F")
DIVERGING = ("#762A83", "#F7F7F7", "#00664A")
LINE_HEIGHT = 16  # pixels
_BOX_OPACITY = 0.16


@dataclass(frozen=True)
class Axis:
    title: str = ""
    labels: Sequence[str] | None = None  # at `ticks`, or at 0, 1, 2, ...
    ticks: Numbers | None = None
    limits: tuple[float, float] | None = None  # the second may be the smaller
    hidden: bool = False  # no ticks or labels
    slanted: bool = False
    absent: bool = False  # nor even a line, as in a diagram

    @property
    def positions(self) -> list[float]:
        return list(range(len(self.labels or ()))) if self.ticks is None else [float(tick) for tick in self.ticks]


def rows(labels: Sequence[str], title: str = "") -> Axis:
    """A vertical axis of names, from the top down."""
    return Axis(title, labels, limits=(len(labels) - 0.5, -0.5))


@dataclass(frozen=True)
class Bars:
    at: Numbers
    lengths: Numbers
    colour: str | Sequence[str]
    name: str = ""
    thickness: float = 0.75
    upright: bool = False
    texts: Sequence[str] | None = None
    hover: Sequence[str] | None = None
    starts: Numbers | None = None  # where not at 0, as in a stack
    texts_inside: bool = False


@dataclass(frozen=True)
class Points:
    x: Numbers
    y: Numbers
    colour: str
    name: str = ""
    size: float = 9
    square: bool = False
    texts: Sequence[str] | None = None
    hover: Sequence[str] | None = None
    hollow: bool = False
    texts_on_them: bool = False  # and not above


@dataclass(frozen=True)
class Line:
    """NaN breaks it into pieces."""

    x: Numbers
    y: Numbers
    colour: str
    name: str = ""
    width: float = 2
    dashed: bool = False
    arrow: bool = False  # a head at the end of each piece

    @property
    def last_steps(self) -> list[tuple[tuple[float, float], tuple[float, float]]]:
        """The last two points of each piece."""
        points = np.column_stack([self.x, self.y]).astype(float)
        drawn = np.append(~np.isnan(points).any(axis=1), False)
        ends = np.flatnonzero(drawn[:-2] & drawn[1:-1] & ~drawn[2:]) + 1
        return [(tuple(points[end - 1]), tuple(points[end])) for end in ends]


@dataclass(frozen=True)
class Boxes:
    """Rectangles, each with its text in the middle. The caller breaks the text into lines that fit."""

    left: Numbers
    right: Numbers
    bottom: Numbers
    top: Numbers
    colour: str  # of the outline, and thinned of the fill, so that the theme's own text colour reads on it
    name: str = ""
    filled: bool = True
    texts: Sequence[str] | None = None

    @property
    def fill(self) -> str:
        return translucent(self.colour, _BOX_OPACITY if self.filled else 0)

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        return np.add(self.left, self.right) / 2, np.add(self.bottom, self.top) / 2


@dataclass(frozen=True)
class Heatmap:
    """Cells centred on 0, 1, 2, ..., or between `x_edges`. NaN is left empty."""

    values: np.ndarray
    colours: Sequence[str]
    limits: tuple[float, float]
    scale_title: str | None = None  # shows the colour scale
    x_edges: Numbers | None = None
    texts: Sequence[Sequence[str]] | None = None
    hover: Sequence[Sequence[str]] | None = None
    gaps: bool = True


Mark = Bars | Points | Line | Boxes | Heatmap


@dataclass(frozen=True)
class Panel:
    marks: Sequence[Mark]
    x: Axis = Axis()
    share: float = 1


@dataclass(frozen=True)
class Chart:
    """Panels stand side by side and share the vertical axis. `caption` says how to read it."""

    title: str
    caption: str
    panels: Sequence[Panel]
    y: Axis = Axis()
    height: int = 360
    key: dict[str, str] = field(default_factory=dict)  # further legend entries, by colour
    true_distances: bool = False  # one unit is as long across as it is up

    @property
    def alt(self) -> str:
        return f"{self.title}. {self.caption}"


def translucent(colour: str, opacity: float) -> str:
    return f"{colour[:7]}{round(255 * opacity):02X}"


def height_for(labels: Sequence[str], extra: int = 130, least: int = 22) -> int:
    """Room for every label on its row."""
    return extra + len(labels) * max(least, LINE_HEIGHT * most_lines(labels) + 5)


def segments(x0: Numbers, y0: Numbers, x1: Numbers, y1: Numbers) -> tuple[np.ndarray, np.ndarray]:
    """Coordinates of a `Line` that joins each start to its end."""
    gaps = np.full(len(x0), np.nan)
    return np.column_stack([x0, x1, gaps]).ravel(), np.column_stack([y0, y1, gaps]).ravel()
