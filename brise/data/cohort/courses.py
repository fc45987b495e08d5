"""Modalities of the kind `visits`: which columns make one, and the levels and changes that stand in for them."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from brise.data import remedies
from brise.data.choices import CohortSettings, ModalitySpec
from brise.data.cohort.blocks import require_measurement
from brise.data.cohort.cohort import Block, Unused
from brise.data.columns.column_types import MEASUREMENTS, Profile
from brise.data.columns.number_blocks import values_of
from brise.data.kinds.kind import Followed, Prepared
from brise.data.kinds.visits import ESTIMATE, VISITS, Visit, followed, in_turn, visits_in_names
from brise.data.notes import note, refusal, warning
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, unique_names
from brise.errors import InputError
from brise.messages import Message, Remedy
from brise.phrases import counted, listing
from brise.stats.courses import Series, estimate_courses
from brise.stats.effects.descriptive import goes_with_groups
from brise.types import Bools, Floats, Ints

OFFERS = _AS_COURSES, _GIVEN_BASELINE = "may-be-visits", "may-be-randomised"  # the kinds of their notes
_MOST_OTHERS = 200  # columns that are looked at for who comes back
_MOST_GUESSED = 2000  # columns, of which the names are read
_MOST_PERIODS = 3  # in a sentence


def _by_variable(names: Iterable[str], visits: Mapping[str, Visit]) -> list[list[str]]:
    found = defaultdict[tuple[str, str], list[str]](list)
    for name in names:
        found[visits[name].source, visits[name].variable].append(name)
    return list(found.values())


def propose_courses(dataset: Dataset, unused: Mapping[str, str], asked: bool = True) -> list[ModalitySpec]:
    """A modality for each file or form. A visit at which all have one value still belongs to its course."""
    free = {
        name: one.column
        for name, one in dataset.profiles.items()
        if one.type in MEASUREMENTS
        and not one.column.assay
        and (name not in unused or (one.column.extent.distinct == 1 and unused[name] == one.left_out))
    }
    columns = list(free.values())[:_MOST_GUESSED]
    visits = dataset.visits or visits_in_names(columns, sure=True) or visits_in_names(columns, sure=not asked)
    by_source = defaultdict[str, list[list[str]]](list)
    for names in _by_variable((name for name in free if name in visits), visits):
        if (
            len(names) > 1
            and not set(names) <= set(unused)
            and followed([dataset.profiles[one] for one in names], visits)
        ):
            by_source[visits[names[0]].source].append(names)
    return [
        ModalitySpec(
            f"{source or (visits[own[0][0]].variable if len(own) == 1 else 'measurements')} over time",
            tuple(itertools.chain(*own)),
            kind=VISITS.label,
        )
        for source, own in by_source.items()
    ]


def with_every_visit(spec: ModalitySpec, dataset: Dataset) -> ModalitySpec:
    """A variable's name stands for all its visits."""
    if spec.kind != VISITS.label:
        return spec
    of_name = ([one for one, visit in dataset.visits.items() if visit.variable == name] for name in spec.columns)
    return replace(
        spec, columns=tuple(one for name, own in zip(spec.columns, of_name, strict=True) for one in own or [name])
    )


def _courses_in(spec: ModalitySpec, dataset: Dataset) -> list[Followed]:
    if any(name not in dataset.profiles for name in spec.columns):
        raise _no_course(spec, "a distance matrix has no visits", spec.columns)
    columns = {name: dataset.profiles[name].column for name in spec.columns}
    for name in columns:
        require_measurement(dataset.profiles[name], Remedy.of("Leave it out", "exclude", (name,)))
    visits = visits_in_names(list(columns.values()), sure=False) | dataset.visits
    if not visits.keys() & columns.keys() and len(columns) > 1:  # then they are one variable, in the order given
        visits = in_turn(spec.name, columns)
    if strays := [name for name in columns if name not in visits]:
        raise _no_course(spec, "these columns name no visit, as score_week4 does", strays)
    found = []
    for names in _by_variable(columns, visits):
        if (one := followed([dataset.profiles[name] for name in names], visits)) is None:
            raise _no_course(spec, "these columns hold categories with no order", names)
        found.append(one)
    return found


def _no_course(spec: ModalitySpec, why: str, names: Sequence[str]) -> InputError:
    text = (
        f"'{spec.name}' cannot be followed over visits, since {why}: {listing(names)}. Change its columns or its kind."
    )
    return refusal("not-visits", text, remedies.CHOOSE_MODALITIES, remedies.PROPOSE_AFRESH, modalities=[spec.name])


def _baseline(courses: Sequence[Followed], rows: Ints) -> float | None:
    """Its time, if most subjects have a value by then and some have one later."""
    times = np.hstack([one.series.times[rows] for one in courses])
    starts = np.fmin.reduce(times, axis=1)
    starts = starts[~np.isnan(starts)]
    time = max(starts.min(initial=np.inf), 0)
    return float(time) if 2 * (starts <= time).sum() > len(starts) and (times > time).any() else None


def prepare_courses(
    spec: ModalitySpec, dataset: Dataset, rows: Ints, sides: Sequence[Bools], given_baseline: bool
) -> tuple[list[Profile], Prepared]:
    """With the new columns."""
    recorded = _courses_in(spec, dataset)
    baseline = _baseline(recorded, rows) if given_baseline else None
    if given_baseline and baseline is None:
        text = f"Most subjects have no common first visit in '{spec.name}', so there is no baseline to compare from."
        raise refusal(
            "no-baseline", text, Remedy.of("Compare all visits", "given_baseline", False), remedies.CHOOSE_VISIT
        )
    others = [
        one.column
        for name, one in dataset.profiles.items()
        if one.type in MEASUREMENTS and not (one.left_out or one.column.assay or one.column.declared is ESTIMATE)
        and name not in dataset.visits and name not in spec.columns
        and (one.type != "categorical" or one.column.extent.distinct == 2)
    ][:_MOST_OTHERS]  # fmt: skip
    once = values_of(others, rows) if others else np.empty((len(rows), 0))
    series = [Series(one.series.times[rows], one.series.values[rows]) for one in recorded]
    found, is_selective = estimate_courses(series, np.argmax(sides, axis=0), once, baseline)
    made, for_distance, courses, periods = list[Profile](), [], [], defaultdict[str, list[str]](list)
    for one, course in zip(recorded, found, strict=True):
        if course is None:
            continue
        name = f"log {one.name}" if course.is_log else one.name
        names = [f"{'later ' * given_baseline}level of {name}", f"change in {name}"]
        names = unique_names([*dataset.profiles, *(new.column.name for new in made), *names])[-2:]
        kept = np.flatnonzero(~np.isnan(course.estimates).all(axis=0)).tolist()
        made += [_as_column(names[at], course.estimates[:, at], rows, dataset) for at in kept]
        for_distance += [_as_column(names[at], course.scores[:, at], rows, dataset) for at in kept]
        courses.append(one._replace(is_log=course.is_log, columns=tuple(names[at] for at in kept)))
        if len(kept) == 2:
            periods["from {} to {}".format(*map(one.clock.text, course.period))].append(one.name)
    if not made:
        raise _no_course(spec, "too few subjects have values at times that all groups share", spec.columns)
    follow_up = (
        np.nan_to_num(ends) for one in series for ends in (one.known.sum(axis=1), np.fmax.reduce(one.times, axis=1))
    )
    lost = [one.name for one, course in zip(recorded, found, strict=True) if course is None]
    return made, Prepared(
        done=_in_words(periods, sum(one.values_cut for one in found if one), given_baseline, lost),
        courses=tuple(courses),
        for_distance=tuple(for_distance),
        given_baseline=given_baseline,
        is_uneven=is_selective or any(goes_with_groups(1.0 * one, sides) for one in follow_up),
    )


def _as_column(name: str, values: Floats, rows: Ints, dataset: Dataset) -> Profile:
    whole = np.full(len(dataset.ids), np.nan)
    whole[rows] = values
    return Profile(Column(name, whole, declared=ESTIMATE), *ESTIMATE, "")


def _in_words(periods: Mapping[str, list[str]], cut: int, given_baseline: bool, lost: list[str]) -> str:
    said = "a mixed model gave each variable's mean level"
    if len(periods) == 1:
        said += f" and its change {next(iter(periods))}"
    elif periods:
        each = (f"{listing(names, 2)} {when}" for when, names in periods.items())
        said += f" and its change ({listing(each, _MOST_PERIODS)})"
    said += ", given the baseline" * given_baseline
    if cut:
        said += f", without {counted(cut, 'value')} from times that one group hardly reached"
    return said + (f"; too few values were left of {listing(lost)}" if lost else "")


def course_offers(
    dataset: Dataset, blocks: Sequence[Block], unused: Mapping[str, str], settings: CohortSettings
) -> Iterator[Message]:
    followed_blocks = [block for block in blocks if block.prepared.courses]
    if followed_blocks and not settings.given_baseline:
        if all(_baseline(block.prepared.courses, block.rows) is not None for block in followed_blocks):
            text = "If the groups were randomised at the first visit, the baseline can be allowed for, as in ANCOVA."
            yield note(
                _GIVEN_BASELINE, text, Remedy.of("Compare the follow-up, given the baseline", "given_baseline", True)
            )
    elif settings.given_baseline and not followed_blocks:
        text = "Only a modality of the kind 'visits' has a baseline to allow for, and there is none."
        raise refusal(
            "no-baseline",
            text,
            Remedy.of("Do without the baseline", "given_baseline", False),
            *(() if settings.repeats == "visits" else remedies.repeats("visits")),
            remedies.CHOOSE_MODALITIES,
        )
    elif settings.repeats == "visits" and settings.modalities is None and not followed_blocks:
        text = "No variable was found at several visits. Put one's columns in a modality of the kind 'visits'."
        yield warning("no-visits", text, remedies.CHOOSE_MODALITIES)
    elif settings.repeats is None and settings.modalities is None:
        unused = {name: why for name, why in unused.items() if why is not Unused.TOO_PATCHY}
        if specs := propose_courses(dataset, unused, asked=False):
            text = f"These look like the same variables at several visits: {listing(specs[0].columns, 3)}."
            yield note(_AS_COURSES, text, *remedies.repeats("visits"))
