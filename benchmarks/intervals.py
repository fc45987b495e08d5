"""How often the variables' 95% intervals cover the truth, on simulated values. Writes a table of results/overall.md."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import brise
from benchmarks.pages import publish
from brise.types import Floats

RUNS = 4000
SIZES = ((20, 180), (15, 15), (100, 100), (200, 1800))
_FOR_THE_TRUTH = 2_000_000  # values a group
_TOO_FEW_SHOWN = 100
Draw = Callable[[np.random.Generator, tuple[int, int], bool], Floats]
LAWS: dict[str, Draw] = {
    "Normal, shifted and wider": lambda rng, shape, x: rng.normal(0.8 * x, 1 + 0.5 * x, shape),
    "Heavy tails, shifted": lambda rng, shape, x: rng.standard_t(5, shape) + x,
    "Exponential, no difference": lambda rng, shape, x: rng.exponential(size=shape),
    "Exponential, × 1.5": lambda rng, shape, x: rng.exponential(1 + 0.5 * x, shape),
    "Log-normal, no difference": lambda rng, shape, x: rng.lognormal(size=shape),
    "Log-normal, × 1.6": lambda rng, shape, x: rng.lognormal(0.5 * x, size=shape),
    "Binary, 5% in both": lambda rng, shape, x: 1.0 * (rng.random(shape) < 0.05),
    "Binary, 10% against 3%": lambda rng, shape, x: 1.0 * (rng.random(shape) < (0.1 if x else 0.03)),
    "Binary, 60% against 40%": lambda rng, shape, x: 1.0 * (rng.random(shape) < (0.6 if x else 0.4)),
}


def coverage(draw: Draw, sizes: tuple[int, int], runs: int = RUNS) -> dict[str, tuple[float, float]]:
    """By kind: the share of runs that show an interval, and the share of those that cover. Each column is a run.

    A column of one value is not compared, and counts in neither.
    """
    rng, (m, n) = np.random.default_rng(0), sizes
    x, y = (draw(rng, (_FOR_THE_TRUTH, 1), side) for side in (True, False))
    values = np.vstack([draw(rng, (m, runs), True), draw(rng, (n, runs), False)])
    found = brise.compare({"a": values}, np.arange(m + n) >= m, permutations=1, overall=True, rng=0).overall
    assert found
    tables = {str(kind): table for kind, table in found.variables.groupby("kind")}

    def standardised(x: Floats, y: Floats) -> float:
        return (x.mean() - y.mean()) / np.sqrt(((m - 1) * x.var() + (n - 1) * y.var()) / (m + n - 2))

    def covers(low: pd.Series, high: pd.Series, truth: float) -> tuple[float, float]:
        return low.count() / len(low), ((low <= truth) & (truth <= high))[low.notna()].mean()

    if "spread" not in tables:
        return {
            "centre": covers(
                tables["centre"]["points_low"], tables["centre"]["points_high"], 100 * (x.mean() - y.mean())
            )
        }
    truth = {"centre": standardised(x, y), "spread": standardised(np.abs(x - x.mean()), np.abs(y - y.mean()))}
    return {kind: covers(table["low"], table["high"], truth[kind]) for kind, table in tables.items()}


def _cell(shown: float, covered: float) -> str:
    if shown * RUNS < _TOO_FEW_SHOWN:
        return f"({shown:.0%})"
    return f"{covered:.0%}" if shown > 0.995 else f"{covered:.0%} ({shown:.0%})"


if __name__ == "__main__":
    rows = []
    for name, law in LAWS.items():
        by_size = [coverage(law, sizes) for sizes in SIZES]
        rows += [[name, kind, *(_cell(*one[kind]) for one in by_size)] for kind in by_size[0]]
    publish(
        "overall.md", "intervals", pd.DataFrame(rows, columns=["Values", "Kind", *(f"{m} + {n}" for m, n in SIZES)])
    )
