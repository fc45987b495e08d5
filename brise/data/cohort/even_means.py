"""Means of more rows vary less, which would pass for a difference where one group has more rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brise.data.choices import CohortSettings
from brise.data.notes import note, refusal, warning
from brise.data.subjects.dataset import Dataset
from brise.data.subjects.repeats import Averaged
from brise.data.table import Column
from brise.messages import Message, Remedy
from brise.phrases import listing
from brise.stats.effects.descriptive import goes_with_groups
from brise.types import Bools, Ints

EVEN_MEANS = "means-evened"


def with_even_means(
    dataset: Dataset, settings: CohortSettings, group: Column, members: Sequence[Bools], notes: list[Message]
) -> Dataset:
    """Each mean is of the subject's first few values, as many as the groups have alike, unless the user says."""
    given = settings.most_averaged
    if given is not None and given < 0:
        text = f"The most rows to average must be 1 or more, or 0 for all, not {given}."
        raise refusal("bad-option", text, Remedy.of("Choose how many rows to average", "most_averaged"))
    profiles, limits = dict(dataset.profiles), dict[bytes, int]()
    cut, uneven = defaultdict[int, list[str]](list), []
    for name, rows in dataset.averaged.items():
        if name not in profiles or name == group.name or profiles[name].left_out:
            continue
        counts = rows.counts(len(dataset.ids))
        if (key := counts.tobytes()) not in limits:
            limits[key] = _most_alike(counts, members)
        most = min(limits[key] if given is None else given or counts.max(), counts.max())
        if most < counts.max():
            profiles[name] = replace(profiles[name], column=_of_first(profiles[name].column, rows, most))
            cut[int(most)].append(name)
        if most > limits[key]:
            uneven.append(name)
    for most, names in sorted(cut.items()):
        used = "first value was used" if most == 1 else f"first {most} values, at most, were averaged"
        text = f"Only each subject's {used} in: {listing(names)}."
        if given is None:
            text += " One group has more values, and a mean of more values varies less, which is no true difference."
        notes.append(note(EVEN_MEANS, text, Remedy.of("Average all values", "most_averaged", 0), columns=names))
    if uneven:
        text = f"One group's means rest on more values in: {listing(uneven)}. That alone can look like a difference."
        way = Remedy.of("Use only the first value", "most_averaged", 1)
        notes.append(replace(warning("means-uneven", text, way, columns=uneven), title="Means of more values"))
    return replace(dataset, profiles=profiles) if cut else dataset


def _most_alike(counts: Ints, members: Sequence[Bools]) -> int:
    """The largest limit under which a mean's noise, one over its count, is alike in the groups, as it is with 1."""
    sides = [who & (counts > 0) for who in members]
    limits = np.unique(np.append(counts[counts > 0], 1))[::-1].tolist()
    return next(most for most in limits if not goes_with_groups(1 / np.clip(counts, 1, most), sides))


def _of_first(column: Column, rows: Averaged, most: int) -> Column:
    """In the column's own codes. A value that came from another file stays."""
    means = rows.means(len(column.values), most)
    if column.levels is not None:
        place = {level: float(code) for code, level in enumerate(column.levels)}
        means = means.recoded([place.get(text, np.nan) for text in means.distinct_texts()], None)
    return replace(column, values=np.where(rows.counts(len(column.values)) > 0, means.values, column.values))
