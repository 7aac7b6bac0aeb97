"""Random Shrink: merge clusters, first at random and then greedily, and keep the best of each size.

Algorithm 1 of Avellone, Benati, Grassi and Rizzini. Line 13 as printed forgets the best value of a
size; here it is kept.
"""

import numpy as np
from numpy.random import Generator

from coterie.graph.arrays import Floats
from coterie.graph.network import Network
from coterie.heuristics.community.moves import Flags, Nodes
from coterie.runtime.clock import Clock
from coterie.runtime.compiled import kernel


def best_clusters(
    network: Network, clock: Clock, seed: int, starts: int, random_steps: int | None
) -> dict[int, Nodes]:
    """For each size that some merge produced, the most persistent cluster, by rising size."""
    steps = network.n // 3 if random_steps is None else min(random_steps, network.n)
    rng = np.random.default_rng(seed)
    proper = network.tails != network.heads
    ends = np.column_stack([network.tails[proper], network.heads[proper]]).astype(np.int64)
    highest = np.full(network.n + 1, -1.0)
    clusters = {}
    for _ in range(starts):
        inner, volume, weights = network.loops.copy(), network.volume.copy(), network.scaled[proper]
        order, first = _merge_all(
            ends.copy(), weights, inner, volume, highest, steps, rng, clock.stop
        )
        for size in np.flatnonzero(first >= 0).tolist():
            clusters[size] = order[first[size] : first[size] + size]
        if clock.expired:
            break
    return dict(sorted(clusters.items()))


@kernel
def _merge_all(
    ends: Nodes,
    weights: Floats,
    inner: Floats,
    volume: Floats,
    highest: Floats,
    random_steps: int,
    rng: Generator,
    stop: Flags,
) -> tuple[Nodes, Nodes]:
    """One start. A cluster is a linked list, named after its first node.

    Returns an order of the nodes in which every cluster is a run and, for each size whose
    ``highest`` persistence rose, where its run begins; -1 for the other sizes.
    """
    n, pairs, step = len(inner), len(weights), 0
    size, last, following = np.ones(n, np.int64), np.arange(n), np.full(n, -1, np.int64)
    winner, slot = np.full(n + 1, -1, np.int64), np.full(n, -1, np.int64)
    while pairs > 0 and not stop[0]:
        if step < random_steps:
            pair = int(rng.random() * pairs)
        else:
            pair = _best_pair(ends[:pairs], weights, inner, volume)
        a, b, step = ends[pair, 0], ends[pair, 1], step + 1
        inner[a], volume[a] = inner[a] + inner[b] + weights[pair], volume[a] + volume[b]
        following[last[a]], last[a] = b, last[b]
        size[a], size[b] = size[a] + size[b], 0
        persistence = inner[a] / (volume[a] - inner[a])
        if persistence > highest[size[a]]:
            highest[size[a]], winner[size[a]] = persistence, a
        pairs = _contract(ends[:pairs], weights, a, b, slot)
    order, place, count = np.empty(n, np.int64), np.empty(n, np.int64), 0
    for cluster in range(n):
        v = cluster if size[cluster] else -1
        while v >= 0:
            order[count], place[v] = v, count
            v, count = following[v], count + 1
    for k in range(n + 1):
        winner[k] = place[winner[k]] if winner[k] >= 0 else -1
    return order, winner


@kernel
def _best_pair(ends: Nodes, weights: Floats, inner: Floats, volume: Floats) -> int:
    """The adjacent clusters whose union is the most persistent, which is to say by in / vol."""
    best, highest = 0, -1.0
    for pair in range(len(ends)):
        a, b = ends[pair, 0], ends[pair, 1]
        share = (inner[a] + inner[b] + weights[pair]) / (volume[a] + volume[b])
        if share > highest:
            best, highest = pair, share
    return best


@kernel
def _contract(ends: Nodes, weights: Floats, a: int, b: int, slot: Nodes) -> int:
    """Rename b to a, so that each adjacent pair is still listed once. Return how many are left."""
    count = 0
    for pair in range(len(ends)):
        u, v = ends[pair, 0], ends[pair, 1]
        if v in (a, b):
            u, v = v, u
        if u in (a, b):
            if v in (a, b):
                continue
            if 0 <= slot[v] < count and ends[slot[v], 0] == a and ends[slot[v], 1] == v:
                weights[slot[v]] += weights[pair]
                continue
            u, slot[v] = a, count
        ends[count, 0], ends[count, 1], weights[count] = u, v, weights[pair]
        count += 1
    return count
