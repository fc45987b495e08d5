"""A simulated cohort, and ways to write and read it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import brise
from brise.analysis.workbench import Workbench
from brise.data.readers import Source
from brise.library import Analysis, Several

MRI, LAB = ["mri_left", "mri_right"], ["lab_crp", "lab_count"]


def cohort(size=80, seed=0, shift=0.0):
    rng = np.random.default_rng(seed)
    case = np.arange(size) < size // 2
    table = pd.DataFrame({
        "id": [f"P{number:03}" for number in range(1, size + 1)],
        "group": np.where(case, "case", "control"),
        "age": rng.integers(40, 80, size),
        "smoker": rng.choice(["None", "Café", "Heavy"], size),
        "mri_left": (rng.normal(5, 1, size) + shift * case).round(2),
        "mri_right": (rng.normal(5, 1, size) + shift * case).round(3),
        "lab_crp": rng.lognormal(1, 0.5, size).round(1),
        "lab_count": rng.integers(500, 40_000, size).astype(float),
    })  # fmt: skip
    table.loc[rng.random(size) < 0.35, MRI] = np.nan
    table.loc[rng.random(size) < 0.35, LAB] = np.nan
    return table


def csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def bench(files):
    """`files` is one file's content, or contents by name."""
    files = files if isinstance(files, dict) else {"data.csv": files}
    contents = {name: csv(one) if isinstance(one, pd.DataFrame) else one for name, one in files.items()}
    contents = {name: one.read_bytes() if isinstance(one, Path) else one for name, one in contents.items()}
    return Workbench([Source(name, one.encode() if isinstance(one, str) else one) for name, one in contents.items()])


def dataset(files, /, **settings):
    return bench(files).dataset(brise.Settings(**settings).checked())


class Found(Analysis):
    """What a user gets, through which a test also reaches the facts of the pair."""

    def __getattr__(self, name):
        return getattr(self._described.contrasts[0], name)


def analysed(work, settings):
    """On a workbench that the test keeps."""
    return (Several if settings.several else Found)(work.outcome(settings))


def facts(view):
    """Its outcome, with all that a report needs."""
    return view._with_variables


def analysis(files, /, **settings):
    return analysed(bench(files), brise.Settings(**{"group": "group", "permutations": 0} | settings).checked())


def outcome(files, /, **settings):
    found = analysis(files, **settings)
    return (
        round(found.result.c.statistic, 8),
        round(found.result.v.statistic, 8),
        found.result.c.n,
        len(found.cohort.dataset.ids),
    )


def texts(found, name):
    return found.profiles[name].column.texts().tolist()


def said(found):
    return " ".join(note.text for note in found.notes)


def refused(kind):
    """Expects a refusal of this kind, however it is worded."""
    return pytest.raises(brise.InputError, check=lambda error: error.message.kind == kind)
