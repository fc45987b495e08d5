"""The adaptive test's table of variables, which tests their values as they are."""

import numpy as np
import pandas as pd

from brise.stats.adaptive.effects import effects_of
from brise.stats.design.pvalues import SINGLE_PRECISION_TOLERANCE, precision, share_at_least
from brise.stats.effects.variables import COLUMNS, strongest_first, weaker
from brise.stats.effects.within_cells import WithinCells
from brise.stats.geometry.variables import variables_of
from brise.stats.study import Study
from brise.types import Bools, Progress

_CONSTANT = 1e-12  # an SD this small beside a variable's values is rounding


def variables_table(study: Study, labels: Bools, progress: Progress) -> pd.DataFrame:
    """A row per variable and kind, strongest first.

    z is the sum over X of the values, or of their absolute deviations, over its permutation SD. The adjusted p-value
    compares it with the largest |z| over all variables and kinds in each labelling.
    """
    tables = []
    largest = np.zeros(labels.shape[1])
    for done, index in enumerate(study.space.metrics):
        progress("Testing the variables", done / len(study.space.metrics))
        positions, design = study.design.having(index), study.design.alone(index)
        cells, dtype = WithinCells(design), precision(len(positions))
        for variables in variables_of(study.modalities[index], design.subjects):
            effects, graded = effects_of(variables, design), variables.graded
            table = pd.concat([effects.centre, effects.spread])
            centred = cells.centre(variables.values, variables.known)
            scores = np.hstack([centred, cells.centre(np.abs(centred[:, graded]), variables.known[:, graded])])
            sd = np.sqrt(np.einsum("i,ij,ij->j", design.label_variance, scores, scores))
            magnitudes = np.maximum(-variables.lowest, variables.highest)
            varies = sd > _CONSTANT * np.append(magnitudes, magnitudes[graded])
            standard = (scores / np.where(varies, sd, np.inf)).astype(dtype)
            for part, shuffled in study.design.centred_labels(labels, positions, dtype, len(table)):
                z = standard.T @ shuffled
                if part.start == 0:
                    table["z"] = weaker(z[:, 0], table["t"].to_numpy())
                largest[part] = np.maximum(largest[part], np.abs(z, out=z).max(axis=0, initial=0))
            tables.append(table[varies])
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    found = pd.concat(tables)
    found["pvalue_adjusted"] = share_at_least(largest, found["z"].abs().to_numpy(), SINGLE_PRECISION_TOLERANCE)
    return strongest_first(found[COLUMNS])
