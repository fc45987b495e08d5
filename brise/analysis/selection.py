"""Signs of selective testing: who has a modality goes with the group, and with values that were recorded."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from brise.data.cohort.cohort import Cohort
from brise.data.cohort.readings import Readings, as_variables
from brise.phrases import percent
from brise.stats.geometry.ranks import mid_ranks
from brise.stats.study import Study
from brise.types import Bools, Floats

_FEWEST = 10  # subjects on each side, for the normal approximation to a rank test
_LEVEL = 0.05  # of either sign, whatever the level of the analysis


class Link(NamedTuple):
    """Between having a modality and the values of a variable outside it."""

    modality: str
    variable: str
    pvalue: float  # adjusted

    def __str__(self) -> str:
        return f"whether a subject has {self.modality} goes with {self.variable}"


class Selection(NamedTuple):
    """A modality that the groups have at different rates, and that a recorded value predicts."""

    link: Link
    rates: tuple[float, float]

    def in_words(self, groups: Sequence[str]) -> str:
        (x, y), (rate_x, rate_y) = groups, map(percent, self.rates)
        return (
            f"{rate_x} of “{x}” have {self.link.modality} against {rate_y} of “{y}”, and who has it goes with "
            f"{self.link.variable}"
        )


class _Ranked(NamedTuple):
    """A modality's variables. The arrays are subject by variable."""

    names: list[str]
    ranks: Floats  # between 0 and 1, and 0 where not known
    known: Bools


class Links:
    """Each variable against the presence of each other modality, by rank tests within the groups."""

    def __init__(self, cohort: Cohort, overall: bool) -> None:
        self._cohort = cohort
        lacking = {modality for modality, _ in self._presence()}
        ranked = {read.name: _ranked(read) for read in cohort.readings(overall) if lacking - {read.name}}
        self._tested: list[tuple[str, str]] = []
        self._z_present: list[float] = []
        self._z_between: list[float] = []
        for modality, has in self._presence():
            for other, variables in ranked.items():
                if other == modality:
                    continue
                by_group = [_rank_gap(variables, group, has) for group in (cohort.in_x, ~cohort.in_x)]
                gaps, variances = np.swapaxes(by_group, 0, 1)
                precision = np.nansum(1 / variances, axis=0)
                pooled = np.nansum(gaps / variances, axis=0) / np.sqrt(np.where(precision > 0, precision, np.nan))
                self._tested += [(modality, name) for name in variables.names]
                self._z_present.extend(np.fmax.reduce(np.abs([pooled, *(gaps / np.sqrt(variances))])))
                self._z_between.extend(np.abs(gaps[0] - gaps[1]) / np.sqrt(variances.sum(axis=0)))

    @classmethod
    def of(cls, cohort: Cohort, study: Study, overall: bool) -> "Links":
        """Worked out once, for a check and for the verdict."""
        return study.kept(("links", cohort, overall), lambda: cls(cohort, overall))

    def _presence(self) -> Iterator[tuple[str, Bools]]:
        for modality, has in zip(self._cohort.names, (self._cohort.state > 0).T, strict=True):
            if not has.all():
                yield modality, has

    def strongest(self, modality: str | None = None) -> Link | None:
        """In both groups together, or in one. The pooled test is made of the other two, so the three count as two."""
        chosen = [modality in (None, name) for name, _ in self._tested]
        return self._best(np.where(chosen, self._z_present, np.nan), tests_each=2)

    def most_unlike(self) -> Link | None:
        """The link that differs most between the groups."""
        return self._best(np.array(self._z_between), tests_each=1)

    def selection(self) -> Selection | None:
        """The clearest, if any. Modalities are not corrected for, since a miss costs more than a second test."""
        in_x, found = self._cohort.in_x, []
        for modality, has in self._presence():
            rates = float(has[in_x].mean()), float(has[~in_x].mean())
            error = np.sqrt(has.var() * (1 / in_x.sum() + 1 / (~in_x).sum()))
            link = self.strongest(modality)
            if link and link.pvalue <= _LEVEL and 2 * ndtr(-abs(rates[0] - rates[1]) / error) <= _LEVEL:
                found.append(Selection(link, rates))
        return min(found, key=lambda one: one.link.pvalue, default=None)

    def _best(self, z: Floats, tests_each: int) -> Link | None:
        """With Bonferroni's correction over the tests that could be made."""
        if np.isnan(z).all():
            return None
        pvalue = float(2 * ndtr(-np.nanmax(z)) * tests_each * np.isfinite(z).sum())
        return Link(*self._tested[int(np.nanargmax(z))], min(1.0, pvalue))


def unlike_the_rest(cohort: Cohort, group: Bools, some: Bools) -> tuple[str, bool, float] | None:
    """The variable in which some of a group clearly differ from the rest, whether it is higher, and its p-value."""
    if min(some.sum(), (group & ~some).sum()) < _FEWEST:
        return None
    names, z = list[str](), list[float]()
    for variables in map(_ranked, cohort.readings(overall=True)):
        gaps, variances = _rank_gap(variables, group, some)
        names += variables.names
        z.extend(gaps / np.sqrt(variances))
    if np.isnan(z).all():
        return None
    best = int(np.nanargmax(np.abs(z)))
    pvalue = float(2 * ndtr(-abs(z[best])) * np.isfinite(z).sum())
    return (names[best], bool(z[best] > 0), pvalue) if pvalue <= _LEVEL else None


def _ranked(read: Readings) -> _Ranked:
    values, names, _ = as_variables(read)
    ranks = mid_ranks(values)
    known = ~np.isnan(ranks)
    ranks[~known] = 0
    ranks /= np.maximum(known.sum(axis=0), 1)
    return _Ranked(names, ranks, known)


def _rank_gap(variables: _Ranked, group: Bools, has: Bools) -> tuple[Floats, Floats]:
    """Within a group: the mean rank of those with a modality minus that of those without, and its variance."""
    sides = np.array([group & has, group & ~has])
    counts = np.array([variables.known[side].sum(axis=0) for side in sides], dtype=float)
    sums = sides @ variables.ranks
    counts[:, counts.min(axis=0) < _FEWEST] = np.nan
    total = counts.sum(axis=0)
    spread = (np.einsum("i,ij,ij->j", group, variables.ranks, variables.ranks) - sums.sum(axis=0) ** 2 / total) / (
        total - 1
    )
    spread = np.where(spread > 1e-9, spread, np.nan)  # a constant has no test
    return sums[0] / counts[0] - sums[1] / counts[1], spread * (1 / counts).sum(axis=0)
