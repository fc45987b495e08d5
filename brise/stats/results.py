"""What a comparison returns."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

from brise.text import visible
from brise.types import Floats

_MOST_PATTERNS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Statistic:
    """BRISE-c or BRISE-v. `pvalue` is the permutation p-value, or the chi-square one if there is none."""

    statistic: float
    df: int
    n: int
    pvalue: float
    pvalue_asymptotic: float | None  # None with clusters
    pvalue_permutation: float | None
    note: str  # why the statistic is degenerate, if it is
    null: Floats = field(repr=False)  # the statistic under the other labellings


@dataclass(frozen=True, eq=False)
class Adaptive:
    """The adaptive test, which is this project's extension and not in the paper."""

    pvalue: float
    n: int
    views: pd.DataFrame = field(repr=False)
    grid: pd.DataFrame = field(repr=False)
    variables: pd.DataFrame = field(repr=False)
    pvalue_error: float = field(repr=False)  # how much another seed would move the p-value, as an SD


@dataclass(frozen=True, eq=False)
class Overall:
    """The overall test, which is this project's extension and not in the paper. docs/library.md has its tables."""

    pvalue: float
    n: int
    views: pd.DataFrame = field(repr=False)
    grid: pd.DataFrame = field(repr=False)
    variables: pd.DataFrame = field(repr=False)
    pvalue_error: float = field(repr=False)  # how much another seed would move the p-value, as an SD
    permutations: int
    exact: bool
    light: bool  # whether a modality had more subjects than landmarks, so that its distances were sketched
    left_out: tuple[str, ...]  # columns in which it found nothing to compare
    drivers: dict[str, tuple[str, ...]] = field(repr=False)  # by modality: what goes with who has it


@dataclass(frozen=True, eq=False)
class Joint:
    """The overall test of several groups at once. A variable's `z` is positive where it rises along a trend."""

    pvalue: float
    n: int
    variables: pd.DataFrame = field(repr=False)
    pvalue_error: float = field(repr=False)
    permutations: int


@dataclass(frozen=True, eq=False)
class Result:
    """docs/library.md describes the tables. X is `groups[0]` and Y is `groups[1]`."""

    c: Statistic
    v: Statistic
    adaptive: Adaptive | None
    groups: tuple[Any, Any]
    k: int
    permutations: int  # labellings compared with the observed one
    exact: bool  # whether those were all that exist
    pairs: pd.DataFrame = field(repr=False)
    patterns: pd.DataFrame = field(repr=False)
    left_out: pd.DataFrame = field(repr=False)
    overall: Overall | None = None
    balance: pd.DataFrame | None = field(default=None, repr=False)
    # If the groups are more alike than chance: by test, its p-value without that direction.
    apart: dict[str, float] = field(default_factory=dict)
    # BRISE-c of those with every modality, on the same scales. None if too few of them can be compared.
    complete_cases: Statistic | None = field(default=None, repr=False)
    modalities: tuple[str, ...] = field(default=(), repr=False)  # those that BRISE-c and BRISE-v use

    def _repr_html_(self) -> str:
        """For notebooks. The classes keep MathJax from reading a label with dollar signs as a formula."""
        tests = {"BRISE-c": self.c, "BRISE-v": self.v, "Overall test": self.overall, "Adaptive test": self.adaptive}
        rows = [(name, f"{test.n:,}", f"{test.pvalue:.3g}") for name, test in tests.items() if test]
        source = f"{'all ' if self.exact else ''}{self.permutations:,} other labellings"
        said = [f"BRISE's p-values are from {source if self.permutations else 'the chi-square approximation'}."]
        if self.overall or self.adaptive:
            said.append("Only BRISE-c and BRISE-v are in the paper.")
        if self.apart:
            said.append("The groups are more alike than chance, so a small p-value may be no difference: see apart.")
        said += dict.fromkeys(test.note for test in (self.c, self.v) if test.note)
        return visible(
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><b>{escape('“{}” (X) against “{}” (Y)'.format(*self.groups))}</b>, k = {self.k}</p>"
            f"{pd.DataFrame(rows, columns=['Test', 'Subjects', 'p']).to_html(index=False, border=0)}"
            f"<p><small>{escape(' '.join(said))}</small></p>"
            f"{self.patterns.to_html(index=False, border=0, max_rows=_MOST_PATTERNS_SHOWN)}</div>"
        )


@dataclass(frozen=True, eq=False)
class PermutationResult:
    statistic: float
    pvalue: float
    n: int
    permutations: int
    exact: bool
    null: Floats = field(repr=False)
    left_out: pd.DataFrame = field(repr=False)
