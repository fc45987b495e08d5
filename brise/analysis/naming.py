"""The user's names for the groups, and a title. They are put on finished work, and change no number."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, TypeVar

from brise import limits
from brise.analysis.analysis import Analysis
from brise.analysis.settings import Settings
from brise.analysis.several_groups.correction import Extension
from brise.analysis.several_groups.several import Several
from brise.data.cohort.cohort import AnyCohort, Cohort, SeveralCohort
from brise.data.notes import note, refusal
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.phrases import in_a_row, listing
from brise.stats.results import Result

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
    return next((key for key in (name, name.removeprefix(f"{column} = ")) if key in given), None)


def _refusal(kind: str, text: str, found: Sequence[str], keys: list[str | None]) -> InputError:
    back = (Change("group_names", name, column=key) for name, key in zip(found, keys, strict=True) if key)
    return refusal(kind, text, Remedy("Use the names from the data", tuple(back)))


def with_names(cohort: Named, settings: Settings) -> Named:
    """Its notes say what was renamed, so that a report can be traced to the data."""
    groups, given = cohort.groups, settings.group_names
    shown: Any = tuple(shown_names(groups.names, groups.column.name, given))
    found: Any = groups.names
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
    return replace(cohort, groups=replace(groups, names=shown, renamed_from=found), notes=cohort.notes + notes)


def renamed(analysis: Analysis, cohort: Cohort) -> Analysis:
    """`cohort` is the analysis's own, under whichever names."""
    if cohort is analysis.cohort:
        return analysis
    result = _renamed_result(analysis.result, cohort.groups.names)
    return replace(analysis, prepared=analysis.prepared.renamed(cohort), result=result)


def _renamed_result(result: Result, names: tuple[str, str]) -> Result:
    shown = dict(zip(result.groups, names, strict=True))

    def with_grid(test: Extension | None) -> Extension | None:
        return test and replace(test, grid=test.grid.assign(wider_in=test.grid["wider_in"].replace(shown)))

    left_out = result.left_out.assign(group=result.left_out["group"].replace(shown))
    return replace(
        result, groups=names, left_out=left_out, overall=with_grid(result.overall), adaptive=with_grid(result.adaptive)
    )


def retitled(analysis: Analysis, settings: Settings) -> Analysis:
    """With these settings, which differ from its own in words alone. It keeps what it has worked out."""
    if settings == analysis.settings:
        return analysis
    titled = copy(analysis)
    vars(titled).pop("pinned_settings", None)
    vars(titled)["settings"] = settings
    return titled


def renamed_several(several: Several, cohort: SeveralCohort, settings: Settings) -> Several:
    """`several` is as it was found, and `cohort` is its own, under whichever names."""
    pairs = []
    for pair in several.pairs:
        names, analysis = (cohort.groups.names[pair.x], cohort.groups.names[pair.y]), pair.analysis
        if analysis:
            own = {old: new for old, new in zip(pair.names, names, strict=True) if old != new}
            worded = replace(analysis.settings, group_names=own, title=settings.title)
            analysis = retitled(renamed(analysis, with_names(analysis.cohort, worded)), worded)
        pairs.append(replace(pair, names=names, analysis=analysis))
    return Several(settings, cohort, pairs)
