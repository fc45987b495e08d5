"""The cohorts that ship with the app."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from brise.analysis.settings import Settings
from brise.data.readers import Source

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the app inside the package; a checkout has it beside.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
_FOLDER = APP_FOLDER / "assets" / "demos"


@dataclass(frozen=True)
class Demo:
    file: str
    title: str
    summary: str
    credit: str
    settings: Settings
    all_groups: str = ""  # where it has more than two groups, the words that offer to compare all pairs

    def source(self) -> Source:
        return Source.from_path(_FOLDER / self.file)


@cache
def demos() -> list[Demo]:
    listed = json.loads((_FOLDER / "demos.json").read_text(encoding="utf-8"))
    return [Demo(**entry | {"settings": Settings.from_dict(entry["settings"])}) for entry in listed]
