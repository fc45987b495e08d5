"""The usual order of labels such as mild, moderate, severe, or of bands such as <40, 40-59, 60+."""

import re

from brise.data.columns.vocabulary import WORDS, any_of
from brise.data.table import Column

_PREFIX = re.compile(f"^{any_of(WORDS.scale_prefixes)} *")
_BAND = re.compile(r"(?P<bound>[<>≤≥]?)=? ?(?P<start>\d+\.?\d*)(\+| ?[-–] ?\d+\.?\d*)?")
_SIDE = {"<": -1, "≤": -1, "": 0, ">": 1, "≥": 1}
_FEWEST_LABELS = 3  # the order of two changes no distance
_MOST_BANDS = 12  # more are measurements with a few bounds among them


def usual_order(column: Column) -> list[str] | None:
    texts = column.distinct_texts()
    return on_a_scale(texts) if len(texts) >= _FEWEST_LABELS else None


def on_a_scale(texts: list[str]) -> list[str] | None:
    bare = {text: _PREFIX.sub("", text.casefold()).removesuffix(" dose") for text in texts}
    for scale in WORDS.scales:
        if set(bare.values()) <= set(scale):
            return sorted(texts, key=lambda text: scale.index(bare[text]))
    places = {
        text: (float(band["start"]), _SIDE[band["bound"]]) for text in texts if (band := _BAND.fullmatch(bare[text]))
    }
    return sorted(texts, key=places.__getitem__) if len(places) == len(texts) <= _MOST_BANDS else None
