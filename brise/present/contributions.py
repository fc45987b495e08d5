"""What the contribution plots show for this cohort, in a few sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brise.analysis.outcome import Contrast
from brise.analysis.settings import TEST_NAMES
from brise.phrases import counted
from brise.present.tests import TOO_ALIKE
from brise.stats.design.patterns import name_pattern
from brise.stats.results import Result
from brise.types import Bools

WITHIN_CHANCE = "within chance"
_CLEAR_Z = 2  # about the 5% level


def pair_readings(result: Result, alpha: float) -> list[str]:
    """What the directions of each pair's two z-scores suggest, where the pair stands out."""
    pairs = result.pairs
    # Without permutations, Bonferroni's correction of the chi-square value stands in.
    pvalues = pairs["pvalue_adjusted"].fillna(np.exp(-pairs["statistic"] / 2) * len(pairs))
    return [
        _reading(z_x, z_y, result) if pvalue <= alpha else WITHIN_CHANCE
        for z_x, z_y, pvalue in zip(pairs["z_x"], pairs["z_y"], pvalues, strict=True)
    ]


def _reading(z_x: float, z_y: float, result: Result) -> str:
    if result.apart and z_x + z_y < 0:
        return TOO_ALIKE
    if min(z_x, z_y) < -_CLEAR_Z and max(z_x, z_y) > _CLEAR_Z:
        return f"“{result.groups[int(z_y < z_x)]}” is more scattered"
    return "each group keeps to itself" if z_x + z_y > 0 else "neighbours tend to be from opposite groups"


def contributions_in_words(contrast: Contrast, test: str) -> str:
    """`test` is "c" or "v"."""
    result, name = contrast.result, TEST_NAMES[test]
    pairs = result.pairs.assign(reading=pair_readings(result, contrast.settings.alpha))
    pairs = pairs if test == "c" else pairs[pairs["in_v"]]
    total = getattr(result, test).statistic
    if len(pairs) == 1:
        return f"All subjects in {name} have the same modalities, so one pair gives the whole statistic."
    if not total > 0:
        return f"{name} is 0, so there is nothing to share out."
    largest = pairs.loc[pairs[f"contribution_{test}"].idxmax()]
    share = largest[f"contribution_{test}"] / total
    size = f"{share:.0%} of {name}" if share <= 1 else f"more than all of {name}, since other pairs pull the other way"
    return f"The largest share, {size}, comes from comparing {_who(contrast, largest)}. {_support(contrast, pairs)}"


def _who(contrast: Contrast, pair: pd.Series) -> str:
    names = contrast.cohort.brise_names
    patterns = {name_pattern(one, names): one for one in contrast.study.design.patterns}
    first, second = (_having(patterns[pair[side]], names) for side in ("pattern_a", "pattern_b"))
    return f"the subjects who have {first} with {'each other' if first == second else f'those who have {second}'}"


def _having(pattern: Bools, names: Sequence[str]) -> str:
    """By what it has or by what it lacks, whichever is less to read."""
    has, lacks = ([f"“{names[place]}”" for place in np.flatnonzero(side).tolist()] for side in (pattern, ~pattern))
    if not lacks:
        return "every modality"
    return f"everything except {' + '.join(lacks)}" if len(lacks) < len(has) else f"just {' + '.join(has)}"


def _support(contrast: Contrast, pairs: pd.DataFrame) -> str:
    """Whether the evidence is in one place or in many."""
    if not contrast.differs:
        return "Without a finding, a large share means little."
    clear = pairs[~pairs["reading"].isin([WITHIN_CHANCE, TOO_ALIKE])]
    if clear.empty:
        return f"None of the {len(pairs):,} pairs stands out on its own."
    patterns = {*clear["pattern_a"], *clear["pattern_b"]}
    stand = "stands out on its" if len(clear) == 1 else "stand out on their"
    return f"Of the {len(pairs):,} pairs, {len(clear):,} {stand} own, involving {counted(len(patterns), 'pattern')}."
