"""The tests of trend and of all groups, beside tests of each variable. Writes a table of results/groups.md.

The measurements are real, from the NHANES demo. Stages, blanks and shifts are simulated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

import brise
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many
from brise.analysis.demos import APP_FOLDER
from brise.analysis.joint import joint_tests
from brise.analysis.workbench import bench_of
from brise.data.cohort.cohort import Cohort
from brise.types import Floats, silent

RUNS, PERMUTATIONS = 400, 199
PEOPLE = pd.read_csv(APP_FOLDER / "assets/demos/nhanes.csv").drop(columns=["SEQN", "diabetes", "sex"]).dropna()
_BLOCKS = ("blood", "diet", "scan")


@dataclass(frozen=True)
class Stages:
    sizes: Sequence[int] = (40, 40, 40, 40)
    shifts: Sequence[float] = (0, 0, 0, 0)  # in SDs
    shifted: int = 2  # variables, drawn at random
    rates: Sequence[float] = (0.7, 0.7, 0.7, 0.7)  # of having each block
    by_bmi: Sequence[float] = (0, 0, 0, 0)  # how strongly it decides that
    by_age: float = 0  # how strongly it decides the stage, and is then adjusted for
    design: str = ""

    def draw(self, rng: Generator) -> pd.DataFrame:
        stage = np.repeat(np.arange(len(self.sizes)), self.sizes)
        table = PEOPLE.iloc[rng.choice(len(PEOPLE), len(stage), replace=False)].reset_index(drop=True).astype(float)
        scores = (table - PEOPLE.mean()) / PEOPLE.std()
        if self.by_age:
            stage = stage[stats.rankdata(self.by_age * scores["age"] + rng.normal(size=len(stage))).astype(int) - 1]
        if self.design:  # those of a unit are alike
            rank = np.concatenate(list(map(np.arange, self.sizes)))
            unit = rank if self.design == "matched" else 100 * stage + rank // (2 + 2 * stage)
            table += rng.normal(size=(unit.max() + 1, table.shape[1]))[unit] * 0.7 * PEOPLE.std().to_numpy()
            table["unit"] = unit
        for name in rng.choice(PEOPLE.columns[1:], self.shifted, replace=False):
            table[name] += np.array(self.shifts)[stage] * stats.iqr(PEOPLE[name], scale="normal")
        for block in _BLOCKS:
            odds = stats.logistic.ppf(self.rates)[stage] + np.array(self.by_bmi)[stage] * scores["body_BMI"]
            table.loc[rng.random(len(stage)) > expit(odds), table.columns.str.startswith(block)] = np.nan
        return table.assign(stage=stage + 1, id=table.index)


_RISE = (0, 0.25, 0.5, 0.75)
STUDIES = {
    "Four stages of 40; two variables rise": Stages(shifts=_RISE),
    "One variable rises": Stages(shifts=(0, 0.3, 0.6, 0.9), shifted=1),
    "Six variables rise a little": Stages(shifts=(0, 0.15, 0.3, 0.45), shifted=6),
    "One stage differs in two": Stages(shifts=(0, 0.7, 0, 0)),
    "Six stages of 20; two rise": Stages([20] * 6, np.linspace(0, 1, 6).tolist(), 2, [0.7] * 6, [0] * 6),
    "Stages of 15 to 90, measured at 40% to 90%; two rise": Stages(
        (15, 40, 90, 60), (0, 0.3, 0.6, 0.9), 2, (0.4, 0.6, 0.8, 0.9)
    ),
    "No difference": Stages(),
    "None; stages of 15 to 90, measured at 40% to 90%": Stages((15, 40, 90, 60), rates=(0.4, 0.6, 0.8, 0.9)),
    "None; BMI decides who is measured, more so by stage": Stages([80] * 4, by_bmi=(0, 0.7, 1.4, 2.1)),
    "None; BMI decides in one stage": Stages([80] * 4, by_bmi=(0, 2, 0, 0)),
    "None; age decides the stage, and is adjusted for": Stages([80] * 4, by_age=1),
    "None; matched sets": Stages(design="matched"),
    "None; clusters that grow with the stage": Stages((30, 48, 72, 96), design="clusters"),
}


def _holm(pvalues: Sequence[float]) -> bool:
    return min(pvalues) * len(pvalues) <= 0.05


def outcome(study: Stages, rng: Generator) -> Floats:
    table = study.draw(rng)
    settings = brise.Settings(
        group="stage", primary="overall", trend=True, permutations=PERMUTATIONS, seed=int(rng.integers(2**31)),
        strata=("age",) if study.by_age else (), matched="unit" if study.design == "matched" else None,
        clusters="unit" if study.design == "clusters" else None,
    )  # fmt: skip
    bench = bench_of(table)  # the pairs' own tests would take most of the time, and change neither verdict
    pairs = [one for one in bench.pairs(settings).values() if isinstance(one, Cohort)]
    found = joint_tests(bench.cohort(settings), pairs, settings, silent)
    assert found.trend and found.all_groups
    columns = [table[[name, "stage"]].dropna().set_axis(["value", "stage"], axis=1) for name in PEOPLE]
    trends = [stats.spearmanr(one["value"], one["stage"]).pvalue for one in columns]
    kruskal = [stats.kruskal(*(own for _, own in one.groupby("stage")["value"])).pvalue for one in columns]
    return np.array([found.trend.differs, _holm(trends), found.all_groups.differs, _holm(kruskal)])


def rates() -> None:
    rows = []
    for seed, (name, study) in enumerate(STUDIES.items(), 2400):
        rows.append([name, *(f"{rate:.1%}" for rate in many(partial(outcome, study), RUNS, seed).mean(axis=0))])
        print(rows[-1], flush=True)
    columns = [f"{RUNS} runs each", "Trend", "Spearman, Holm", "All groups", "Kruskal-Wallis, Holm"]
    publish("groups.md", "stages", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    run_parts(__doc__, rates=rates)
