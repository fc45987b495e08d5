"""BRISE-c and BRISE-v on one graph, under every labelling."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy.special import chdtrc

from brise import limits
from brise.errors import InputError
from brise.messages import Remedy
from brise.stats.design.design import Design
from brise.stats.design.labellings import Labellings
from brise.stats.design.pvalues import pvalue
from brise.stats.geometry.graph import Edges
from brise.stats.paper.moments import exact_moments
from brise.stats.paper.rank_sums import RankSums
from brise.stats.paper.statistics import Statistics
from brise.stats.results import Statistic
from brise.types import Bools, Floats, Progress, silent

RARE_FRACTION = 0.1  # the paper's
_MANY_LABELLINGS = 16  # from here on, converting the ranks to integers pays
_NOTHING_VARIES = (
    "The rank sums are the same however the labels are shuffled, because the subjects are all equally "
    "far apart. These data cannot show a difference."
)


def common_patterns(design: Design, rare_fraction: float = RARE_FRACTION) -> Bools:
    """The patterns that enter BRISE-v."""
    another_share = Remedy.of("Change the rare-pattern share", "rare_fraction")
    if not isinstance(rare_fraction, Real) or not 0 <= rare_fraction <= 1:
        raise InputError(
            f"The rare-pattern share must be between 0 and 1, not {rare_fraction!r}.",
            kind="bad-option",
            remedies=[another_share],
        )
    common = design.pattern_sizes / design.pattern_sizes.max() >= rare_fraction
    limits.require_at_most(
        sum(common[a] and common[b] for a, b in design.pairs),
        limits.PAIRS_IN_V,
        "pairs of patterns for BRISE-v",
        "Merge modalities, or raise the rare-pattern share.",
        another_share,
    )
    return common


@dataclass(frozen=True, eq=False)
class Run:
    """The arrays of values have one for each labelling, the real one first."""

    c: Statistic
    v: Statistic
    c_values: Floats
    v_values: Floats
    closeness_values: Floats  # one of the two z-scores whose squares make BRISE-c
    largest_pair_values: Floats  # the largest of the pairs' own statistics
    fullest: Statistic  # the own statistic of the fullest pattern with itself, which is BRISE-c of its subjects alone
    deviations: Floats  # pair by (x, y), under the real labels


class Brise:
    """`blocks` has the graph's ranks for each of `design.pairs`. `common` marks the patterns of BRISE-v."""

    def __init__(self, design: Design, blocks: list[Edges], common: Bools) -> None:
        self.design, self.blocks, self.common = design, blocks, common
        self.moments = exact_moments(design, blocks)
        in_v = np.flatnonzero([common[a] and common[b] for a, b in design.pairs])
        self.statistics = Statistics(blocks, self.moments, in_v)

    def run(
        self, labellings: Labellings, progress: Progress = silent, watch: Callable[[Floats, Bools], None] | None = None
    ) -> Run:
        """`watch` is shown each batch's rank sums, as `RankSums.deviations` gives them, and its labels."""
        sums = RankSums(self.design, self.blocks, self.moments, many=labellings.count > _MANY_LABELLINGS)

        def batches() -> Iterator[tuple[slice, Floats]]:
            for part, labels in labellings.batches():
                deviations = sums.deviations(labels)
                if watch:
                    watch(deviations, labels)
                yield part, deviations
                progress("Shuffling labels", part.stop / labellings.count)

        return self.summarise(batches(), labellings.count)

    def summarise(self, batches: Iterable[tuple[slice, Floats]], count: int) -> Run:
        """From the rank sums' deviations under `count` labellings, a batch at a time."""
        statistics = self.statistics
        c, v, closeness, largest_pair, fullest = np.empty((5, count))
        for part, deviations in batches:
            if part.start == 0:
                observed = deviations[:, :, 0].copy()
            c[part] = statistics.brise_c(deviations)
            v[part] = statistics.brise_v(deviations)
            closeness[part] = statistics.closeness(deviations)
            of_pairs = statistics.pairs.statistic(deviations)
            largest_pair[part], fullest[part] = of_pairs.max(axis=0), of_pairs[0]
        return Run(
            c=_statistic(c, int(statistics.c.df), len(self.design.subjects)),
            v=_statistic(v, int(statistics.v.df), int(self.design.pattern_sizes[self.common].sum())),
            c_values=c,
            v_values=v,
            closeness_values=closeness,
            largest_pair_values=largest_pair,
            fullest=_statistic(fullest, int(statistics.pairs.df[0]), int(self.design.pattern_sizes[0])),
            deviations=observed,
        )


def _statistic(values: Floats, df: int, n: int) -> Statistic:
    # Far in the tail the chi-square value underflows, and no p-value is 0.
    asymptotic = max(float(chdtrc(df, values[0])), sys.float_info.min) if df else 1.0
    permuted = pvalue(values) if len(values) > 1 else None
    return Statistic(
        statistic=float(values[0]),
        df=df,
        n=n,
        pvalue=asymptotic if permuted is None else permuted,
        pvalue_asymptotic=asymptotic,
        pvalue_permutation=permuted,
        note="" if df else _NOTHING_VARIES,
        null=values[1:],
    )
