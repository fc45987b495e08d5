"""Modalities of visits, beside a mixed model for each variable. Writes the table of results/visits.md.

Each subject's usual values are real, from the NHANES demo. Their courses, the groups and the blanks are simulated.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, stats
from scipy.special import expit

import brise
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many
from benchmarks.stages import PEOPLE
from brise.types import Floats

RUNS, PERMUTATIONS = 400, 199
_FOLLOWED = ["body_BMI", "body_waist", "blood_HDL", "blood_cholesterol", "diet_energy"]
_SPREADS = PEOPLE[_FOLLOWED].std().to_numpy()


@dataclass(frozen=True)
class Trial:
    sizes: tuple[int, int] = (60, 60)
    visits: tuple[int, int] = (5, 5)
    years: tuple[float, float] = (1, 1)
    uneven: bool = False
    slope: float = 0  # SDs a year, in one variable of the first group
    level: float = 0  # likewise, at all times
    curve: float = 0.5  # SDs, of a rise that levels off, in everyone
    dropout: tuple[float, float] = (0, 0)  # how strongly the last BMI decides it; negative for a low one
    by_age: bool = False  # age decides it instead, and the slopes too
    given_baseline: bool = False

    def draw(self, rng: Generator) -> pd.DataFrame:
        group = np.repeat([0, 1], self.sizes)
        people = PEOPLE.iloc[rng.integers(len(PEOPLE), size=len(group))]
        age, steps = stats.zscore(people["age"].to_numpy(dtype=float)), np.arange(max(self.visits))
        visits, years, dropout = (np.array(one)[group, None] for one in (self.visits, self.years, self.dropout))
        times = years * (steps + self.uneven * (steps > 0) * rng.uniform(-0.45, 0.45, (len(group), len(steps))))
        times = times / (visits - 1)
        slopes = 0.3 * rng.normal(size=(len(group), len(_FOLLOWED))) + 0.4 * self.by_age * age[:, None]
        moves = times[:, :, None] * slopes[:, None] + self.curve * (1 - np.exp(-3 * times))[:, :, None]
        moves += 0.4 * rng.standard_t(6, moves.shape)
        moves[:, :, rng.integers(len(_FOLLOWED))] += (group == 0)[:, None] * (self.slope * times + self.level)
        values = people[_FOLLOWED].to_numpy()[:, None] + moves * _SPREADS
        cause = age[:, None] if self.by_age else (values[:, :, 0] - PEOPLE[_FOLLOWED[0]].mean()) / _SPREADS[0]
        leaves = rng.random(times.shape) < expit(-2.2 + dropout * cause)
        came = (np.cumsum(leaves, axis=1) - leaves == 0) & (steps < visits)
        values[rng.random(len(group)) < 0.25, :, 2:4] = np.nan  # no blood tests
        who = np.nonzero(came)[0]
        about = {"id": who, "arm": np.array(["x", "y"])[group[who]], "age": people["age"].to_numpy()[who]}
        return pd.DataFrame(
            about | {"week": np.round(52 * times[came], 1)} | dict(zip(_FOLLOWED, values[came].T, strict=True))
        )


STUDIES = {
    "One slope differs; five visits": Trial(slope=0.4),
    "The same, at uneven times": Trial(slope=0.4, uneven=True),
    "The same, with eight visits against three": Trial(slope=0.45, visits=(8, 3), uneven=True),
    "The same, with 30 against 120 subjects": Trial((30, 120), slope=0.45),
    "The same, with drop-out by the last BMI": Trial(slope=0.45, dropout=(1.5, 0)),
    "Five visits, given the baseline": Trial(slope=0.4, given_baseline=True),
    "One level differs, with twice the follow-up": Trial(level=0.8, years=(2, 1), visits=(9, 5)),
    "No difference": Trial(),
    "None; eight visits against two, 120 against 30 subjects": Trial((120, 30), (8, 2), uneven=True),
    "None; three times the follow-up": Trial((100, 100), (10, 4), (3, 1), uneven=True, curve=1.5),
    "None; a high BMI drives drop-out in one group": Trial((200, 200), dropout=(2, 0)),
    "None; a high BMI in one group, and a low one in the other": Trial((200, 200), dropout=(2, -2), uneven=True),
    "None; age drives the slopes, and drop-out in one group": Trial((200, 200), dropout=(2, 0), by_age=True),
    "None; drop-out by BMI in one group, given the baseline": Trial((100, 100), dropout=(2, 0), given_baseline=True),
    "None; 12 against 12 subjects": Trial((12, 12), dropout=(1, 0), uneven=True),
}


def mixed_model(rows: pd.DataFrame, name: str) -> float:
    """Wald's p-value for group by time, with a random intercept and slope, by REML."""
    rows = rows.dropna(subset=name)
    time, in_x = rows["week"].to_numpy() / 52, (rows["arm"] == "x").to_numpy()
    table = np.column_stack([np.ones(len(rows)), time, in_x, in_x * time, stats.zscore(rows[name].to_numpy())])
    subject = pd.factorize(rows["id"])[0]
    own = np.zeros((subject.max() + 1, 2, 5))
    np.add.at(own, subject, table[:, :2, None] * table[:, None])

    def fit(root: Floats) -> tuple[float, Floats]:
        factor = np.array([[root[0], 0], [root[1], root[2]]])
        inner, cross = np.eye(2) + factor.T @ own[:, :, :2] @ factor, factor.T @ own
        gram = table.T @ table - (cross.transpose(0, 2, 1) @ np.linalg.solve(inner, cross)).sum(axis=0)
        sizes = np.log(np.diag(np.linalg.cholesky(gram)) ** 2)
        return np.linalg.slogdet(inner)[1].sum() + sizes[:4].sum() + (len(rows) - 4) * sizes[4], gram

    factor = np.linalg.cholesky(fit(optimize.minimize(lambda root: fit(root)[0], [2, 0, 0.5]).x)[1])
    return float(2 * stats.norm.sf(abs(factor[4, 3]) / factor[4, 4] * np.sqrt(len(rows) - 4)))


def outcome(study: Trial, rng: Generator) -> Floats:
    rows = study.draw(rng)
    settings = brise.Settings(
        group="arm", repeats="visits", primary="overall", permutations=PERMUTATIONS, seed=int(rng.integers(2**31)),
        given_baseline=study.given_baseline,
    )  # fmt: skip
    found = brise.analyse(rows, settings)
    where = found.outcome.contrasts[0].where
    assert where
    changes = where.standing_out["column"].str.startswith("change").any()
    rival = min(mixed_model(rows, name) for name in _FOLLOWED) * len(_FOLLOWED) <= 0.05
    return np.array([found.differs, changes, rival])


def rates() -> None:
    rows = []
    for seed, (name, study) in enumerate(STUDIES.items(), 2450):
        rows.append([name, *(f"{rate:.1%}" for rate in many(partial(outcome, study), RUNS, seed).mean(axis=0))])
        print(rows[-1], flush=True)
    columns = [f"{RUNS} runs each", "Verdict", "A change is named", "Mixed models, Holm"]
    publish("visits.md", "visits", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    run_parts(__doc__, rates=rates)
