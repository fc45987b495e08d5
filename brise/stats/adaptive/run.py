"""The adaptive test: one exact p-value over BRISE and several other views of the distances. Not in the paper."""

from dataclasses import replace

import numpy as np

from brise import limits
from brise.messages import Remedy
from brise.stats.adaptive.distance_views import CENTRE, ONE_MODALITY, SHAPE, SPREAD, strongest
from brise.stats.adaptive.kinds import kind_surprises
from brise.stats.adaptive.neighbour_views import BRISE_C, BRISE_V, JOINT_NEIGHBOURS, LOCAL
from brise.stats.adaptive.relation_view import RELATION
from brise.stats.adaptive.variables import variables_table
from brise.stats.adaptive.view import MOST_TIED, Shuffles
from brise.stats.alike import Closeness, pvalue_apart
from brise.stats.design.combination import Combined, combine, require_permutations
from brise.stats.design.labellings import Labellings
from brise.stats.design.pvalues import share_at_least
from brise.stats.paper.run import Brise, Run
from brise.stats.results import Adaptive
from brise.stats.study import Study
from brise.types import Floats, Progress

# Released: a change here changes users' p-values.
ADAPTIVE = {
    BRISE_C: 2.0,
    BRISE_V: 1.0,
    JOINT_NEIGHBOURS: 1.5,
    LOCAL: 2.0,
    RELATION: 1.0,
    CENTRE: 1.0,
    SPREAD: 2.0,
    SHAPE: 1.0,
    ONE_MODALITY: 1.0,
}


def require_feasible(labellings: Labellings) -> None:
    require_permutations(labellings.count - 1, "adaptive")
    subjects = labellings.subjects
    limits.require_at_most(
        subjects, limits.ADAPTIVE_SUBJECTS, "subjects for the adaptive test", "Use BRISE-c and BRISE-v alone."
    )
    limits.require_at_most(
        subjects * labellings.count,
        limits.STORED_LABELS,
        "subjects times permutations for the adaptive test",
        "Ask for fewer permutations.",
        Remedy.of("Ask for fewer permutations", "permutations"),
    )


def adaptive_test(
    study: Study, brise: Brise, labellings: Labellings, progress: Progress
) -> tuple[Run, Adaptive, float]:
    """BRISE's run, the test under the same labellings, and its p-value without any too-alike direction."""
    closeness = Closeness(study.design, brise.moments, shared_at_least=2)
    joint: list[Floats] = []
    run = brise.run(labellings, progress, lambda deviations, labels: joint.append(closeness.score(deviations, labels)))
    shuffles = Shuffles(study, labellings.all(), run, progress, np.concatenate(joint))
    combined = _combined(shuffles)
    grid = kind_surprises(shuffles)
    # Each cell against the strongest cell of every labelling, which controls the family-wise error.
    grid.insert(2, "pvalue_adjusted", share_at_least(shuffles.once(strongest), grid.pop("surprise").to_numpy()))
    variables = variables_table(study, shuffles.labels, progress)
    apart = pvalue_apart(brise, run)
    guarded = combined if apart is None else _combined(replace(shuffles, apart=apart))
    found = Adaptive(combined.pvalue, len(study.design.subjects), combined.views, grid, variables, combined.error)
    return run, found, guarded.pvalue


def _combined(shuffles: Shuffles) -> Combined:
    scores = np.array([view.score(shuffles) for view in ADAPTIVE])
    return combine({view.name: weight for view, weight in ADAPTIVE.items()}, scores, most_tied=MOST_TIED)
