"""Size, power and aim of the overall test on simulated cohorts. Writes tables of results/overall.md."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import brise
from benchmarks import published
from benchmarks.differences import HELD_OUT, SEEN, Rows, cohort
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many, with_interval
from brise.simulate import Scenario, draw
from brise.simulate.cohorts import Sample, correlated_normal
from brise.stats.results import Result
from brise.types import Floats

PAGE = "overall.md"
NULL_RUNS, AIM_RUNS, KIND_RUNS, PAPER_RUNS = 1000, 500, 200, 100
NULL_PERMUTATIONS, PERMUTATIONS = 199, 499
Table = Callable[[Generator], pd.DataFrame]


def _table(values: Floats, m: int, blanks: tuple[float, float], rng: Generator) -> pd.DataFrame:
    """The first `m` rows are X. `blanks` is each group's chance of a blank, in all columns but the first two."""
    in_x = np.arange(len(values)) < m
    blank = rng.random(values.shape) < np.where(in_x, *blanks)[:, None]
    blank[:, :2] = False
    names = [f"{letter}{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"[: values.shape[1]]]
    return pd.DataFrame(values, columns=names).mask(blank).assign(group=np.where(in_x, "x", "y"))


def tied(m: int, blanks: tuple[float, float], rng: Generator) -> pd.DataFrame:
    """Grades, and binary columns from rare to common."""
    latent = correlated_normal(rng, 200, 12, 0.4)
    values = np.hstack([np.digitize(latent[:, :6], [0, 1]), latent[:, 6:] > np.linspace(0, 2, 6)])
    return _table(values.astype(float), m, blanks, rng)


def skewed(m: int, blanks: tuple[float, float], rng: Generator) -> pd.DataFrame:
    return _table(np.exp(correlated_normal(rng, 200, 12, 0.4)), m, blanks, rng)


def _analysed(table: pd.DataFrame, rng: Generator) -> Result:
    seed = int(rng.integers(2**31))
    return brise.analyse(
        table, brise.Settings(group="group", overall=True, permutations=NULL_PERMUTATIONS, seed=seed)
    ).result


def _pvalues(make: Table, rng: Generator) -> Floats:
    """NaN where the table is refused."""
    try:
        result = _analysed(make(rng), rng)
    except brise.InputError:
        return np.full(2, np.nan)
    assert result.overall
    return np.array([result.overall.pvalue, result.c.pvalue])


def size() -> None:
    cases = {
        "Grades and binary columns, 100 + 100": partial(tied, 100, (0, 0)),
        "Grades and binary columns, 20 + 180": partial(tied, 20, (0, 0)),
        "Skewed, 30 + 170, blanks of 2% against 40%": partial(skewed, 30, (0.02, 0.4)),
        "Skewed, 30 + 170, blanks of 40% against 2%": partial(skewed, 30, (0.4, 0.02)),
        "Grades and binary columns, 30 + 170, blanks of 2% against 40%": partial(tied, 30, (0.02, 0.4)),
    }
    rows = []
    for seed, (name, make) in enumerate(cases.items(), 800):
        found = many(partial(_pvalues, make), NULL_RUNS, seed)
        refused = np.isnan(found[:, 0])
        rows.append([name, *map(with_interval, found[~refused].T <= 0.05), refused.sum()])
    publish(PAGE, "size", pd.DataFrame(rows, columns=["No difference", "Overall", "BRISE-c", "Refused"]))


def _one_shifted(m: int, shift: float, blanks: float, rng: Generator) -> Floats:
    """Twelve independent normal lab values, of which the last is shifted and has the blanks."""
    table = _table(rng.standard_normal((200, 12)), m, (0, 0), rng)
    table["ll"] = (table["ll"] + shift * (table["group"] == "x")).mask(rng.random(200) < blanks)
    result = _analysed(table.add_prefix("lab_").rename(columns={"lab_group": "group"}), rng)
    assert result.overall
    variables = result.overall.variables
    named = set(variables["variable"][variables["pvalue_adjusted"] <= 0.05])
    return np.array(
        [result.c.pvalue <= 0.05, result.overall.pvalue <= 0.05, "lab_ll" in named, bool(named - {"lab_ll"})]
    )


def aim() -> None:
    cases = {
        "1.5 SD, with 18% blanks, 100 + 100": (100, 1.5, 0.18),
        "0.5 SD, 100 + 100": (100, 0.5, 0),
        "1.5 SD, 20 + 180": (20, 1.5, 0),
    }
    rows = []
    for seed, (name, case) in enumerate(cases.items(), 900):
        *found, wrong = many(partial(_one_shifted, *case), AIM_RUNS, seed).T
        rows.append([name, *(f"{hits.mean():.3f}" for hits in found), with_interval(wrong)])
    publish(PAGE, "aim", pd.DataFrame(rows, columns=["Shift", "BRISE-c", "Overall", "It is named", "Another is named"]))


def _overall_of(sample: Sample, adaptive: bool, rng: Generator) -> Floats:
    result = brise.compare(
        sample.modalities, sample.groups, permutations=PERMUTATIONS, rng=rng, overall=True, adaptive=adaptive
    )
    return np.array([test.pvalue for test in (result.overall, result.adaptive) if test])


def _of_kind(kind: Rows, rng: Generator) -> Floats:
    return _overall_of(cohort(kind, rng), True, rng)


def _of_scenario(scenario: Scenario, rng: Generator) -> Floats:
    return _overall_of(draw(scenario, rng), False, rng)


def kinds() -> None:
    rates = {
        name: (many(partial(_of_kind, kind), KIND_RUNS, seed) <= 0.05).mean(axis=0)
        for seed, (name, kind) in enumerate((SEEN | HELD_OUT).items(), 1000)
    }
    table = pd.DataFrame.from_dict(rates, orient="index", columns=["Overall", "Adaptive"])
    table.loc["Mean"] = table.mean()
    publish(PAGE, "kinds", table.map("{:.3f}".format).reset_index(names="Difference"))


def paper() -> None:
    settings = [f"{family}-{letter}" for family in published.POWER for letter in "abc"]
    table = pd.DataFrame(index=settings, columns=list(published.HIGH), dtype=float)
    for seed, (setting, d) in enumerate(((setting, d) for setting in settings for d in published.HIGH), 1100):
        table.loc[setting, d] = (many(partial(_of_scenario, Scenario(setting, d=d)), PAPER_RUNS, seed) <= 0.05).mean()
    shown = table.map("{:.2f}".format).add_prefix("d = ").reset_index(names="Setting")
    publish(PAGE, "paper", f"Mean power is {table.to_numpy().mean():.3f}.", shown)


if __name__ == "__main__":
    run_parts(__doc__, size=size, aim=aim, kinds=kinds, paper=paper)
