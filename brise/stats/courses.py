"""A variable that is measured at several times, as each subject's level and change. docs/visits.md has the method.

A subject's own slope would mislead: it is noisy with few visits, and biased where values decide who comes back. So a
mixed model is fitted, and each subject gets its jackknife pseudo-values, whose mean in a group is its estimate.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from brise.stats.design.covariates import standardised
from brise.stats.geometry.layout import adding_up
from brise.types import Bools, Floats, Ints

_FEWEST, _REACHED_BY = 3, 0.1  # subjects of a group, and their share, for a time to count as covered in it
_ALIKE_ENDS = 0.1  # of the whole period; groups whose follow-up ends this close together are not cut
_MOST_KNOTS = 12
_ROUNDS = 6
_LEAST_NOISE, _NO_NOISE = 1e-4, 1e-8  # as shares of the variance
_LOG_GAIN = 0.05, 5  # in log-likelihood, for each degree of freedom and at least, to leave the variable's own units
_DRIVER_LEVEL, _MOST_DRIVERS = 0.1, 3
_LEAST_NEWS = 0.1  # of the variance of a term for drop-out
_RIDGE = 1e-9


class Series(NamedTuple):
    """Subject by visit, and NaN in both where there is no value."""

    times: Floats
    values: Floats

    @classmethod
    def in_order(cls, times: Floats, values: Floats) -> "Series":
        """With each subject's values first, by time."""
        times = np.where(np.isnan(values), np.nan, times)
        order = np.argsort(times, axis=1)[:, : max(np.isfinite(times).sum(axis=1).max(), 1)]
        times = np.take_along_axis(times, order, axis=1)
        return cls(times, np.where(np.isnan(times), np.nan, np.take_along_axis(values, order, axis=1)))

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.times)


class Course(NamedTuple):
    """The tables are subject by (level, change), and NaN where there is nothing to estimate."""

    estimates: Floats
    scores: Floats  # the subject's own departures from everyone's course, at variance 1 however many its visits
    period: tuple[float, float]  # that the change is over
    is_log: bool
    values_cut: int  # at times that some group hardly covers


def estimate_courses(
    variables: Sequence[Series], group: Ints, once: Floats, baseline: float | None = None
) -> tuple[list[Course | None], bool]:
    """And whether recorded values go with who comes back. `once` has the subjects' other numbers.

    With `baseline`, the groups are taken to be alike up to that time, and the estimates are of what follows.
    """
    cut = [_in_common_period(Series.in_order(*one), group) for one in variables]
    fits = [_Fit(one, group, baseline) if _can_fit(one, baseline) else None for one in cut]
    drivers = _drivers([fit for fit in fits if fit], once, group)
    lost = (
        int(np.isfinite(whole.values + whole.times).sum() - one.known.sum())
        for whole, one in zip(variables, cut, strict=True)
    )
    return [fit.course(drivers, count) if fit else None for fit, count in zip(fits, lost, strict=True)], bool(drivers)


def _can_fit(series: Series, baseline: float | None) -> bool:
    later = series.times > (-np.inf if baseline is None else baseline)
    return bool(later.any(axis=1).sum() >= _FEWEST and np.nanstd(series.values) > 0)


def _in_common_period(series: Series, group: Ints) -> Series:
    """A straight line through a longer stretch of one curve has another slope."""
    times, has = series.times, series.known.any(axis=1)
    if not has.any():
        return series
    for sign in (1, -1):
        reach = np.fmax.reduce(sign * times, axis=1)
        ends = [
            np.sort(own)[-min(max(_FEWEST, int(_REACHED_BY * len(own))), len(own))]
            for own in (reach[(group == one) & ~np.isnan(reach)] for one in np.unique(group))
            if len(own)
        ]
        if ends and np.ptp(ends) > _ALIKE_ENDS * np.ptp(series.times[series.known]):
            times = np.where(sign * times > min(ends), np.nan, times)
    return Series.in_order(times, series.values)


def _curve(times: Floats) -> Floats:
    """Value by term: straight pieces between knots, which for a schedule are its visits."""
    knots = np.unique(times)
    if len(knots) > _MOST_KNOTS:
        knots = np.unique(np.quantile(times, np.linspace(0, 1, int(np.clip(len(times) // 30, 3, _MOST_KNOTS)))))
    return np.column_stack([np.interp(times, knots, unit) for unit in np.eye(len(knots))])


def _left(values: Floats, terms: Floats) -> Floats:
    return values - terms @ np.linalg.lstsq(terms, values, rcond=_RIDGE)[0]


def _noise(series: Series, values: Floats) -> float:
    """The sum of squares that each subject's mean and everyone's curve leave."""
    subject = np.nonzero(series.known)[0]
    table = np.column_stack([values, _curve(series.times[series.known])])
    table -= (adding_up(subject) @ table / np.maximum(np.bincount(subject), 1)[:, None])[subject]
    return float((_left(table[:, 0], table[:, 1:]) ** 2).sum())


def _suits_logs(series: Series) -> bool:
    """By Box and Cox's likelihood, within subjects: whether values move by ratios."""
    values, counts = series.values[series.known], series.known.sum(axis=1)
    weights = np.repeat(1 - 1 / np.maximum(counts, 1), counts)
    if values.min() <= 0 or not weights.any() or len(np.unique(values)) <= 2:
        return False
    plain, logs = (_noise(series, one) + _NO_NOISE * one.var() for one in (values, np.log(values)))
    gain = weights.sum() / 2 * np.log(plain / logs) - weights @ np.log(values)
    return bool(gain > max(_LOG_GAIN[0] * weights.sum(), _LOG_GAIN[1]))


def _covariance_parts(times: Floats) -> Floats:
    """Schedule by part by visit by visit, for times from 0 to 1: noise, random lines, and drift."""
    first, second = times[:, :, None], times[:, None, :]
    same, apart = np.eye(times.shape[1]), np.abs(first - second)
    parts = [same + 0 * apart, same * first, same * (1 - second), 1 + 0 * apart, np.minimum(first, second)]
    parts += [(first - pivot) * (second - pivot) for pivot in (0, 0.5, 1)]
    parts += [np.exp(-apart / reach) for reach in (0.1, 0.5)]
    return np.nan_to_num(np.stack([part + 0 * apart for part in parts], axis=1))


class _Driver(NamedTuple):
    """Something recorded that goes with who comes back."""

    times: Floats
    table: Floats  # subject by visit by its residual, and then the terms that were taken out of it
    pulls: Floats  # subject by term: how far each subject moved that term's coefficient


class _Fit:
    """Generalised least squares on a curve that all share, and a straight departure from it for each group.

    Arrays are subject by visit, and 0 where there is no value. *White* ones hold what is new at each visit, given the
    subject's earlier values.
    """

    def __init__(self, series: Series, group: Ints, baseline: float | None) -> None:
        self.series, self.baseline, known = series, baseline, series.known
        self.is_log = _suits_logs(series)
        values = np.log(series.values[known]) if self.is_log else series.values[known]
        self.centre, self.unit = values.mean(), values.std()
        self.values = self._spread((values - self.centre) / self.unit)
        times = series.times[known]
        later = times > (-np.inf if baseline is None else baseline)
        self.period = float(times[later].min()), float(times[later].max())
        is_free = _noise(series, self.values[known]) > _NO_NOISE * len(times)  # an age moves with time alone
        slope = (times - times[later].mean()) / (np.ptp(self.period) or np.inf) * is_free
        line = np.column_stack([later, later * slope])
        curve = _left(np.column_stack([_curve(times), ~later]), line)
        vectors, sizes, _ = np.linalg.svd(curve, full_matrices=False)
        self.shared = self._spread(vectors[:, sizes > np.sqrt(_RIDGE)] * np.sqrt(len(times)))
        self.line = self._spread(line)
        self.members = group[:, None] == np.unique(group)
        own = self.line[:, :, None, :] * self.members[:, None, :, None]
        self.terms = np.concatenate([own.reshape(*known.shape, -1), self.shared], axis=2)
        self._whitening = self._fitted_whitening()
        self.coefficients, self.pulls = _jackknifed(self.white(self.terms), self.white(self.values))
        self.residuals = self.values - self.terms @ self.coefficients

    def _spread(self, by_value: Floats) -> Floats:
        found = np.zeros((*self.series.times.shape, *by_value.shape[1:]))
        found[self.series.known] = by_value
        return found

    def white(self, table: Floats) -> Floats:
        return (self._whitening @ table.reshape(*table.shape[:2], -1)).reshape(table.shape)

    def _fitted_whitening(self) -> Floats:
        """By maximum likelihood, in steps of Fisher scoring that keep each part's weight from going negative."""
        from scipy.optimize import nnls  # slow to import

        times = self.series.times - np.nanmin(self.series.times)
        times = np.nan_to_num(times / (np.nanmax(times) or 1), nan=-1)
        schedules, schedule_of, counts = np.unique(times, axis=0, return_inverse=True, return_counts=True)
        schedule_of, parts = schedule_of.ravel(), _covariance_parts(np.where(schedules < 0, np.nan, schedules))
        floor = np.eye(times.shape[1]) * np.where(schedules < 0, 1, _LEAST_NOISE)[:, None]
        root = np.broadcast_to(np.eye(times.shape[1]), floor.shape)
        for _ in range(_ROUNDS):
            self._whitening = root[schedule_of]
            terms, values = self.white(self.terms), self.white(self.values)
            left = values - terms @ _solved(terms, values)
            seen = adding_up(schedule_of) @ (left[:, :, None] * left[:, None, :]).reshape(len(left), -1)
            white = (root[:, None] @ parts @ root.transpose(0, 2, 1)[:, None]).reshape(*parts.shape[:2], -1)
            information = np.tensordot(counts, white @ white.transpose(0, 2, 1), 1)
            factor = np.linalg.cholesky(information + _RIDGE * np.trace(information) * np.eye(len(information)))
            weights = nnls(factor.T, np.linalg.solve(factor, np.einsum("skv,sv->k", white, seen)), maxiter=1000)[0]
            root = np.linalg.inv(np.linalg.cholesky(np.tensordot(parts, weights, (1, 0)) + floor))
        return root[schedule_of]

    def course(self, drivers: Sequence[_Driver], values_cut: int) -> Course:
        coefficients, pulls = self._corrected(drivers) if drivers else (self.coefficients, self.pulls)
        count = self.members.shape[1]
        pulls = pulls[:, : 2 * count].reshape(len(pulls), count, 2)
        estimates, has = np.full((len(pulls), 2), np.nan), self.series.known.any(axis=1)
        visits = self.line[:, :, 0].sum(axis=1)  # that count towards the estimates
        sizes = self.members[has].sum(axis=0)
        for place, members in enumerate(self.members.T & has):
            if (visits[members] > 0).sum() < 2:
                continue
            # On the gap to the other groups, since a subject also moves the shared curve.
            rest = np.where(np.arange(count) == place, 0, sizes)
            own = pulls[members, place] - rest @ pulls[members] / max(rest.sum(), 1)
            estimates[members] = coefficients[2 * place : 2 * place + 2] + (len(own) - 1) * (own - own.mean(axis=0))
            if (visits[members] > 1).sum() < _FEWEST or not self.line[:, :, 1].any():
                estimates[members, 1] = np.nan
        period = self.period
        if self.baseline is not None:  # to the last visit, which is what a trial reports
            start = (self.terms @ coefficients)[self.series.times <= self.baseline]
            estimates[:, 1] = estimates @ [1, self.line[:, :, 1].max()] - (start.mean() if start.size else np.nan)
            period = (self.baseline, period[1])
        estimates = estimates * self.unit + [self.centre, 0]
        scores = np.where(np.isnan(estimates), np.nan, self._scores())
        return Course(estimates, scores, period, self.is_log, values_cut)

    def _corrected(self, drivers: Sequence[_Driver]) -> tuple[Floats, Floats]:
        """What the drivers foretell of the next value is no news. Their own fits are estimates too, and so pull."""
        pasts, width = list(map(self._past, drivers)), self.terms.shape[2]
        terms = np.concatenate([self.white(self.terms), *(past[:, :, 0] for past in pasts)], axis=2)
        coefficients, pulls = _jackknifed(terms, self.white(self.values))
        ends = np.cumsum([past.shape[3] for past in pasts])
        for driver, past, slopes in zip(drivers, pasts, np.split(coefficients[width:], ends), strict=False):
            moved = [_solved(terms, one) for one in np.moveaxis(past[:, :, 1:] @ slopes, 2, 0)]
            pulls = pulls + driver.pulls @ np.array(moved)
        return coefficients[:width], pulls

    def _past(self, driver: _Driver) -> Floats:
        """Subject by visit by column of its table by term. Terms mix its last value, its mean before that visit, and
        both again fading, as the subject's own past takes their place.
        """
        before = driver.times[:, None, :] < self.series.times[:, :, None]
        counts = before.sum(axis=2, keepdims=True)
        is_last = np.arange(before.shape[2]) == counts - 1
        past = np.stack([weights @ driver.table for weights in (1.0 * is_last, before / np.maximum(counts, 1))], axis=3)
        past = np.concatenate([past, past / (1 + np.arange(past.shape[1]))[:, None, None]], axis=3)
        return past @ _beyond(past[:, :, 0][self.series.known], self.white(self.terms)[self.series.known])

    def as_driver(self) -> _Driver:
        return _Driver(self.series.times, np.concatenate([self.residuals[:, :, None], self.terms], axis=2), self.pulls)

    def _scores(self) -> Floats:
        line, terms = self.white(self.line), self.white(np.concatenate([self.line, self.shared], axis=2))
        values = self.white(self.values)
        left = values - terms @ _solved(terms, values)
        level, change = line.transpose(2, 0, 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            level = level / np.linalg.norm(level, axis=1, keepdims=True)
            change = change - level * (level * change).sum(axis=1, keepdims=True)
            length = np.linalg.norm(change, axis=1, keepdims=True)
            change /= np.where(length > np.sqrt(_RIDGE), length, np.nan)
        return np.column_stack([(one * left).sum(axis=1) for one in (level, change)])


def _beyond(columns: Floats, terms: Floats) -> Floats:
    """The mixes of the columns that the terms leave much of. Any other would stand in for time or for the group."""
    basis, sizes, mixes = np.linalg.svd(columns, full_matrices=False)
    varies = sizes > np.sqrt(_NO_NOISE * len(columns))
    shares, turned = np.linalg.eigh(basis[:, varies].T @ _left(basis[:, varies], terms))
    return (mixes[varies].T / sizes[varies]) @ turned[:, shares > _LEAST_NEWS]


def _jackknifed(terms: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The coefficients, and how much lower they would be without each subject."""
    coefficients, across = _solved(terms, values), terms.transpose(0, 2, 1)
    information = across @ terms
    others = information.sum(axis=0) - information + _RIDGE * np.eye(terms.shape[2])
    return coefficients, np.linalg.solve(others, across @ (values - terms @ coefficients)[:, :, None])[:, :, 0]


def _solved(terms: Floats, values: Floats) -> Floats:
    flat = terms.reshape(-1, terms.shape[2])
    return np.linalg.solve(flat.T @ flat + _RIDGE * np.eye(flat.shape[1]), flat.T @ values.ravel())


def _drivers(fits: Sequence[_Fit], once: Floats, group: Ints) -> list[_Driver]:
    """The variables that go most clearly with the wait for a next visit, within groups, as departures from those."""
    if not fits:
        return []
    members = group[:, None] == np.unique(group)
    fullest = max(fits, key=lambda fit: fit.series.known.sum())
    others = _left(standardised(once), 1.0 * members) if once.size else once
    found = [_goes_with_waiting(fit, fit.residuals[:, :, None]) for fit in fits]
    found.append(
        _goes_with_waiting(fullest, np.broadcast_to(others[:, None], (*fullest.values.shape, others.shape[1])))
    )
    chi_square = np.concatenate(found)
    needed = chdtri(members.shape[1], _DRIVER_LEVEL / len(chi_square))

    def recorded_once(values: Floats) -> _Driver:
        table = np.column_stack([values, members])[:, None]
        return _Driver(np.full((len(group), 1), -np.inf), table, values[:, None] * members / members.sum(axis=0))

    chosen = [at for at in np.argsort(-chi_square)[:_MOST_DRIVERS] if chi_square[at] > needed]
    return [fits[at].as_driver() if at < len(fits) else recorded_once(others[:, at - len(fits)]) for at in chosen]


def _goes_with_waiting(fit: _Fit, candidates: Floats) -> Floats:
    """A chi-square for each, with a degree of freedom for each group."""
    times, end = fit.series.times, np.nanmax(fit.series.times)
    waits = (np.fmin(np.column_stack([times[:, 1:], np.full(len(times), end)]), end) - times) / (
        np.ptp(fit.period) or 1
    )
    found = np.zeros(candidates.shape[2])
    for members in fit.members.T:
        if (own := (times < end) & members[:, None]).sum() > _FEWEST:
            left = _left(np.column_stack([waits[own], candidates[own]]), _curve(times[own]))
            squares = (left**2).sum(axis=0)
            if squares[0] > _NO_NOISE:
                found += own.sum() * (left[:, 0] @ left[:, 1:]) ** 2 / squares[0] / np.maximum(squares[1:], _NO_NOISE)
    return found
