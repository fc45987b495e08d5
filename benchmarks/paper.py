"""Rerun the paper's size and power tables and its figure. Writes those of results/reproduction.md."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks import published
from benchmarks.pages import RESULTS, publish, run_parts
from brise.simulate import Scenario, draw, rejection_rates
from brise.simulate.cohorts import FAMILIES, Sample

PAGE = "reproduction.md"
BRISE_RUNS, RIVAL_RUNS, RIVAL_PERMUTATIONS = 1000, 200, 199


def rates(scenario: Scenario, methods: list[str], seed: int, brise_runs: int = BRISE_RUNS) -> dict[str, float]:
    found: dict[str, float] = {}
    ours = [method for method in methods if method.startswith("BRISE")]
    for chosen, runs in ((ours, brise_runs), ([method for method in methods if method not in ours], RIVAL_RUNS)):
        if chosen:
            table = rejection_rates(scenario, chosen, runs=runs, permutations=RIVAL_PERMUTATIONS, seed=seed, jobs=-1)
            found |= zip(table["method"], table["rate"], strict=True)
    return found


def side_by_side(
    scenarios: list[Scenario], theirs: dict[str, list[int]], seed: int, extra: tuple[str, ...] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table to print, and BRISE's cells alone as numbers."""
    methods, rows, cells = [*theirs, *extra], [], []
    for place, scenario in enumerate(scenarios):
        ours = rates(scenario, methods, seed + place)
        rows.append(
            {"Setting": scenario.setting, "d": scenario.d}
            | {method: f"{ours[method]:.3f} ({theirs[method][place] / 1000:.3f})" for method in theirs}
            | {method: f"{ours[method]:.3f}" for method in extra}
        )
        cells += [(scenario.setting, scenario.d, m, ours[m], theirs[m][place] / 1000) for m in ("BRISE-c", "BRISE-v")]
    return pd.DataFrame(rows), pd.DataFrame(cells, columns=["Setting", "d", "Test", "Ours", "Published"])


def size() -> None:
    high = [Scenario(family, d=d) for family in FAMILIES for d in published.HIGH]
    low = [Scenario(family, d=d) for family in FAMILIES for d in published.LOW]
    equal, first = side_by_side(high, published.SIZE_EQUAL_RATES, 100)
    unequal, second = side_by_side([replace(one, rate_y=0.8) for one in high], published.SIZE_UNEQUAL_RATES, 200)
    small, third = side_by_side(low, published.SIZE_LOW_DIMENSIONS, 300, ("MICE(pooled)+RISE",))
    imputed = [column for column in small if "MICE" in column]
    cells = pd.concat([first, second, third])
    margin = 1.96 * (0.05 * 0.95 / BRISE_RUNS) ** 0.5
    summary = [
        f"{test}: mean {part['Ours'].mean():.3f}, from {part['Ours'].min():.3f} to {part['Ours'].max():.3f}, with "
        f"{((part['Ours'] - 0.05).abs() <= margin).sum()} of {len(part)} cells within {margin:.3f} of 0.05."
        for test, part in cells.groupby("Test")
    ]
    publish(
        PAGE, "size", " ".join(summary), "Both groups observed at rate 0.5:", equal,
        "X observed at rate 0.5 and Y at 0.8:", unequal, "Few columns, both rates 0.5:", small.drop(columns=imputed),
        "The same cohorts after imputation:", small[["Setting", "d", *imputed]],
    )  # fmt: skip


def power() -> None:
    results = [
        side_by_side(
            [Scenario(f"{family}-{letter}", d=d) for letter in "abc" for d in published.HIGH], theirs, 1000 * n
        )
        for n, (family, theirs) in enumerate(published.POWER.items(), 1)
    ]
    cells = pd.concat([numbers for _, numbers in results])
    apart = cells[(cells["Ours"] - cells["Published"]).abs().round(6) > 0.06]
    summary = f"{len(cells) - len(apart)} of BRISE's {len(cells)} cells are within 0.06 of the paper. The others:"
    publish(PAGE, "power", summary, apart, "All cells:", pd.concat([table for table, _ in results]))


def _one_column_fewer(scenario: Scenario, rng: np.random.Generator) -> Sample:
    """The sparse shift with its last column put back."""
    sample, last = draw(scenario, rng), scenario.d // 20
    shift = (-1) ** last * 2 * np.log(scenario.d) / np.sqrt(scenario.d)
    column = sample.modalities["m1"][scenario.m :, last - 1]
    column[:] = column / np.exp(shift) if scenario.setting == "II-a" else column - shift
    return sample


def second_look() -> None:
    """At the cells that stand out, with fresh seeds. The generator itself stays as the paper defines it."""
    rows = []
    for family in ("II", "III"):
        for place, d in enumerate(published.HIGH):
            source = partial(_one_column_fewer, Scenario(f"{family}-a", d=d))
            found = rejection_rates(source, runs=BRISE_RUNS, seed=5000 + place, jobs=-1)
            theirs = published.POWER[family]
            cells = [f"{row.rate:.3f} ({theirs[row.method][place] / 1000:.3f})" for row in found.itertuples()]
            rows.append([f"{family}-a, one column fewer", d, *cells])
    publish(PAGE, "sparse shift", pd.DataFrame(rows, columns=["Setting", "d", "BRISE-c", "BRISE-v"]))
    outside = [
        Scenario("II", rate_y=0.8),
        Scenario("III", rate_y=0.8),
        Scenario("II", d=1000),
        Scenario("II", d=10),
        Scenario("III", d=10),
    ]
    methods = ["BRISE-c", "BRISE-v", "BRISE-c(perm)", "BRISE-v(perm)"]
    rows = [
        [
            one.setting,
            one.d,
            one.rate_y,
            *rejection_rates(one, methods, runs=5000, permutations=199, seed=6000 + place, jobs=-1)["rate"].map(
                "{:.3f}".format
            ),
        ]
        for place, one in enumerate(outside)
    ]
    publish(PAGE, "size again", pd.DataFrame(rows, columns=["Setting", "d", "Rate of Y", *methods]))


def figure() -> None:
    methods = list(published.POWER["I"])
    observation_rates = [tenths / 10 for tenths in range(1, 11)]
    page = Figure(figsize=(10, 8), layout="constrained")
    panels = page.subplots(3, 3, sharex=True, sharey=True)
    for letter, row in zip("abc", panels, strict=True):
        for d, panel in zip(published.HIGH, row, strict=True):
            curves = pd.DataFrame([
                rates(Scenario(f"I-{letter}", d=d, rate_x=rate, rate_y=rate), methods, 4000, RIVAL_RUNS)
                for rate in observation_rates
            ])  # fmt: skip
            for method, marker in zip(methods, "os^vDx+", strict=True):
                panel.plot(observation_rates, curves[method], marker=marker, markersize=4, label=method)
            panel.set_title(f"I-{letter}, d = {d}")
    page.supxlabel("Observation rate of each modality")
    page.supylabel("Power")
    page.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(methods))
    page.savefig(RESULTS / "power-by-rate.png", dpi=100)


if __name__ == "__main__":
    run_parts(__doc__, power=power, size=size, second_look=second_look, figure=figure)
