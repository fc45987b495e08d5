"""Which of several groups differ: a cell for each pair."""

import numpy as np

from brise.analysis.conclusion import Standing
from brise.analysis.outcome import Cell, Outcome, Refused
from brise.figures import chart as c
from brise.figures.chart import Axis, Boxes, Chart, Panel, Points
from brise.figures.wrapping import most_lines, shortened, wrapped
from brise.phrases import against, p_beside_level
from brise.present.separation import auc_in_figures
from brise.present.verdict import how_adjusted, p_in_words

_COLOURS = {
    Standing.DIFFERS: c.GREEN, Standing.UNCLEAR: c.RED, Standing.NO_EVIDENCE: c.GREY, Standing.NOT_COMPARED: c.FAINT,
}  # fmt: skip
SIGNS = {Standing.DIFFERS: "*", Standing.UNCLEAR: "?", Standing.NOT_COMPARED: "–"}  # so that no colour is needed
_MOST_IN_WORDS = 4  # columns; with more, a cell has room for its two numbers alone
_HALF_CELL = 0.47
_ROW_HEIGHT, _BRIEF_ROW_HEIGHT = 64, 44  # pixels, for three lines and for two
_LONGEST_NAME, _LINE_OF_A_NAME = 40, 20  # characters


def pair_matrix(outcome: Outcome) -> Chart:
    """A triangle of all pairs, or one column for a reference."""
    pairs, is_all = outcome.cells, outcome.cohort.groups.reference is None
    places = [pair.places[::-1] if is_all else pair.places for pair in pairs]
    rows, columns = (sorted(set(side)) for side in zip(*places, strict=True))
    y, x = np.array([(rows.index(row), columns.index(column)) for row, column in places]).T
    is_brief, alpha = len(columns) > _MOST_IN_WORDS, outcome.settings.alpha
    marks: list[c.Mark] = []
    for kind, colour in _COLOURS.items():
        if own := [place for place, pair in enumerate(pairs) if pair.standing is kind]:
            left, right, bottom, top = (middle[own] + step for middle in (x, y) for step in (-_HALF_CELL, _HALF_CELL))
            name = f"{SIGNS.get(kind, '')} {kind}".strip() if is_brief else str(kind)
            texts = [_in_brief(pairs[place], alpha) if is_brief else _in_words(pairs[place], alpha) for place in own]
            is_marked = kind in (Standing.DIFFERS, Standing.UNCLEAR)
            marks.append(Boxes(left, right, bottom, top, colour, name, is_marked, texts))
    marks.append(Points(x, y, c.translucent(c.GREY, 0), size=30, hover=[_hover(outcome, pair) for pair in pairs]))
    names = [wrapped(shortened(label, _LONGEST_NAME), _LINE_OF_A_NAME) for label in outcome.cohort.groups.labels]
    below = [names[place] if is_all else f"against {names[place]}" for place in columns]
    margin = 0.5 if len(columns) > 1 else 1.2  # a lone column would be as wide as the page
    across = Axis(labels=below, limits=(-margin, len(columns) - 1 + margin), slanted=is_brief)
    height = len(rows) * (_BRIEF_ROW_HEIGHT if is_brief else _ROW_HEIGHT) + (150 if is_brief else 70)
    down = c.rows([names[place] for place in rows])
    height += c.LINE_HEIGHT * most_lines(below)
    return Chart("Which groups differ", _caption(outcome), [Panel(marks, across)], down, height)


def _caption(outcome: Outcome) -> str:
    said = [
        "Each cell has a pair's separation (AUC: 0.5 is chance and 1 is perfect), and under it the p-value, "
        f"{how_adjusted(len(outcome.contrasts))}."
    ]
    if outcome.with_standing(Standing.UNCLEAR):
        said.append("Unclear means that the p-value is small but may come from how the data arose.")
    if any(one.separation is None for one in outcome.contrasts):
        said.append("A pair with too few subjects or clusters has no AUC.")
    return " ".join(said)


def _in_words(pair: Cell, alpha: float) -> str:
    if isinstance(pair, Refused):
        return str(Standing.NOT_COMPARED)
    found = pair.separation
    separation = f"AUC {found.auc:.2f}" if found else "no AUC"
    return f"{separation}\n{p_beside_level(pair.pvalue, alpha)}\n{pair.standing}"


def _in_brief(pair: Cell, alpha: float) -> str:
    sign = SIGNS.get(pair.standing, "")
    if isinstance(pair, Refused):
        return sign
    found = pair.separation
    pvalue = p_beside_level(pair.pvalue, alpha).removeprefix("p ").removeprefix("= ")
    return f"{f'{found.auc:.2f}' if found else 'no AUC'}{sign}\n{pvalue}"


def _hover(outcome: Outcome, pair: Cell) -> str:
    said = [f"{against(pair.names)}: {pair.standing}"]
    if isinstance(pair, Refused):
        said.append(pair.why.text)
    else:
        said += [*([auc_in_figures(pair.separation)] if pair.separation else []), p_in_words(outcome.of_pair(pair))]
    return "\n".join(said)
