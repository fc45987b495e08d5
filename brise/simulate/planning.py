"""Power of a planned study with given missingness patterns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from brise.errors import InputError
from brise.simulate.cohorts import Sample, correlated_normal
from brise.stats.compare import compare
from brise.stats.overall.run import overall_pvalue
from brise.stats.study import Study
from brise.types import Floats

PERMUTATIONS = 199  # few, for speed, and a test at 5% is exact with them
WANTED_POWER, _LEVEL = 0.8, 0.05  # as is customary
SIZES, _FIRST_SIZE = (6, 1000), 50.0  # subjects in a group
_FIRST_STEP, _LEAST_STEP = 1.2, 0.1  # in the size's logarithm
_PRIOR, _PRECISION = np.array([-2.2, 3]), np.array([6, 0.1])  # of the curve's intercept and slope
_CORRELATION = 0.3  # between neighbouring columns: mild, as the page says


@dataclass(frozen=True)
class Plan:
    """Gaussian modalities. In Y, a share of each one's columns is shifted by `effect` standard deviations."""

    widths: tuple[tuple[str, int], ...]
    patterns: tuple[tuple[tuple[bool, ...], float, float], ...]  # with its frequency in X and in Y
    effect: float
    affected: float

    def draw(self, size: int, rng: np.random.Generator) -> Sample:
        """`size` subjects a group."""
        masks = np.array([mask for mask, _, _ in self.patterns])
        frequencies = np.array([pattern[1:] for pattern in self.patterns], dtype=float).T
        present = np.vstack([masks[rng.choice(len(masks), size, p=row / row.sum())] for row in frequencies])
        modalities = {}
        for (name, width), has in zip(self.widths, present.T, strict=True):
            values = correlated_normal(rng, 2 * size, width, _CORRELATION)
            values[size:, : max(1, round(self.affected * width))] += self.effect
            values[~has] = np.nan
            modalities[name] = values
        return Sample(modalities, np.arange(2 * size) < size)

    def next_run(self, test: str, earlier: Sequence[Floats]) -> Floats:
        """Its size, and whether the test found the difference. Sizes step up and down towards the wanted power."""
        size = _FIRST_SIZE
        if len(earlier):
            last, found = earlier[-1]
            step = _LEAST_STEP + _FIRST_STEP / np.sqrt(len(earlier))
            size = float(np.clip(last * np.exp(step * (WANTED_POWER - found)), *SIZES))
        return np.array([size, self.pvalue(test, round(size), np.random.default_rng(len(earlier))) <= _LEVEL])

    def pvalue(self, test: str, size: int, rng: np.random.Generator) -> float:
        """Of "overall", "c" or "v". NaN where it cannot run."""
        sample = self.draw(size, rng)
        try:
            if test == "overall":
                return overall_pvalue(Study(sample.modalities, sample.in_x, balance=True), PERMUTATIONS, rng)
            found = compare(sample.modalities, sample.in_x, permutations=PERMUTATIONS, rng=rng, balance=True)
        except InputError:
            return np.nan
        return float(getattr(found, test).pvalue)


def power_curve(runs: Floats, sizes: Floats) -> Floats:
    """(power, low, high) by size: a probit regression on the root of the size, with its 95% interval.

    Most runs lie near one size, so a prior keeps the curve's start near no power.
    """
    from scipy.optimize import minimize  # slow to import

    unit, signs = np.median(runs[:, 0]), 2 * runs[:, 1] - 1
    terms, wanted = (np.column_stack([np.ones(len(one)), np.sqrt(one / unit)]) for one in (runs[:, 0], sizes))

    def misfit(line: Floats) -> float:
        return float(_PRECISION @ (line - _PRIOR) ** 2 / 2 - log_ndtr(signs * (terms @ line)).sum())

    line = minimize(misfit, _PRIOR).x
    z = terms @ line
    weights = np.exp(-(z**2) - log_ndtr(z) - log_ndtr(-z)) / (2 * np.pi)
    covariance = np.linalg.inv(terms.T @ (weights[:, None] * terms) + np.diag(_PRECISION))
    margin = 1.96 * np.sqrt(np.einsum("ij,jk,ik->i", wanted, covariance, wanted))
    return ndtr(wanted @ line + np.outer([0, -1, 1], margin))


def typed_patterns(text: str) -> tuple[list[str], tuple[tuple[tuple[bool, ...], float, float], ...]]:
    """Reads lines such as "MRI + PET: 40" into the modalities' names and a plan's patterns."""
    listed = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        parts = re.fullmatch(r"(.*[^\s+].*):\s*(\d+\.?\d*)\s*%?\s*", line)
        if not parts or not float(parts[2]):
            raise InputError(
                f"Line {number} is not a pattern. Write its modalities and how common it is, as in MRI + PET: 40",
                kind="bad-typed-pattern",
            )
        listed.append(([name.strip() for name in parts[1].split("+") if name.strip()], float(parts[2])))
    if not listed:
        raise InputError("Type at least one pattern, such as MRI + PET: 40", kind="no-typed-patterns")
    names = list(dict.fromkeys(name for members, _ in listed for name in members))
    return names, tuple((tuple(name in members for name in names), share, share) for members, share in listed)
