"""The family-wise error among several groups, and their time beside two-group runs. Writes results/groups.md."""

import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import brise
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many, with_interval
from brise.simulate.cohorts import correlated_normal
from brise.types import Floats

RUNS, REPEATS = 400, 5
_SIZES, _RATES = (90, 30, 55, 20, 45), (0.85, 0.35, 0.6, 0.75, 0.45)  # each group's subjects, and share with the labs
_BIG_SHIFT = 1.5
# Each group's shift, and the reference. Groups with the same shift do not differ.
CASES: dict[str, tuple[tuple[float, ...], str | None]] = {
    "3 groups, none differs": ((0, 0, 0), None),
    "3 groups, one differs": ((0, 0, _BIG_SHIFT), None),
    "5 groups, none differs": ((0, 0, 0, 0, 0), None),
    "5 groups, in two alike sets": ((0, 0, 0, _BIG_SHIFT, _BIG_SHIFT), None),
    "5 groups with a reference, one differs": ((0, 0, 0, 0, _BIG_SHIFT), "group 0"),
}


def draw(shifts: Sequence[float], rng: Generator, sizes: Sequence[int] = _SIZES, width: int = 8) -> pd.DataFrame:
    """Skewed, correlated columns. The second half is a block that each group has at its own rate."""
    group = np.repeat(np.arange(len(shifts)), sizes[: len(shifts)])
    values = correlated_normal(rng, len(group), width, 0.4)
    values[:, [0, width // 2]] += np.array(shifts)[group, None]
    values[:, ::2] = np.exp(values[:, ::2] / 2)
    values[rng.random(len(group)) > np.array(_RATES)[group], width // 2 :] = np.nan
    names = [f"{'lab' if place >= width // 2 else 'body'}_{place}" for place in range(width)]
    return pd.DataFrame(values, columns=names).assign(group=[f"group {one}" for one in group])


def outcome(shifts: Sequence[float], reference: str | None, rng: Generator) -> Floats:
    """Whether any alike pair was called different, and the share of the others that were."""
    settings = brise.Settings(group="group", primary="overall", permutations=399, seed=int(rng.integers(2**31)))
    found = brise.analyse_groups(draw(shifts, rng), settings, reference)
    small = np.array([analysis.pvalue <= settings.alpha for analysis in found.outcome.contrasts])
    alike = np.array([shifts[pair.places[0]] == shifts[pair.places[1]] for pair in found.outcome.contrasts])
    return np.array([small[alike].any(), small[~alike].mean() if not alike.all() else np.nan])


def error() -> None:
    rows = []
    for seed, (name, case) in enumerate(CASES.items(), 1500):
        wrong, right = many(partial(outcome, *case), RUNS, seed).T
        rows.append((name, with_interval(wrong), "" if np.isnan(right).all() else f"{right.mean():.2f}"))
    headings = [f"{RUNS} runs each", "Any false finding (95% interval)", "True differences found"]
    publish("groups.md", "error", pd.DataFrame(rows, columns=headings))


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _all_pairs(table: pd.DataFrame, settings: brise.Settings) -> object:
    found = brise.analyse_groups(table, settings)
    return found.verdict, found.comparisons


def _pair_by_pair(table: pd.DataFrame, settings: brise.Settings) -> object:
    pairs = itertools.combinations(table["group"].unique(), 2)
    analyses = (brise.analyse(table, replace(settings, levels=pair)) for pair in pairs)
    return [(one.verdict, one.separation) for one in analyses]


def speed() -> None:
    rows = []
    for size, width in ((50, 8), (500, 40), (50, 2000)):
        table = draw((0, 0, 0.3, 0.6), np.random.default_rng(0), [size] * 4, width)
        settings = brise.Settings(group="group", primary="overall", permutations=1999)
        ways = [partial(way, table, settings) for way in (_all_pairs, _pair_by_pair)]
        together, apart = np.median([[_seconds(way) for way in ways] for _ in range(REPEATS)], axis=0)
        rows.append((f"4 × {size} by {width:,}", f"{together:.2f} s", f"{apart:.2f} s", f"{together / apart:.2f}"))
    headings = ["Subjects by columns", "All pairs", "Six two-group runs", "Ratio"]
    publish("groups.md", "speed", pd.DataFrame(rows, columns=headings))


if __name__ == "__main__":
    run_parts(__doc__, error=error, speed=speed)
