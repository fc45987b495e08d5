import naive
import numpy as np
import pandas as pd
import pytest

import brise
from brise import Modality, limits

A = np.arange(24.0).reshape(8, 3) ** 2
GROUPS = list("XXXXYYYY")
SQUARE = np.abs(A[:, :1] - A[:, 0])


def changed(values, where, to):
    values = values.copy()
    values[where] = to
    return values


@pytest.mark.parametrize(
    ("data", "groups", "options", "message"),
    [
        (A, list("XXXXXXXX"), {}, "exactly two groups.*have 1"),
        (A, list("XXXYYYZZ"), {}, r"have 3 \(X, Y, Z\)"),
        (A, [*"XXXYYYY", None], {}, "1 of the group labels are missing"),
        (A, [GROUPS], {}, "one label per subject"),
        (A[:7], GROUPS, {}, "7 rows but there are 8"),
        (changed(A, (2, 1), -np.inf), GROUPS, {}, "infinite.*row 2"),
        (changed(A, (5, 1), np.nan), GROUPS, {}, "half-filled.*row 5"),
        (A, GROUPS, {"k": 0}, "k must be a whole number of at least 1"),
        (A, GROUPS, {"k": 2.5}, "k must be a whole number"),
        (A, GROUPS, {"permutations": -1}, "number of permutations"),
        (A, GROUPS, {"permutations": 10**7}, "limit is 1,000,000"),
        (A, GROUPS, {"permutations": 0, "adaptive": True}, "no chi-square form"),
        (A, GROUPS, {"rng": "seven"}, "The seed"),
        (A, GROUPS, {"graph": "ring"}, "'knn' or 'mst'"),
        (A, GROUPS, {"rare_fraction": 2}, "between 0 and 1"),
        (A, GROUPS, {"min_per_group": 1}, "at least 2"),
        (A, GROUPS, {"strata": GROUPS}, "No stratum has 2"),
        (A, GROUPS, {"strata": [1, 2]}, "2 stratum labels for 8"),
        (A, list("XYYYYYYY"), {}, "No missingness pattern has 2 subjects from each group"),
        (A.reshape(8, 3, 1), GROUPS, {}, "3-dimensional"),
        (A[:, :0], GROUPS, {}, "no columns"),
        ([[1, 2], [3]] * 4, GROUPS, {}, "differ in length"),
        (pd.DataFrame({"sex": list("fmfmfmfm")}), GROUPS, {}, "'sex'.*gower"),
        (pd.DataFrame(A)[::-1], pd.Series(GROUPS, index=range(1, 9)), {}, "matched by position"),
        (pd.DataFrame(A)[::-1], pd.Series(GROUPS), {}, "matched by position"),
        (A, [[1], [1, 2]] * 4, {}, "one label per subject"),
        (Modality(A, distance=np.subtract), GROUPS, {}, "single, finite numbers"),
        (
            Modality(pd.Series(pd.to_timedelta(range(8), "D")), distance="gower"),
            GROUPS,
            {},
            "Convert it to real numbers",
        ),
        (Modality(A, distance="taxi"), GROUPS, {}, "unknown distance 'taxi'"),
        (Modality(A, scaling="z"), GROUPS, {}, "unknown scaling 'z'"),
        (Modality(A, weight=0), GROUPS, {}, "above 0"),
        (Modality(A - 5, scaling="log"), GROUPS, {}, "'a 1' has negative values"),
        (Modality(A, distance="braycurtis", scaling="standard"), GROUPS, {}, "values of 0 or more"),
        (Modality(A, distance="jaccard", scaling="rank"), GROUPS, {}, "takes no scaling"),
        (Modality(changed(A, (0, 0), np.nan), distance="cosine", partial=True), GROUPS, {}, "shared cells"),
        (Modality(A, distance=lambda u, v: -1), GROUPS, {}, "finite numbers of 0 or more"),
        (Modality(A, distance="precomputed"), GROUPS, {}, "must be square"),
        (Modality(SQUARE + 1, distance="precomputed"), GROUPS, {}, "zeros on its diagonal"),
        (Modality(-SQUARE, distance="precomputed"), GROUPS, {}, "negative"),
        (Modality(np.triu(SQUARE), distance="precomputed"), GROUPS, {}, "not symmetric"),
        (Modality(changed(SQUARE, (0, 1), np.nan), distance="precomputed"), GROUPS, {}, "scattered blanks"),
    ],
)
def test_bad_input_is_named(data, groups, options, message):
    with pytest.raises(brise.InputError, match=message):
        brise.compare({"a": data}, groups, **options)


def test_a_modality_of_one_group_alone_is_named_with_the_gain():
    with pytest.raises(ValueError, match="Leave out 'b': that wins back 20 subjects"):
        brise.compare(*naive.cohort(0, ((1, 1, 10, 0), (1, 0, 0, 10))))


@pytest.mark.parametrize(
    ("limit", "options"),
    [("SUBJECTS", {}), ("PATTERNS", {}), ("PAIRS_IN_V", {}), ("EDGES", {}), ("TREE_SUBJECTS", {"graph": "mst"}),
     ("ADAPTIVE_SUBJECTS", {"adaptive": True}), ("STORED_LABELS", {"adaptive": True})],
)  # fmt: skip
def test_a_run_past_a_limit_is_refused_before_it_starts(monkeypatch, limit, options):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(brise.InputError, match=r"the limit is 2\. \w+"):
        brise.compare(*naive.cohort(0), k=1, progress=lambda *_: pytest.fail("work began"), **options)
