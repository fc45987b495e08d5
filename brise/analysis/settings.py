"""All that decides an analysis, and its stored form."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any, Literal

from brise.data.choices import CohortSettings, Topic, declared, setting
from brise.data.cohort.cohort import AnyCohort
from brise.errors import InputError
from brise.text import storable, visible
from brise.version import __version__

FORMAT = "brise-settings"
RESULT_FORMAT, GROUPS_RESULT_FORMAT = "brise-result", "brise-groups-result"  # each holds its settings
VERSION = 3
_READABLE_VERSIONS = (1, 2, VERSION)  # the earlier ones lack some settings, which then have their defaults
_FIRST_RELEASE = "0.1.0"  # its files do not name their release
TEST_NAMES = {"c": "BRISE-c", "v": "BRISE-v", "overall": "the overall test", "adaptive": "the adaptive test"}
EXTENSIONS = ("overall", "adaptive")  # this project's tests; the other two are the paper's
# What goes with the column of the groups.
NO_GROUPS: dict[str, Any] = {
    "levels": None,
    "cut": None,
    "all_pairs": False,
    "reference": None,
    "trend": False,
    "among": (),
}


@dataclass(frozen=True, kw_only=True)
class StudySettings(CohortSettings):
    """From the cohort to its distances."""

    balance: bool = setting(
        True, Topic.EXPERT, "divide each modality's distances by their mean", recorded="the balancing of modalities"
    )
    min_per_group: int = setting(
        2, Topic.EXPERT, "fewest of each group in a pattern", takes="N", recorded="the fewest per group in a pattern"
    )


@dataclass(frozen=True, kw_only=True)
class Settings(StudySettings):
    """All choices of an analysis, given by keyword. What is not given is guessed, and the notes say how.

    The defaults suit real tables: columns standardised, modalities balanced, a fixed seed. docs/library.md has every
    field; these are the usual ones.

    Args:
        group: the column that holds the groups.
        levels: the two groups' values, if it has more; each may be a list of values to merge.
        trend: for `analyse_groups`, test for a trend along the column's order, or that of `among`.
        exclude: columns to leave out.
        strata: columns to adjust for, numbers or categories.
        matched: the column that names each subject's matched set, or the person measured twice.
        clusters: the column that names each subject's ward, family or the like.
        modalities: dictionaries with "name" and "columns", and perhaps "kind", "distance", "scaling" and "weight".
        primary: the test behind the verdict: the paper's "c" or "v", or this project's "overall" or "adaptive".
        k: how many neighbours score in BRISE-c and BRISE-v.
        alpha: the level.
        permutations: shuffles of the labels, or 0 for chi-square p-values.
        seed: of those shuffles.
    """

    k: int = setting(10, Topic.TEST, "neighbours that score", recorded="k")
    alpha: float = setting(0.05, Topic.EXPERT, "the level", recorded="the level")
    # More only sharpen a p-value, so a change is not recorded.
    permutations: int = setting(9999, Topic.EXPERT, "0 for chi-square p-values alone", takes="B")
    seed: int = setting(0, Topic.EXPERT, takes="S", recorded="the seed")
    primary: Literal["c", "v", "overall", "adaptive"] = setting("c", Topic.TEST, "the test behind the verdict")
    overall: bool = setting(False, Topic.TEST, "also run this project's overall test, which says where groups differ")
    adaptive: bool = setting(False, Topic.TEST, "also run this project's adaptive test, on the distances alone")
    graph: Literal["knn", "mst"] = setting("knn", Topic.EXPERT, recorded="the graph")
    rare_fraction: float = setting(
        0.1, Topic.EXPERT, "of the largest pattern; BRISE-v omits smaller ones", takes="SHARE",
        recorded="the rare-pattern share",
    )  # fmt: skip
    group_names: dict[str, str] = setting(
        {}, Topic.WORDING, "show a group under another name", flag="rename", takes=("GROUP", "NAME")
    )
    title: str = setting("", Topic.WORDING, "of the reports", takes="TEXT")
    saved_by: str = field(default="", compare=False)  # the release whose file these came from; it is no choice

    @property
    def choices(self) -> dict[str, Any]:
        """By name, as plain values."""
        return {name: value for name, value in asdict(self).items() if name != "saved_by"}

    @property
    def for_numbers(self) -> "Settings":
        """Without what changes only words."""
        return replace(self, **{name: getattr(Settings(), name) for name in settings_of(Topic.WORDING)})

    @property
    def runs_overall(self) -> bool:
        return self.overall or self.primary == "overall"

    @property
    def runs_adaptive(self) -> bool:
        return self.adaptive or self.primary == "adaptive"

    def to_json(self) -> str:
        stored = {"format": FORMAT, "version": VERSION, "release": __version__, "settings": self.choices}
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
        if isinstance(values, dict) and values.get("repeats") == "visits" and stored["version"] < VERSION:
            values = values | {"repeats": "per-visit"}  # saved before visits were followed as a course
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


SETTINGS = declared(Settings)


def settings_of(topic: Topic) -> list[str]:
    return [name for name, one in SETTINGS.items() if one.topic is topic]


@cache
def _adapter() -> Any:
    from pydantic import TypeAdapter  # slow to import, and `compare` has no need of it

    return TypeAdapter(Settings)


def pinned(settings: Settings, cohort: AnyCohort) -> Settings:
    """With the guessed modalities and types written out, so that better guessing cannot change a saved analysis."""
    used = map(cohort.dataset.profiles.get, cohort.measurements)
    # A type given beforehand decides how rows are averaged, which a guess made afterwards must not.
    types: dict[str, Any] = {}
    if settings.repeats != "mean":
        types = {one.column.name: one.type for one in used if one and one.type != "numeric"}
    return replace(
        settings,
        modalities=tuple(block.spec for block in cohort.blocks),
        patchy=tuple(cohort.patchy),
        types=settings.types | types,
    )
