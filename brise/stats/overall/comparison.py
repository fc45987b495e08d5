"""What each variable is compared on, and given what. The test, the effects and the separation all read it here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from brise.stats.design.arrangement import crossed
from brise.stats.design.covariates import standardised
from brise.stats.design.design import Design
from brise.stats.design.pvalues import precision
from brise.stats.geometry.layout import adding_up
from brise.stats.geometry.variables import Variables, variables_of
from brise.stats.overall.blocks import COMMON, find_blocks
from brise.stats.overall.drivers import Driver, find_drivers
from brise.stats.overall.model import Model
from brise.stats.overall.regression import NOTHING_LEFT, Regression
from brise.stats.overall.scores import Scores, normal_scores
from brise.stats.overall.shapes import Shape, shapes_of
from brise.stats.overall.terms import Regressor, adjusting_terms, pattern_terms
from brise.stats.subjects import Subjects
from brise.types import Bools, Ints

_WIDE = 60  # variables in a modality
# In wide data, subjects are few and each term costs power. So patterns stay out where their chi-square against the real
# labels is under this: they can then add no more than 1.3 to any z-score, which chance does as often.
_HARMLESS_PATTERNS = 1.64
_WIDE_BLOCK = 4  # variables; where not all blocks can be terms, narrower ones count for less


@dataclass(frozen=True, eq=False)
class Part:
    """Some variables of one modality that share a model."""

    source: int  # the place of their `Variables`
    columns: Ints  # among those
    scores: Scores  # `known` has those who are compared
    model: Model


class Comparison:
    def __init__(self, study: Subjects, design: Design | None = None) -> None:
        self.study, self.design = study, design or study.overall_design
        self.dtype = np.float32 if study.is_wide else precision(len(self.design.subjects))
        self.shapes: list[Shape] = study.kept(Shape, lambda: shapes_of(study))
        self._covariates = [Regressor.of(str(name), column) for name, column in study.overall_covariates.items()]
        self._models: dict[tuple[bytes, bool], Model] = {}
        self.names: list[np.ndarray] = []
        self._scores: list[Scores] = []
        for one in self.variables():
            self.names.append(one.names)
            values, about = normal_scores(one.values), (False, False, False)
            if estimated := study.estimated.get(one.modality):
                values, about = standardised(one.values), (True, one.names[0] in estimated.changes, estimated.is_uneven)
            self._scores.append(Scores(one.modality, values.astype(self.dtype), one.known, one.graded, *about))
        widths = Counter[str]()
        for scores in self._scores:
            widths[scores.modality] += len(scores.graded)
        self.wide = {name: width for name, width in widths.items() if width >= _WIDE}  # with their variables
        self.parts = list(self._parts())

    @classmethod
    def of(cls, study: Subjects) -> "Comparison":
        return study.kept("comparison", lambda: cls(study))

    def variables(self) -> Iterator[Variables]:
        """By position, and in an order that the input's does not change. A distance matrix gives its coordinates."""
        for modality in self.study.by_key(self.study.recorded):
            if estimated := self.study.estimated.get(modality.name):
                for one in variables_of(modality, self.design.subjects):
                    is_change = np.isin(one.names, list(estimated.changes))
                    yield from (one.only(side) for side in (~is_change, is_change) if side.any())
            elif modality.columns:
                yield from variables_of(modality, self.design.subjects)
            else:
                yield from (shape.as_variables() for shape in self.shapes if shape.modality == modality.name)

    def _parts(self) -> Iterator[Part]:
        self._having, self._block_of = find_blocks(self._scores)
        widths = np.bincount(np.concatenate(self._block_of), minlength=self._having.shape[1])
        self._weights = np.sqrt(np.clip(widths, 1, _WIDE_BLOCK))
        drivers = self._drivers(self._having)
        self.by_chance = self._having[:, [not found for found in drivers]]  # blocks that no recorded value goes with
        deciding = [one for found in drivers for one in found if one.decides]
        for source, (scores, blocks) in enumerate(zip(self._scores, self._block_of, strict=True)):
            # A variable that decides who has a block hardly varies within a pattern, so it is compared across them.
            across = np.isin(np.arange(len(blocks)), [one.column for one in deciding if one.part == source])
            kinds = 2 * blocks + across
            for kind in np.unique(kinds).tolist():
                model = self._model(self._having[:, kind // 2], drivers[kind // 2], across=bool(kind % 2))
                columns = np.flatnonzero(kinds == kind)
                own = slice(None) if len(columns) == len(kinds) else columns
                values = scores.values[:, own]
                known = model.usable(values, scores.known[:, own])
                yield Part(
                    source, columns, replace(scores, values=values, known=known, graded=scores.graded[own]), model
                )

    @cached_property
    def of_covariates(self) -> Regression:
        everyone = np.ones(len(self.design.subjects), dtype=bool)
        return self._model(everyone, []).regression

    @property
    def drivers(self) -> dict[str, tuple[str, ...]]:
        """By modality, the recorded variables that go with who has some of it."""
        found: dict[str, tuple[str, ...]] = {}
        for part in (part for part in self.parts if part.model.drivers):
            names = (*found.get(part.scores.modality, ()), *(one.name for one in part.model.drivers))
            found[part.scores.modality] = tuple(dict.fromkeys(names))
        return found

    def models_for(self, having: Bools) -> list[Model]:
        """For the distances' scores, which these subjects have. Those who lack a covariate are not compared in them."""
        adjustable = np.all([np.ones(len(having), dtype=bool), *(one.known for one in self._covariates)], axis=0)
        drivers = self._drivers(np.hstack([self._having, having]))[self._having.shape[1] :]
        found = zip(having.T, drivers, strict=True)
        return [self._model(has & adjustable, drivers, across=has.mean() >= COMMON) for has, drivers in found]

    def _drivers(self, having: Bools) -> list[list[Driver]]:
        """The first columns are the blocks."""
        design = self.design
        if having.all():
            return [[] for _ in having.T]
        # Matched sets are too small to say what is usual for a group in them.
        cell = crossed(np.argmax(design.sides, axis=0), design.cell_of * (not design.fine))
        totals = adding_up(cell)
        terms = self._model(np.ones(len(cell), dtype=bool), []).adjusting
        left, terms = (one - (totals @ one / np.bincount(cell)[:, None])[cell] for one in (1.0 * having, terms))
        left -= terms @ np.linalg.lstsq(terms, left, rcond=NOTHING_LEFT)[0]
        return find_drivers(self._scores, self._block_of, having, left, design.sides)

    def _model(self, has: Bools, found: list[Driver], across: bool = False) -> Model:
        across = across or bool(has.mean() >= COMMON)
        key = (has.tobytes(), across)
        if key not in self._models:
            others = (self._having.mean(axis=0) < COMMON) & (not across)
            model = Model(
                self.design,
                has,
                self._covariates,
                adjusting_terms(self._covariates, self.design, has),
                pattern_terms(self._having[:, others], self._weights[others], self.design, has),
                [self._as_adjuster(one) for one in found],
            )
            if self.wide and all(one.explained_by_patterns < _HARMLESS_PATTERNS for one in model.by_contrast):
                model = replace(model, patterns=model.patterns[:, :0])
            self._models[key] = model
        return self._models[key]

    def _as_adjuster(self, driver: Driver) -> Regressor:
        scores = self._scores[driver.part]
        values = np.where(scores.known[:, driver.column], scores.values[:, driver.column].astype(float), np.nan)
        return Regressor.of_number(self.names[driver.part][driver.column], values)
