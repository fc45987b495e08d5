"""A modality as the caller gives it, and its checked numeric form."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.messages import About
from brise.stats.geometry.distances import DISTANCES, PARTIAL_DISTANCES, TAKE_CATEGORIES
from brise.stats.geometry.scaling import restore_decimals
from brise.types import Bools, Floats, Ints

SCALINGS = ("none", "standard", "robust", "rank", "log")
_ALIASES = {"sqeuclidean": "euclidean", "cityblock": "manhattan"}
LARGEST_VALUE = 1e150  # squares of larger values overflow
_MATRIX_ROUNDING = 1e-7  # of its largest entry: a matrix may have been stored in single precision
_NUMBER_CONTENTS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")


@dataclass(frozen=True, eq=False)
class Modality:
    """One block of measurements: a row per subject, all NaN where the subject lacks it.

    `distance` is a name, or a function of two rows. With "precomputed", `data` is a square matrix
    whose row and column are NaN for a subject who lacks it. `weight` multiplies the dissimilarity.
    `partial=True` admits half-filled rows and compares two subjects on the cells that both have.
    """

    data: Any
    _: KW_ONLY
    distance: str | Callable[[Floats, Floats], float] = "euclidean"
    scaling: str | None = "none"
    weight: float = 1.0
    partial: bool = False


class Coded(NamedTuple):
    """A table as numbers. A DataFrame with thousands of categories takes long to build and to read."""

    values: Floats  # subject by column
    columns: tuple[str, ...]
    categories: dict[int, tuple[str, ...]]  # unordered columns, whose values are level numbers


@dataclass(frozen=True, eq=False)
class Measured:
    """A checked modality. `values` has a row for each subject who is `present`, in input order."""

    name: str
    present: Bools
    values: Floats
    columns: tuple[str, ...]
    categories: dict[int, tuple[str, ...]]  # as in `Coded`
    distance: str | Callable[[Floats, Floats], float]
    scaling: str
    weight: float
    has_blanks: bool

    def positions(self, subjects: Ints) -> Ints:
        """Where these input rows stand in `values`."""
        return (np.cumsum(self.present) - 1)[subjects]


def measure(name: str, given: Any, subjects: int) -> Measured:
    modality = given if isinstance(given, Modality) else Modality(given)
    distance, scaling = _checked_options(name, modality)
    values, columns, categories = _as_numbers(name, modality.data, distance in TAKE_CATEGORIES)
    if not columns:
        raise _refusal(name, "no-columns", f"Modality '{name}' has no columns. Give it one, or leave it out.")
    if len(values) != subjects:
        raise _refusal(
            name,
            "unequal-lengths",
            f"Modality '{name}' has {len(values):,} rows but there are {subjects:,} group labels. "
            "Give a row per subject, all NaN where the subject lacks the modality.",
        )
    if distance == "precomputed":
        present, values = _checked_matrix(name, values)
        columns, has_blanks = (), False
    else:
        blanks = np.count_nonzero(np.isnan(values), axis=1)
        present = blanks < values.shape[1]
        half_filled = np.flatnonzero(present & (blanks > 0))
        has_blanks = len(half_filled) > 0
        if has_blanks:
            _require_partial_allowed(name, modality.partial, distance, half_filled)
        values = np.ascontiguousarray(values[present])  # a copy, as it is written to
    _require_finite(name, values, present)
    if columns:
        restore_decimals(values)
    weight = float(modality.weight)
    return Measured(name, present, values, columns, categories, distance, scaling, weight, has_blanks)


def _refusal(name: str, kind: str, text: str) -> InputError:
    return InputError(text, kind=kind, about=About(modalities=(name,)))


def _checked_options(name: str, modality: Modality) -> tuple[Any, str]:
    distance, scaling = modality.distance, modality.scaling or "none"
    if not callable(distance):
        distance = re.sub("[^a-z]", "", str(distance).lower())
        distance = _ALIASES.get(distance, distance)
        if distance not in DISTANCES:
            raise _refusal(
                name,
                "unknown-distance",
                f"Modality '{name}' has the unknown distance '{modality.distance}'. "
                f"Choose from: {', '.join(DISTANCES)}.",
            )
    if scaling not in SCALINGS:
        raise _refusal(
            name,
            "unknown-scaling",
            f"Modality '{name}' has the unknown scaling '{scaling}'. Choose from: {', '.join(SCALINGS)}.",
        )
    if scaling != "none" and not callable(distance) and DISTANCES[distance].scaling is None:
        raise _refusal(
            name,
            "needless-scaling",
            f"The {distance} distance of '{name}' takes no scaling. Set its scaling to 'none'.",
        )
    if not isinstance(modality.weight, Real) or not 0 < modality.weight < np.inf:
        raise _refusal(
            name,
            "bad-weight",
            f"The weight of '{name}' must be a number above 0, not {modality.weight}. "
            "To ignore a modality, leave it out.",
        )
    return distance, scaling


def _as_numbers(name: str, data: Any, take_categories: bool) -> Coded:
    if isinstance(data, Coded):
        return data
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = pd.DataFrame(data)
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        array = _as_table(name, data)
        names = [f"{name} {number + 1}" for number in range(array.shape[1])]
        data = pd.DataFrame(array, columns=names, copy=False).infer_objects()
    columns = tuple(map(str, data.columns.tolist()))
    if all(dtype.kind in "fiub" for dtype in set(data.dtypes)):
        plain = all(isinstance(dtype, np.dtype) for dtype in set(data.dtypes))
        return Coded((data if plain else data.astype(float)).to_numpy(dtype=float), columns, {})
    values, categories = np.empty(data.shape), {}
    for index, (label, column) in enumerate(data.items()):
        if pd.api.types.infer_dtype(column) in _NUMBER_CONTENTS:
            values[:, index] = column.to_numpy(dtype=float, na_value=np.nan)
            continue
        if column.dtype.kind in "mMc":
            raise _refusal(
                name,
                "not-numbers",
                f"Column '{label}' of modality '{name}' holds {column.dtype}. Convert it to real numbers.",
            )
        if not take_categories:
            raise _refusal(
                name,
                "not-numbers",
                f"Column '{label}' of modality '{name}' is not numeric. "
                "Use brise.Modality(data, distance='gower') for categories.",
            )
        if not isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype("string").astype("category")
        values[:, index] = np.where(column.isna(), np.nan, column.cat.codes)
        if not column.cat.ordered:
            categories[index] = tuple(map(str, column.cat.categories))
    return Coded(values, columns, categories)


def _as_table(name: str, data: Any) -> Any:
    if hasattr(data, "toarray"):
        data = data.toarray()
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    try:
        array = np.asarray(data)
    except ValueError:
        raise _refusal(
            name, "not-a-table", f"The rows of modality '{name}' differ in length. Fill absent rows with NaN."
        ) from None
    if array.dtype.kind == "U":  # numpy would spell NaN as the text "nan"
        array = np.asarray(data, dtype=object)
    if array.ndim not in (1, 2):
        raise _refusal(
            name,
            "not-a-table",
            f"Modality '{name}' must be a table with a row per subject, not {array.ndim}-dimensional. "
            "Flatten it, or give a precomputed distance matrix.",
        )
    return array[:, None] if array.ndim == 1 else array


def _require_partial_allowed(name: str, partial: bool, distance: Any, rows: Ints) -> None:
    if not partial:
        raise _refusal(
            name,
            "half-filled-rows",
            f"Modality '{name}' has {len(rows):,} half-filled row(s), first at row {rows[0]} (counting from 0). "
            "A row must be complete or all NaN. Blank these rows, drop the leaky columns, "
            "or pass brise.Modality(data, partial=True).",
        )
    if distance not in PARTIAL_DISTANCES:
        raise _refusal(
            name,
            "half-filled-rows",
            f"Modality '{name}' has blanks, and its distance cannot compare on shared cells. "
            f"Choose one of {', '.join(PARTIAL_DISTANCES)}, or set the blanks aside.",
        )


def _require_finite(name: str, values: Floats, present: Bools) -> None:
    if values.size and max(np.nanmax(values), -np.nanmin(values)) > LARGEST_VALUE:
        row = np.flatnonzero(present)[(np.abs(values) > LARGEST_VALUE).any(axis=1).argmax()]
        raise _refusal(
            name,
            "infinite-value",
            f"Modality '{name}' has an infinite or absurdly large value in row {row} (counting from 0). "
            "Correct it, or mark the subject's block as missing.",
        )


def _checked_matrix(name: str, matrix: Floats) -> tuple[Bools, Floats]:
    start = f"The distance matrix of '{name}'"
    if matrix.shape[0] != matrix.shape[1]:
        raise _refusal(
            name, "bad-matrix", f"{start} must be square, with a row and a column per subject; it is {matrix.shape}."
        )
    known = ~np.isnan(matrix)
    np.fill_diagonal(known, False)
    present = np.logical_or(known.any(axis=1), known.any(axis=0))
    matrix = matrix[np.ix_(present, present)]
    _require_finite(name, matrix, present)
    noise = _MATRIX_ROUNDING * np.nanmax(np.abs(matrix), initial=0)
    if (np.abs(np.diag(matrix)) > noise).any():
        raise _refusal(
            name,
            "bad-matrix",
            f"{start} must have zeros on its diagonal. If it holds similarities, convert them first.",
        )
    np.fill_diagonal(matrix, 0)
    if np.isnan(matrix).any():
        raise _refusal(
            name, "bad-matrix", f"{start} has scattered blanks. Fill them, or blank those subjects' rows and columns."
        )
    if (matrix < -noise).any():
        raise _refusal(name, "bad-matrix", f"{start} has negative entries. Distances must be 0 or more.")
    if (np.abs(matrix - matrix.T) > noise).any():
        raise _refusal(
            name, "bad-matrix", f"{start} is not symmetric. Check that rows and columns are in the same order."
        )
    return present, np.maximum((matrix + matrix.T) / 2, 0)
