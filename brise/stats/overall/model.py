"""The two regressions of a block's variables on the group, one for each assumption about who is measured."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from brise.stats.design.design import Design
from brise.stats.overall.regression import NOTHING_LEFT, Gap, Regression
from brise.stats.overall.terms import Regressor
from brise.types import Bools, Floats

_LEVEL = 0.05  # of the test whether the patterns go with the groups
_LEAST_VARIANCE = 0.1  # of a driver's term among those who have the block, beside its variance among everyone


@dataclass(frozen=True, eq=False)
class Model:
    """Of the variables that about these subjects have. Arrays are by position.

    The main regression takes out the covariates and which other blocks a subject has. It holds under the paper's
    assumption, and its terms see no label. The corrected one holds if recorded values and the group decide who is
    measured.
    """

    design: Design
    has: Bools
    covariates: list[Regressor]
    adjusting: Floats  # their terms
    patterns: Floats  # the other blocks' terms
    drivers: list[Regressor]

    @property
    def by_contrast(self) -> list["Model"]:
        return [self] if len(self.design.by_contrast) == 1 else self._of_each_group

    @cached_property
    def _of_each_group(self) -> list["Model"]:
        return [replace(self, design=one) for one in self.design.by_contrast]

    @cached_property
    def terms(self) -> Floats:
        return np.hstack([self.adjusting, self.patterns])

    @cached_property
    def regression(self) -> Regression:
        return Regression(self.design, self.terms, self.has[:, None])

    def regression_of(self, known: Bools) -> Regression:
        """The main one, for columns with these blanks."""
        if (known == self.has[:, None]).all():
            return self.regression.for_columns(known.shape[1])
        return Regression(self.design, self.terms, known)

    def usable(self, scores: Floats, known: Bools) -> Bools:
        """`known`, less those who lack a covariate that the variable goes with. Nothing makes them comparable."""
        return self._with(self.covariates, scores, known)

    def _with(self, adjusters: list[Regressor], scores: Floats, known: Bools) -> Bools:
        usable = known
        for one in adjusters:
            if not one.known[self.has].all():
                usable = usable & (one.known[:, None] | ~one.goes_with(scores, known))
        return usable

    @cached_property
    def _against_patterns(self) -> tuple[int, float]:
        """The degrees of freedom, and the chi-square of the real labels on the patterns' terms."""
        if not self.patterns.size:
            return 0, 0
        without = Regression(self.design, self.adjusting, self.has[:, None])
        before, after = ((one.labels**2).sum() for one in (without, self.regression))
        explained = without.freedom * without.share_left[0] * (before - after) / max(before, NOTHING_LEFT)
        return self.regression.basis.shape[1] - without.basis.shape[1], max(explained, 0)

    @property
    def explained_by_patterns(self) -> float:
        return self._against_patterns[1]

    @property
    def patterns_go_with_groups(self) -> bool:
        return bool(self._against_patterns[0] > 0 and chdtrc(*self._against_patterns) < _LEVEL)

    @property
    def is_approximate(self) -> bool:
        """Whether the real labels are unlike shuffled ones in the main regression, even if the groups are alike."""
        return bool(self.covariates or self.design.clusters or self.patterns_go_with_groups)

    @property
    def needs_correcting(self) -> bool:
        """If not, the two regressions differ by chance alone."""
        return bool(self.drivers or self.patterns_go_with_groups)

    def corrected(self, values: Floats, known: Bools | None = None) -> Gap:
        """The groups' gap, less what comes from how those who have the variable differ from their groups' others.

        Each driver enters less its group's mean among everyone. So a gap in it that all subjects show is left in.
        Without `known`, the values are of all who have the block, and are taken to go with every driver.
        """
        covariance = self._departures[1]
        if known is None:
            regression = self._corrected_regression.for_columns(values.shape[1])
        else:
            regression = self.corrected_regression_of(values, known)
        gap = regression.gap(regression.residuals(values))
        slopes = regression.slopes(values - np.outer(self.design.label, np.nan_to_num(gap.estimate)))[: len(covariance)]
        of_means = np.einsum("jp,jp->p", slopes, covariance @ slopes)  # the groups' means are estimates too
        whole = gap.variance + of_means
        with np.errstate(divide="ignore", invalid="ignore"):
            freedom = np.fmax(np.fmin(gap.freedom * (whole / gap.variance) ** 2, gap.usual_freedom), gap.freedom)
        return replace(gap, variance=whole, usual_variance=gap.usual_variance + of_means, freedom=freedom)

    def corrected_regression_of(self, values: Floats, known: Bools) -> Regression:
        return self._on_departures(self._with(self.drivers, values, known))

    def _on_departures(self, known: Bools) -> Regression:
        return Regression(self.design, np.hstack([self._departures[0], self.adjusting]), known)

    @cached_property
    def _corrected_regression(self) -> Regression:
        return self._on_departures(np.all([self.has, *(one.known for one in self.drivers)], axis=0)[:, None])

    @cached_property
    def _departures(self) -> tuple[Floats, Floats]:
        """The drivers' scores and squares less their groups' means, and the covariance of the gaps in those means."""
        columns = [
            (one.score[:, 0] ** power, one.known)
            for one in self.drivers
            for power in (1, 2)[: 1 + one.is_graded]
            if one.score is not None
        ]
        columns = [
            (values, known)
            for values, known in columns
            if values[known & self.has].var() >= _LEAST_VARIANCE * values[known].var()
        ]
        if not columns:
            return np.empty((len(self.has), 0)), np.empty((0, 0))
        values, known = (np.column_stack(side) for side in zip(*columns, strict=True))
        everyone = Regression(self.design, self.adjusting, known)
        residuals = everyone.residuals(values)
        gaps, pulls = everyone.pulls(residuals)
        pulls = np.nan_to_num(pulls)
        return residuals - np.nan_to_num(gaps) * everyone.labels[:, everyone.mask_of], pulls.T @ pulls
