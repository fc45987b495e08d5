"""All that decides an analysis, and its stored form."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any, Literal

import brise
from brise.data.choices import CohortSettings
from brise.errors import InputError
from brise.text import storable, visible

FORMAT = "brise-settings"
RESULT_FORMAT, GROUPS_RESULT_FORMAT = "brise-result", "brise-groups-result"  # each holds its settings
VERSION = 3
_READABLE_VERSIONS = (1, 2, VERSION)  # the earlier ones lack some settings, which then have their defaults
_FIRST_RELEASE = "0.1.0"  # its files do not name their release
TEST_NAMES = {"c": "BRISE-c", "v": "BRISE-v", "overall": "the overall test", "adaptive": "the adaptive test"}
EXTENSIONS = ("overall", "adaptive")  # this project's tests; the other two are the paper's
# What goes with the column of the groups.
NO_GROUPS: dict[str, Any] = {"levels": None, "cut": None, "all_pairs": False, "reference": None, "among": ()}


@dataclass(frozen=True, kw_only=True)
class Settings(CohortSettings):
    """The defaults suit real tables: columns standardised, modalities balanced, a fixed seed."""

    k: int = 10
    alpha: float = 0.05
    permutations: int = 9999
    seed: int = 0
    primary: Literal["c", "v", "overall", "adaptive"] = "c"
    overall: bool = False
    adaptive: bool = False
    graph: Literal["knn", "mst"] = "knn"
    balance: bool = True
    min_per_group: int = 2
    rare_fraction: float = 0.1
    # These two change words alone.
    group_names: dict[str, str] = field(default_factory=dict)  # each group's name as found, and as it is to be shown
    title: str = ""  # of reports
    saved_by: str = field(default="", compare=False)  # the release whose file these came from; it is no choice

    @property
    def choices(self) -> dict[str, Any]:
        """By name, as plain values."""
        return {name: value for name, value in asdict(self).items() if name != "saved_by"}

    @property
    def for_numbers(self) -> "Settings":
        """Without what changes only words."""
        return replace(self, group_names={}, title="")

    @property
    def runs_overall(self) -> bool:
        return self.overall or self.primary == "overall"

    @property
    def runs_adaptive(self) -> bool:
        return self.adaptive or self.primary == "adaptive"

    def to_json(self) -> str:
        stored = {"format": FORMAT, "version": VERSION, "release": brise.__version__, "settings": self.choices}
        return visible(json.dumps(stored, indent=1, ensure_ascii=False))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Reads saved settings, or those inside a result that was saved as JSON."""
        try:
            stored = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except ValueError:
            raise InputError(
                "The settings are not valid JSON. Choose a file that BRISE saved.", kind="settings-not-json"
            ) from None
        if isinstance(stored, dict) and stored.get("format") in (RESULT_FORMAT, GROUPS_RESULT_FORMAT):
            stored = stored.get("settings")
        if not isinstance(stored, dict) or stored.get("format") != FORMAT or "settings" not in stored:
            raise InputError(
                "This is not a BRISE settings file. Choose one that was saved on the Report page.", kind="not-settings"
            )
        if stored.get("version") not in _READABLE_VERSIONS:
            raise InputError(
                f"These settings have version {stored.get('version')}, and this BRISE reads up to {VERSION}. "
                "Update BRISE.",
                kind="settings-version",
            )
        values = stored["settings"]
        if isinstance(values, dict) and values.get("strata") and "adjustment" not in values:
            values = values | {"adjustment": "quartiles"}  # saved before numbers were adjusted for as numbers
        return replace(cls.from_dict(values), saved_by=storable(str(stored.get("release", _FIRST_RELEASE))))

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Settings":
        from pydantic import ValidationError

        try:
            return _adapter().validate_python(storable(values), extra="forbid")
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"]))
            raise InputError(
                f"The setting '{where}' is not valid: {first['msg']}. Correct it, or remove it.", kind="invalid-setting"
            ) from None

    def checked(self) -> "Settings":
        """With dictionaries and lists turned into the types above."""
        return self.from_dict(asdict(self))

    def changes(self) -> dict[str, Any]:
        """The settings that are not at their default."""
        defaults = asdict(Settings())
        return {name: value for name, value in self.choices.items() if value != defaults[name]}


@cache
def _adapter() -> Any:
    from pydantic import TypeAdapter  # slow to import, and `compare` has no need of it

    return TypeAdapter(Settings)
