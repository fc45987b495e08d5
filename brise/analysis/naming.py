"""The user's names for the groups, and a title. They are put on finished work, and change no number."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from brise import limits
from brise.analysis.correction import Extension
from brise.analysis.outcome import Contrast
from brise.analysis.settings import Settings
from brise.analysis.setup import Places
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.data.notes import note, refusal
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.phrases import in_a_row, listing

Named = TypeVar("Named", bound=AnyCohort)


def shown_names(found: Sequence[str], column: str, given: Mapping[str, str]) -> list[str]:
    """For any number of groups. One that is found as "status = D" also answers to "D"."""
    keys = [_key(name, column, given) for name in found]
    shown = [name if key is None else " ".join(given[key].split()) for name, key in zip(found, keys, strict=True)]
    if not all(shown):
        text = f"The group '{found[shown.index('')]}' was given an empty name. Give it a name, or keep its own."
        raise _refusal("group-name-empty", text, found, keys)
    folded = [name.casefold() for name in shown]
    if repeated := [name for name, key in zip(shown, keys, strict=True) if key and folded.count(name.casefold()) > 1]:
        text = f"Two groups would both be called '{repeated[0]}'. Give each a name of its own."
        raise _refusal("group-names-equal", text, found, keys)
    return shown


def _key(name: str, column: str, given: Mapping[str, str]) -> str | None:
    return next((key for key in (name, name.removeprefix(f"{column} = "), f"{column} = {name}") if key in given), None)


def _refusal(kind: str, text: str, found: Sequence[str], keys: list[str | None]) -> InputError:
    back = (Change("group_names", name, column=key) for name, key in zip(found, keys, strict=True) if key)
    return refusal(kind, text, Remedy("Use the names from the data", tuple(back)))


def with_names(cohort: Named, given: Mapping[str, str]) -> Named:
    """Its notes say what was renamed, so that a report can be traced to the data."""
    groups = cohort.groups
    shown = tuple(shown_names(groups.names, groups.column.name, given))
    notes: list[Message] = []
    if changed := [f"“{old}” as “{new}”" for old, new in zip(groups.names, shown, strict=True) if old != new]:
        notes.append(note("groups-renamed", f"Groups are shown under your names: {listing(changed)}."))
    used = {_key(name, groups.column.name, given) for name in groups.names}
    if strays := [f"“{key}”" for key in given if key not in used]:
        known = in_a_row((f"“{name}”" for name in groups.names), limits.GROUPS)
        text = f"No group is called {' or '.join(strays)}, so that new name is not used. The data has {known}."
        notes.append(note("unknown-group-renamed", text))
    if not notes:
        return cohort
    return replace(cohort, groups=replace(groups, names=shown, renamed_from=groups.names), notes=cohort.notes + notes)


def pair_with_names(pair: Cohort, whole: AnyCohort, places: Places) -> Cohort:
    """`whole` has its names already."""
    names = zip(pair.groups.names, whole.groups.pair(*places).names, strict=True)
    return with_names(pair, {old: new for old, new in names if old != new})


def renamed_test(test: Extension, found: Sequence[str], shown: Sequence[str]) -> Extension:
    wider_in = test.grid["wider_in"].replace(dict(zip(found, shown, strict=True)))
    return replace(test, grid=test.grid.assign(wider_in=wider_in))


def renamed(one: Contrast, cohort: Cohort, settings: Settings) -> Contrast:
    """`cohort` is its own, under whichever names, and of the `settings` only the words are taken."""
    result, found, shown = one.result, one.names, cohort.groups.names
    one = replace(one, cohort=cohort, settings=replace(settings, permutations=one.settings.permutations))
    if shown == found:
        return one

    def named(test: Extension | None) -> Extension | None:
        return test and renamed_test(test, found, shown)

    left_out = result.left_out.assign(group=result.left_out["group"].replace(dict(zip(found, shown, strict=True))))
    result = replace(
        result,
        groups=(shown[0], shown[1]),
        left_out=left_out,
        overall=named(result.overall),
        adaptive=named(result.adaptive),
    )
    return replace(one, result=result, overall=named(one.overall))
