"""What an analyst of several assays does without BRISE. Each test gets the field's usual transforms."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.runs import Generator
from brise.types import Bools, Floats

_RIDGES = (0.01, 0.1, 1, 10)  # times the number of columns


def transformed(table: pd.DataFrame, kinds: Mapping[str, str]) -> list[Floats]:
    """By modality, in standard deviations: centred log ratios of a composition, and logarithms of other amounts."""
    found = []
    for name in dict.fromkeys(column.partition(":")[0] for column in table):
        values = table.filter(regex=f"^{name}:").to_numpy(dtype=float)
        if kinds.get(name) == "composition":
            values = values / values.sum(axis=1, keepdims=True)
        if name in kinds:
            values = np.log(values + values[values > 0].min() / 2)
        if kinds.get(name) == "composition":
            values = values - values.mean(axis=1, keepdims=True)
        frame = pd.DataFrame(values)
        frame = frame.loc[:, frame.std() > 1e-9]
        found.append(((frame - frame.mean()) / frame.std()).to_numpy())
    return [one for one in found if one.size]


def _labellings(in_x: Bools, count: int, rng: Generator) -> Floats:
    """Subject by labelling, centred, with the real one first."""
    return np.column_stack([in_x, *(rng.permutation(in_x) for _ in range(count))]) - in_x.mean()


def _pvalue(statistics: Floats) -> float:
    return float((statistics >= statistics[0] - 1e-12).mean())


def _held_out_fit(values: Floats, labels: Floats) -> Floats:
    """By labelling: minus the squared error on leaving one subject out, at the best ridge. A blank is at its mean."""
    eigenvalues, vectors = np.linalg.eigh(values @ values.T)
    errors = []
    for ridge in _RIDGES:
        hat = (vectors * (eigenvalues / (eigenvalues + ridge * values.shape[1]))) @ vectors.T + 1 / len(values)
        errors.append((((labels - hat @ labels) / (1 - np.diag(hat))[:, None]) ** 2).sum(axis=0))
    return -np.min(errors, axis=0)


def ridge_auc(modalities: list[Floats], in_x: Bools, rng: Generator) -> float:
    """Of a tuned ridge classifier, in ten folds."""
    from sklearn.linear_model import RidgeClassifierCV
    from sklearn.model_selection import StratifiedKFold, cross_val_score

    values = np.nan_to_num(np.hstack(modalities))
    folds = StratifiedKFold(min(10, in_x.sum(), (~in_x).sum()), shuffle=True, random_state=int(rng.integers(2**31)))
    model = RidgeClassifierCV(alphas=np.logspace(-1, 5, 13))
    return float(cross_val_score(model, values, in_x, cv=folds, scoring="roc_auc").mean())


def _global_test(values: Floats, in_x: Bools, count: int, rng: Generator) -> float:
    """Goeman's. On one modality's Euclidean distances it is PERMANOVA."""
    labels = _labellings(in_x, count, rng)
    return _pvalue(np.einsum("ib,ib->b", labels, (values @ values.T) @ labels))


def benjamini_hochberg(values: Floats, in_x: Bools) -> Floats:
    """The q-values of Student's t-tests."""
    sides = [pd.DataFrame(values[side]) for side in (in_x, ~in_x)]
    summaries = [one.to_numpy() for side in sides for one in (side.mean(), side.std(), side.count())]
    with np.errstate(all="ignore"):
        pvalues = stats.ttest_ind_from_stats(*summaries).pvalue
    return stats.false_discovery_control(pvalues[~np.isnan(pvalues)])


RIVALS = ["Ridge", "PERMANOVA", "Global test", "Benjamini-Hochberg"]


def rivals(modalities: list[Floats], in_x: Bools, count: int, rng: Generator) -> list[float]:
    """Their p-values. PERMANOVA's is the smallest of the modalities', times their number."""
    joined = np.hstack(modalities)
    having = [~np.isnan(one).all(axis=1) for one in modalities]
    each = [
        _global_test(np.nan_to_num(one[has]), in_x[has], count, rng)
        for one, has in zip(modalities, having, strict=True)
    ]
    return [
        _pvalue(_held_out_fit(np.nan_to_num(joined), _labellings(in_x, count, rng))),
        min(each) * len(each),
        _global_test(np.nan_to_num(joined), in_x, count, rng),
        float(benjamini_hochberg(joined, in_x).min(initial=1)),
    ]
