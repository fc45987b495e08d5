"""What the contribution plots show for this cohort, in a few sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from brise.analysis.analysis import Analysis
from brise.analysis.settings import TEST_NAMES
from brise.analysis.verdict.findings import TOO_ALIKE, WITHIN_CHANCE, pair_readings
from brise.phrases import counted
from brise.stats.design.patterns import name_pattern
from brise.types import Bools


def reading(analysis: Analysis, test: str) -> str:
    """`test` is "c" or "v"."""
    result, name = analysis.result, TEST_NAMES[test]
    pairs = result.pairs.assign(reading=pair_readings(result, analysis.settings.alpha))
    pairs = pairs if test == "c" else pairs[pairs["in_v"]]
    total = getattr(result, test).statistic
    if len(pairs) == 1:
        return f"All subjects in {name} have the same modalities, so one pair gives the whole statistic."
    if not total > 0:
        return f"{name} is 0, so there is nothing to share out."
    largest = pairs.loc[pairs[f"contribution_{test}"].idxmax()]
    share = largest[f"contribution_{test}"] / total
    size = f"{share:.0%} of {name}" if share <= 1 else f"more than all of {name}, since other pairs pull the other way"
    return f"The largest share, {size}, comes from comparing {_who(analysis, largest)}. {_support(analysis, pairs)}"


def _who(analysis: Analysis, pair: pd.Series) -> str:
    names = analysis.cohort.brise_names
    patterns = {name_pattern(one, names): one for one in analysis.study.design.patterns}
    first, second = (_having(patterns[pair[side]], names) for side in ("pattern_a", "pattern_b"))
    return f"the subjects who have {first} with {'each other' if first == second else f'those who have {second}'}"


def _having(pattern: Bools, names: Sequence[str]) -> str:
    """By what it has or by what it lacks, whichever is less to read."""
    has, lacks = ([f"“{names[place]}”" for place in np.flatnonzero(side).tolist()] for side in (pattern, ~pattern))
    if not lacks:
        return "every modality"
    return f"all but {' + '.join(lacks)}" if len(lacks) < len(has) else f"just {' + '.join(has)}"


def _support(analysis: Analysis, pairs: pd.DataFrame) -> str:
    """Whether the evidence is in one place or in many."""
    if not analysis.differs:
        return "With this verdict, a large share is no finding."
    clear = pairs[~pairs["reading"].isin([WITHIN_CHANCE, TOO_ALIKE])]
    if clear.empty:
        return f"None of the {len(pairs):,} pairs stands out on its own."
    patterns = {*clear["pattern_a"], *clear["pattern_b"]}
    stand = "stands out on its" if len(clear) == 1 else "stand out on their"
    return f"Of the {len(pairs):,} pairs, {len(clear):,} {stand} own, involving {counted(len(patterns), 'pattern')}."
