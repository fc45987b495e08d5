"""Studies in which who is measured, or how precisely, can fake or hide a difference. Writes results/overall.md.

The measurements are real, from the NHANES demo, unless a study has assays. Groups, blanks and shifts are simulated.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import brise
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many
from brise.analysis.demos import APP_FOLDER
from brise.types import Bools, Floats

RUNS, PERMUTATIONS = 500, 199
# The waist and the panel go with the BMI. Selenium hardly goes with anything.
ROUTINE = {"age": "age", "body_BMI": "bmi", "body_height": "height", "blood_selenium": "selenium", "blood_lead": "lead"}
PANEL = {"scan_total_percent": "fat", "blood_HDL": "hdl", "blood_cholesterol": "cholesterol", "diet_energy": "energy"}
_ROUTINE, _PANEL = list(ROUTINE.values()), list(PANEL.values())
_NAMES = ROUTINE | PANEL | {"body_waist": "waist"}
_PEOPLE = (
    pd.read_csv(APP_FOLDER / "assets/demos/nhanes.csv")[list(_NAMES)].dropna().rename(columns=_NAMES).astype(float)
)


@dataclass(frozen=True, eq=False)
class Case:
    data: pd.DataFrame | dict[str, pd.DataFrame]
    settings: dict[str, Any] = field(default_factory=dict)
    differing: frozenset[str] = frozenset()


def _sample(rng: Generator, size: int, columns: list[str]) -> tuple[pd.DataFrame, Bools]:
    """With replacement, so that the samples are independent, and with two random groups."""
    rows = rng.integers(len(_PEOPLE), size=size)
    return _PEOPLE[columns].iloc[rows].reset_index(drop=True), rng.random(size) < 0.5


def _in_sds(table: pd.DataFrame, name: str) -> Floats:
    return ((table[name] - _PEOPLE[name].mean()) / _PEOPLE[name].std()).to_numpy()


def _shifted(table: pd.DataFrame, in_x: Bools, shifts: dict[str, float], **settings: Any) -> Case:
    moved = {name: table[name] + by * _PEOPLE[name].std() * in_x for name, by in shifts.items()}
    return Case(table.assign(**moved, group=np.where(in_x, "x", "y")), settings, frozenset(shifts))


def _blank(table: pd.DataFrame, columns: list[str], who: Bools) -> pd.DataFrame:
    return table.assign(**{name: table[name].mask(who) for name in columns})


def assays(
    rng: Generator, count: int, rates: tuple[float, float], size: int = 100, shift: float = 0, by_source: float = 0
) -> Case:
    """A file for each assay of six values. `by_source` raises all values with the number of assays that were done."""
    in_x, ids = np.arange(size) < size // 2, pd.Series([f"S{row}" for row in range(size)], name="id")
    done = rng.random((size, count)) < np.where(in_x, *rates)[:, None]
    done[~done.any(axis=1), 0] = True
    files = {"groups": pd.DataFrame({"id": ids, "group": np.where(in_x, "x", "y")})}
    for number, name in enumerate("abcdefghijkl"[:count]):
        values = rng.normal(size=(size, 6)) + rng.normal(0, 0.5, (size, 1)) + by_source * done.sum(axis=1)[:, None]
        values[np.ix_(in_x, np.arange(3))] += shift if number == 0 else 0
        table = pd.DataFrame(values.round(3), columns=[f"{name}_{place}" for place in "uvwxyz"])
        files[f"assay_{name}"] = table.join(ids)[done[:, number]]
    return Case(files, differing=frozenset(("a_u", "a_v", "a_w") if shift else ()))


def reflex(rng: Generator, blanks: float = 0) -> Case:
    """The panel is done for the lowest 40% in selenium, which is lower in X."""
    table, in_x = _sample(rng, 300, _ROUTINE + _PANEL)
    case = _shifted(table, in_x, {"selenium": -0.5})
    assert isinstance(case.data, pd.DataFrame)
    table = _blank(case.data, _PANEL, (case.data["selenium"] > _PEOPLE["selenium"].quantile(0.4)).to_numpy())
    return Case(_blank(table, ["selenium"], rng.random(300) < blanks), differing=case.differing)


def skipped(rng: Generator, blanks: float = 0) -> Case:
    table, in_x = _sample(rng, 400, _ROUTINE + _PANEL)
    yes = rng.random(400) < np.where(in_x, 0.85, 0.6)
    table = _blank(table.assign(smoked=np.where(yes, "yes", "no")), _PANEL, ~yes)
    table = _blank(table, ["smoked"], rng.random(400) < blanks)
    return Case(_shifted(table, in_x, {}).data, differing=frozenset(["smoked"]))


def selective(
    rng: Generator,
    slopes: tuple[float, float],
    base: float = 0,
    size: int = 400,
    shift: float = 0,
    blanks: float = 0,
    by: tuple[str, ...] = ("bmi",),
    **settings: Any,
) -> Case:
    """Each group has its own slope on the values that decide who has the panel, and log odds of +base or -base."""
    table, in_x = _sample(rng, size, [*_ROUTINE, "waist", *_PANEL])
    drive = sum(_in_sds(table, name) for name in by) / np.sqrt(len(by))
    tested = rng.random(size) < expit(np.where(in_x, *slopes) * drive + np.where(in_x, base, -base))
    table = _blank(table, _PANEL, ~tested)
    for name in ("bmi", "waist"):
        table = _blank(table, [name], rng.random(size) < blanks)
    return _shifted(table, in_x, {"selenium": shift} if shift else {}, **settings)


def patchy_driver(rng: Generator, recorded: float) -> Case:
    table, in_x = _sample(rng, 600, ["age", "selenium", "bmi", "waist"])
    has = rng.random(600) < recorded
    tested = rng.random(600) < np.where(has & in_x, expit(2.5 * _in_sds(table, "bmi")), 0.5)
    return _shifted(_blank(_blank(table, ["waist"], ~tested), ["bmi"], ~has), in_x, {})


def confounded(rng: Generator, blanks: float, shift: float = 0.6, size: int = 400, base: float = 0) -> Case:
    table, _ = _sample(rng, size, [*_ROUTINE, "waist", "fat"])
    in_x = rng.random(size) < expit(base + _in_sds(table, "age") + _in_sds(table, "bmi"))
    table = _blank(table, ["bmi"], rng.random(size) < blanks)
    return _shifted(table, in_x, {"selenium": shift} if shift else {}, strata=["age", "bmi"])


def visits(
    rng: Generator,
    sizes: tuple[int, int],
    means: tuple[int, int],
    vary: bool = False,
    shift: float = 0,
    **settings: Any,
) -> Case:
    """Each visit measures a person's true values with noise."""
    table, _ = _sample(rng, sum(sizes), ["selenium", "lead", *_PANEL])
    in_x = np.arange(len(table)) < sizes[0]
    case = _shifted(table, in_x, {"selenium": shift} if shift else {})
    assert isinstance(case.data, pd.DataFrame)
    counts = np.where(in_x, *means)
    people = np.repeat(np.arange(len(table)), 1 + rng.poisson(counts - 1) if vary else counts)
    rows = case.data.iloc[people].reset_index(drop=True)
    noise = rng.lognormal(0, np.minimum(table.std() / table.mean(), 0.5), (len(people), table.shape[1]))
    rows[table.columns] = (rows[table.columns] * noise).round(3)
    return Case(rows.assign(id=[f"P{person}" for person in people]), settings, case.differing)


def limits(rng: Generator, shares: tuple[float, float], sign: str = "<", shift: float = 0) -> Case:
    """Each group's laboratory cannot measure this share of the HDL values."""
    table, in_x = _sample(rng, 300, [*_ROUTINE, "hdl"])
    way, hdl = 1 if sign == "<" else -1, table["hdl"] + np.round(shift * _PEOPLE["hdl"].std()) * in_x
    limit = way * np.where(in_x, *np.quantile(way * _PEOPLE["hdl"], shares))
    texts = np.where(way * hdl < way * limit, [f"{sign}{one:g}" for one in limit], hdl.astype(str))
    return Case(_shifted(table.assign(hdl=texts), in_x, {}).data, differing=frozenset(["hdl"] if shift else ()))


_MEANS: dict[str, Any] = {"id_column": "id", "repeats": "mean"}
STUDIES: dict[str, Callable[[Generator], Case]] = {
    "Eight assays, each missing for 30%; one differs": partial(assays, count=8, rates=(0.7, 0.7), shift=0.9),
    "Twelve assays, each missing for half; one differs": partial(
        assays, count=12, rates=(0.5, 0.5), size=160, shift=0.9
    ),
    "A low value triggers a panel, and differs": reflex,
    "The same, with that value blank for 10%": partial(reflex, blanks=0.1),
    "A yes leads to more questions, and differs": skipped,
    "The same, with that answer blank for 10%": partial(skipped, blanks=0.1),
    "Six assays at 90% against 50%, alike within patterns": partial(assays, count=6, rates=(0.9, 0.5), by_source=0.4),
    "Three assays at 85% against 55%, the same, 400 subjects": partial(
        assays, count=3, rates=(0.85, 0.55), size=400, by_source=0.8
    ),
    "BMI decides who is tested, in one group only": partial(selective, slopes=(2, 0), size=500),
    "The same, weakly": partial(selective, slopes=(0.5, 0), size=300),
    "High BMI decides in one group, and low in the other": partial(selective, slopes=(1, -1)),
    "BMI and age decide, at unequal rates, 2,000 subjects": partial(
        selective, slopes=(1.5, 1.5), base=1, size=2000, by=("bmi", "age")
    ),
    "BMI decides at unequal rates, and is blank for 15%": partial(selective, slopes=(1.5, 1.5), base=1.2, blanks=0.15),
    "BMI decides in one group, and is blank for 40%": partial(selective, slopes=(2, 0), size=600, blanks=0.4),
    "A patchy value decides in one group, where it is recorded": partial(patchy_driver, recorded=0.5),
    "The same, with that value recorded for 85%": partial(patchy_driver, recorded=0.85),
    "BMI decides at unequal rates; another value differs": partial(selective, slopes=(1.5, 1.5), base=1.2, shift=0.6),
    "The same, adjusted for age": partial(selective, slopes=(1.5, 1.5), base=1.2, shift=0.6, strata=["age"]),
    "An adjuster is blank for 15%; another value differs": partial(confounded, blanks=0.15),
    "An adjuster is blank for 40%": partial(confounded, blanks=0.4, shift=0),
    "Strong confounding, a rare group, 2,000 subjects": partial(confounded, blanks=0, shift=0, size=2000, base=-2.5),
    "Means of five visits against one": partial(visits, sizes=(75, 75), means=(5, 1), **_MEANS),
    "Means of about six visits against three": partial(visits, sizes=(75, 75), means=(6, 3), vary=True, **_MEANS),
    "The same; one value differs": partial(visits, sizes=(75, 75), means=(6, 3), vary=True, shift=0.8, **_MEANS),
    "30 clusters of five against 120 of two": partial(visits, sizes=(30, 120), means=(5, 2), clusters="id"),
    "20 clusters of one against 80 of six": partial(visits, sizes=(20, 80), means=(1, 6), clusters="id"),
    "30 of five against 120 of two; one value differs": partial(
        visits, sizes=(30, 120), means=(5, 2), shift=0.8, clusters="id"
    ),
    "Two lower detection limits": partial(limits, shares=(0.45, 0.2)),
    "An upper limit in one group only": partial(limits, shares=(0.3, 0), sign=">"),
    "Two lower limits; that value differs": partial(limits, shares=(0.45, 0.2), shift=0.5),
}


def outcome(study: Callable[[Generator], Case], rng: Generator) -> Floats:
    """Whether there is a true difference, and the verdict finds one, and names a wrong variable; and who is kept."""
    case = study(rng)
    seed = int(rng.integers(2**31))
    settings = brise.Settings(group="group", primary="overall", permutations=PERMUTATIONS, seed=seed, **case.settings)
    analysis = brise.analyse(case.data, settings)
    where = analysis.outcome.contrasts[0].where
    assert where and analysis.result.overall
    named = set(where.standing_out["column"])
    kept = analysis.result.overall.n / len(analysis.cohort.rows)
    return np.array([bool(case.differing), analysis.differs, bool(named - case.differing), kept])


def rates() -> None:
    rows = []
    for seed, (name, study) in enumerate(STUDIES.items(), 1400):
        is_true, found, wrong, kept = many(partial(outcome, study), RUNS, seed).mean(axis=0)
        verdicts = [f"{found:.1%}", ""][:: 1 if is_true else -1]
        rows.append([name, *verdicts, f"{wrong:.1%}", f"{kept:.0%}"])
        print(rows[-1], flush=True)
    columns = ["Study", "True difference found", "False verdict", "A wrong variable named", "Subjects kept"]
    publish("overall.md", "hard", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    run_parts(__doc__, rates=rates)
