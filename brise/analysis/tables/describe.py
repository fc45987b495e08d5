"""The variables by group."""

import numpy as np
import pandas as pd

from brise.data.cohort.cohort import Cohort
from brise.data.cohort.readings import Readings
from brise.data.columns.column_types import Profile
from brise.types import Bools, Floats, Ints


def group_headings(names: tuple[str, str]) -> list[str]:
    return [f"{names[0]} (X)", f"{names[1]} (Y)"]


def _is_number(one: Profile) -> bool:
    return one.type == "numeric" or (one.type == "ordered" and one.column.levels is None)


def as_numbers(read: Readings) -> tuple[Floats, list[str], Bools]:
    """Subject by variable, with a category as 0/1 per level; the names; and which are such shares."""
    if all(map(_is_number, read.profiles)):
        return read.values, [one.column.name for one in read.profiles], np.zeros(len(read.profiles), dtype=bool)
    columns: list[Floats] = []
    names: list[str] = []
    is_share: list[bool] = []
    for values, one in zip(read.values.T, read.profiles, strict=True):
        column = one.column
        if _is_number(one):
            found = {column.name: values}
        else:
            levels = column.distinct[1:] if len(column.distinct) == 2 else column.distinct
            found = {
                f"{column.name} = {column.text_of(level)}": np.where(np.isnan(values), np.nan, values == level)
                for level in levels
            }
        columns += found.values()
        names += found
        is_share += [column.name not in found] * len(found)
    return np.array(columns).reshape(len(names), len(read.values)).T, names, np.array(is_share, dtype=bool)


def describe(cohort: Cohort, analysed: Ints, overall: bool) -> pd.DataFrame:
    """Pooled over the patterns, so it describes and does not test."""
    rows = []
    for read in cohort.readings(overall):
        values, names, is_share = as_numbers(read)
        sides = [pd.DataFrame(values[analysed[side]]) for side in (cohort.in_x[analysed], ~cohort.in_x[analysed])]
        counts, means, sds = (
            np.array([summary(side) for side in sides])
            for summary in (pd.DataFrame.count, pd.DataFrame.mean, pd.DataFrame.std)
        )
        pooled = np.sqrt((sds**2).mean(axis=0))
        differences = (means[0] - means[1]) / np.where(
            pooled > 1e-12 * np.abs(means).max(axis=0, initial=0), pooled, np.nan
        )
        for place, name in enumerate(names):
            cells = [
                cell
                for n, mean, sd in zip(counts[:, place], means[:, place], sds[:, place], strict=True)
                for cell in (int(n), _summary(n, mean, sd, is_share[place]))
            ]
            rows.append((read.name, name, *cells, differences[place]))
    x, y = group_headings(cohort.groups.names)
    return pd.DataFrame(rows, columns=["Modality", "Variable", "n (X)", x, "n (Y)", y, "Std. difference"])


def summarised(values: Floats, is_share: bool) -> str:
    """One variable's recorded values, as a cell of the table."""
    recorded = pd.Series(values).dropna()
    return _summary(len(recorded), recorded.mean(), recorded.std(), is_share)


def _summary(n: int, mean: float, sd: float, is_share: bool) -> str:
    if not n:
        return ""
    if is_share:
        return f"{round(mean * n):,} ({percent(mean)})"
    if n == 1:
        return f"{mean:,g}"
    decimals = int(np.clip(2 - np.floor(np.log10(sd)), 0, 8)) if sd > 0 else 2
    return f"{mean:,.{decimals}f} ± {sd:,.{decimals}f}"


def percent(share: float) -> str:
    """Never 0% or 100% unless it is so."""
    for decimals in range(0, 8):
        text = f"{100 * share:.{decimals}f}"
        if share in (0, 1) or 0 < float(text) < 100:
            break
    return f"{text}%"
