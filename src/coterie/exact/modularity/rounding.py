"""Turns a fractional point into allowed partitions."""

from typing import Any

import numpy as np

from coterie.compiled import kernel
from coterie.exact.modularity.groups import Floats, Groups
from coterie.network import Labels
from coterie.objectives.cohesion import breaking
from coterie.objectives.modularity import Modularity
from coterie.search import Search


def offer_rounded(
    problem: Modularity, search: Search, groups: Groups, x: Floats, rng: np.random.Generator
) -> None:
    """Offer the partition nearest to x, and that partition improved by moving single groups."""
    nearest = _around_pivots(x, np.argsort(rng.random(len(x)) / groups.volume))
    improved = nearest.copy()
    _move_groups(groups.gains, improved)
    for labels in (nearest, improved):
        while groups.value(labels) > search.value + 1e-13:
            if not _merge_towards_allowed(problem, groups, labels):
                search.offer(labels[groups.of])
                break


def _merge_towards_allowed(problem: Modularity, groups: Groups, labels: Labels) -> bool:
    """Make the best merge that works against a broken constraint. False if none is broken."""
    network, of_node = problem.network, labels[groups.of]
    used = np.unique(labels)
    if problem.cohesion and len(broken := breaking(network, of_node, problem.cohesion)):
        arcs = network.adjacency[broken].tocoo()
        a, b = of_node[broken[arcs.row]], of_node[arcs.col]
    elif len(used) > (problem.max_communities or len(used)):
        a, b = np.repeat(used, len(used)), np.tile(used, len(used))
    else:
        return False
    a, b = a[a != b], b[a != b]
    best = _between(groups.gains, labels)[a, b].argmax()
    labels[labels == a[best]] = b[best]
    return True


@kernel
def _between(gains: Any, labels: Any) -> Any:
    """The gain of merging each two communities."""
    sums = np.zeros(gains.shape)
    for i in range(len(labels)):
        for j in range(len(labels)):
            sums[labels[i], labels[j]] += gains[i, j]
    return sums


@kernel
def _around_pivots(x: Any, order: Any) -> Any:
    """Each group not yet placed, in turn, takes all others that are more with it than not."""
    labels = np.full(len(x), -1, np.int32)
    for pivot in order:
        if labels[pivot] < 0:
            for i in range(len(x)):
                if labels[i] < 0 and x[pivot, i] > 0.5:
                    labels[i] = pivot
    return labels


@kernel
def _move_groups(gains: Any, labels: Any) -> None:
    n = len(labels)
    for _ in range(20):
        moved = False
        for i in range(n):
            pull = np.zeros(n)
            for j in range(n):
                pull[labels[j]] += gains[i, j]
            for community in range(n):
                if pull[community] > pull[labels[i]] + 1e-13:
                    labels[i], moved = community, True
        if not moved:
            break
