"""The Data page's choice of groups: the column, how they are compared, and which of its values take part."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from brise import limits
from brise.analysis.naming import shown_names
from brise.analysis.settings import NO_GROUPS, Settings
from brise.data.cohort.groups import (
    Groups,
    choose_several,
    groups_by_value,
    in_order,
    own_order,
    suggest_group,
    value_counts,
)
from brise.data.remedies import CHOOSE_AMONG
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, match_name
from brise.errors import InputError
from brise.ui import session, widgets

Side = tuple[str, ...]  # the values that make one group

_MOST_VALUES = 60  # a number with more values can only be cut; a list of them would be too long to choose from
_MOST_CODES = 10  # a number with more values is taken for a measurement, and starts with a cut
_FEWEST_SEVERAL = 3
# The usual number would take seconds. Where this many leave a p-value in doubt, a warning offers more.
_LARGE_COHORT, _PERMUTATIONS_IF_LARGE = 2000, 1999
_NONE_CHOSEN: tuple[Side, Side] = ((), ())  # to name no group at all would mean every value
_WAYS = _TWO, _ALL_PAIRS, _REFERENCE, _TREND = (
    "Two groups", "All pairs of groups", "Each group with a reference", "A trend, as over stages or doses",
)  # fmt: skip


def guess(dataset: Dataset) -> None:
    state = session.current()
    if state.settings.group is None and (name := suggest_group(dataset)):
        state.settings = _with_group(state.settings, dataset, name)  # a guess is no change of the user's to undo
    if state.is_new and len(dataset.ids) >= _LARGE_COHORT:
        state.settings = replace(state.settings, permutations=_PERMUTATIONS_IF_LARGE)
    state.is_new = False


def show(dataset: Dataset) -> None:
    state = session.current()
    settings = state.settings
    options = [
        name for name, one in dataset.profiles.items() if one.column.extent.distinct > 1 and name != dataset.id_column
    ]
    chosen = match_name(settings.group, options) if settings.group else None
    left, right = st.columns([1, 2])
    widgets.bound(
        left.selectbox,
        "Column that holds the groups",
        "group",
        chosen,
        lambda name: state.change(**vars(_with_group(state.settings, dataset, name))) if name else None,
        options=options,
        placeholder="Choose a column",
        help="This is a guess from its name. Check that it is right.",
    )
    if chosen is None:
        return
    column = dataset.profiles[chosen].column
    can_list = len(column.distinct) > 2 and (column.levels is not None or len(column.distinct) <= _MOST_VALUES)
    with right:
        if can_list or settings.several:
            _how(dataset, settings)
        if settings.several:
            _several(dataset, column, settings)
        elif settings.cut is None:
            _two(column, settings)
        else:
            widgets.setting(st.number_input, "Cut: above this against the rest", "cut", format="%g", step=1.0)
    # Only saved settings can ask for a cut on labels.
    if not settings.several and (can_list if column.levels is None else settings.cut is not None):
        widgets.bound(
            left.toggle, "Cut at a number", "by cut", settings.cut is not None,
            lambda on: _choose(column, **({"cut": float(column.distinct[0])} if on else {"levels": _NONE_CHOSEN})),
        )  # fmt: skip


def rename(groups: Groups) -> None:
    with st.popover("Rename the groups", type="tertiary", icon=":material/edit:"):
        for found, shown in zip(groups.found_names, groups.names, strict=True):
            label = widgets.plain(f"Name for “{found}”")
            widgets.bound(st.text_input, label, f"name of {found}", shown, partial(_rename, groups, found))


def _rename(groups: Groups, found: str, name: str) -> None:
    state = session.current()
    # Read from the settings, as the other name may have changed since this page was drawn.
    now = shown_names(groups.found_names, groups.column.name, state.settings.group_names)
    wanted = dict(zip(groups.found_names, now, strict=True)) | {found: name}
    given = {old: new for old, new in wanted.items() if old != new}
    try:
        shown_names(groups.found_names, groups.column.name, given)
    except InputError as error:
        state.rejection = error.message.text
    else:
        state.change(group_names=given)


def _with_group(settings: Settings, dataset: Dataset, name: str) -> Settings:
    strata = tuple(stratum for stratum in settings.strata if stratum != name)
    return replace(settings, group=name, strata=strata, **NO_GROUPS | _two_to_start(dataset.profiles[name].column))


def _two_to_start(column: Column) -> dict[str, Any]:
    """The column's two commonest values, or a cut at the median of a number."""
    if column.levels is None and len(column.distinct) > _MOST_CODES:
        return {"cut": float(np.nanquantile(column.values, 0.5, method="lower"))}
    return {"levels": _largest(column, _each_value(column), 2)} if len(column.distinct) > 2 else {}


def _each_value(column: Column) -> list[Side]:
    return [(text,) for text in column.distinct_texts()]


def _size(counts: dict[str, int], side: Side) -> int:
    return sum(counts.get(text, 0) for text in side)


def _largest(column: Column, sides: Sequence[Side], how_many: int) -> tuple[Side, ...]:
    """In the order that they have."""
    largest = sorted(sides, key=partial(_size, value_counts(column)), reverse=True)[:how_many]
    return tuple(side for side in sides if side in largest)


def _as_in_the_data(column: Column, side: str | Side) -> Side:
    """A value that the column lacks stays as it was written, so that it can be seen and taken out."""
    try:
        members = groups_by_value(column, [side], CHOOSE_AMONG)[0].members
    except InputError:
        return side if isinstance(side, tuple) else (side,)
    return tuple(column.text_of(value) for value in np.unique(column.values[members]))


def _sides(column: Column, settings: Settings) -> list[Side]:
    """Of several groups."""
    if given := settings.among or settings.levels:
        return list(dict.fromkeys(_as_in_the_data(column, side) for side in given if side))
    return _each_value(column)


def _choose(column: Column, **choices: Any) -> None:
    """Every choice of groups goes through here, so that nothing stays of the one before."""
    state = session.current()
    settings = replace(state.settings, **NO_GROUPS | choices)
    present = {" or ".join(side) for side in _sides(column, settings)} if settings.cut is None else set()
    # Whether a group's name begins with the column's depends on the other groups, and the short one always fits.
    names = {found.removeprefix(f"{column.name} = "): shown for found, shown in settings.group_names.items()}
    state.change(**vars(replace(settings, group_names={found: names[found] for found in names if found in present})))


def _how(dataset: Dataset, settings: Settings) -> None:
    chosen = {_TREND: settings.trend, _REFERENCE: settings.reference is not None, _ALL_PAIRS: settings.all_pairs}
    widgets.bound(
        st.radio,
        "Compare",
        "how to compare",
        next((way for way, is_it in chosen.items() if is_it), _TWO),
        partial(_choose_how, dataset),
        options=list(_WAYS),
        horizontal=True,
        help=(
            f"Up to {limits.GROUPS} groups are compared together, then in pairs. A reference, such as the controls, "
            "needs fewer pairs. A trend finds a steady rise or fall more easily."
        ),
    )


def _choose_how(dataset: Dataset, how: str) -> None:
    settings = session.current().settings  # whose column of groups may have changed since this page was drawn
    one = dataset.profiles[match_name(settings.group or "", list(dataset.profiles)) or ""]
    column = one.column
    sides = _sides(column, settings) if settings.several else []
    if how == _TWO:
        _choose(column, **({"levels": _largest(column, sides, 2)} if len(sides) >= 2 else _two_to_start(column)))
        return
    if not sides:
        sides = _each_value(column)
        if len(sides) > limits.GROUPS:
            sides = list(_largest(column, sides, _FEWEST_SEVERAL))
    if how == _TREND:
        order = own_order(one) or in_order(column)
        _choose(
            column,
            trend=True,
            among=tuple(sorted(sides, key=lambda side: order.index(side[0]) if side[0] in order else 0)),
        )
    else:
        _choose_several(column, sides, _largest(column, sides, 1)[0][0] if how == _REFERENCE else None)


def _choose_several(column: Column, sides: Sequence[Side], reference: str | None, trend: bool = False) -> None:
    """A reference that no longer takes part gives way to the largest group."""
    if reference is not None and sides and not any(reference in side for side in sides):
        reference = _largest(column, sides, 1)[0][0]
    among = () if list(sides) == _each_value(column) and not trend else tuple(sides) or _NONE_CHOSEN
    _choose(column, all_pairs=reference is None, reference=reference, among=among, trend=trend)


def _two(column: Column, settings: Settings) -> None:
    counts = value_counts(column)
    wanted = settings.levels or (tuple(counts) if len(counts) == 2 else _NONE_CHOSEN)
    sides = [[text for text in _as_in_the_data(column, side) if text in counts] for side in wanted]

    def choose(side: int, values: list[str]) -> None:
        other = tuple(value for value in sides[1 - side] if value not in values)
        _choose(column, levels=(tuple(values), other) if side == 0 else (other, tuple(values)))

    for side, (place, label) in enumerate(zip(st.columns(2), ("First group", "Second group"), strict=True)):
        widgets.bound(
            place.multiselect,
            label,
            label,
            sides[side],
            partial(choose, side),
            options=list(counts),
            format_func=lambda text: f"{text} ({counts.get(text, 0):,})",
            help="Choose several values to merge them into one group.",
        )


def _several(dataset: Dataset, column: Column, settings: Settings) -> None:
    counts, sides = value_counts(column), _sides(column, settings)
    if settings.trend and not settings.among:
        sides = [(text,) for text in own_order(dataset.profiles[column.name]) or in_order(column)]
    taken = {text for side in sides for text in side}
    free = [side for side in _each_value(column) if side[0] not in taken]
    by_label = {f"{' or '.join(side)} ({_size(counts, side):,})": side for side in [*sides, *free]}
    labels = list(by_label)[: len(sides)]
    reference = _reference(dataset, column, settings)

    def take(chosen: list[str]) -> None:
        _choose_several(column, [by_label[label] for label in chosen], reference, settings.trend)

    def merge(key: str) -> None:
        parts = [by_label[label] for label in st.session_state[key]]
        if len(parts) < 2:
            st.toast("Choose at least two groups to merge.")
            return
        merged = _as_in_the_data(column, tuple(text for part in parts for text in part))
        _choose_several(
            column, list(dict.fromkeys(merged if side in parts else side for side in sides)), reference, settings.trend
        )

    label = "Groups in order (remove one and add it again to move it)" if settings.trend else "Groups that take part"
    widgets.bound(st.multiselect, label, "among", labels, take, options=list(by_label), wrap=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if reference is not None:
            widgets.bound(
                st.selectbox,
                "Reference group",
                "reference",
                next((label for label in labels if reference in by_label[label]), None),
                lambda label: _choose_several(column, sides, by_label[label][0], settings.trend) if label else None,
                options=labels,
                placeholder="Choose a group",
                help="The largest group is chosen to start with. Check that it is right.",
            )
        key = f"merge {session.current().edits}"
        with st.popover("Merge groups"), st.form(f"{key} form", border=False):
            widgets.listed(st.multiselect, "Make one group of", labels, key=key)
            st.caption("To part them again, take the merged group out and add its values.")
            st.form_submit_button("Merge", on_click=merge, args=(key,))


def _reference(dataset: Dataset, column: Column, settings: Settings) -> str | None:
    """One of its values, as saved settings may give its name or its code instead."""
    with suppress(InputError):
        groups = choose_several(dataset, settings, [])
        if groups.reference is not None:
            return column.text_of(column.values[groups.members[groups.reference]].min())
    return settings.reference
