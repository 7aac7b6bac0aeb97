"""Growing and shrinking a connected set, in time that depends on the set and not on the graph.

Moves are judged by the excess cut − ρ·vol, which is negative for the sets with cut / vol below ρ.
Persistence rises as that ratio falls.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coterie.constraints.limits import Limits
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Network
from coterie.runtime.compiled import kernel

Nodes = Indices
Flags = NDArray[np.uint8]


class SearchGraph(NamedTuple):
    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    weights: Floats
    outward: Floats  # the weight of each node's edges, without its loop
    volume: Floats
    allowed: Mask  # the nodes that may join
    required: Mask  # those that may not leave

    @classmethod
    def of(cls, limits: Limits) -> Self:
        network, adjacency = limits.network, limits.network.adjacency
        required = np.zeros(network.n, np.bool_)
        required[limits.required] = True
        return cls(
            adjacency.indptr.astype(np.uint32),
            adjacency.indices.astype(np.uint32),
            adjacency.data,
            adjacency.sum(axis=1),
            network.volume,
            limits.allowed,
            required,
        )


class Workspace(NamedTuple):
    """Arrays with a place for each node. Every move leaves them as it found them."""

    rank: Nodes  # 0 outside the set
    link: Floats  # weight towards the set
    support: Nodes  # members next to this one that rank lower
    key: Floats
    heap: Nodes
    place: Nodes  # in the heap; -1 if not there
    work: Nodes  # one counter, of edges visited
    stop: Flags

    @classmethod
    def of(cls, network: Network, stop: Flags) -> Self:
        n = network.n
        rank, support, heap = np.zeros((3, n), np.int64)
        place, work = np.full(n, -1, np.int64), np.zeros(1, np.int64)
        return cls(rank, np.zeros(n), support, np.zeros(n), heap, place, work, stop)


class Taste(NamedTuple):
    """How a greedy move ranks nodes."""

    rho: float
    relative: bool  # by the change in excess per unit of volume
    noise: float  # the share of each node's volume that is added at random


@kernel
def conductance(graph: SearchGraph, space: Workspace, members: Nodes) -> float:
    """cut / vol, or 1 for a set without volume."""
    rank = space.rank
    for u in members:
        rank[u] = 1
    cut, volume = 0.0, 0.0
    for u in members:
        volume += graph.volume[u]
        for arc in range(graph.starts[u], graph.starts[u + 1]):
            cut += graph.weights[arc] * (rank[graph.neighbours[arc]] == 0)
    for u in members:
        rank[u] = 0
    return cut / volume if volume > 0 else 1.0


@kernel
def grow(
    graph: SearchGraph, space: Workspace, members: Nodes, size: int, taste: Taste, rng: Generator
) -> Nodes:
    """Add the best neighbour, up to ``size`` nodes. Fewer if none is left or the clock stops."""
    starts, neighbours, weights, outward, volume, allowed, _ = graph
    rank, link, _, key, heap, place, work, stop = space
    grown, count, waiting = np.empty(size, np.int64), len(members), 0
    for i in range(count):
        grown[i], rank[members[i]] = members[i], 1
    for i in range(size):
        if i == count:
            if waiting == 0 or stop[0]:
                break
            grown[i], rank[heap[0]] = heap[0], 1
            count, waiting = count + 1, _pop(key, heap, place, waiting)
        u = grown[i]
        link[u] = 0.0
        work[0] += 1 + starts[u + 1] - starts[u]
        for arc in range(starts[u], starts[u + 1]):
            v = np.int64(neighbours[arc])
            if rank[v] == 0:
                if place[v] < 0:
                    if not allowed[v]:
                        continue
                    link[v] = taste.noise * volume[v] * rng.random()
                    place[v], waiting = waiting, waiting + 1
                link[v] += weights[arc]
                key[v] = _gain(link[v], outward[v], volume[v], taste)
                _lift(key, heap, place, v)
    for i in range(waiting):
        link[heap[i]], place[heap[i]] = 0.0, -1
    for i in range(count):
        rank[grown[i]] = 0
    return grown[:count]


@kernel
def shrink(
    graph: SearchGraph, space: Workspace, members: Nodes, size: int, taste: Taste, rng: Generator
) -> Nodes:
    """Drop the worst member, down to ``size`` nodes. More are left if they are needed to join
    the required ones, or if the clock stops.

    Members are ranked breadth first from a random one. The set stays connected as long as every
    other member keeps a neighbour of lower rank.
    """
    starts, neighbours, weights, outward, volume, _, required = graph
    rank, link, support, key, heap, place, _, stop = space
    order = _rank_members(graph, space, members, members[int(rng.random() * len(members))])
    count, waiting = len(order), len(order) - 1
    for at, u in enumerate(order[1:]):
        link[u] += taste.noise * volume[u] * rng.random()
        key[u] = -_gain(link[u], outward[u], volume[u], taste)
        place[u] = at
        _lift(key, heap, place, u)
    while count > size and waiting and not stop[0]:
        u = heap[0]
        waiting = _pop(key, heap, place, waiting)
        needed = required[u]
        for arc in range(starts[u], starts[u + 1]):
            needed |= rank[neighbours[arc]] > rank[u] and support[neighbours[arc]] == 1
        if needed:  # it returns to the heap when a neighbour leaves
            continue
        for arc in range(starts[u], starts[u + 1]):
            v = np.int64(neighbours[arc])
            if rank[v] > 1:
                support[v] -= rank[v] > rank[u]
                link[v] -= weights[arc]
                key[v] = -_gain(link[v], outward[v], volume[v], taste)
                if place[v] < 0:
                    place[v], waiting = waiting, waiting + 1
                _lift(key, heap, place, v)
        rank[u], count = 0, count - 1
    count = 0
    for u in order:
        order[count] = u
        count += rank[u] > 0
        rank[u], link[u], support[u], place[u] = 0, 0.0, 0, -1
    return order[:count]


@kernel
def _rank_members(graph: SearchGraph, space: Workspace, members: Nodes, root: int) -> Nodes:
    """Fill in ``rank``, ``link`` and ``support``. Return the members by rank."""
    rank, order, count = space.rank, np.empty(len(members), np.int64), 1
    for u in members:
        rank[u] = -1
    order[0], rank[root] = root, 1
    for i in range(len(members)):
        u = order[i]
        space.work[0] += 1 + graph.starts[u + 1] - graph.starts[u]
        for arc in range(graph.starts[u], graph.starts[u + 1]):
            v = graph.neighbours[arc]
            if rank[v] < 0:
                order[count], rank[v] = v, count + 1
                count += 1
            space.link[u] += graph.weights[arc] * (rank[v] > 0)
            space.support[u] += 0 < rank[v] < rank[u]
    return order


@kernel
def _gain(link: float, outward: float, volume: float, taste: Taste) -> float:
    """How much lower the excess is with this node than without."""
    gain = 2 * link - outward + taste.rho * volume
    return gain / volume if taste.relative else gain


@kernel
def _lift(key: Floats, heap: Nodes, place: Nodes, node: np.int64) -> None:
    """Restore the max-heap after the key of ``node`` has risen."""
    at = place[node]
    while at > 0 and key[heap[(at - 1) >> 1]] < key[node]:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], place[node] = node, at


@kernel
def _pop(key: Floats, heap: Nodes, place: Nodes, size: int) -> int:
    """Remove the top of the heap and return its new size."""
    top, node, at, size = heap[0], heap[size - 1], 0, size - 1
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and key[heap[child + 1]] > key[heap[child]]
        if key[heap[child]] <= key[node]:
            break
        heap[at], place[heap[child]] = heap[child], at
        at = child
    heap[at], place[node] = node, at
    place[top] = -1
    return size
