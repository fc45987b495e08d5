"""PDF through Typst. The content goes in as JSON data, so nothing in it can be markup."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

import typst

from brise import limits
from brise.errors import InputError
from brise.figures.chart import Chart
from brise.figures.fitting import fitted
from brise.figures.still import draw
from brise.figures.wrapping import unbroken
from brise.report.fonts import bundled_file, choose_fonts
from brise.report.parts import Listing, Part, title_of
from brise.second_process import Stopped, apart

_TALL_CHART = 1000  # pixels; at full width a taller one would not fit on a page
_WORD_IN_A_CELL, _WORD_IN_PROSE = 12, 32  # characters; a longer word may be broken
_STOPPED = {
    "time": "typesetting it took too long",
    "memory": "it needs too much memory",
    "crash": "the typesetting program stopped unexpectedly",
}


def _pieces(text: str, longest: int) -> list[str]:
    """Long words in pieces, between which a line may break. It may not inside n = 60."""
    return re.split(rf"(?<=\S{{{longest}}})(?=\S{{4}})", unbroken(text))


def _content(part: Part) -> dict[str, Any]:
    if isinstance(part, Chart):
        return {
            "style": "chart",
            "title": _pieces(part.title, _WORD_IN_PROSE),
            "text": _pieces(part.caption, _WORD_IN_PROSE),
            "alt": part.caption,
            "svg": draw(part, "svg").decode(),
            "tall": fitted(part).height > _TALL_CHART,
        }
    if isinstance(part, Listing):
        return {
            "style": "table",
            "title": _pieces(part.title, _WORD_IN_PROSE),
            "text": _pieces(part.footnote, _WORD_IN_PROSE),
            "rows": [[_pieces(cell, _WORD_IN_A_CELL) for cell in row] for row in part.rows],
            "widths": part.widths,
            "numeric": part.numeric,
        }
    return {"style": part.style, "text": _pieces(part.text, _WORD_IN_PROSE), "new_page": part.on_a_new_page}


def write(parts: list[Part]) -> bytes:
    fonts = choose_fonts(parts)
    content = [_content(part) for part in fonts.noted(parts, "this PDF")]
    data = json.dumps({"title": title_of(parts), "fonts": fonts.families, "parts": content})
    template: Any = Path(__file__).with_name("report.typ").read_bytes()
    folders = [str(Path(bundled_file()).parent)]
    typeset: Any = partial(typst.compile, template, font_paths=folders, sys_inputs={"data": data})
    try:
        return apart(typeset, len(data), limits.READING_BYTES)  # out of memory, Typst ends the process that it runs in
    except Stopped as stopped:
        text = f"The PDF could not be made: {_STOPPED[stopped.cause]}. Ask for the Word or HTML report instead."
        raise InputError(text, kind=f"pdf-{stopped.cause}") from None
