"""Columns that were misread, or that should not be compared."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from brise.analysis.left_out import Why, in_no_test, named
from brise.analysis.outcome import Contrast
from brise.analysis.setup import Setup
from brise.data.cohort.cohort import Unused
from brise.data.cohort.readings import Readings
from brise.data.cohort.units import group_counts
from brise.data.columns import vocabulary
from brise.data.columns.number_blocks import values_of
from brise.data.columns.parsing import MARK_UNCLEAR
from brise.data.columns.unread_numbers import looks_measured
from brise.data.kinds import PLAIN
from brise.data.remedies import choose_reading, choose_type
from brise.data.table import Column
from brise.messages import About, Change, Message, Remedy, Severity
from brise.phrases import listing
from brise.stats.geometry.ranks import mid_ranks
from brise.types import Bools, Floats

# A lone measurement rarely separates real groups this well, while a recoding with a few slips still does.
_RESTATING_AUC = 0.98
_RESTATING_ACCURACY = 0.93  # of telling the group from a category, averaged over the two groups
_FEWEST_PER_GROUP = 5  # fewer are often separated by chance
_FEWEST_PER_LEVEL = 5  # on average; rarer levels tell any two groups apart
_MOST_CODINGS = 2  # among the measured columns of a modality
_NEAR_COPY = 0.8  # a rank correlation that no measurement has with a follow-up time
_AT_ONCE = 256  # columns
_MOST_CONFIRMED_AT_ONCE = 3  # one click may blank only values that its label names


def warnings_from_reading(setup: Setup) -> Iterator[Message]:
    yield from (note for note in setup.cohort.dataset.notes + setup.cohort.notes if note.warning)


def suspect_codes(setup: Setup) -> Iterator[Message]:
    cohort = setup.cohort
    used = {one.column.source_name for read in setup.readings for one in read.profiles}
    unused = {one.column.source_name for name, one in cohort.dataset.profiles.items() if name in cohort.unused}
    counting = [one for one in cohort.dataset.suspects if one.column in used]
    spoiling = [one for one in cohort.dataset.suspects if one.is_stray_text and one.column in unused]
    sentences = []
    if counting:
        codes = listing(f"{one.value} in {one.column} ({one.count:,}×)" for one in counting)
        sentences.append(f"These may stand for a missing value, but count as real ones: {codes}.")
    if spoiling:
        columns = listing(sorted({one.column for one in spoiling}))
        sentences.append(f"These columns are not used because of text among their numbers: {columns}.")
    if not sentences:
        return
    suspects = list(dict.fromkeys(counting + spoiling))
    remedies = [Remedy.of("Choose the values that mean missing", "missing_codes")]
    if len(suspects) <= _MOST_CONFIRMED_AT_ONCE:
        named = listing(f"{one.value} in {one.column}" for one in suspects)
        changes = tuple(Change("missing_codes", (one.value,), column=one.column) for one in suspects)
        remedies.insert(0, Remedy(f"Count {named} as missing", changes))
    yield Message(
        "suspect-codes",
        " ".join(sentences),
        severity=Severity.WARNING,
        title="Some values may mean missing",
        advice="If they mean missing, confirm that.",
        about=About(columns=tuple(dict.fromkeys(one.column for one in suspects))),
        remedies=tuple(remedies),
    )


def lost_measurements(setup: Setup) -> Iterator[Message]:
    """Columns of numbers that could not be read as such, and of which no other warning speaks."""
    cohort, dataset = setup.cohort, setup.cohort.dataset
    told = {one.column for one in dataset.suspects if one.is_stray_text}
    told |= {name for note in dataset.notes if note.warning for name in note.about.columns}
    decided = {*setup.settings.types, *setup.settings.as_written}
    found = [
        one.column
        for name, one in dataset.profiles.items()
        if one.left_out
        and cohort.unused.get(name) == one.left_out
        and not {name, one.column.source_name} & (told | decided)
        and looks_measured(one.column)
    ]
    if not found:
        return
    names = tuple(column.name for column in found)
    remedies = [*map(choose_type, names[:_MOST_CONFIRMED_AT_ONCE]), _leave_out(names)]
    if any(column.doubt == MARK_UNCLEAR for column in found):
        remedies[:0] = [choose_reading("decimal", file) for file in dataset.files]
    reasons = listing(f"{column.name} ({looks_measured(column)})" for column in found)
    yield Message(
        "measurements-not-read",
        f"These look like measurements, but are not compared: {reasons}.",
        severity=Severity.WARNING,
        title="Some measurements could not be read",
        advice="To compare one, write it in the file as one number a cell, all in one unit.",
        about=About(columns=names),
        remedies=tuple(remedies),
    )


def restating_the_group(setup: Setup) -> Iterator[Message]:
    """In an assay, such columns are the finding. So are several in one modality, as a group has few codings."""
    assays = {block.spec.name for block in setup.cohort.blocks if block.is_wide or block.spec.kind != PLAIN}
    by_modality = [list(_restating(read, setup.cohort.in_x)) for read in setup.readings if read.name not in assays]
    is_graded = {
        name: setup.cohort.dataset.profiles[name].column.has_fractions for names in by_modality for name in names
    }
    found = tuple(
        name
        for names in by_modality
        for name in names
        if not is_graded[name] or sum(map(is_graded.__getitem__, names)) <= _MOST_CODINGS
    )
    if found:
        yield Message(
            "restates-group",
            f"The groups hardly overlap in {listing(found)}.",
            severity=Severity.WARNING,
            title=f"{listing(found, 3)} {'separates' if len(found) == 1 else 'separate'} the groups almost perfectly",
            advice="Was it used to define them? Then the finding is circular, so leave it out.",
            about=About(columns=found),
            remedies=(_leave_out(found),),
        )


def _restating(read: Readings, in_x: Bools) -> Iterator[str]:
    values, width = read.values, len(read.profiles)
    m, n, auc = np.hstack([_rank_auc(values[:, start : start + _AT_ONCE], in_x) for start in range(0, width, _AT_ONCE)])
    for place in np.flatnonzero(np.minimum(m, n) >= _FEWEST_PER_GROUP):
        profile = read.profiles[place]
        restates = profile.type != "categorical" and auc[place] >= _RESTATING_AUC
        # Codes can be read as grades, and then one group's may lie on both sides of the other's.
        if not restates and profile.type in ("categorical", "ordered"):
            from_x, from_y = group_counts(Column("", values[:, place]), in_x)
            accuracy = np.maximum(from_x / m[place], from_y / n[place]).sum() / 2
            restates = len(from_x) <= (m[place] + n[place]) / _FEWEST_PER_LEVEL and accuracy >= _RESTATING_ACCURACY
        if restates:
            yield profile.column.name


def _rank_auc(values: Floats, in_x: Bools) -> Floats:
    """By column: each group's count, and its AUC in the better direction, or a bound if that is low.

    A value of X up to the mean is under each value of Y above it, and the other way round. That bounds the AUC, and
    spares most columns their ranks.
    """
    known = ~np.isnan(values)
    is_high = values > np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1)
    (m, high_x), (n, high_y) = ((known[side].sum(axis=0), is_high[side].sum(axis=0)) for side in (in_x, ~in_x))
    pairs = np.maximum(m * n, 1)
    auc = 1 - np.minimum((m - high_x) * high_y, (n - high_y) * high_x) / pairs
    doubtful = auc >= _RESTATING_AUC
    above = (np.nansum(mid_ranks(values[:, doubtful])[in_x], axis=0) - (m * (m + 1) / 2)[doubtful]) / pairs[doubtful]
    auc[doubtful] = np.maximum(above, 1 - above)
    return np.array([m, n, auc])


def outcomes(setup: Setup) -> Iterator[Message]:
    columns = [one.column for read in setup.readings for one in read.profiles if not one.column.assay]
    found = tuple(column.name for column in columns if vocabulary.names_an_outcome(column.source_name))
    said = [f"By their names, these may be outcomes or follow-up times: {listing(found, 10)}."] if found else []
    copies = {name: of for name, of in _near_copies(setup, columns).items() if name not in found}
    said += [f"{name} is nearly a copy of {of}, which was left out." for name, of in copies.items()]
    if found := (*found, *copies):
        yield Message(
            "outcome-columns",
            " ".join(said),
            severity=Severity.WARNING,
            title="Some columns look like outcomes",
            advice="Outcomes often differ by definition. Leave them out, unless you mean to compare them.",
            about=About(columns=found),
            remedies=(_leave_out(found),),
        )


def _near_copies(setup: Setup, columns: list[Column]) -> dict[str, str]:
    """Of the outcomes that the user left out."""
    cohort = setup.cohort
    gone = [cohort.dataset.profiles.get(name) for name, why in cohort.unused.items() if why is Unused.EXCLUDED]
    outcomes = [
        one.column
        for one in gone
        if one and one.type == "numeric" and vocabulary.names_an_outcome(one.column.source_name)
    ]
    numbers = [column for column in columns[:_AT_ONCE] if column.levels is None]
    if not (outcomes and numbers):
        return {}
    ranks = pd.DataFrame(values_of([*numbers, *outcomes], cohort.rows)).corr(
        "spearman", min_periods=4 * _FEWEST_PER_GROUP
    )
    alike = np.argwhere(ranks.abs().to_numpy()[: len(numbers), len(numbers) :] > _NEAR_COPY)
    return {numbers[copy].name: outcomes[of].name for copy, of in alike}


def not_compared(contrast: Contrast) -> Iterator[Message]:
    """Those left out for their blanks have a check of their own, which comes before the test."""
    found = [one for one in contrast.left_out_columns if one.why is not Why.BLANKS]
    sentences = [one.sentence for one in found]
    columns = [name for one in found for name in one.columns]
    if unused := in_no_test(contrast.cohort):
        sentences.append(f"In no test: {named(unused)}.")
    if sentences:
        about = About(columns=tuple(dict.fromkeys([*columns, *unused])))
        yield Message("columns-not-compared", " ".join(sentences), title="Columns not compared", about=about)


def _leave_out(columns: tuple[str, ...]) -> Remedy:
    return Remedy.of(f"Leave out {listing(columns, 3)}", "exclude", columns)
