"""Distances that say too little, or drown the others."""

from collections.abc import Iterator

import numpy as np

from brise.analysis.checks.common import about_brise
from brise.analysis.outcome import Contrast
from brise.analysis.setup import Setup
from brise.data.remedies import CHOOSE_MODALITIES
from brise.messages import About, Message, Remedy, Severity, warn_if
from brise.phrases import listing, percent
from brise.stats.study import Study

_SAMPLE = 100  # subjects, and columns, that are enough to see a distance give one value throughout
_BLUNT_SHARE = 0.9  # of the distances equal to their median
_VARIED_SHARE = 1 / 3  # of the subjects with values of their own; under it the data are alike, not the distance
_DOMINANT_SHARE = 0.8  # four times all the others together


def blunt_or_dominant(setup: Setup) -> Iterator[Message]:
    """A blunt distance's size means nothing, so the balance is judged only once there is none."""
    study = setup.study
    blunt = tuple(study.names[index] for index in study.space.metrics if _is_blunt(study, index))
    if not blunt:
        yield from (about_brise(found, setup.settings) for found in _balance(setup))
        return
    yield Message(
        "blunt-distance",
        f"In {listing(blunt)}, nearly all subjects are equally far apart although their values differ, so its "
        "distance adds nothing.",
        severity=Severity.WARNING,
        title="A distance tells nobody apart",
        advice="Choose another distance for it. Hamming and Jaccard do not suit measured numbers.",
        about=About(modalities=blunt),
        remedies=(Remedy.of("Choose another distance", "modalities"),),
    )


def _is_blunt(study: Study, index: int) -> bool:
    metric = study.space.metrics[index]
    rows = np.arange(0, metric.size, 1 + metric.size // _SAMPLE)
    distances = metric.between(rows, rows, precise=not metric.is_slow_if_precise)[np.triu_indices(len(rows), 1)]
    alike = np.isclose(distances, np.median(distances), rtol=1e-9, atol=1e-12 * distances.max()).mean()
    if not alike > _BLUNT_SHARE:
        return False
    distinct = np.unique(study.modalities[index].values[:_SAMPLE, :_SAMPLE], axis=0)
    return len(distinct) > _VARIED_SHARE * len(rows)


def _balance(setup: Setup) -> Iterator[Message]:
    kind, title, study = "modality-balance", "Balance of modalities", setup.study
    sizes = {study.names[index]: metric.factor * metric.mean for index, metric in study.space.metrics.items()}
    if len(sizes) < 2 or not sum(sizes.values()):
        return
    name = max(sizes, key=sizes.__getitem__)
    share = sizes[name] / sum(sizes.values())
    if share <= _DOMINANT_SHARE:
        yield Message(kind, f"No modality makes up more than {percent(share)} of a typical distance.", title=title)
        return
    # Once balanced, a modality's size is its weight.
    weights = [block.spec.weight for block in setup.cohort.blocks if sizes.get(block.spec.name)]
    advice, remedies = "Lower its weight.", [Remedy.of("Change the weights", "modalities")]
    if not setup.settings.balance and max(weights) <= _DOMINANT_SHARE * sum(weights):
        advice = "Balance the modalities, or lower its weight."
        remedies.insert(0, Remedy.of("Balance the modalities", "balance", True))
    yield Message(
        kind,
        f"{name} makes up {percent(share)} of a typical distance, so the others barely count where it is shared.",
        severity=Severity.WARNING,
        title=f"{name} outweighs the other modalities",
        advice=advice,
        about=About(modalities=(name,)),
        remedies=tuple(remedies),
    )


def ties(contrast: Contrast) -> Iterator[Message]:
    if contrast.settings.graph != "knn":
        return
    kind, title, k = "ties", "Ties", contrast.result.k
    tied = searches = 0
    for pair in contrast.study.neighbours(k):
        # Within one pattern, both directions are the same search, which counts once.
        for found, nodes in {pair.forward: pair.first, pair.backward: pair.second}.items():
            tied += found.tied_past(k, nodes.sizes)
            searches += int(nodes.sizes.sum())
    if not tied:
        yield Message(kind, "No subjects tie for the last place among the neighbours.", title=title)
        return
    found_ties = Message(
        kind,
        f"In {percent(tied / searches)} of the searches for neighbours, more than k subjects are equally near.",
        severity=warn_if(tied > searches / 2),
        title="Many subjects have equal values" if tied > searches / 2 else title,
        advice="Tied neighbours share their scores, so the permutation p-value stays right, but power falls. Merge "
        "modalities of one or two categories into larger ones.",
        remedies=(CHOOSE_MODALITIES,),
    )
    yield about_brise(found_ties, contrast.settings)
