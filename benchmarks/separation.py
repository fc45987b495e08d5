"""Whether the separation is honest, and how near it comes to the best rule. Writes results/separation.md."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import brise
from benchmarks import study_designs
from benchmarks.contrasts import Contrast, contrasts
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many
from benchmarks.study_designs import Simulated
from brise.analysis.setup import Setup
from brise.analysis.workbench import bench_of
from brise.simulate.cohorts import correlated_normal
from brise.stats.separation.estimate import separation
from brise.types import Floats

NULL_RUNS, SHIFT_RUNS, REAL_RUNS = 500, 200, 20


def plain(
    sizes: tuple[int, int], shift: Floats, rng: Generator, correlation: float = 0, rates: tuple[float, float] = (1, 1)
) -> Simulated:
    """Normal columns. The second half of them is a block, which X and Y have at these `rates`."""
    in_x, width = np.arange(sum(sizes)) < sizes[0], len(shift)
    values = correlated_normal(rng, len(in_x), width, correlation) + np.outer(in_x, shift)
    values[rng.random(len(in_x)) > np.where(in_x, *rates), width // 2 :] = np.nan
    names = [f"{'lab' if place >= width // 2 else 'body'}_{place}" for place in range(width)]
    return Simulated(pd.DataFrame(values, columns=names).assign(group=np.where(in_x, "x", "y")), {})


def unequal_blanks(rng: Generator) -> Simulated:
    """Rare signs, each blank in 40% of X and 2% of Y. A blank that was read as average would give X away."""
    in_x = np.arange(300) < 100
    signs = np.where(rng.random((300, 3)) < np.where(in_x, 0.4, 0.02)[:, None], np.nan, rng.random((300, 3)) < 0.15)
    table = pd.DataFrame(signs, columns=["sign_a", "sign_b", "sign_c"]).assign(group=np.where(in_x, "x", "y"))
    return Simulated(table, {"blanks": "shared-cells", "modalities": [{"name": "signs", "columns": list(table)[:3]}]})


NO_DIFFERENCE: dict[str, Callable[[Generator], Simulated]] = {
    "100 + 100 subjects, 1 variable": partial(plain, (100, 100), np.zeros(1)),
    "100 + 100 subjects, 20 variables": partial(plain, (100, 100), np.zeros(20), correlation=0.5),
    "12 + 12 subjects, 6 variables": partial(plain, (12, 12), np.zeros(6)),
    "20 + 180 subjects, 6 variables": partial(plain, (20, 180), np.zeros(6)),
    "30 + 30 subjects, 300 variables": partial(plain, (30, 30), np.zeros(300), correlation=0.6),
    "A block in 90% of X and 10% of Y": partial(plain, (150, 150), np.zeros(10), rates=(0.9, 0.1)),
    "Rare signs, blank in 40% of X and 2% of Y": unequal_blanks,
    "Confounded by 20 sites": partial(study_designs.by_site, 0),
    "Confounded by age, 1,000 subjects": partial(study_designs.by_age, 1000, 0),
    "Confounded by four covariates, curved": partial(study_designs.by_four, 600, True, 0),
    "100 matched pairs": partial(study_designs.matched, True, 0),
    "Ten clinics": partial(study_designs.clinics, 0),
}
# Variables, how many of them are shifted, their neighbours' correlation, and the best rule's AUC.
SHIFTS = [(1, 1, 0, 0.76), (10, 1, 0, 0.64), (10, 3, 0, 0.76), (10, 10, 0, 0.76), (10, 3, 0.5, 0.76),
          (30, 3, 0, 0.76), (30, 30, 0, 0.76), (30, 10, 0.5, 0.92), (200, 5, 0, 0.86)]  # fmt: skip


def estimated(simulated: Simulated, rng: Generator) -> Floats:
    settings = brise.Settings(group="group", **simulated.settings).checked()
    setup = bench_of(simulated.table).setups(settings)[0, 1]
    assert isinstance(setup, Setup)
    found = separation(setup.study, int(rng.integers(2**31)))
    assert found
    return np.array([found.auc, found.low, found.high])


def _run(draw: Callable[[Generator], Simulated], rng: Generator) -> Floats:
    return estimated(draw(rng), rng)


def _covers(found: Floats, value: float) -> str:
    return f"{((found[:, 1] <= value) & (value <= found[:, 2])).mean():.1%}"


def null() -> None:
    rows = []
    for seed, (name, draw) in enumerate(NO_DIFFERENCE.items(), 1400):
        found = many(partial(_run, draw), NULL_RUNS, seed)
        rows.append((name, f"{found[:, 0].mean():.3f}", _covers(found, 0.5)))
    headings = [f"No true difference, {NULL_RUNS} runs each", "Mean estimate", "Interval covers 0.5"]
    publish("separation.md", "null", pd.DataFrame(rows, columns=headings))


def shift_with_auc(width: int, shifted: int, correlation: float, best: float) -> Floats:
    """The best rule's AUC is Phi(D / sqrt(2)), with D the Mahalanobis distance between the groups."""
    places = np.arange(width)
    direction = (places < shifted).astype(float)
    distance = np.sqrt(direction @ np.linalg.solve(correlation ** np.abs(places[:, None] - places), direction))
    return direction * np.sqrt(2) * ndtri(best) / distance


def shift() -> None:
    rows = []
    for seed, (width, shifted, correlation, best) in enumerate(SHIFTS, 1420):
        draw = partial(plain, (200, 200), shift_with_auc(width, shifted, correlation, best), correlation=correlation)
        found = many(partial(_run, draw), SHIFT_RUNS, seed)
        mean = found[:, 0].mean()
        rows.append(
            (f"{shifted} of {width}", correlation, best, f"{mean:.3f}", _covers(found, mean), _covers(found, best))
        )
    headings = [f"Variables shifted, {SHIFT_RUNS} runs each", "Correlation", "Best possible", "Mean estimate"]
    table = pd.DataFrame(rows, columns=[*headings, "Interval covers that mean", "Interval covers the best"])
    publish("separation.md", "shift", table)


def _with_rivals(contrast: Contrast, rng: Generator) -> Floats:
    """On the fullest columns and their complete cases, so that the rivals cannot earn anything from blanks."""
    table, in_x = contrast.draw(rng)
    table = table.loc[:, table.isna().mean() <= table.isna().mean().min() + 0.1]
    complete = table.notna().all(axis=1).to_numpy()
    table, in_x = table[complete], in_x[complete]
    numbers = pd.get_dummies(table, dtype=float)
    rivals = [
        make_pipeline(StandardScaler(), LogisticRegression(C=0.1)),
        HistGradientBoostingClassifier(max_depth=3, max_iter=30, min_samples_leaf=5),
    ]
    ours = estimated(Simulated(table.assign(group=np.where(in_x, "x", "y")), {}), rng)[0]
    return np.array([ours, *(cross_val_score(one, numbers, in_x, scoring="roc_auc").mean() for one in rivals)])


def real() -> None:
    found = np.array(
        [many(partial(_with_rivals, one), REAL_RUNS, seed).mean(0) for seed, one in enumerate(contrasts())]
    )
    row = [f"{len(found)} contrasts, {REAL_RUNS} samples each", *(f"{mean:.3f}" for mean in found.mean(axis=0))]
    headings = ["Mean cross-validated AUC", "Ours", "Ridge logistic regression", "Gradient boosting"]
    publish("separation.md", "real", pd.DataFrame([row], columns=headings))


if __name__ == "__main__":
    run_parts(__doc__, null=null, shift=shift, real=real)
