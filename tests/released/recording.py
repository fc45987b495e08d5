"""Calls that users of a release make, and a way to record what they give.

The files beside this one were written by release ac1d4b7. To record a new case, check out the release that first
has it and run `python tests/released/recording.py` there: it writes only the files that are absent.
"""

import dataclasses
import gzip
import json
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import brise
from brise.simulate import Scenario, draw, rejection_rates

HERE = Path(__file__).parent
DEMOS = HERE.parents[1] / "assets" / "demos"
SIMULATED = HERE.parent / "fixtures" / "simulated.csv"
PBC = {"group": "status", "levels": ("died", "alive")}
SEPSIS = {"group": "group", "levels": ("sepsis", "critically ill")}
OWN_MODALITIES = [
    {"name": "liver", "columns": ["bilirubin", "albumin", "AST"], "distance": "manhattan", "scaling": "log"},
    {"name": "signs", "columns": ["edema", "ascites", "spiders", "age"], "weight": 2},
]

ANALYSES = {
    "pbc": (DEMOS / "pbc.csv", PBC),
    "pbc-documented": (DEMOS / "pbc.csv", PBC | {"exclude": ["stage"], "strata": ["sex"]}),
    "pbc-adaptive": (DEMOS / "pbc.csv", {"group": "sex", "primary": "adaptive", "permutations": 999, "seed": 4}),
    "pbc-quartiles": (DEMOS / "pbc.csv", {"group": "spiders", "strata": ["age", "stage"], "permutations": 999}),
    "pbc-bands": (DEMOS / "pbc.csv", {"group": "sex", "strata": ["age"], "bands": {"age": [45, 60]}, "primary": "v"}),
    "pbc-trees": (DEMOS / "pbc.csv", {"group": "copper", "cut": 70, "graph": "mst", "k": 3, "permutations": 499}),
    "pbc-own-modalities": (DEMOS / "pbc.csv", {"group": "sex", "modalities": OWN_MODALITIES, "balance": False}),
    "pbc-shared-cells": (DEMOS / "pbc.csv", {"group": "sex", "blanks": "shared-cells", "permutations": 499}),
    "pbc-drop-subjects": (DEMOS / "pbc.csv", {"group": "sex", "blanks": "drop-subjects", "permutations": 0}),
    "sepsis": (DEMOS / "sepsis_simulated.csv", SEPSIS | {"adaptive": True, "permutations": 999}),
    "nhanes": (DEMOS / "nhanes.csv", {"group": "diabetes", "levels": ("diabetes", "no diabetes"), "permutations": 199}),
    "adni": (DEMOS / "adni_simulated.csv.gz", {"group": "diagnosis", "levels": ("AD", "CN"), "permutations": 199}),
    "simulated": (SIMULATED, {"group": "group", "strata": ["smoker"], "adaptive": True, "permutations": 499}),
}


def _drawn(scenario, rng):
    """A simulated cohort that is the same on every processor.

    Processors round exp and products differently, and a value's last bit decides which shuffles a seed gives. On this
    grid that bit is gone, and sums are exact.
    """
    sample = draw(scenario, rng)
    on_grid = {name: np.rint(block * 2**16) / 2**16 for name, block in sample.modalities.items()}
    return dataclasses.replace(sample, modalities=on_grid)


def _cohort(setting="I-a", **options):
    sample = _drawn(Scenario(setting, **{"m": 40, "n": 50, "d": 12} | options), rng=1)
    return sample.modalities, sample.groups


def _compare(cohort=None, **options):
    return brise.compare(*(cohort or _cohort()), **{"permutations": 199, "rng": 0} | options)


def _with(values=lambda block: block, **options):
    modalities, groups = _cohort("II-b")
    return _compare(({name: brise.Modality(values(block), **options) for name, block in modalities.items()}, groups))


def _mixed_columns():
    table = pd.read_csv(DEMOS / "pbc.csv").query("status != 'transplant'").dropna(subset="sex")
    modalities = {
        "basic": brise.Modality(table[["age", "edema", "albumin"]], distance="gower", scaling="rank"),
        "labs": brise.Modality(table[["cholesterol", "copper", "AST"]], scaling="robust", partial=True, weight=0.5),
    }
    return _compare((modalities, table["sex"]), adaptive=True, balance=True)


def _precomputed(block):
    return np.abs(block[:, None] - block).sum(axis=2)


def _farther_between(pairs, in_x):
    return [sum(pair.dissimilarity[x[pair.rows]][:, ~x[pair.columns]].sum() for pair in pairs) for x in in_x]


def _readme():
    cohort = _drawn(Scenario("I-a"), rng=0)
    return brise.compare(cohort.modalities, cohort.groups, k=10, rng=0)


def _rejection_rates():
    with mock.patch(f"{rejection_rates.__module__}.draw", _drawn):
        return rejection_rates(Scenario(m=30, n=30, d=6, shift=0.6), METHODS, runs=6, permutations=99)


SITES = np.arange(90) % 2
METHODS = ["BRISE-c", "BRISE-v(perm)", "adaptive", "BRISE-c(sp)", "RISE", "MMD", "BD", "MT", "MMD-Miss"]
CALLS = {
    "readme": _readme,
    "chi-square": lambda: _compare(permutations=0, k=4),
    "enumerated": lambda: _compare(_cohort(m=5, n=5, rate_x=1, rate_y=1), permutations=999, k=3, adaptive=True),
    "strata": lambda: _compare(strata=SITES, adaptive=True),
    "several-strata": lambda: _compare(strata=pd.DataFrame({"site": SITES, "sex": np.arange(90) % 3 == 0})),
    "trees": lambda: _compare(graph="mst", k=3, adaptive=True),
    "thresholds": lambda: _compare(_cohort(modalities=3), min_per_group=3, rare_fraction=0.7, balance=True),
    "adaptive-spread": lambda: _compare(_cohort("III-b", m=300, n=400, d=40), adaptive=True),
    "mixed-columns": _mixed_columns,
    "manhattan-log": lambda: _with(distance="manhattan", scaling="log"),
    "cosine-standard": lambda: _with(distance="cosine", scaling="standard"),
    "correlation": lambda: _with(distance="correlation"),
    "braycurtis": lambda: _with(distance="braycurtis"),
    "hamming": lambda: _with(np.floor, distance="hamming"),
    "jaccard": lambda: _with(np.floor, distance="jaccard"),
    "precomputed": lambda: _with(_precomputed, distance="precomputed"),
    "function": lambda: _with(distance=lambda first, second: np.abs(first - second).max()),
    "bpet-energy": lambda: brise.bpet(*_cohort(), "energy", permutations=199, rng=0, strata=SITES),
    "bpet-mmd": lambda: brise.bpet(*_cohort(), "mmd", permutations=199, rng=0, balance=True),
    "bpet-own": lambda: brise.bpet(*_cohort(), _farther_between, permutations=99, rng=0),
    "draw": lambda: draw(Scenario("II-b", m=5, n=8, d=4, missingness="one"), rng=0).to_frame(),
    "rejection-rates": _rejection_rates,
}
_NULL_VALUES_KEPT = 50


def as_json(value):
    """Results, tables and arrays as plain values."""
    if dataclasses.is_dataclass(value):
        return {field.name: as_json(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, pd.DataFrame):
        return value.astype(object).where(value.notna(), None).to_dict("list")
    if isinstance(value, np.ndarray):
        return value[:_NULL_VALUES_KEPT].tolist()
    return list(value) if isinstance(value, tuple) else value


def analysed(name):
    path, settings = ANALYSES[name]
    analysis = brise.analyse(path, brise.Settings(**settings))
    return {"settings": json.loads(analysis.settings.to_json()), "result": json.loads(analysis.to_json())}


def recorded(name):
    return json.loads(gzip.decompress((HERE / f"{name}.json.gz").read_bytes()))


def _record(name, value):
    path = HERE / f"{name}.json.gz"
    if not path.exists():
        path.write_bytes(gzip.compress(json.dumps(value).encode(), mtime=0))


if __name__ == "__main__":
    _record("analyses", {name: analysed(name) for name in ANALYSES})
    _record("calls", {name: as_json(call()) for name, call in CALLS.items()})
