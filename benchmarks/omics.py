"""Real cohorts of several assays, from the table to the p-value. Writes the tables of results/kinds.md.

BRISE_SHARED names a folder whose `omics` holds contrasts.json and its cohorts. They are not part of the project.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import brise
from benchmarks.contrasts import Contrast, ours
from benchmarks.contrasts import contrasts as clinical_contrasts
from benchmarks.omics_rivals import RIVALS, benjamini_hochberg, ridge_auc, rivals, transformed
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many, with_interval
from brise.types import Bools, Floats

RUNS, PERMUTATIONS, NULL_PERMUTATIONS = 100, 999, 199


@dataclass(frozen=True, eq=False)
class Assays(Contrast):
    keep: float  # the chance that a subject keeps a block, given that they keep one
    kinds: dict[str, str]  # for the rivals

    def draw(self, rng: Generator) -> tuple[pd.DataFrame, Bools]:
        table, in_x = super().draw(rng)
        modality = pd.factorize(table.columns.str.partition(":").get_level_values(0))[0]
        values = table.to_numpy(dtype=float)
        has = np.column_stack([~np.isnan(values[:, modality == one]).all(axis=1) for one in np.unique(modality)])
        kept = np.zeros_like(has)
        while (again := has.any(axis=1) & ~kept.any(axis=1)).any():
            kept[again] = has[again] & (rng.random(has[again].shape) < self.keep)
        return pd.DataFrame(np.where(kept[:, modality], values, np.nan), columns=table.columns), in_x


def _cohort(file: str) -> pd.DataFrame:
    return pd.read_csv(Path(os.environ["BRISE_SHARED"]) / "omics" / file)


def contrasts() -> Iterator[Assays]:
    for entry in json.loads((Path(os.environ["BRISE_SHARED"]) / "omics" / "contrasts.json").read_text("utf-8")):
        table = _cohort(entry["file"])
        x, y = (table[table[entry["group"]].isin(entry[side])].filter(like=":") for side in "xy")
        yield Assays(entry["name"], (x, y), entry["sizes"], entry["keep"], entry["kinds"])


def _overall(table: pd.DataFrame, in_x: Bools, permutations: int, rng: Generator) -> float:
    return ours(table, in_x, permutations, rng)[0]


def _with_rivals(contrast: Assays, rng: Generator) -> Floats:
    table, in_x = contrast.draw(rng)
    others = rivals(transformed(table, contrast.kinds), in_x, PERMUTATIONS, rng)
    return np.array([_overall(table, in_x, PERMUTATIONS, rng), *others])


def _shuffled(contrast: Assays, rng: Generator) -> Floats:
    table, in_x = contrast.draw(rng)
    return np.array([_overall(table, rng.permutation(in_x), NULL_PERMUTATIONS, rng)])


def power() -> None:
    rates = {
        f"{one.name} ({one.sizes[0]} + {one.sizes[1]})": (many(partial(_with_rivals, one), RUNS, seed) <= 0.05).mean(0)
        for seed, one in enumerate(contrasts(), 800)
    }
    table = pd.DataFrame.from_dict(rates, orient="index", columns=["Overall", *RIVALS])
    table.loc["Mean"] = table.mean()
    publish("kinds.md", "power", table.map("{:.3f}".format).reset_index(names="Contrast (subjects)"))


def size() -> None:
    found = np.vstack([many(partial(_shuffled, one), RUNS, seed) for seed, one in enumerate(contrasts(), 900)])
    publish(
        "kinds.md",
        "size",
        f"With shuffled labels, {len(found)} runs reject at a rate of {with_interval(found <= 0.05)}.",
    )


def _beside_noise(contrast: Contrast, noise: pd.DataFrame, rng: Generator) -> Floats:
    table, in_x = contrast.draw(rng)
    wide = table.join(noise.sample(len(table), random_state=rng).reset_index(drop=True))
    return np.array([_overall(one, in_x, PERMUTATIONS, rng) for one in (table, wide)])


def drowning() -> None:
    noise = _cohort("ssi.csv.gz").filter(like=":")
    small = [one for one in clinical_contrasts() if sum(one.sizes) <= len(noise)]
    found = np.vstack(
        [many(partial(_beside_noise, one, noise), RUNS // 2, seed) for seed, one in enumerate(small, 1000)]
    )
    alone, beside = (found <= 0.05).mean(axis=0)
    said = f"On {len(small)} clinical contrasts ({len(found)} runs), {noise.shape[1]:,} unrelated real columns "
    publish("kinds.md", "drowning", f"{said}take the power from {alone:.2f} to {beside:.2f}.")


def whole_cohorts() -> None:
    rows = {}
    for one in contrasts():
        table = pd.concat(one.sides).reset_index(drop=True).dropna(how="all")
        in_x = table.index.to_numpy() < len(one.sides[0])
        found = brise.analyse(
            _labelled(table, in_x), brise.Settings(group="side", primary="overall", permutations=PERMUTATIONS)
        )
        assert found.separation and found.result.overall
        centres, modalities = found.result.overall.variables.query("kind == 'centre'"), transformed(table, one.kinds)
        rows[one.name] = [
            found.separation.auc,
            ridge_auc(modalities, in_x, np.random.default_rng(0)),
            (centres["qvalue"] <= 0.05).sum(),
            sum((benjamini_hochberg(values, in_x) <= 0.05).sum() for values in modalities),
        ]
    table = pd.DataFrame.from_dict(
        rows, orient="index", columns=["Separation", "Ridge's AUC", "Discoveries", "By t-tests"], dtype=float
    )
    table.loc["Mean"] = table.mean()
    table = table.round(dict(zip(table, (3, 3, 0, 0), strict=True))).map("{:g}".format)
    publish("kinds.md", "whole", table.reset_index(names="Whole cohort"))


def _labelled(table: pd.DataFrame, in_x: Bools) -> pd.DataFrame:
    return table.copy().assign(side=np.where(in_x, "x", "y"))


def _at_two_depths(as_shares: bool, rng: Generator) -> Floats:
    """Real compositions, sequenced anew."""
    real = _cohort("kim.csv.gz").filter(like="genus:").sample(60, random_state=rng)
    in_x, shares = np.arange(60) < 30, real.div(real.sum(axis=1), axis=0).to_numpy()
    depths = (rng.lognormal(8, 0.3, 60) * (1 + in_x)).astype(int)
    table = pd.DataFrame(rng.multinomial(depths, shares), columns=real.columns)
    return np.array(ours(table.div(depths, axis=0) if as_shares else table, in_x, NULL_PERMUTATIONS, rng)[:2])


def depth() -> None:
    rows = [
        [name, *map(with_interval, many(partial(_at_two_depths, as_shares), 2 * RUNS, 1100).T <= 0.05)]
        for name, as_shares in (("Counts", False), ("Shares", True))
    ]
    publish("kinds.md", "depth", pd.DataFrame(rows, columns=["One group twice as deep", "Overall", "BRISE-c"]))


def _discoveries(sizes: tuple[int, int], skewed: bool, rng: Generator) -> Floats:
    """500 variables in blocks of 25 that correlate at 0.5, of which 50 are shifted."""
    count, in_x = sum(sizes), np.arange(sum(sizes)) < sizes[0]
    values = (rng.normal(size=(count, 500)) + np.repeat(rng.normal(size=(count, 20)), 25, axis=1)) / np.sqrt(2)
    shifted = rng.choice(500, 50, replace=False)
    values[np.ix_(in_x, shifted)] += 1.2
    table = pd.DataFrame(np.maximum(np.exp(values) - 1, 0) if skewed else values).add_prefix("g")
    overall = brise.compare({"genes": table}, in_x, overall=True, permutations=NULL_PERMUTATIONS, rng=rng).overall
    assert overall
    named = overall.variables.query("kind == 'centre' and qvalue <= 0.05")["variable"]
    is_true = named.isin(table.columns[shifted])
    return np.array([(~is_true).sum() / max(len(named), 1), is_true.sum() / len(shifted)])


def discoveries() -> None:
    cases = {"Normal, 20 + 20": ((20, 20), False), "Skewed and half zeros, 15 + 60": ((15, 60), True)}
    rows = [
        [name, *map("{:.3f}".format, many(partial(_discoveries, *case), RUNS, 1200).mean(axis=0))]
        for name, case in cases.items()
    ]
    publish("kinds.md", "discoveries", pd.DataFrame(rows, columns=["Simulated", "False discovery rate", "Share found"]))


if __name__ == "__main__":
    run_parts(
        __doc__, power=power, size=size, drowning=drowning, whole=whole_cohorts, depth=depth, discoveries=discoveries
    )
