"""Power and size on real contrasts, from the table to the p-value. Writes two tables of results/overall.md.

BRISE_SHARED names a folder with contrasts.json and the cohorts that it lists. They are not part of the project.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.ensemble import HistGradientBoostingClassifier

import brise
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many, with_interval
from brise.simulate.table_one import table_one
from brise.types import Bools, Floats

RUNS, NULL_RUNS, PERMUTATIONS, NULL_PERMUTATIONS = 200, 100, 999, 199
TESTS = ["Overall", "BRISE-c", "BRISE-v", "Table 1, Holm", "Gradient boosting"]


@dataclass(frozen=True, eq=False)
class Contrast:
    name: str
    sides: tuple[pd.DataFrame, pd.DataFrame]
    sizes: tuple[int, int]

    def draw(self, rng: Generator) -> tuple[pd.DataFrame, Bools]:
        """Without replacement, in random order."""
        drawn = [side.sample(size, random_state=rng) for side, size in zip(self.sides, self.sizes, strict=True)]
        order = rng.permutation(sum(self.sizes))
        return pd.concat(drawn).iloc[order].reset_index(drop=True), order < self.sizes[0]


def contrasts() -> Iterator[Contrast]:
    folder = Path(os.environ["BRISE_SHARED"])
    for entry in json.loads((folder / "contrasts.json").read_text(encoding="utf-8")):
        path = folder / entry["file"]
        table = pd.read_stata(path) if path.suffix == ".dta" else pd.read_csv(path)
        for column in entry.get("zero_is_missing", ()):
            table[column] = table[column].mask(table[column] == 0)
        x, y = (table.loc[table[entry["group"]].isin(entry[side]), entry["columns"]] for side in "xy")
        yield Contrast(entry["name"], (x, y), entry["sizes"])


def ours(table: pd.DataFrame, in_x: Bools, permutations: int, rng: Generator) -> list[float]:
    """With every guess at its default. A refusal finds nothing."""
    settings = brise.Settings(group="side", primary="overall", permutations=permutations, seed=int(rng.integers(2**31)))
    try:
        result = brise.analyse(table.copy().assign(side=np.where(in_x, "x", "y")), settings).result
    except brise.InputError:
        return [1, 1, 1]
    assert result.overall
    return [result.overall.pvalue, result.c.pvalue, result.v.pvalue]


def boosting(table: pd.DataFrame, in_x: Bools) -> float:
    """Trained on half of each group, and tested by Mann-Whitney on the other half's scores."""
    train = pd.Series(in_x).groupby(in_x).cumcount().to_numpy() % 2 == 0
    features = pd.get_dummies(table, dtype=float)
    features = features.loc[:, features[train].nunique() > 1]
    model = HistGradientBoostingClassifier(min_samples_leaf=int(np.clip(train.sum() // 10, 3, 20)), max_depth=3)
    scores = model.fit(features[train], in_x[train]).decision_function(features[~train])
    return stats.mannwhitneyu(scores[in_x[~train]], scores[~in_x[~train]], alternative="greater").pvalue


def _with_rivals(contrast: Contrast, rng: Generator) -> Floats:
    table, in_x = contrast.draw(rng)
    return np.array([*ours(table, in_x, PERMUTATIONS, rng), table_one(table, in_x), boosting(table, in_x)])


def _shuffled(contrast: Contrast, rng: Generator) -> Floats:
    table, in_x = contrast.draw(rng)
    return np.array(ours(table, rng.permutation(in_x), NULL_PERMUTATIONS, rng))


def power() -> None:
    rates = {
        f"{one.name} ({one.sizes[0]} + {one.sizes[1]})": (many(partial(_with_rivals, one), RUNS, seed) <= 0.05).mean(0)
        for seed, one in enumerate(contrasts(), 600)
    }
    table = pd.DataFrame.from_dict(rates, orient="index", columns=TESTS)
    gain = table["Overall"] - table["Table 1, Holm"]
    table.loc["Mean"] = table.mean()
    summary = f"The overall test gains {gain.mean():+.3f} on Table 1, and {gain.min():+.3f} where it gains least."
    publish("overall.md", "contrasts", summary, table.map("{:.3f}".format).reset_index(names="Contrast (subjects)"))


def size() -> None:
    found = np.vstack([many(partial(_shuffled, one), NULL_RUNS, seed) for seed, one in enumerate(contrasts(), 700)])
    row = [f"{len(found):,} runs", *map(with_interval, found.T <= 0.05)]
    publish("overall.md", "shuffled", pd.DataFrame([row], columns=["Contrasts with shuffled labels", *TESTS[:3]]))


if __name__ == "__main__":
    run_parts(__doc__, power=power, size=size)
