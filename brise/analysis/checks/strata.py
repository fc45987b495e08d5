"""Whether adjusting did its job."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from brise.analysis.checks.inputs import CHECK_LEVEL, Setup
from brise.analysis.verdict.findings import p_phrase
from brise.data.cohort.adjusters import CORRECT_THE_ADJUSTMENT
from brise.data.table import match_name
from brise.messages import About, Change, Message, Remedy, Severity


def differences_within_bands(setup: Setup) -> Iterator[Message]:
    for name in (band.name for band in setup.cohort.banded):
        pvalue = _pvalue_within_cells(setup, name)
        if pvalue <= CHECK_LEVEL:
            yield Message(
                "differs-within-bands",
                f"Within the bands, the groups differ in {name} ({p_phrase(pvalue)}), so it can still explain a "
                "finding.",
                severity=Severity.WARNING,
                title=f"{name} still differs within its bands",
                advice="Adjust for it as a number, or cut it into narrower bands.",
                about=About(columns=(name,)),
                remedies=(_as_a_number(setup, name), Remedy.of(f"Choose other bands of {name}", "bands", column=name)),
            )


def _as_a_number(setup: Setup, name: str) -> Remedy:
    changes = [Change("bands", (), column=given) for given in setup.settings.bands if match_name(given, [name])]
    if setup.settings.adjustment == "quartiles":
        changes += CORRECT_THE_ADJUSTMENT.changes
    return Remedy(f"Adjust for {name} without bands", tuple(changes))


def _pvalue_within_cells(setup: Setup, name: str) -> float:
    """The number behind the bands against the labels, by the normal approximation to permutation within cells."""
    design = setup.study.overall_design if setup.settings.primary == "overall" else setup.study.design
    values = setup.cohort.dataset.profiles[name].column.values[setup.cohort.rows[design.subjects]]
    centred = np.nan_to_num(values - pd.Series(values).groupby(design.cell_of).transform("mean").to_numpy())
    spread = design.share_x * (1 - design.share_x) * (design.cell_sizes / (design.cell_sizes - 1))[design.cell_of]
    sd = np.sqrt(spread @ centred**2) + 1e-9  # never 0, even if the number is constant in every cell
    return float(2 * ndtr(-abs(centred @ design.in_x) / sd))
