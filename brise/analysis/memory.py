"""What the whole path, up to a report, would take in memory. Sizes that each keep to their limit can add up past it."""

from collections.abc import Sequence

from brise import limits
from brise.analysis.settings import Settings
from brise.data.cohort.cohort import AnyCohort, SeveralCohort
from brise.errors import InputError
from brise.messages import Remedy
from brise.stats.geometry.neighbours import count_edges
from brise.stats.geometry.variables import MOST_LEVELS
from brise.stats.study import Study

# In bytes, rounded up from what `python -m benchmarks.limits` measures.
_PROGRAM = 400_000_000
_CELL_READ = 16  # of the files, whether it is used or not
_CELL_TESTED = 52  # its copies as the modality, in the metric, and as scores
_CELL_OF_A_LEVEL = 24  # a category is a variable for each of its levels
_CELL_IN_A_METRIC = 8  # each pair of several groups scales all subjects
_SUBJECT = 3000
_LINK = 64  # between neighbours
_GRAM_ENTRY = 24  # of the variables' covariances, or the subjects' where those are fewer
_LABELLING, _LABELLING_IN_A_MODALITY, _LABELLING_IN_A_CLUSTERED_PAIR = 300, 100, 48


def of_values(cohort: AnyCohort) -> int:
    """Known before any distance is computed."""
    dataset, subjects = cohort.dataset, len(cohort.rows)
    read = len(dataset.ids) * len(dataset.profiles) + sum(matrix.size for matrix in dataset.matrices.values())
    columns = cohort.width
    matrices = sum(block.is_matrix for block in cohort.blocks)
    categories = (one for block in cohort.blocks for one in block.profiles if one.type == "categorical")
    levels = sum(min(one.column.extent.distinct, MOST_LEVELS) for one in categories)

    def tested(size: int) -> int:
        cells = size * (columns + matrices * size)
        gram = _GRAM_ENTRY * min(size, columns + levels) ** 2
        return _CELL_TESTED * cells + size * (_CELL_OF_A_LEVEL * levels + _SUBJECT) + gram

    needed = _PROGRAM + _CELL_READ * read + tested(subjects)
    if isinstance(cohort, SeveralCohort):
        sizes = [int(side.members.sum()) for side in cohort.sides]
        in_a_metric = _CELL_IN_A_METRIC * subjects * columns
        needed += sum(tested(sizes[x] + sizes[y]) + in_a_metric for x, y in cohort.groups.pairs)
    return needed


def of_tests(study: Study, settings: Settings) -> int:
    each = _LABELLING + _LABELLING_IN_A_MODALITY * len(study.names)
    if study.design.clusters:
        each += _LABELLING_IN_A_CLUSTERED_PAIR * len(study.design.pairs)
    if settings.runs_adaptive:
        each += len(study.design.subjects)  # it keeps every label
    links = count_edges(study.design, max(settings.k, 1))
    return _LINK * links + each * min(settings.permutations, limits.PERMUTATIONS)


def require_room_for_values(cohort: AnyCohort) -> None:
    ways = [Remedy.of("Leave out columns", "exclude")]
    advice = "Leave out columns or modalities, or export fewer."
    if isinstance(cohort, SeveralCohort):
        advice += " Fewer groups, or a reference, need less too."
        ways.append(Remedy.of("Choose a reference group", "reference"))
    _require(of_values(cohort), advice, ways)


def require_room_for_tests(cohort: AnyCohort, studies: Sequence[Study], settings: Settings) -> None:
    needed = of_values(cohort) + sum(of_tests(study, settings) for study in studies)
    ways = [Remedy.of("Lower k", "k"), Remedy.of("Use fewer permutations", "permutations")]
    _require(needed, "Lower k or the permutations, or use fewer modalities or columns.", ways)


def _require(needed: int, advice: str, ways: list[Remedy]) -> None:
    if needed > limits.MEMORY:
        text = f"This would take about {needed / 1e9:,.1f} GB of memory, and the limit is {limits.MEMORY / 1e9:g} GB."
        raise InputError(f"{text} {advice}", kind="past-limit", remedies=ways)
