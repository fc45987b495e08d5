"""Size, power and aim of the adaptive test, and adjustment for a site. Writes the tables of results/adaptive.md."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import brise
from benchmarks import published
from benchmarks.differences import HELD_OUT, SEEN, cohort
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many, with_interval
from brise.simulate import Scenario, rejection_rates
from brise.simulate.cohorts import FAMILIES, correlated_normal, draw
from brise.types import Floats

PAGE = "adaptive.md"
NULL_RUNS, RUNS, PERMUTATIONS = 2000, 1000, 999
TESTS = ["Adaptive", "BRISE-c", "BRISE-v"]


def three_pvalues(modalities: dict, groups: np.ndarray, rng: Generator, strata: np.ndarray | None = None) -> Floats:
    result = brise.compare(modalities, groups, permutations=PERMUTATIONS, rng=rng, adaptive=True, strata=strata)
    assert result.adaptive
    return np.array([result.adaptive.pvalue, result.c.pvalue, result.v.pvalue])


def of_source(source: Callable, rng: Generator) -> Floats:
    sample = source(rng)
    return three_pvalues(sample.modalities, sample.groups, rng)


def tied_categories(rng: Generator) -> Floats:
    sample = cohort(lambda rng, n, _: rng.choice(3, (n, 6), p=[0.6, 0.3, 0.1]).astype(float), rng, modalities=3)
    modalities = {name: brise.Modality(values, distance="hamming") for name, values in sample.modalities.items()}
    return three_pvalues(modalities, sample.groups, rng)


def size() -> None:
    scenarios = {f"{name}, rates 0.5 and 0.8": Scenario(family, rate_y=0.8) for family, name in FAMILIES.items()}
    scenarios["15 + 15 subjects"] = Scenario(m=15, n=15, d=20)
    scenarios["Values drive missingness in both groups"] = Scenario(d=20, missingness="both")
    cases: dict[str, Callable] = {name: partial(of_source, partial(draw, one)) for name, one in scenarios.items()}
    cases["Tied categories, sorted by group"] = tied_categories
    rows = [
        [name[0].upper() + name[1:], *map(with_interval, many(work, NULL_RUNS, seed).T <= 0.05)]
        for seed, (name, work) in enumerate(cases.items(), 100)
    ]
    publish(PAGE, "size", pd.DataFrame(rows, columns=["No difference", *TESTS]))


def power() -> None:
    rows: list[tuple[str, int, float, float]] = []
    for family, theirs in published.POWER.items():
        cells = [(f"{family}-{letter}", d) for letter in "abc" for d in published.HIGH]
        for place, (setting, d) in enumerate(cells):
            found = rejection_rates(Scenario(setting, d=d), ["adaptive"], runs=RUNS, seed=200 + len(rows), jobs=-1)
            rows.append((setting, d, found["rate"][0], max(theirs["BRISE-c"][place], theirs["BRISE-v"][place]) / 1000))
    table = pd.DataFrame(rows, columns=["Setting", "d", "ours", "best"])
    gain = table["ours"] - table["best"]
    worst = table.loc[gain.idxmin()]
    table["cell"] = [f"{ours:.3f} ({best:.3f})" for ours, best in zip(table["ours"], table["best"], strict=True)]
    publish(
        PAGE, "power",
        f"Mean power is {table['ours'].mean():.3f}, against {table['best'].mean():.3f}. The smallest gain is "
        f"{gain.min():+.3f} ({worst['Setting']}, d = {worst['d']}).",
        table.pivot(index="Setting", columns="d", values="cell").add_prefix("d = ").reset_index(),
    )  # fmt: skip


def others() -> None:
    rows = []
    for seed, (name, kind) in enumerate((SEEN | HELD_OUT).items(), 300):
        rates = (many(partial(of_source, partial(cohort, kind)), RUNS, seed) <= 0.05).mean(axis=0)
        rows.append([name, "yes" if name in HELD_OUT else "no", *rates, rates[0] - rates[1:].max()])
    table = pd.DataFrame(rows, columns=["Difference", "Held out", *TESTS, "Gain"])
    gain = table["Gain"]
    summary = (
        f"The mean gain over the better BRISE is {gain.mean():+.3f} ({gain[table['Held out'] == 'yes'].mean():+.3f} "
        f"on the held-out kinds), and the worst is {gain.min():+.3f}."
    )
    table["Gain"] = gain.map("{:+.3f}".format)
    table[TESTS] = table[TESTS].map("{:.3f}".format)
    publish(PAGE, "others", summary, table)


def planted(shift: float, stretch: float, correlation: float, rng: Generator) -> Floats:
    def rows(rng: Generator, n: int, y: bool) -> Floats:
        first = (
            shift + stretch * correlated_normal(rng, n, 20, correlation) if y else correlated_normal(rng, n, 20, 0.5)
        )
        return np.hstack([first, *(correlated_normal(rng, n, 20, 0.5) for _ in range(3))])

    sample = cohort(rows, rng, modalities=4, rate=0.7)
    found = brise.compare(sample.modalities, sample.groups, permutations=PERMUTATIONS, rng=rng, adaptive=True).adaptive
    assert found
    named = set(found.grid["modality"][found.grid["pvalue_adjusted"] <= 0.05]) if found.pvalue <= 0.05 else set()
    return np.array([found.pvalue <= 0.05, "m1" in named, bool(named - {"m1"})], dtype=float)


def aim() -> None:
    cases = {
        "Shift of 0.2": (0.2, 1, 0.5), "Shift of 0.35": (0.35, 1, 0.5), "Shift of 0.5": (0.5, 1, 0.5),
        "Spread × 1.1": (0, 1.1, 0.5), "Spread × 1.2": (0, 1.2, 0.5), "Correlation 0.5 to 0.1": (0, 1, 0.1),
    }  # fmt: skip
    rows = []
    for seed, (name, effect) in enumerate(cases.items(), 400):
        rejected, right, wrong = many(partial(planted, *effect), RUNS, seed).T > 0
        rows.append([name, f"{rejected.mean():.3f}", with_interval(right[rejected]), with_interval(wrong)])
    columns = ["Planted", "Power", "Named, of the runs that reject", "Another named, of all runs"]
    publish(PAGE, "aim", pd.DataFrame(rows, columns=columns))


def confounded(rng: Generator) -> Floats:
    sample = draw(Scenario(d=20), rng)
    site = rng.random(200) < np.where(sample.in_x, 0.75, 0.25)
    modalities = {name: values + site[:, None] for name, values in sample.modalities.items()}
    return np.concatenate([three_pvalues(modalities, sample.groups, rng, strata) for strata in (None, site)])


def site() -> None:
    rates = list(map(with_interval, many(confounded, NULL_RUNS, 500).T <= 0.05))
    publish(PAGE, "site", pd.DataFrame([["Plain", *rates[:3]], ["Adjusted", *rates[3:]]], columns=["Test", *TESTS]))


if __name__ == "__main__":
    run_parts(__doc__, others=others, aim=aim, power=power, size=size, site=site)
