"""What the flags do to the default or the saved settings."""

import argparse
from collections.abc import Collection
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from brise.analysis import remedies
from brise.analysis.settings import NO_GROUPS, Settings
from brise.analysis.workbench import Workbench
from brise.cli.flags import FILE_OPTIONS, NOT_LONG, READING_OPTIONS, separator
from brise.data.choices import EVERY, NO_ID, FileOptions, ModalitySpec
from brise.data.cohort.by_kind import with_text
from brise.data.cohort.cohort import AnyCohort
from brise.errors import InputError
from brise.messages import Change, Remedy
from brise.phrases import listing


def with_flags(base: Settings, arguments: argparse.Namespace) -> Settings:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    changes: dict[str, Any] = {field.name: given[field.name] for field in fields(Settings) if field.name in given}
    changes = _groups_replaced(base, given) | changes
    if arguments.propose or "modality" in given:
        changes = {"patchy": ()} | changes  # the saved ones belong to other modalities
    changes |= {name: None for name in ("matched", "clusters") if given.get(name) == NO_ID}
    saved_names = base.group_names if given.get("group", base.group) == base.group else {}
    excluded, included = given.get("exclude", ()), given.get("include", ())
    changes |= {
        "exclude": [*(name for name in base.exclude if name not in included), *excluded],
        "as_written": [*base.as_written, *given.get("as_written", ())],
        "include": [name for name in given.get("include", base.include) if name not in excluded],
        "types": base.types | dict(_pairs(arguments.types, "type")),
        "units": base.units | dict(_pairs(arguments.units, "unit")),
        "missing_codes": base.missing_codes | _codes(arguments.missing_codes),
        "orders": base.orders | {name: _items(text) for name, text in _pairs(arguments.orders, "order")},
        "bands": base.bands | _bands(arguments.bands),
        "group_names": saved_names | dict(given.get("group_names", ())),
        "files": _files(base, given),
        "modalities": None if arguments.propose else _modalities(base, given),
    }
    settings = replace(base, **changes).checked()
    if "among" in given and not settings.several:
        text = "--among chooses among several groups. Add --all-pairs or --reference, or name two with --levels."
        raise InputError(text, kind="flags-conflict")
    return settings


def _groups_replaced(base: Settings, given: dict[str, Any]) -> dict[str, Any]:
    """One way to choose the groups takes the place of the saved one."""
    ways = [f"--{name}" for name in ("levels", "cut") if name in given][:1]  # a cut overrules levels
    ways += ["--all-pairs"] * bool(given.get("all_pairs")) + ["--reference"] * ("reference" in given)
    if len(ways) > 1:
        text = f"{ways[0]} and {ways[1]} exclude each other. Give one of them; --among chooses among several groups."
        raise InputError(text, kind="flags-conflict")
    if given.get("group", base.group) != base.group:
        return NO_GROUPS
    if ways:
        return NO_GROUPS | {"among": base.among}
    if given.get("trend"):
        return {"levels": None, "cut": None}
    return {"reference": None} if "all_pairs" in given else {}


def with_modality_flags(settings: Settings, arguments: argparse.Namespace, bench: Workbench) -> Settings:
    """Reads the files, since the names may be those of proposed modalities."""
    if kinds := dict(_pairs(arguments.kind, "kind")):
        settings = _with_kinds(kinds, settings, bench)
    if arguments.drop_modality:
        cohort = bench.cohort(settings)
        names = _modalities_named("--drop-modality", arguments.drop_modality, cohort)
        if set(names) == set(cohort.names):
            raise InputError("--drop-modality names every modality. At least one must stay.", kind="no-modality-left")
        settings = remedies.apply(remedies.leave_out_modalities(names, cohort, settings), settings)
    if arguments.brise_on:
        cohort = bench.cohort(settings)
        names = _modalities_named("--brise-on", arguments.brise_on, cohort)
        settings = remedies.apply(remedies.run_brise_on(names, "", cohort, settings), settings)
    return settings


def _with_kinds(kinds: dict[str, str], settings: Settings, bench: Workbench) -> Settings:
    given = {spec.name for spec in settings.modalities or ()}
    texts = [name for name, kind in kinds.items() if kind == "text" and name in bench.dataset(settings).profiles]
    for name in (name for name in texts if name not in given):
        is_free = bench.dataset(settings).profiles[name].type == "text" or settings.modalities is not None
        changes = (with_text(name, settings), *(() if is_free else (Change("types", "text", column=name),)))
        settings = remedies.apply(Remedy("", changes), settings)
    if others := {name: kind for name, kind in kinds.items() if name not in texts and name not in given}:
        cohort = bench.cohort(settings)
        named = dict(zip(_modalities_named("--kind", list(others), cohort), others.values(), strict=True))
        settings = remedies.apply(remedies.with_kinds(named, cohort, settings), settings)
    return settings


def _modalities_named(flag: str, wanted: list[str], cohort: AnyCohort) -> list[str]:
    names = [_named(name, [block.spec for block in cohort.blocks]) for name in wanted]
    if unknown := [name for name in names if name not in cohort.names]:
        raise InputError(
            f"{flag} names '{unknown[0]}', which is no modality. They are: {listing(cohort.names, 20)}.",
            kind="unknown-modality",
        )
    return names


def _named(wanted: str, specs: Collection[ModalitySpec]) -> str:
    """A modality also answers to its key, which is the name that it had before."""
    if any(spec.name == wanted for spec in specs):
        return wanted
    return next((spec.name for spec in specs if spec.key == wanted), wanted)


def _pairs(given: list[str] | None, flag: str) -> list[tuple[str, str]]:
    if bad := [text for text in given or () if "=" not in text]:
        raise InputError(f"--{flag} takes NAME=VALUE, not '{bad[0]}'. See brise run --help.", kind="flag-needs-pair")
    return [(name.strip(), value) for name, _, value in (text.partition("=") for text in given or ())]


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _lists(given: list[str] | None, flag: str) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for name, text in _pairs(given, flag):
        lists.setdefault(name, []).extend(_items(text))
    return lists


def _codes(given: list[str] | None) -> dict[str, list[str]]:
    return {name: list(dict.fromkeys(codes)) for name, codes in _lists(given, "missing").items()}


def _bands(given: list[str] | None) -> dict[str, list[str]]:
    """`--bands age=` takes back the cut points given so far."""
    bands: dict[str, list[str]] = {}
    for name, text in _pairs(given, "bands"):
        bands[name] = [*bands.get(name, ()), *_items(text)] if text else []
    return bands


def _files(base: Settings, given: dict[str, Any]) -> dict[str, FileOptions]:
    files = dict(base.files)
    if for_all := {name: given[name] for name in READING_OPTIONS if name in given}:
        files = {name: replace(options, **for_all) for name, options in ({EVERY: FileOptions()} | files).items()}
    own: dict[str, dict[str, Any]] = {}
    for path, option, text in given["for_file"]:
        if option not in FILE_OPTIONS:
            raise InputError(
                f"--for-file has no option '{option}'. Choose from: {', '.join(FILE_OPTIONS)}.", kind="unknown-option"
            )
        options = own.setdefault(Path(path).name, {})
        if option == "sheet":
            options.setdefault("sheets", []).append(text)
        elif option == "long":
            options["long"] = _long_columns(text)
        else:
            options[FILE_OPTIONS[option]] = separator(text) if option == "separator" else text
    for name, options in own.items():
        files[name] = replace(files.get(name) or files.get(EVERY) or FileOptions(), **options)
    return files


def _long_columns(text: str) -> list[str]:
    if text == NOT_LONG:
        return []
    if len(names := _items(text)) != 2:
        raise InputError(
            f"--for-file FILE long takes NAME_COLUMN,VALUE_COLUMN or '{NOT_LONG}', not '{text}'.",
            kind="flag-needs-pair",
        )
    return names


def _modalities(base: Settings, given: dict[str, Any]) -> tuple[ModalitySpec, ...] | None:
    specs = {spec.name: spec for spec in base.modalities or ()}
    if columns_of := _lists(given.get("modality"), "modality"):
        specs = {name: ModalitySpec(name, tuple(columns)) for name, columns in columns_of.items()}
    for name, kind in _pairs(given.get("kind"), "kind"):
        if name in specs:
            specs[name] = replace(specs[name], kind=kind, distance=None, scaling=None)
    for flag in ("distance", "scaling", "weight"):
        for wanted, value in _pairs(given.get(flag), flag):
            name = _named(wanted, specs.values())
            if name not in specs:
                raise InputError(
                    f"--{flag} names '{name}', which is no modality. Define it with --modality {name}=COL,COL.",
                    kind="unknown-modality",
                )
            update: dict[str, Any] = {flag: value}
            if flag == "distance":
                update["scaling"] = None  # the saved scaling suited the saved distance
            specs[name] = replace(specs[name], **update)
    return tuple(specs.values()) or None
