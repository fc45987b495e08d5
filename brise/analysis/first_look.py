"""What was changed after a result was seen. Trying choices until p is small makes it meaningless."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from brise.analysis.conclusion import primary_pvalue
from brise.analysis.settings import SETTINGS, TEST_NAMES, Settings
from brise.data.cohort.cohort import Block, Cohort
from brise.data.columns.number_blocks import strips
from brise.data.table import Column
from brise.phrases import listing, p_phrase
from brise.stats.geometry.distances import distance_label
from brise.stats.results import Result
from brise.types import Floats

PLAIN_SETTINGS = {name: one.recorded for name, one in SETTINGS.items() if one.recorded}
_DESIGN = {"matched": "the matched sets", "clusters": "the clusters"}


@dataclass(frozen=True)
class Look:
    """One result, and the choices behind it as they took effect: a guess that is written out is no change."""

    settings: Settings
    pvalue: float
    strata: dict[str, str]  # each column, with its bands or how it is taken
    design: dict[str, str]  # the column of the matched sets and of the clusters, by setting
    adjuster_blanks: str  # what became of subjects with one, if there are any
    contents: dict[str, tuple[str, bytes]]  # each measurement's type, and a digest of its values
    distances: dict[tuple[str, ...], str]  # each modality's columns, and its distance in words
    comparisons: int  # that its p-value is one of
    family: str  # those, in words

    @classmethod
    def at(cls, cohort: Cohort, result: Result, settings: Settings) -> "Look":
        return cls(
            settings,
            primary_pvalue(result, settings),
            {one.name: _adjuster(cohort, one) for one in cohort.adjusters},
            {name: column.name for name in _DESIGN if (column := getattr(cohort, name))},
            _adjuster_blanks(cohort),
            _contents(cohort),
            {block.spec.columns: _distance(block) for block in cohort.blocks},
            len(cohort.part_of.groups.pairs) if cohort.part_of else 1,
            cohort.part_of.groups.in_words if cohort.part_of else "this pair alone",
        )

    @property
    def explained(self) -> set[str]:
        """The columns that are no measurements because they have another role."""
        return {*self.strata, *self.design.values()}

    @property
    def in_words(self) -> str:
        return f"The first result was {p_phrase(self.pvalue)}, by {TEST_NAMES[self.settings.primary]}."


@dataclass(frozen=True)
class Changed:
    setting: str
    what: str
    how: str

    def __str__(self) -> str:
        return f"{self.what} ({self.how})"


def _adjuster(cohort: Cohort, column: Column) -> str:
    is_number = column in cohort.covariates and column.levels is None
    return f"{column.name} as a number" if is_number else cohort.in_words(column)


def _adjuster_blanks(cohort: Cohort) -> str:
    if not all(one.known.all() for one in cohort.covariates):
        return "kept"
    return "left out" if any(note.kind == "adjuster-blanks" for note in cohort.notes) else ""


def _contents(cohort: Cohort) -> dict[str, tuple[str, bytes]]:
    profiles, matrices = cohort.dataset.profiles, cohort.dataset.matrices
    used = [profiles[name] for name in cohort.measurements if name in profiles]
    digests = (_digest(values) for _, strip in strips([one.column for one in used]) for values in strip)
    found = {one.column.name: (one.type, digest) for one, digest in zip(used, digests, strict=True)}
    return {name: found.get(name) or ("matrix", _digest(matrices[name])) for name in cohort.measurements}


def _digest(values: Floats) -> bytes:
    return hashlib.sha256(values.tobytes()).digest()


def _distance(block: Block) -> str:
    spec = block.spec
    return f"{distance_label(spec.distance)}, scaling {spec.scaling}, weight {spec.weight:g}" + (
        "" if spec.in_brise else ", not in BRISE"
    )


def changes_between(first: Look, now: Look) -> list[Changed]:
    found = []
    if first.settings.primary != now.settings.primary:
        tests = (TEST_NAMES[look.settings.primary] for look in (first, now))
        found.append(Changed("primary", "the primary test", _from_to(*tests)))
    for setting, what in PLAIN_SETTINGS.items():
        before, after = getattr(first.settings, setting), getattr(now.settings, setting)
        if before != after:
            found.append(Changed(setting, what, _from_to(before, after)))
    if first.family != now.family:
        found.append(Changed("comparisons", "the comparisons", _from_to(first.family, now.family)))
    if first.strata != now.strata:
        strata = (listing(look.strata.values()) or "none" for look in (first, now))
        found.append(Changed("strata", "the adjustment", _from_to(*strata)))
    if first.adjuster_blanks and now.adjuster_blanks and first.adjuster_blanks != now.adjuster_blanks:
        how = _from_to(first.adjuster_blanks, now.adjuster_blanks)
        found.append(Changed("adjuster_blanks", "subjects with a blank in what is adjusted for", how))
    for setting, what in _DESIGN.items():
        before, after = (look.design.get(setting, "none") for look in (first, now))
        if before != after:
            found.append(Changed(setting, what, _from_to(before, after)))
    return [*found, *_changed_columns(first, now), *_changed_modalities(first, now)]


def _from_to(*values: object) -> str:
    words = [("on" if value else "off") if isinstance(value, bool) else value for value in values]
    return "from {} to {}".format(*words)


def _changed_columns(first: Look, now: Look) -> Iterator[Changed]:
    """A column that is adjusted for or names the design stops being a measurement, which its own entry covers."""
    before, after = first.contents, now.contents
    ways = {
        "left out": [name for name in before if name not in after and name not in now.explained],
        "added": [name for name in after if name not in before and name not in first.explained],
        "recoded": [name for name in after if before.get(name, after[name]) != after[name]],
    }
    if how := "; ".join(f"{way} {listing(names)}" for way, names in ways.items() if names):
        yield Changed("columns", "the columns", how)


def _changed_modalities(first: Look, now: Look) -> Iterator[Changed]:
    """Judged on the columns that both looks have, so that leaving one out is not also a regrouping."""
    common = first.contents.keys() & now.contents.keys()
    before, after = (
        {frozenset(common.intersection(columns)): words for columns, words in look.distances.items()}
        for look in (first, now)
    )
    if regrouped := frozenset().union(*(before.keys() ^ after.keys())):
        yield Changed("modalities", "the modalities", f"regrouped {listing(sorted(regrouped))}")
    for columns, words in after.items():
        if columns and before.get(columns, words) != words:
            yield Changed(
                "distances", f"the distance on {listing(sorted(columns), 3)}", _from_to(before[columns], words)
            )
