"""From modalities and labels to a result: the paper's tests, and on request this project's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from brise import limits
from brise.errors import InputError
from brise.messages import Remedy
from brise.stats import inputs
from brise.stats.adaptive.run import adaptive_test, require_feasible
from brise.stats.alike import pvalue_apart
from brise.stats.clustered import ClusteredBrise
from brise.stats.design.combination import require_permutations
from brise.stats.design.design import Design
from brise.stats.design.patterns import RARE_PATTERN
from brise.stats.effects.balance import balance_table
from brise.stats.geometry.graph import Edges
from brise.stats.overall.run import overall_test
from brise.stats.paper.contributions import pairs_table
from brise.stats.paper.run import RARE_FRACTION, Brise, common_patterns
from brise.stats.results import Result
from brise.stats.study import Study
from brise.types import Bools, Progress, Seed, silent


def compare(
    modalities: Mapping[str, Any],
    groups: Any,
    *,
    k: int = 10,
    permutations: int = 9999,
    rng: Seed = None,
    overall: bool = False,
    adaptive: bool = False,
    strata: Any = None,
    covariates: Any = None,
    matched: Any = None,
    clusters: Any = None,
    balance: bool = False,
    graph: str = "knn",
    min_per_group: int = 2,
    rare_fraction: float = RARE_FRACTION,
    progress: Progress | None = None,
) -> Result:
    """Test whether two groups differ among subjects with the same missingness pattern.

    Args:
        modalities: name to array, DataFrame or `Modality`, with a row per subject.
        groups: a label per subject, with two different values. X is the one that sorts first.
        k: how many neighbours score.
        permutations: random labellings for the p-values. 0 gives chi-square p-values alone.
        rng: a seed or numpy Generator.
        overall: also run this project's overall test, which finds more and says where the groups differ.
        adaptive: also run this project's adaptive test, which looks at the distances alone.
        strata: a label per subject, or a DataFrame of them. Labels are permuted within strata too.
        covariates: a DataFrame of numbers and categories to adjust for. It may have blanks.
        matched: a label per subject, naming its pair or matched set. Labels are permuted within sets.
        clusters: a label per subject, naming a cluster that belongs to one group. Clusters are permuted as wholes.
        balance: divide each modality's dissimilarity by its mean, before its weight.
        graph: "knn" for nearest neighbours or "mst" for k minimum spanning trees.
        min_per_group: patterns with fewer subjects in either group are left out.
        rare_fraction: patterns under this share of the largest one are left out of BRISE-v.
        progress: called with a step's name and the share of it that is done.

    Raises:
        InputError: with the cause and the way out.
    """
    study = Study(
        modalities,
        groups,
        strata=strata,
        covariates=covariates,
        matched=matched,
        clusters=clusters,
        balance=balance,
        min_per_group=min_per_group,
        may_narrow=overall,
    )
    return run_tests(
        study, k=k, permutations=permutations, rng=rng, overall=overall, adaptive=adaptive, graph=graph,
        rare_fraction=rare_fraction, progress=progress or silent,
    )  # fmt: skip


def run_tests(
    study: Study,
    *,
    k: int,
    permutations: int,
    rng: Seed,
    overall: bool = False,
    adaptive: bool = False,
    graph: str = "knn",
    rare_fraction: float = RARE_FRACTION,
    progress: Progress = silent,
    search_depth: int = 0,
) -> Result:
    """`search_depth` finds more neighbours than k needs, for later runs on the same study."""
    k = inputs.whole_number(k, "k", 1)
    limits.require_at_most(
        k, limits.SUBJECTS, "neighbours", "Lower k; 10 suits most cohorts.", Remedy.of("Use k = 10", "k", 10)
    )
    design = study.design
    permutations = inputs.permutation_count(permutations, 0)
    labellings = design.labellings(permutations, rng)
    common = common_patterns(design, rare_fraction)
    if design.clusters:
        _require_fit_for_clusters(permutations, adaptive)
    if overall:
        require_permutations(permutations, "overall")
    if adaptive:
        require_feasible(labellings)
    if graph == "knn":
        study.neighbours(max(k, search_depth), progress)
    brise = _brise(design, study.graph(graph, k, progress), common)
    run, of_adaptive, of_overall = None, None, None
    if adaptive:
        run, of_adaptive, adaptive_apart = adaptive_test(study, brise, labellings, progress)
    if overall:
        of_overall = overall_test(study, permutations, rng, progress)
    run = run or brise.run(labellings, progress)
    apart = {}
    if (of_c := pvalue_apart(brise, run)) is not None:
        apart = {"c": of_c, "v": max(of_c, run.v.pvalue)} | ({"adaptive": adaptive_apart} if adaptive else {})
    covariates = study.roles.covariates
    rare = np.zeros(len(study.in_x), dtype=bool)
    rare[design.subjects] = np.repeat(~common, design.pattern_sizes)
    return Result(
        c=run.c,
        v=run.v,
        adaptive=of_adaptive,
        overall=of_overall,
        groups=study.groups,
        k=k,
        permutations=labellings.count - 1,
        exact=labellings.exact,
        pairs=pairs_table(brise, run, study.names),
        patterns=study.patterns_table(rare),
        left_out=study.left_out_table({RARE_PATTERN: rare}),
        balance=None if covariates is None else balance_table(covariates, study.in_x, design),
        apart=apart,
        modalities=tuple(study.names),
        complete_cases=run.fullest if design.patterns[0].all() else None,
    )


def _brise(design: Design, blocks: list[Edges], common: Bools) -> Brise:
    return (ClusteredBrise if design.clusters else Brise)(design, blocks, common)


def _require_fit_for_clusters(permutations: int, adaptive: bool) -> None:
    if not permutations:
        raise InputError(
            "With clusters there is no chi-square p-value. Ask for permutations, such as 1999.",
            kind="needs-permutations",
            remedies=[Remedy.of("Use 1,999 permutations", "permutations", 1999)],
        )
    if adaptive:
        raise InputError("The adaptive test takes no clusters. Use the overall test.", kind="adaptive-with-clusters")


def sweep(
    study: Study, ks: Sequence[int], *, permutations: int, rng: int, graph: str, rare_fraction: float,
    progress: Progress = silent,
) -> pd.DataFrame:  # fmt: skip
    """Both p-values at each k, from one search for neighbours and one set of labellings."""
    labellings = study.design.labellings(permutations, rng)
    common = common_patterns(study.design, rare_fraction)
    rows = []
    for done, k in enumerate(sorted(ks, reverse=True)):
        progress("Trying other values of k", done / len(ks))
        run = _brise(study.design, study.graph(graph, k, progress), common).run(labellings)
        rows.append((k, run.c.pvalue, run.v.pvalue))
    return pd.DataFrame(rows[::-1], columns=["k", "pvalue_c", "pvalue_v"])
