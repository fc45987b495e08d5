"""Simulated assays. Unless `shift` is given, the groups do not differ."""

import itertools

import numpy as np
import pandas as pd

CASE = np.arange(40) < 20
NODES = ["left_a", "right_a", "left_b", "right_b", "mid_c", "mid_d"]


def labelled(table):
    return pd.concat(
        [pd.DataFrame({"id": [f"S{one}" for one in range(40)], "group": np.where(CASE, "ill", "well")}), table], axis=1
    )


def counts(seed=0, deeper=1, shift=0.0, width=60, depth=3000):
    rng = np.random.default_rng(seed)
    amounts = np.exp(
        rng.normal(0, 2, width) + rng.normal(0, 0.5, (40, width)) + shift * np.outer(CASE, np.arange(width) < 10)
    )
    depths = (depth * rng.lognormal(0, 0.2, 40) * np.where(CASE, deeper, 1)).astype(int)
    return pd.DataFrame(rng.multinomial(depths, amounts / amounts.sum(axis=1, keepdims=True))).add_prefix("OTU")


def measured(seed=0, width=200, shifted=0, shift=1.5):
    values = np.random.default_rng(seed).normal(8, 1, (40, width)) + shift * np.outer(CASE, np.arange(width) < shifted)
    return pd.DataFrame(values.round(3)).add_prefix("GENE")


def edges(seed=0, shift=0.0, joint="_"):
    names = [joint.join(pair) for pair in itertools.combinations(NODES, 2)]
    values = np.random.default_rng(seed).uniform(0.1, 1, (40, len(names))) + shift * np.outer(
        CASE, np.arange(len(names)) < 2
    )
    return pd.DataFrame(values.round(3), columns=names)
