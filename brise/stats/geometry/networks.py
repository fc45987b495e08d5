"""Columns as the edges of a network, and the diffusion distance between networks."""

import os
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from brise.types import Floats, Ints

JOINT = " -- "  # between the two nodes in an edge's name, where BRISE writes it
_JOINTS = (JOINT, "<->", "->", "--", "__", " - ", "_to_", " to ", "–", "—", "~", "|", ":", "-", "_", ".", ",", " ")
_LOOKED_AT = 500  # names, for their joint
_FEWEST_NODES = 4
_TIMES = 2.0 ** np.arange(-4, 4)  # over the mean strength of a node: from its own edges to the whole network


class Wiring(NamedTuple):
    places: list[int]  # among the names
    nodes: list[str]
    ends: Ints  # edge by (from, to), among the nodes


def edges_among(names: Sequence[str]) -> Wiring | None:
    """The most names that each join two nodes, such as "left-right" or "fc_1_2", and together form a network."""
    start = os.path.commonprefix(list(names))  # noqa: RUF071
    # The start that all share may run into the first node's name, so it is also tried up to each of its marks.
    lengths = {0, len(start.rstrip("0123456789")), *(at + 1 for at, mark in enumerate(start) if not mark.isalnum())}
    joints = [joint for joint in _JOINTS if any(joint in name for name in names[:: 1 + len(names) // _LOOKED_AT])]
    found = (_joined_by(joint, [name[length:] for name in names]) for length in sorted(lengths) for joint in joints)
    return max(filter(None, found), key=lambda one: len(one.places), default=None)


def _joined_by(joint: str, names: list[str]) -> Wiring | None:
    pairs = {}
    for place, name in enumerate(names):
        if name.count(joint) % 2:  # the middle one joins them, as in "left_insula_right_insula"
            parts = name.split(joint)
            pairs[place] = joint.join(parts[: len(parts) // 2]).strip(), joint.join(parts[len(parts) // 2 :]).strip()
    uses = Counter(node for pair in pairs.values() for node in pair)
    pairs = {place: pair for place, pair in pairs.items() if max(uses[pair[0]], uses[pair[1]]) > 1 and all(pair)}
    first, second = ({pair[side] for pair in pairs.values()} for side in (0, 1))
    nodes = {node: number for number, node in enumerate(dict.fromkeys(one for pair in pairs.values() for one in pair))}
    if len(nodes) < _FEWEST_NODES or 2 * len(first & second) < len(nodes):
        return None
    return Wiring(list(pairs), list(nodes), np.array([[nodes[node] for node in pair] for pair in pairs.values()]))


def as_matrices(weights: Floats, edges: Wiring) -> Floats:
    """Subject by node by node. An edge that is given in both directions gets their mean, and a loop nothing."""
    size, (first, second) = len(edges.nodes), edges.ends.T
    matrices, given = np.zeros((len(weights), size, size)), np.zeros((size, size))
    matrices[:, first, second], given[first, second] = weights, 1
    return (matrices + matrices.transpose(0, 2, 1)) * (1 - np.eye(size)) / np.maximum(given + given.T, 1)


def diffusion_distances(weights: Floats, edges: Wiring) -> Floats:
    """Between each two subjects: the largest squared Frobenius distance of their heat kernels exp(-tL) over time.

    This is Hammond, Gur and Johnson's (2013), on a grid of times. A node's degree sums the sizes of its weights, so
    that negative ones, as among correlations, diffuse too.
    """
    size = len(edges.nodes)
    rates, modes = np.empty((len(weights), size)), np.empty((len(weights), size, size))
    for subject, own in enumerate(weights):
        (matrix,) = as_matrices(own[None], edges)
        rates[subject], modes[subject] = np.linalg.eigh(np.diag(np.abs(matrix).sum(axis=1)) - matrix)
    largest, upper = np.zeros((len(weights),) * 2), np.triu_indices(size)
    twice = np.where(upper[0] == upper[1], 1, np.sqrt(2))  # each entry above the diagonal has its mirror image
    for time in _TIMES / (rates.mean() or 1):
        heat = np.array([((v * np.exp(-time * r)) @ v.T)[upper] * twice for r, v in zip(rates, modes, strict=True)])
        heat -= heat.mean(axis=0)
        products = heat @ heat.T
        np.maximum(largest, np.diag(products)[:, None] + np.diag(products) - 2 * products, out=largest)
    return largest
