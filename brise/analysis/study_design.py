"""How the study was designed, and what allowing for it did: covariates, matched sets and clusters."""

import numpy as np

from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.phrases import counted, listing
from brise.stats.design.design import Design
from brise.stats.effects.descriptive import goes_with_groups
from brise.stats.study import Study
from brise.types import Bools


def has_design(cohort: Cohort) -> bool:
    """Whether more than patterns and strata decides who is compared, so that only the `Study` can say."""
    return bool(cohort.covariates or cohort.matched or cohort.clusters)


def has_visits(cohort: AnyCohort) -> bool:
    return any(block.prepared.courses for block in cohort.blocks)


def in_brief(cohort: Cohort) -> list[str]:
    """Phrases such as "adjusted for age", to follow a test's name."""
    adjusters = [f"bands of {one.name}" if one in cohort.banded else one.name for one in cohort.adjusters]
    said = [f"adjusted for {listing(adjusters)}"] if adjusters else []
    if any(block.prepared.given_baseline for block in cohort.blocks):
        said.append("given the baseline")
    if cohort.matched:
        said.append(f"matched by {cohort.matched.name}")
    if cohort.clusters:
        said.append(f"clustered by {cohort.clusters.name}")
    return said


def lacking(cohort: Cohort) -> str:
    """Why subjects of the two groups are not in the cohort."""
    needed = ["value to adjust for"] if cohort.adjusters else []
    if cohort.matched:
        needed.append("matched set")
    if cohort.clusters:
        needed.append("cluster")
    return f"no {' or '.join(needed)}"


def analysed(study: Study, overall: bool) -> Bools:
    """Who is in the overall test, or else in BRISE-c."""
    return np.isin(np.arange(len(study.in_x)), (study.overall_design if overall else study.design).subjects)


def units(cohort: Cohort, study: Study, overall: bool) -> str:
    """What moves when labels are shuffled, such as "10 clusters (5 of “a” and 5 of “b”)". Blank for subjects."""
    return units_among(cohort, analysed(study, overall))


def units_among(cohort: Cohort, who: Bools) -> str:
    x, y = cohort.groups.names
    if cohort.clusters:
        of_x, of_y = (len(np.unique(cohort.clusters.values[who & side])) for side in (cohort.in_x, ~cohort.in_x))
        noun = "subjects" if cohort.clusters.name == cohort.dataset.kept_apart_by else "clusters"
        return f"{of_x + of_y:,} {noun} ({of_x:,} of “{x}” and {of_y:,} of “{y}”)"
    if cohort.matched:
        sizes = np.unique(cohort.matched.values[who], return_counts=True)[1]
        return counted(len(sizes), "matched pair" if (sizes == 2).all() else "matched set")
    return ""


def unequal_cluster_sizes(cohort: Cohort) -> tuple[float, float] | None:
    """The mean size in each group, if that clearly differs."""
    if not cohort.clusters:
        return None
    _, first, sizes = np.unique(cohort.clusters.values, return_index=True, return_counts=True)
    in_x = cohort.in_x[first]
    if not goes_with_groups(sizes.astype(float), [in_x, ~in_x]):
        return None
    return float(sizes[in_x].mean()), float(sizes[~in_x].mean())


def has_mirror(design: Design) -> bool:
    """Whether swapping the two groups is one of its labellings."""
    swapped = design.clusters.design if design.clusters else design
    return bool((2 * swapped.cell_x == swapped.cell_sizes).all())


def unshared_blocks(cohort: Cohort, study: Study) -> dict[str, int]:
    """By modality, how many subjects had it set aside because no partner has it."""
    counts = study.unshared.sum(axis=0)
    return {name: int(count) for name, count in zip(study.names, counts, strict=True) if count}


def blank_adjusters(cohort: Cohort) -> dict[str, Bools]:
    """For each column that is adjusted for, the subjects who were kept without a value of it."""
    names = [one.name for one in cohort.adjusters]
    return {name: ~cohort.dataset.profiles[name].column.known[cohort.rows] for name in names}
