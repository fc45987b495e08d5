"""The groups, and the pairs of them that are compared."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from brise import limits
from brise.data import remedies
from brise.data.choices import EVERY, CohortSettings
from brise.data.columns.cleaning import cells_equal_to
from brise.data.columns.column_types import Profile
from brise.data.columns.scales import on_a_scale
from brise.data.columns.vocabulary import WORDS, likeliest_group, names_a_control_group
from brise.data.notes import refusal, warning
from brise.data.readers.group_columns import MAY_BE_GROUPS
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, match_name, natural_key, number_text
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.phrases import counted, in_a_row, listing
from brise.types import Bools

_MOST_GROUPS_SUGGESTED = 6
_SHORTEST_TELLING_NAME = 3  # characters; a group called "M" needs its column's name too
_FEWEST_FOR_A_TREND = 3
_NUMBER = re.compile(r"\d+(?:\.\d+|,\d\d?(?!\d))?")
_CHOOSE_REFERENCE = Remedy.of("Choose the reference group", "reference")
TWO_GROUPS = Remedy(
    "Compare two groups", (Change("all_pairs", False), Change("reference", None), Change("trend", False))
)


class Group(NamedTuple):
    name: str
    members: Bools


@dataclass(frozen=True, eq=False)
class Groups:
    column: Column
    names: tuple[str, ...]
    members: tuple[Bools, ...]
    reference: int | None = None  # its place among the names
    renamed_from: tuple[str, ...] | None = None

    @property
    def found_names(self) -> tuple[str, ...]:
        """As the data gives them."""
        return self.renamed_from or self.names

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The places of X and Y. The reference is Y, so that an effect is a group's departure from it."""
        places = range(len(self.names))
        if self.reference is None:
            return list(itertools.combinations(places, 2))
        return [(place, self.reference) for place in places if place != self.reference]

    @property
    def in_words(self) -> str:
        if self.reference is None:
            return f"all pairs of {in_a_row((f'“{name}”' for name in self.names), limits.GROUPS)}"
        others = (f"“{self.names[x]}”" for x, _ in self.pairs)
        return f"each of {in_a_row(others, limits.GROUPS)} against “{self.names[self.reference]}”"

    def pair(self, x: int, y: int) -> "Groups":
        return Groups(self.column, (self.names[x], self.names[y]), (self.members[x], self.members[y]))

    @property
    def everyone(self) -> Bools:
        return np.asarray(np.any(self.members, axis=0))

    @property
    def in_x(self) -> Bools:
        return self.members[0]

    @property
    def in_y(self) -> Bools:
        return self.members[1]

    @property
    def labels(self) -> list[str]:
        """The names for a table or a matrix, where "D" can stand for "status = D"."""
        short = [name.removeprefix(f"{self.column.name} = ") for name in self.names]
        return short if len(set(short)) == len(short) else list(self.names)


def suggest_group(dataset: Dataset) -> str | None:
    """A column named like a group, with a handful of values."""
    candidates = [
        name for name, one in dataset.profiles.items() if 2 <= len(one.column.distinct) <= _MOST_GROUPS_SUGGESTED
    ]
    return likeliest_group(candidates)


def value_counts(column: Column) -> dict[str, int]:
    return dict(zip(column.distinct_texts(), column.counts().tolist(), strict=True))


def group_column(dataset: Dataset, settings: CohortSettings, notes: list[Message]) -> tuple[Column, float | None]:
    """And the number at which it is cut, which may be part of its name, as in "age > 60"."""
    if not settings.group:
        raise refusal("no-group", "Choose the column that holds the groups.", remedies.CHOOSE_GROUP)
    wanted, cut = settings.group, settings.cut
    if not match_name(wanted, dataset.profiles) and (inline := re.fullmatch(r"(.+?) *> *(-?\d+\.?\d*)", wanted)):
        wanted, cut = inline[1], float(inline[2])
    _refuse_turned_table(dataset, wanted)
    _refuse_column_per_group(dataset, wanted)
    column = dataset.column(wanted, "the groups", "group", keep=[] if cut == settings.cut else [Change("cut", cut)])
    if column.source_name in dataset.varying:
        if settings.repeats == "mean":
            raise refusal(
                "group-has-no-mean",
                f"'{column.name}' changes between a subject's rows, so it has no mean. Use the first or last row.",
                *remedies.repeats("first", "last"),
                columns=[column.name],
            )
        notes.append(
            warning(
                "group-changes",
                f"'{column.source_name}' changes between some subjects' rows. Check the choice of row.",
                remedies.CHOOSE_REPEATS,
                columns=[column.name],
            )
        )
    return column, cut


def choose_groups(dataset: Dataset, settings: CohortSettings, notes: list[Message]) -> Groups:
    column, cut = group_column(dataset, settings, notes)
    if cut is not None:
        if column.levels is not None:
            raise refusal(
                "cut-on-labels",
                f"'{column.name}' is not numeric, so it cannot be cut. Choose its values for each group.",
                Remedy(remedies.CHOOSE_LEVELS.label, (Change("cut", None), Change("levels"))),
                columns=[column.name],
            )
        names = (f"{column.name} > {number_text(cut)}", f"{column.name} ≤ {number_text(cut)}")
        groups = Groups(column, names, (column.values > cut, column.values <= cut))
    else:
        groups = _by_values(column, settings)
    require_two_each(groups, remedies.CHOOSE_LEVELS if cut is None else remedies.CHOOSE_CUT)
    return groups


def require_two_each(groups: Groups, way_out: Remedy) -> None:
    for name, members in zip(groups.names, groups.members, strict=True):
        if members.sum() < 2:
            raise refusal(
                "group-too-small",
                f"The group '{name}' has {counted(int(members.sum()), 'subject')}, and needs at least 2. "
                "Choose other groups.",
                way_out,
                columns=[groups.column.name],
            )


def _refuse_column_per_group(dataset: Dataset, wanted: str) -> None:
    offer = next((one for one in dataset.notes if one.kind == MAY_BE_GROUPS), None)
    if offer and not match_name(wanted, dataset.profiles):
        text = f"There is no column '{wanted}', and all columns hold numbers. If there is a column per group, say so."
        raise refusal("group-per-column", text, *offer.remedies, remedies.CHOOSE_GROUP, files=offer.about.files)


def _refuse_turned_table(dataset: Dataset, wanted: str) -> None:
    if not match_name(wanted, dataset.profiles) and wanted in dataset.ids:
        if len(dataset.files) == 1:
            turn = Remedy.of("Read each column as a subject", "layout", "columns", file=dataset.files[0])
        else:
            turn = remedies.choose_reading("layout", EVERY)
        raise refusal(
            "group-is-a-row",
            f"'{wanted}' is a row, not a column. If each subject is a column, say so.",
            turn,
            files=dataset.files,
        )


def _not_two_groups(column: Column, values: int, shown: str) -> InputError:
    """Offers only what can work: labels cannot be cut, and one value cannot make two groups."""
    if values < 2:
        advice, ways = "Choose another column.", [remedies.CHOOSE_GROUP]
    elif column.levels is None:
        advice = "Choose the values of each group, merging some if need be, or a cut on a number."
        ways = [remedies.CHOOSE_LEVELS, remedies.CHOOSE_CUT]
    else:
        advice, ways = "Choose the values of each group, merging some if need be.", [remedies.CHOOSE_LEVELS]
    if 2 < values <= limits.GROUPS:
        ways.append(remedies.ALL_PAIRS)
    found = f"has {counted(values, 'value')}, not two: {shown}" if values else "is empty"
    return refusal("not-two-groups", f"'{column.name}' {found}. {advice}", *ways, columns=[column.name])


def values_in_words(column: Column) -> str:
    return listing((f"{text} ({count:,})" for text, count in value_counts(column).items()), 10)


def _by_values(column: Column, settings: CohortSettings) -> Groups:
    if settings.levels is None and len(column.distinct) != 2:
        raise _not_two_groups(column, len(column.distinct), values_in_words(column))
    x, y = groups_by_value(column, settings.levels or column.distinct_texts(), remedies.CHOOSE_LEVELS)
    return Groups(column, (x.name, y.name), (x.members, y.members))


def groups_by_value(column: Column, sides: Sequence[str | tuple[str, ...]], way_out: Remedy) -> list[Group]:
    groups = [_group_of(column, side, way_out) for side in sides]
    if (np.sum([group.members for group in groups], axis=0) > 1).any():
        where = "both groups" if len(groups) == 2 else "two groups"
        text = f"A value of '{column.name}' is in {where}. Give each value to one group."
        raise refusal("level-in-both-groups", text, way_out, columns=[column.name])
    plain = [one._replace(name=one.name.removeprefix(f"{column.name} = ")) for one in groups]
    is_telling = any(short.name == one.name for short, one in zip(plain, groups, strict=True))
    return plain if is_telling else groups  # beside "Control", "AD" needs no "diagnosis = "


def _group_of(column: Column, side: str | tuple[str, ...], way_out: Remedy) -> Group:
    values = tuple(side) if isinstance(side, tuple | list) else (side,)
    if len(values) == 1 and not cells_equal_to(column, values).any():  # then a comma separates values to merge
        values = tuple(str(values[0]).split(","))
    if absent := [value for value in values if not cells_equal_to(column, (value,)).any()]:
        text = f"'{column.name}' has no value '{absent[0]}'. Its values are: {values_in_words(column)}."
        raise refusal("unknown-level", text, way_out, columns=[column.name])
    if not values:
        text = "Choose at least one value for each group."
        raise refusal("group-without-values", text, way_out, columns=[column.name])
    members = cells_equal_to(column, values)
    name = " or ".join(column.text_of(value) for value in np.unique(column.values[members]))
    says_little = column.levels is None or name.casefold() in WORDS.yes_and_no or len(name) < _SHORTEST_TELLING_NAME
    return Group(f"{column.name} = {name}" if says_little else name, members)


def choose_several(dataset: Dataset, settings: CohortSettings, notes: list[Message]) -> Groups:
    column, cut = group_column(dataset, settings, notes)
    if cut is not None:
        text = f"A cut gives two groups. To compare several, give the values of '{column.name}' that make each."
        raise refusal("cut-with-several", text, TWO_GROUPS, Remedy.of("Use no cut", "cut", None), columns=[column.name])
    sides: Sequence[str | tuple[str, ...]] = settings.among or settings.levels or in_order(column)
    if settings.trend:
        sides = _for_a_trend(dataset.profiles[column.name], settings)
    if not 2 <= len(sides) <= limits.GROUPS:
        text = (
            f"'{column.name}' gives {counted(len(sides), 'group')}, and from 2 to {limits.GROUPS} can be compared. "
            f"Choose among its values, or merge some: {values_in_words(column)}."
        )
        raise refusal("number-of-groups", text, remedies.CHOOSE_AMONG, remedies.CHOOSE_GROUP, columns=[column.name])
    names, members = zip(*groups_by_value(column, sides, remedies.CHOOSE_AMONG), strict=True)
    return Groups(column, names, members, _reference(column, names, members, settings.reference))


def own_order(one: Profile) -> list[str] | None:
    """Its values from the lowest, if they have an order: numbers, a known scale, or doses after a control."""
    column, texts = one.column, one.column.distinct_texts()
    if column.levels is None or one.type == "ordered":
        return texts
    controls = [text for text in texts if names_a_control_group(text)]
    rest = [text for text in texts if text not in controls]
    numbers = {text: _NUMBER.findall(text) for text in rest}
    if len(controls) > 1 or len(rest) < 2:
        return None
    if len({_NUMBER.sub("#", text) for text in rest}) == 1 and all(len(found) == 1 for found in numbers.values()):
        return controls + sorted(rest, key=lambda text: float(numbers[text][0].replace(",", ".")))
    scale = on_a_scale(rest)
    return scale and controls + scale


def _for_a_trend(one: Profile, settings: CohortSettings) -> Sequence[str | tuple[str, ...]]:
    name, sides = one.column.name, settings.among or settings.levels or own_order(one)
    if len(sides or one.column.distinct) < _FEWEST_FOR_A_TREND:
        text = f"A trend needs three or more groups of '{name}'. Add a group, or compare the two."
        raise refusal("trend-of-two", text, remedies.CHOOSE_AMONG, TWO_GROUPS, columns=[name])
    if not sides:
        text = f"A trend needs the order of '{name}'. List its values from the lowest: {values_in_words(one.column)}."
        ways = Remedy.of("Put the groups in order", "among"), remedies.ALL_PAIRS
        raise refusal("trend-without-order", text, *ways, columns=[name])
    return sides


def in_order(column: Column) -> list[str]:
    """Its values. Where they have no order but the alphabet's, site 2 comes before site 10."""
    texts = column.distinct_texts()
    return sorted(texts, key=natural_key) if column.levels and texts == sorted(texts) else texts


def _reference(column: Column, names: tuple[str, ...], members: tuple[Bools, ...], wanted: str | None) -> int | None:
    """A group answers to its name, and to any of its values."""
    if wanted is None:
        return None
    if wanted in names:
        return names.index(wanted)
    own = groups_by_value(column, [wanted], _CHOOSE_REFERENCE)[0].members
    for place, group in enumerate(members):
        if group[own].all():
            return place
    text = f"The reference '{wanted}' is not one of the groups that are compared: {listing(names, limits.GROUPS)}."
    raise refusal("unknown-reference", text, _CHOOSE_REFERENCE, remedies.CHOOSE_AMONG, columns=[column.name])
