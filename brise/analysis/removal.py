"""Which settings no longer fit once the files have changed, as after one was removed."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from brise.analysis.settings import NO_GROUPS, SETTINGS, Settings
from brise.analysis.workbench import Workbench
from brise.data.choices import EVERY, NO_ID, FileOptions
from brise.data.table import match_name
from brise.errors import InputError
from brise.messages import About, Message, warn_if
from brise.phrases import listing

_NAMING = {name: one.of_columns for name, one in SETTINGS.items() if one.of_columns}
_ONE_COLUMN = {name: phrase for name, phrase in _NAMING.items() if getattr(Settings(), name) is None}
_BY_COLUMN = {name: phrase for name, phrase in _NAMING.items() if name not in _ONE_COLUMN}  # lists and dictionaries


def fitted_to(bench: Workbench, settings: Settings) -> Settings:
    """The settings less what names a file or a column that the bench lacks, as far as its files can be read."""
    files = {EVERY, *(source.name for source in bench.sources)}
    settings = replace(settings, files={name: options for name, options in settings.files.items() if name in files})
    with suppress(InputError):  # whoever asks for the dataset next is told why there is none
        in_files = {name for table in bench.tables(settings) for name in table.by_name}
        settings = _keeping(settings, ("id_column", "visit_column", "missing_codes"), in_files)
        known = _columns(bench, settings, in_files)
        settings = _keeping(
            settings,
            ["group", "matched", "clusters", *(field for field in _BY_COLUMN if field != "missing_codes")],
            known,
        )
        specs = [replace(spec, columns=_among(spec.columns, known)) for spec in settings.modalities or ()]
        settings = replace(settings, modalities=tuple(spec for spec in specs if spec.columns) or None)
        if specs and not settings.modalities:
            settings = replace(settings, patchy=())  # a new proposal finds its own
    return settings if settings.group else replace(settings, **NO_GROUPS)


def _columns(bench: Workbench, settings: Settings, in_files: set[str]) -> set[str]:
    try:
        dataset = bench.dataset(replace(settings, types={}, orders={}))
    except InputError:
        # Until the files make a dataset, a name stays if it could come of them, as `crp@week 2` could of `crp`.
        stems = {*in_files, "file", *(table.name for table in bench.tables(settings))}
        named = [name for name in (settings.group, settings.matched, settings.clusters) if name]
        named += [name for field in _BY_COLUMN for name in getattr(settings, field)]
        named += [name for spec in settings.modalities or () for name in spec.columns]
        return stems | {name for name in named if name.startswith(tuple(stems))}
    return {*dataset.profiles, *dataset.matrices}


def _among(names: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name in known or name in (EVERY, NO_ID) or match_name(name, known))


def _keeping(settings: Settings, fields: Iterable[str], known: Collection[str]) -> Settings:
    kept: dict[str, Any] = {}
    for field in fields:
        value = getattr(settings, field)
        if isinstance(value, dict):
            kept[field] = {name: value[name] for name in _among(value, known)}
        elif isinstance(value, tuple):
            kept[field] = _among(value, known)
        elif value is not None and not _among([value], known):
            kept[field] = None
    return replace(settings, **kept)


def what_went(removed_files: list[str], before: Settings, after: Settings) -> Message | None:
    lost = "; ".join(_lost_settings(before, after))
    if removed_files:
        them = "it" if len(removed_files) == 1 else "them"
        went = f"These settings went with {them}: {lost}." if lost else f"No setting went with {them}."
        text = f"Removed {listing(removed_files)}. {went}"
    elif lost:
        text = f"These settings do not fit the files any more, and were dropped: {lost}."
    else:
        return None
    if before.modalities and not after.modalities:
        text += " The modalities are proposed afresh."
    return Message("files-changed", text, severity=warn_if(lost), about=About(files=tuple(removed_files)))


def _lost_settings(before: Settings, after: Settings) -> Iterator[str]:
    for field, phrase in _ONE_COLUMN.items():
        if getattr(before, field) != getattr(after, field):
            yield phrase.format(getattr(before, field))
    remaining = {spec.name: set(spec.columns) for spec in after.modalities or ()}
    for spec in before.modalities or ():
        if spec.name not in remaining:
            yield f"the modality {spec.name}"
        elif gone := [name for name in spec.columns if name not in remaining[spec.name]]:
            yield f"{listing(gone)} in the modality {spec.name}"
    for field, phrase in _BY_COLUMN.items():
        kept = set(getattr(after, field))
        if gone := [name for name in getattr(before, field) if name not in kept]:
            yield phrase.format(listing(gone))
    for name, options in before.files.items():
        if name not in after.files and options != FileOptions():
            yield f"the options for reading {name}"
