"""How often each test rejects, over many simulated cohorts."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.special import betaincinv

from brise.errors import InputError
from brise.simulate import rivals
from brise.simulate.cohorts import Sample, Scenario, draw
from brise.simulate.imputation import impute
from brise.simulate.table_one import table_one
from brise.stats import inputs
from brise.stats.compare import run_tests
from brise.stats.design.design import Design
from brise.stats.design.pvalues import pvalue
from brise.stats.overall.run import overall_pvalue
from brise.stats.paper.run import Brise, Run, common_patterns
from brise.stats.study import Study
from brise.types import Bools, Floats, Progress, silent

_ON_FULL_ROWS = ("RISE", "MMD", "BD", "MT")
METHODS = (
    "BRISE-c", "BRISE-v", "BRISE-c(perm)", "BRISE-v(perm)", "adaptive", "BRISE-c(sp)", "MMD-Miss", *_ON_FULL_ROWS,
    *(f"{imputer}+{test}" for imputer in ("MICE", "MICE(pooled)") for test in _ON_FULL_ROWS), "overall", "Table 1",
)  # fmt: skip
_STATISTICS = {"MMD": rivals.mmd, "BD": rivals.ball_divergence, "MT": rivals.rank_energy}

Source = Scenario | Callable[[np.random.Generator], Sample]


class Trial:
    """All tests on one cohort. As in the paper, BRISE and RISE use chi-square p-values, unless marked (perm)."""

    def __init__(self, sample: Sample, seed: int, k: int, permutations: int) -> None:
        self.sample, self.seed, self.k, self.permutations = sample, seed, k, permutations
        self._runs: dict[int, Run] = {}

    def pvalue(self, method: str) -> float:
        """NaN where the test cannot run, as with too few complete cases."""
        try:
            return self._pvalue(method)
        except InputError:
            return np.nan

    def _pvalue(self, method: str) -> float:
        if named := re.fullmatch(r"BRISE-([cv])(\(perm\))?", method):
            return getattr(self._brise(self.permutations if named[2] else 0), named[1]).pvalue
        if method == "adaptive":
            result = run_tests(self._study, k=self.k, permutations=self.permutations, rng=self.seed, adaptive=True)
            return result.adaptive.pvalue if result.adaptive else np.nan
        if method == "overall":
            return overall_pvalue(self._study, self.permutations, self.seed)
        if method == "Table 1":
            return table_one(pd.DataFrame(self.sample.values), self.sample.in_x)
        if method == "BRISE-c(sp)":
            return rivals.ordinary_brise_c(self._study, self.k)
        values, in_x = self.sample.values, self.sample.in_x
        whole = ~np.isnan(values).any(axis=1)
        if method == "MMD-Miss":
            return self._permuted(rivals.mmd_miss, values, in_x) if whole.sum() > 1 else np.nan
        imputer, _, test = method.rpartition("+")
        if imputer:
            values = self._imputed_by_group if imputer == "MICE" else self._imputed_together
        else:
            values, in_x = values[whole], in_x[whole]
        if min(in_x.sum(), (~in_x).sum()) < 2:
            return np.nan
        if test == "RISE":
            whole_table = Trial(Sample({"all": values}, in_x), self.seed, self.k, 0)
            return whole_table._brise(0).c.pvalue
        return self._permuted(_STATISTICS[test], values, in_x)

    def _permuted(self, statistic: rivals.Statistic, values: Floats, in_x: Bools) -> float:
        return pvalue(statistic(values, Design.unrestricted(in_x).labellings(self.permutations, self.seed).all()))

    @cached_property
    def _study(self) -> Study:
        return Study(self.sample.modalities, self.sample.groups)

    def _brise(self, permutations: int) -> Run:
        if permutations not in self._runs:
            study, design = self._study, self._study.design
            brise = Brise(design, study.graph("knn", self.k), common_patterns(design))
            self._runs[permutations] = brise.run(design.labellings(permutations, self.seed))
        return self._runs[permutations]

    def _imputed(self, parts: list[Bools]) -> Floats:
        values, rng = self.sample.values, np.random.default_rng(self.seed)
        for part in parts:
            if np.isnan(values[part]).all(axis=0).any():
                raise InputError("A column has no values to impute from.", kind="nothing-to-impute-from")
            values[part] = impute(values[part], rng)
        return values

    @cached_property
    def _imputed_by_group(self) -> Floats:
        return self._imputed([self.sample.in_x, ~self.sample.in_x])

    @cached_property
    def _imputed_together(self) -> Floats:
        return self._imputed([np.ones_like(self.sample.in_x)])


def _one_run(source: Source, methods: Sequence[str], k: int, permutations: int, rng: np.random.Generator) -> Floats:
    sample = draw(source, rng) if isinstance(source, Scenario) else source(rng)
    trial = Trial(sample, int(rng.integers(2**63)), k, permutations)
    return np.array([trial.pvalue(method) for method in methods])


def repeat(
    work: Callable[[np.random.Generator], Floats], runs: Iterable[int], seed: int, jobs: int
) -> Iterator[Floats]:
    """Each run has a generator of its own, so no result depends on the number of workers."""
    tasks = (delayed(work)(np.random.default_rng([seed, run])) for run in runs)
    return Parallel(jobs, return_as="generator")(tasks)


def pvalues(
    source: Source, methods: Sequence[str], runs: Iterable[int], seed: int = 0, jobs: int = 1, k: int = 10,
    permutations: int = 999,
) -> Iterator[Floats]:  # fmt: skip
    """A p-value per method for each numbered run."""
    return repeat(partial(_one_run, source, methods, k, permutations), runs, seed, jobs)


def interval(count: int, runs: int) -> tuple[float, float]:
    """The exact (Clopper-Pearson) 95% interval of a share."""
    low = float(betaincinv(count, runs - count + 1, 0.025)) if count else 0.0
    return low, float(betaincinv(count + 1, runs - count, 0.975)) if count < runs else 1.0


def summarise(methods: Sequence[str], found: Sequence[Floats], alpha: float = 0.05) -> pd.DataFrame:
    table = np.array(found)
    rows = [
        (method, rejected / len(table), *interval(rejected, len(table)), len(table), failed)
        for method, rejected, failed in zip(
            methods, (table <= alpha).sum(axis=0), np.isnan(table).sum(axis=0), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["method", "rate", "low", "high", "runs", "could_not_run"])


def rejection_rates(
    scenario: Source,
    methods: Sequence[str] = ("BRISE-c", "BRISE-v"),
    *,
    runs: int = 200,
    alpha: float = 0.05,
    k: int = 10,
    permutations: int = 999,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row per method: the share of runs in which it rejects, with a 95% Monte Carlo interval.

    A run in which a method cannot be used counts as not rejecting, and in `could_not_run`.
    """
    if unknown := [method for method in methods if method not in METHODS]:
        raise InputError(f"There is no method {unknown[0]!r}. Choose from: {', '.join(METHODS)}.", kind="bad-option")
    if not 0 < alpha < 1:
        raise InputError(f"The level must be between 0 and 1, not {alpha}.", kind="bad-option")
    if jobs != -1:
        inputs.whole_number(jobs, "The number of workers (-1 for all cores)", 1)
    numbers = range(inputs.whole_number(runs, "The number of runs", 1))
    options = (inputs.whole_number(k, "k", 1), inputs.permutation_count(permutations, 1))
    found = []
    for row in pvalues(scenario, methods, numbers, inputs.whole_number(seed, "The seed", 0), jobs, *options):
        found.append(row)
        (progress or silent)("Simulating", len(found) / runs)
    return summarise(methods, found, alpha)
