"""Time and memory against a floor timed in the same run. Writes the tables of results/performance.md."""

import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, pdist, squareform
from threadpoolctl import threadpool_info, threadpool_limits

import brise
from benchmarks.browser import browser
from benchmarks.driver import ROOT
from benchmarks.pages import publish, run_parts
from brise.stats.compare import sweep
from brise.stats.study import Study
from brise.types import Bools, Floats

ADNI_PATTERNS = {"001": 592, "010": 375, "011": 642, "100": 119, "101": 17, "110": 537, "111": 273}
ADNI_COLUMNS = (289, 318, 518)
Cohort = tuple[dict[str, Floats], Bools]


def simulated(present: Bools, columns: tuple[int, ...]) -> Cohort:
    rng = np.random.default_rng(0)
    modalities: dict[str, Floats] = {
        f"m{index}": rng.standard_normal((len(present), width)) for index, width in enumerate(columns)
    }
    for values, has in zip(modalities.values(), present.T, strict=True):
        values[~has] = np.nan
    in_x = rng.random(len(present)) < 0.3
    for values in modalities.values():
        values[in_x, :2] += 1  # a real difference, which gives the adaptive test the most to do
    return modalities, in_x


def adni(times: int = 1, columns: tuple[int, ...] = ADNI_COLUMNS) -> Cohort:
    patterns = np.array([[digit == "1" for digit in pattern] for pattern in ADNI_PATTERNS])
    present = np.repeat(patterns, times * np.array(list(ADNI_PATTERNS.values())), axis=0)
    return simulated(np.random.default_rng(1).permutation(present), columns)


def at_random(subjects: int, columns: tuple[int, ...], rate: float) -> Cohort:
    present = np.random.default_rng(1).random((subjects, len(columns))) < rate
    present[~present.any(axis=1)] = True
    return simulated(present, columns)


def heavy_ties() -> Cohort:
    modalities, in_x = at_random(25_000, (2, 10), 0.6)
    np.sign(modalities["m0"], out=modalities["m0"])
    return modalities, in_x


def sixty_patterns(subjects: int, decay: float) -> Cohort:
    """The i-th pattern's size falls as i to the power -decay."""
    rng = np.random.default_rng(1)
    patterns = rng.permutation((np.arange(4, 64)[:, None] >> np.arange(6) & 1).astype(bool))
    shares = np.arange(1, 61) ** -decay
    return simulated(np.repeat(patterns, np.rint(subjects * shares / shares.sum()).astype(int), axis=0), (10,) * 6)


def observed(modalities: dict[str, Floats]) -> list[Floats]:
    return [values[~np.isnan(values[:, 0])] for values in modalities.values()]


def floor(blocks: list[Floats]) -> None:
    for block in blocks:
        step = len(block) if len(block) <= 4000 else 20_000_000 // len(block)
        for start in range(0, len(block), step):
            np.argpartition(block[start : start + step] @ block.T, 10, axis=1)


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The best of several runs, or of fewer once they have taken five seconds."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < 5:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def _alone(make: Callable[[], Cohort], options: dict[str, Any]) -> tuple[float, float, float]:
    with threadpool_limits(1):
        modalities, in_x = make()
        ours = seconds(lambda: brise.compare(modalities, in_x, rng=0, **options))
        peak = _peak_gigabytes()
        return ours, seconds(partial(floor, observed(modalities))), peak


def measure(name: str, target: str, make: Callable[[], Cohort], **options: Any) -> list[str]:
    """Each case has a process of its own, so that the peak memory is that case's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        ours, lowest, peak = pool.submit(_alone, make, {"permutations": 0} | options).result()
    row = [name, f"{ours:.2f}", f"{lowest:.2f}", f"{ours / lowest:.1f}", f"{peak:.2f}", target]
    print(row, file=sys.stderr, flush=True)
    return row


def cases(part: str, rows: list[list[str]]) -> None:
    columns = ["Case", "Seconds", "Floor, s", "Ratio", "Peak, GB", "Target"]
    publish("performance.md", part, pd.DataFrame(rows, columns=columns).loc[:, lambda table: (table != "").any()])


def main_cases() -> None:
    biobank, wide = partial(at_random, 100_000, (10,) * 5, 0.6), partial(at_random, 200, (10_000,) * 2, 0.6)
    uneven, even = partial(sixty_patterns, 5000, 1.0), partial(sixty_patterns, 3000, 0.0)
    cases(
        "cases",
        [
            measure("ADNI shape, chi-square", "2 × floor", adni),
            measure("ADNI shape, 9,999 permutations", "8 × floor", adni, permutations=9999),
            measure("ADNI shape, adaptive, 1,999 permutations", "15 × floor", adni, permutations=1999, adaptive=True),
            measure("10 × subjects, chi-square", "2 × floor, 1.5 GB", partial(adni, 10)),
            measure(
                "10 × subjects, adaptive, 1,999 permutations",
                "3 GB",
                partial(adni, 10),
                permutations=1999,
                adaptive=True,
            ),
            measure(
                "100,000 × 50, five modalities, 31 patterns, 9,999 permutations", "2 GB", biobank, permutations=9999
            ),
            measure("25,000 with two binary columns, 9,999 permutations", "1.5 GB", heavy_ties, permutations=9999),
            measure("200 × 20,000, 9,999 permutations", "interactive", wide, permutations=9999),
            measure(
                "60 patterns of falling size, 5,000 subjects, 9,999 permutations",
                "interactive",
                uneven,
                permutations=9999,
            ),
            measure("60 equal patterns, 3,000 subjects, chi-square", "interactive", even),
            measure("60 equal patterns, 3,000 subjects, 9,999 permutations", "interactive", even, permutations=9999),
        ],
    )


def growth() -> None:
    subjects = [measure(f"{2555 * times:,} × 1,125", "", partial(adni, times)) for times in (2, 4, 8)]
    columns = [measure(f"2,555 × {3 * width:,}", "", partial(adni, 1, (width,) * 3)) for width in (10, 100, 1000, 4000)]
    cases("growth", subjects + columns)


def comparisons() -> None:
    import dcor
    from hyppo.ksample import Energy

    from benchmarks.dense import dense_brise

    modalities, in_x = adni()
    rows = []

    def add(name: str, ours: Callable[[], object], other: str, theirs: Callable[[], object], target: str = "") -> None:
        mine, others = seconds(ours), seconds(theirs)
        rows.append([name, f"{mine:.2f}", other, f"{others:.2f}", f"{mine / others:.3f}", target])
        print(rows[-1], file=sys.stderr, flush=True)

    one_run = partial(brise.compare, modalities, in_x, permutations=0)
    if not np.isclose(dense_brise(modalities, in_x), one_run().c.statistic, rtol=1e-9):
        raise SystemExit("The dense version gives another statistic.")
    add("Chi-square", one_run, "a dense version", partial(dense_brise, modalities, in_x))
    ten = partial(sweep, ks=range(2, 21, 2), permutations=0, rng=0, graph="knn", rare_fraction=0.1)
    add("k = 2, 4, ..., 20, chi-square", lambda: ten(Study(modalities, in_x)), "one run", one_run, "2")
    shuffled = partial(brise.compare, modalities, in_x)
    add("The same, 9,999 permutations", lambda: ten(Study(modalities, in_x), permutations=9999), "one run", shuffled)
    levels = {name: np.round(values) for name, values in modalities.items()}
    for distance, metric, data in (
        ("gower", "cityblock", modalities), ("manhattan", "cityblock", modalities), ("hamming", "hamming", levels),
    ):  # fmt: skip
        chosen = {name: brise.Modality(values, distance=distance) for name, values in data.items()}
        theirs = partial(_all_pairs, observed(data), metric)
        add(distance.title(), partial(brise.compare, chosen, in_x, permutations=0), f"`cdist`, {metric}", theirs, "1.5")
    complete = np.random.default_rng(0).standard_normal((2555, sum(ADNI_COLUMNS)))
    x, y = complete[in_x], complete[~in_x]
    ours = partial(brise.compare, {"all": complete}, in_x, permutations=199)
    name = "Complete data, 199 permutations"
    Energy().test(x[:9], y[:9], reps=1000, auto=False)  # compiles
    add(name, ours, "hyppo `Energy`", lambda: Energy().test(x, y, reps=199, auto=False))
    # dcor's own distances need an array of subjects by subjects by columns, which is 55 GiB here.
    with mock.patch("dcor.distances.pairwise_distances", lambda values, **_: squareform(pdist(values))):
        add(name, ours, "dcor `energy_test`", lambda: dcor.homogeneity.energy_test(x, y, num_resamples=199))
    table = pd.DataFrame(rows, columns=["Ours", "Seconds", "Against", "Seconds", "Ratio", "Target"])
    publish("performance.md", "comparisons", table)


def overall() -> None:
    nhanes = partial(brise.analyse, ROOT / "assets/demos/nhanes.csv")
    diabetes = partial(brise.Settings, group="diabetes", levels=("diabetes", "no diabetes"))
    with_it, alone = seconds(partial(nhanes, diabetes(overall=True))), seconds(partial(nhanes, diabetes()))
    text = (
        f"From its file, the NHANES demo takes {with_it:.1f} s with the overall test and {alone:.1f} s with BRISE-c "
        f"and -v alone: {with_it / alone:.1f} times as long, against a target of 2.5."
    )
    publish("performance.md", "overall", text)


def _overall_alone() -> float:
    with threadpool_limits(1):
        modalities, in_x = at_random(100_000, (10,) * 5, 0.6)
        brise.compare(modalities, in_x, rng=0, overall=True)
    return _peak_gigabytes()


def overall_memory() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        peak = pool.submit(_overall_alone).result()
    print(f"At 100,000 × 50 the overall test peaks at {peak:.2f} GB, against a target of 3.")


def _all_pairs(blocks: list[Floats], metric: str) -> None:
    for block in blocks:
        cdist(block, block, metric)


def software() -> None:
    blas = threadpool_info()[0]
    library = f"{blas['internal_api']} {blas['version']} with {blas.get('architecture')} kernels"
    publish("performance.md", "software", f"Python {platform.python_version()}, numpy {np.__version__}, {library}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        run_parts(
            __doc__,
            software=software,
            cases=main_cases,
            overall=overall,
            memory=overall_memory,
            growth=growth,
            comparisons=comparisons,
            browser=browser,
        )
