"""A batch or a date that goes with the group, so that a drift in the measuring would pass for a difference."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from brise.analysis.setup import Setup
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.units import group_counts
from brise.data.columns.column_types import Profile
from brise.data.columns.vocabulary import WORDS, has_word, names_an_outcome
from brise.data.table import Column, words_of
from brise.messages import About, Message, Remedy, Severity
from brise.phrases import listing
from brise.types import Bools

_BY_CHANCE = 0.001
_WITH_A_BATCH = ("batch", "id", "no", "nr", "number", "day", "date", "order", "seq", "sequencing", "name")
_STRONG = 0.15  # the share of the group's variance that it explains


def batches(setup: Setup) -> Iterator[Message]:
    cohort = setup.cohort
    allowed_for = {
        one.name for one in (*cohort.adjusters, cohort.clusters, cohort.matched, cohort.groups.column) if one
    }
    found, adjustable = [], []
    for one in _suspects(cohort):
        column = one.column.take(cohort.rows)
        if column.name in allowed_for or not column.known.any():
            continue
        if one.type == "date" and _dates_follow(column, cohort.in_x):
            found.append(column.name)
        elif one.type != "date" and _batches_follow(column, cohort.in_x):
            found.append(column.name)
            from_x, from_y = group_counts(column, cohort.in_x)
            adjustable += [column.name] if (from_x * from_y).any() else []
    if found:
        yield Message(
            "batch-goes-with-group",
            f"The groups differ in when or in which batch they were measured ({listing(found)}). A drift in the "
            "measuring would then look like a difference between them.",
            severity=Severity.WARNING,
            title="A batch or a date goes with the group",
            advice="Adjust for it if both groups share some batches. Otherwise the two cannot be told apart: say so.",
            about=About(columns=tuple(found)),
            remedies=tuple(Remedy.of(f"Adjust for '{name}'", "strata", (name,)) for name in adjustable[:2]),
        )


def _suspects(cohort: Cohort) -> Iterator[Profile]:
    """A date of birth or of an outcome may well differ."""
    for name, one in cohort.dataset.profiles.items():
        if one.column.assay:
            continue
        if one.type == "date":
            if not (names_an_outcome(name) or has_word(name, ("birth*", "dob", "born", "diagnos*", "onset"))):
                yield one
        elif (
            not one.column.has_fractions
            and 1 < one.column.extent.distinct <= len(cohort.rows) / 3
            and _is_named_a_batch(name)
        ):
            yield one


def _is_named_a_batch(name: str) -> bool:
    """Such as batch, plate_id or run day, and not a six-minute run."""
    words = set(words_of(name))
    return has_word(name, WORDS.batch_words) and (len(words) == 1 or not words.isdisjoint(_WITH_A_BATCH))


def _is_clear(explained: float, subjects: int, freedom: int) -> bool:
    return explained - freedom / subjects > _STRONG and chdtrc(freedom, explained * (subjects - 1)) < _BY_CHANCE


def _batches_follow(column: Column, in_x: Bools) -> bool:
    from_x, from_y = group_counts(column, in_x)
    sizes, share = from_x + from_y, from_x.sum() / (from_x + from_y).sum()
    if len(sizes) < 2 or share in (0, 1):
        return False
    explained = sizes @ (from_x / sizes - share) ** 2 / sizes.sum() / (share * (1 - share))
    return _is_clear(float(explained), int(sizes.sum()), len(sizes) - 1)


def _dates_follow(column: Column, in_x: Bools) -> bool:
    times = pd.Series(column.values)
    if column.levels is not None:
        is_day_first = any(int(found[1]) > 12 for text in column.levels if (found := re.match(r"(\d\d?)[-/.]", text)))
        times = pd.to_datetime(
            pd.Series(column.texts()), errors="coerce", format="mixed", dayfirst=is_day_first, utc=True
        )
    ranks, known = times.rank().dropna(), times.notna().to_numpy()
    if ranks.nunique() < 2 or len(set(in_x[known])) < 2:
        return False
    return _is_clear(float(np.corrcoef(ranks, in_x[known])[0, 1] ** 2), len(ranks), 1)
