"""What a remedy does to the settings, and the remedy that leaves out modalities."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from brise.analysis.settings import Settings
from brise.data.choices import ModalitySpec
from brise.data.cohort.cohort import AnyCohort
from brise.data.cohort.measurements import with_own_keys
from brise.data.kinds import PLAIN
from brise.messages import Change, Remedy
from brise.phrases import listing

_LISTS_OF_NAMES = ("exclude", "include", "strata", "as_written")
_OPPOSITE_LIST = {"exclude": "include", "include": "exclude"}
_OTHER_WAY_TO_GROUP = {"levels": "cut", "cut": "levels"}


def apply(remedy: Remedy, settings: Settings) -> Settings:
    if remedy.is_open:
        raise ValueError(f"'{remedy.label}' is open: only the user can give its value.")
    for change in remedy.changes:
        settings = replace(settings, **_new_fields(change, settings))
    return settings


def _new_fields(change: Change, settings: Settings) -> dict[str, Any]:
    name, value = change.setting, change.value
    if change.file is not None:
        options = replace(settings.options_for(change.file), **{name: value})
        return {"files": settings.files | {change.file: options}}
    now = getattr(settings, name)
    if change.column is not None:
        if name == "missing_codes":
            value = _extended(now.get(change.column, ()), value)
        return {name: now | {change.column: value}}
    if name in _OTHER_WAY_TO_GROUP and value is not None:
        return {name: value, _OTHER_WAY_TO_GROUP[name]: None}
    if name == "all_pairs" and value:
        return {name: True, "reference": None, "trend": False, "levels": None, "cut": None}
    if name == "modalities" and value is None:
        return {name: None, "patchy": ()}  # a new proposal finds its own
    if name not in _LISTS_OF_NAMES:
        return {name: value}
    fields = {name: _extended(now, value)}
    if opposite := _OPPOSITE_LIST.get(name):
        fields[opposite] = tuple(column for column in getattr(settings, opposite) if column not in value)
    return fields


def _extended(present: Sequence[str], more: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*present, *more]))


def editable_modalities(cohort: AnyCohort, settings: Settings) -> tuple[ModalitySpec, ...]:
    """The user's modalities, or else the proposal with its distances still open."""
    given = {spec.identity: spec for spec in with_own_keys(settings.modalities or ())}
    specs = []
    for block in cohort.blocks:
        spec = given.get(block.spec.identity, ModalitySpec(block.spec.name, (), key=block.spec.key))
        # These return to their modality once they are no longer adjusted for or left out.
        resting = tuple(column for column in spec.columns if column in cohort.unused)
        specs.append(
            replace(
                spec,
                name=block.spec.name,
                described_as=block.spec.described_as,
                columns=block.spec.columns + resting,
                in_brise=block.spec.in_brise,
                kind=spec.kind if block.spec.kind == PLAIN else block.spec.kind,  # so that a new distance keeps it
            )
        )
    return tuple(specs)


def editable_patchy(cohort: AnyCohort, settings: Settings) -> tuple[str, ...]:
    """The patchy columns, which must be written out with the modalities or the overall test loses them."""
    return _extended(settings.patchy, cohort.patchy)


def leave_out_modalities(names: Sequence[str], cohort: AnyCohort, settings: Settings) -> Remedy:
    """The others are written out, since a new proposal could group the remaining columns differently."""
    others = tuple(spec for spec in editable_modalities(cohort, settings) if spec.name not in names)
    return _with_modalities(f"Leave out {listing(names, 3)}", others, cohort, settings)


def run_brise_on(names: Sequence[str], label: str, cohort: AnyCohort, settings: Settings) -> Remedy:
    """The other modalities stay, for the overall test."""
    specs = tuple(replace(spec, in_brise=spec.name in names) for spec in editable_modalities(cohort, settings))
    return _with_modalities(label, specs, cohort, settings)


def with_kinds(kinds: Mapping[str, str], cohort: AnyCohort, settings: Settings) -> Remedy:
    """By modality. The distance is then that kind's."""
    specs = tuple(
        replace(spec, kind=kinds[spec.name], distance=None, scaling=None) if spec.name in kinds else spec
        for spec in editable_modalities(cohort, settings)
    )
    return _with_modalities(f"Treat {listing(kinds, 3)} as {listing(set(kinds.values()))}", specs, cohort, settings)


def _with_modalities(label: str, specs: tuple[ModalitySpec, ...], cohort: AnyCohort, settings: Settings) -> Remedy:
    changes = [Change("modalities", specs)]
    if patchy := editable_patchy(cohort, settings):
        changes.append(Change("patchy", patchy))
    return Remedy(label, tuple(changes))
