"""Views of who is whose neighbour: the paper's two statistics, and finer ones from the same rank sums."""

import numpy as np

from brise.stats.adaptive.similarity import similarities
from brise.stats.adaptive.view import Shuffles, View, normal_scores, without_rounding
from brise.stats.alike import Closeness
from brise.stats.geometry.graph import neighbour_graph
from brise.stats.geometry.neighbours import find_neighbours
from brise.stats.paper.moments import exact_moments
from brise.stats.paper.rank_sums import RankSums
from brise.stats.study import Study
from brise.types import Bools, Floats, Progress

_LOCAL_K = 16  # chosen on the simulated kinds of difference in benchmarks/differences.py
_BATCH = 256  # labellings


class LocalGraph:
    """One modality's neighbour graph among everyone who has it. It is denser than BRISE's, which splits by pattern."""

    def __init__(self, study: Study, modality: int, progress: Progress) -> None:
        similarity = similarities(study)[modality]
        self.positions, design = similarity.positions, study.design.alone(modality)
        neighbours = find_neighbours(study.space.alone(modality, similarity.metric), _LOCAL_K, progress)
        blocks = neighbour_graph(neighbours, _LOCAL_K)
        moments = exact_moments(design, blocks)
        self._sums = RankSums(design, blocks, moments, many=True)
        self._closeness = Closeness(design, moments, shared_at_least=1)
        self._hubs = normal_scores(moments.touching[0].degrees[0])
        self._expected_hubs = self._hubs @ design.share_x

    def scores(self, labels: Bools) -> Floats:
        """2 by labelling: the closeness, and how much more often X's subjects are chosen as neighbours."""
        closeness, hubs = scores = np.empty((2, labels.shape[1]))
        for start in range(0, labels.shape[1], _BATCH):
            part = slice(start, start + _BATCH)
            batch = labels[self.positions, part]
            closeness[part] = self._closeness.score(self._sums.deviations(batch), batch)
            hubs[part] = self._hubs @ batch - self._expected_hubs
        return scores


def _brise_c(shuffles: Shuffles) -> Floats:
    return _held_back(shuffles.brise.c_values, shuffles.apart)


def _brise_v(shuffles: Shuffles) -> Floats:
    return _held_back(shuffles.brise.v_values, shuffles.apart)


def _held_back(values: Floats, apart: float | None) -> Floats:
    """Too much likeness is no evidence, so the real labels score no higher than that p-value. It can only raise p."""
    if apart is None:
        return values
    return np.append(min(values[0], np.quantile(values, 1 - apart, method="higher")), values[1:])


def _local(shuffles: Shuffles) -> Floats:
    """The squared z-scores of closeness, where it is positive, and of hubs, each added over the modalities."""
    study = shuffles.study
    graphs = study.kept(LocalGraph, lambda: [LocalGraph(study, one, shuffles.progress) for one in similarities(study)])
    shuffles.progress("Looking at close neighbours", 0)
    closeness, hubs = without_rounding(np.sum([graph.scores(shuffles.labels) for graph in graphs], axis=0))
    return np.maximum(closeness, 0) ** 2 / (np.mean(closeness**2) or 1) + hubs**2 / (np.mean(hubs**2) or 1)


BRISE_C = View("BRISE-c", "the paper's pooled test", _brise_c)
BRISE_V = View("BRISE-v", "the paper's pair-by-pair test", _brise_v)
JOINT_NEIGHBOURS = View(
    "joint neighbours", "neighbours across several modalities share a group", lambda shuffles: shuffles.joint_closeness
)
LOCAL = View("local", "fine structure within modalities", _local)
