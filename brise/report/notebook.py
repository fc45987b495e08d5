"""What a notebook shows. It has no script and fetches nothing, so it survives saving and sharing."""

import base64
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from jinja2 import Environment

from brise.analysis.outcome import Contrast, Outcome
from brise.data.cohort.cohort import Cohort
from brise.errors import InputError, within_memory
from brise.figures import missingness, pairs, places, separation
from brise.figures.across_groups import across_the_groups
from brise.figures.assays import charts_of
from brise.figures.chart import Chart
from brise.figures.flow_diagram import flow_diagram
from brise.figures.pair_matrix import pair_matrix
from brise.figures.still import MEDIA_TYPES, draw
from brise.figures.subject_map import subject_map
from brise.report import ending, file_to_write
from brise.report.answer import summary
from brise.report.legible import legible, long_names_of
from brise.report.parts import Part
from brise.text import visible

_CHARTS: dict[str, Callable[[Contrast], Chart | None]] = {
    "scores": separation.held_out_scores,
    "separation": separation.by_modality,
    "effects": lambda analysis: places.forest(analysis.where) if analysis.where else None,
    "map": subject_map,
    "flow": flow_diagram,
    "patterns": lambda analysis: missingness.upset(analysis.cohort),
    "contributions": pairs.side_by_side,
}


def summary_html(outcome: Outcome) -> str:
    return _html(legible(summary(outcome), long_names_of(outcome)))


def _html(parts: list[Part]) -> str:
    template = Environment(autoescape=True).from_string(Path(__file__).with_name("notebook.html").read_text("utf-8"))
    return template.render(parts=[(type(part).__name__, part) for part in parts], picture=_picture)


def _picture(chart: Chart) -> str:
    return f"data:{MEDIA_TYPES['svg']};base64,{base64.b64encode(draw(chart, 'svg')).decode()}"


@dataclass(frozen=True, eq=False, repr=False)
class Figure:
    _chart: Chart

    @property
    def title(self) -> str:
        return self._chart.title

    @property
    def caption(self) -> str:
        return self._chart.caption

    @within_memory()
    def save(self, path: str | os.PathLike[str]) -> None:
        """As SVG, PDF or 300-dpi PNG, by the name's ending, and without the title and caption."""
        file = file_to_write(path)
        kind = next((kind for kind in MEDIA_TYPES if kind == ending(file)), None)
        if kind is None:
            text = f"A figure cannot be saved as '{file.name}'. End its name in one of: .{', .'.join(MEDIA_TYPES)}."
            raise InputError(text, kind="unknown-figure-format")
        file.write_bytes(draw(self._chart, kind))

    def __repr__(self) -> str:
        return f"<Figure: {visible(self.title)}>"

    def _repr_html_(self) -> str:
        return _html(legible([self._chart]))


class Figures(Mapping[str, Figure]):
    """Those that apply to an analysis. One that is asked for by name is made alone."""

    def __init__(self, outcome: Outcome) -> None:
        self._charts: dict[str, Callable[[], Chart | None]] = {
            "pairs": partial(pair_matrix, outcome),
            "variables": partial(across_the_groups, outcome),
            "patterns": partial(missingness.upset, outcome.cohort),
        }
        if isinstance(outcome.cohort, Cohort):
            self._charts = {name: partial(make, outcome.contrasts[0]) for name, make in _CHARTS.items()}
        where = outcome.only.where if outcome.only else None
        for block in outcome.cohort.blocks:
            own = charts_of(block, outcome.cohort, where)
            self._charts |= {f"{name} of {block.spec.name}": make for name, make in own.items()}
        self._made: dict[str, Chart | None] = {}

    @within_memory()
    def _chart(self, name: str) -> Chart | None:
        if name in self._charts and name not in self._made:
            self._made[name] = self._charts[name]()
        return self._made.get(name)

    @cached_property
    def _names(self) -> list[str]:
        return [name for name in self._charts if self._chart(name)]

    def __getitem__(self, name: str) -> Figure:
        if chart := self._chart(name):
            return Figure(chart)
        raise KeyError(f"This analysis has no figure '{name}'. It has: {', '.join(self)}.")

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self)}>"
