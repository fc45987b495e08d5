"""A document's text as every format can hold it. The figures see to the text inside them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from brise.analysis.outcome import Outcome
from brise.figures.chart import Chart
from brise.figures.wrapping import LONGEST, shortened
from brise.report.parts import Part, Text
from brise.text import visible

_SHORTENED = f"Names of over {LONGEST} characters are shortened at “…”. The Excel export has as much as its cells hold."


def legible(parts: Iterable[Part], long_names: Iterable[str] = ()) -> list[Part]:
    """For print. A name stands in many sentences and cells, so a pasted essay would fill page after page."""
    long_names = list(long_names)
    as_shown = with_short_names(long_names)
    shown = [_reworded(part, as_shown) for part in parts]
    return [*shown, Text("small", _SHORTENED)] if long_names else shown


def with_short_names(long_names: Iterable[str]) -> Callable[[str], str]:
    """A function that shortens these names wherever they stand in a text, and makes it visible."""
    short = {name: shortened(name) for name in sorted(long_names, key=len, reverse=True)}

    def as_shown(text: str) -> str:
        for name in short if len(text) > LONGEST else ():
            text = text.replace(name, short[name])
        return visible(text)

    return as_shown


def long_names_of(outcome: Outcome) -> list[str]:
    cohort = outcome.cohort
    names = [outcome.settings.title, *cohort.groups.names, *cohort.groups.found_names, *cohort.names]
    for name, profile in cohort.dataset.profiles.items():
        names += [name, profile.column.label]
    for block in cohort.blocks:
        names += [level for profile in block.profiles for level in profile.column.levels or ()]
    return [name for name in names if len(name) > LONGEST]


def _reworded(part: Part, as_shown: Callable[[str], str]) -> Part:
    if isinstance(part, Text):
        return replace(part, text=as_shown(part.text))
    if isinstance(part, Chart):
        return replace(part, title=as_shown(part.title), caption=as_shown(part.caption))
    return replace(part, title=as_shown(part.title), remark=as_shown(part.remark), as_shown=as_shown)
