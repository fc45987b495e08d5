"""Simulated kinds of difference that are not in the paper. Each function draws one group's complete rows."""

from collections.abc import Callable

import numpy as np

from brise.simulate.cohorts import Sample, correlated_normal
from brise.types import Floats

Generator = np.random.Generator
Rows = Callable[[Generator, int, bool], Floats]


def small_shift(rng: Generator, n: int, y: bool) -> Floats:
    return rng.standard_normal((n, 4)) + 0.35 * y


def small_spread(rng: Generator, n: int, y: bool) -> Floats:
    return rng.standard_normal((n, 4)) * (1.3 if y else 1)


def two_peaks(rng: Generator, n: int, y: bool) -> Floats:
    if not y:
        return rng.standard_normal((n, 4))
    return 0.9 * rng.choice([-1, 1], (n, 4)) + np.sqrt(1 - 0.81) * rng.standard_normal((n, 4))


def tight_subgroup(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 10))
    members = rng.random(n) < 0.2 * y
    rows[members] = np.tile([0.9, -0.9], 5) + 0.25 * rows[members]
    return rows


def blobs(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 4))
    if y:
        rows[:, 1::2] = 0.9 * rows[:, ::2] + np.sqrt(1 - 0.81) * rows[:, 1::2]
    return rows + 8 * rng.integers(2, size=(n, 4))


def linked_modalities(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 10))
    if y:
        rows[:, 5:] = 0.8 * rows[:, :5] + 0.6 * rows[:, 5:]
    return rows


def opposite_links(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 4))
    rows[:, 2:] = (0.5 if y else -0.5) * rows[:, :2] + np.sqrt(0.75) * rows[:, 2:]
    return rows


def skewed(rng: Generator, n: int, y: bool) -> Floats:
    return rng.exponential(size=(n, 6)) - 1 if y else rng.standard_normal((n, 6))


def binary_rates(rng: Generator, n: int, y: bool) -> Floats:
    return (rng.random((n, 10)) < (0.4 if y else 0.3)).astype(float)


def ripples(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.random((n, 2))
    if y:
        striped = rng.random((n, 2)) < 0.55
        rows[striped] = ((rng.integers(4, size=(n, 2)) + 0.5 * rng.random((n, 2))) / 4)[striped]
    return rows


def heavy_tails(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 20))
    return rows * np.sqrt(4 / rng.chisquare(6, (n, 1))) if y else rows


def ring(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 2, 2))
    if y:
        rows *= (1.25 + 0.35 * rng.standard_normal((n, 2, 1))) / np.linalg.norm(rows, axis=2, keepdims=True)
    return rows.reshape(n, 4)


def curved_link(rng: Generator, n: int, y: bool) -> Floats:
    rows = rng.standard_normal((n, 2))
    source = rows[:, 0] if y else rng.standard_normal(n)
    rows[:, 1] = source**2 / np.sqrt(2) + 0.25 * rows[:, 1]
    return rows


def shifted_clusters(rng: Generator, n: int, y: bool) -> Floats:
    cluster = rng.integers(8, size=n)
    centres = 4 * np.sin(np.outer(np.arange(1, 9), np.arange(1, 13)) ** 2)
    moves = np.cos(np.outer(np.arange(1, 9), np.arange(2, 14)) ** 3)
    return centres[cluster] + 0.9 * y * moves[cluster] + rng.standard_normal((n, 12))


def one_column(rng: Generator, n: int, y: bool) -> Floats:
    rows = correlated_normal(rng, n, 40, 0.3)
    rows[:, 0] += 1.2 * y
    return rows


def hole(rng: Generator, n: int, y: bool) -> Floats:
    points = rng.random((8 * n, 2))
    return points[np.linalg.norm(points - [0.35, 0.6], axis=1) > 0.2 * y][: 2 * n].reshape(n, 4)


def overdispersed(rng: Generator, n: int, y: bool) -> Floats:
    return rng.poisson(rng.gamma(8, 0.5, (n, 8)) if y else np.full((n, 8), 4)).astype(float)


def shared_spread(rng: Generator, n: int, y: bool) -> Floats:
    scales = np.exp(0.8 * rng.standard_normal((n, 1 if y else 2, 1)))
    return (scales * rng.standard_normal((n, 2, 4))).reshape(n, 8)


def extra_zeros(rng: Generator, n: int, y: bool) -> Floats:
    return rng.lognormal(size=(n, 6)) * (rng.random((n, 6)) > (0.25 if y else 0.1))


def contaminated(rng: Generator, n: int, y: bool) -> Floats:
    return rng.standard_normal((n, 10)) * np.where(rng.random((n, 1)) < 0.15 * y, 3, 1)


def checkerboard(rng: Generator, n: int, y: bool) -> Floats:
    squares = rng.integers(4, size=(n, 2))
    if y:
        squares[:, 1] = 2 * (squares[:, 1] // 2) + squares[:, 0] % 2
    return squares + 0.6 * rng.random((n, 2))


# The views and their weights were chosen with the first of these tables in sight, and not the second.
SEEN: dict[str, Rows] = {
    "Shift, 4 columns": small_shift,
    "Spread, 4 columns": small_spread,
    "Two peaks with equal mean and variance": two_peaks,
    "A tight subgroup": tight_subgroup,
    "Correlation inside four blobs": blobs,
    "Modalities correlated in Y alone": linked_modalities,
    "Modalities correlated with opposite signs": opposite_links,
    "Skew with equal mean and variance": skewed,
    "Rates of 10 binary columns": binary_rates,
    "Ripples in a uniform density": ripples,
    "Heavy tails with equal variance": heavy_tails,
    "A ring against a disc": ring,
    "A curved link between modalities": curved_link,
    "Eight clusters, each shifted its own way": shifted_clusters,
    "One column of 40 shifted": one_column,
}
HELD_OUT: dict[str, Rows] = {
    "A hole in a uniform square": hole,
    "Overdispersed counts": overdispersed,
    "Modalities that share their spread": shared_spread,
    "Extra zeros in skewed values": extra_zeros,
    "A few wild subjects": contaminated,
    "A checkerboard across modalities": checkerboard,
}


def cohort(rows: Rows, rng: Generator, size: int = 100, modalities: int = 2, rate: float = 0.5) -> Sample:
    """`size` subjects a group who have a modality, each observed at random."""
    blocks = np.array_split(np.vstack([rows(rng, size, False), rows(rng, size, True)]), modalities, axis=1)
    observed = rng.random((20 * size, modalities)) < rate
    observed = observed[observed.any(axis=1)][: 2 * size]
    return Sample(
        {f"m{index + 1}": np.where(observed[:, [index]], block, np.nan) for index, block in enumerate(blocks)},
        np.arange(2 * size) < size,
    )
