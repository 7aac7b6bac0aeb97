"""Heuristic pricing: tabu search for communities of positive reduced cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.inequalities import incidence
from coterie.exact.columns import parities
from coterie.exact.columns.parities import Parities
from coterie.exact.columns.terms import Prices, Sets
from coterie.exact.persistence.terms import BlockGraph
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import entry, helper

_PATIENCE = 12  # moves without a new best
_TENURE = 4  # moves for which a node stays where it was put
_FAR = -1  # in place of the move until which a node is frozen: not listed as near yet


def neighbours(graph: BlockGraph, prices: Prices, sets: Sets, count: int) -> Sets:
    """The best sets that fit and differ from one of these in one node, subset-row cuts aside.

    In the master they hold each price between what its node adds to one community and another.
    """
    adjacency = _adjacency(graph)
    strength, links = adjacency.sum(axis=1), (sets @ adjacency).tocoo()
    if links.nnz == 0:
        return sets[:0]
    rows, nodes = links.coords
    sign = 1 - 2 * sets[rows, nodes]
    cuts = np.bincount(rows, links.data * (sign > 0))
    volume = (sets @ graph.volume)[rows] + sign * graph.volume[nodes]
    loss = (cuts[rows] + sign * (strength[nodes] - 2 * links.data)) / np.where(volume, volume, 1)
    loss += (sets @ prices.node)[rows] + sign * prices.node[nodes] + prices.cardinality
    loads = graph.sides.loads.T
    totals = (sets @ loads)[rows] + sign[:, None] * loads[nodes]
    loss[(totals > graph.sides.limits).any(axis=1)] = np.inf
    best = np.argsort(loss, kind="stable")[: min(count, np.count_nonzero(loss < 1))]
    return abs(sets[rows[best]] - incidence(nodes[best, None], len(strength)))


class _Walker(NamedTuple):
    """Work space, with an entry for each node."""

    strength: Floats  # weight to other nodes
    link: Floats  # weight to the set
    inside: Mask
    frozen_until: Indices
    near: Indices  # a list of the nodes worth looking at
    paying: Parities
    room: Floats  # for each side, what the set leaves of the limit


def improve(graph: BlockGraph, prices: Prices, starts: Sets, stop: NDArray[np.uint8]) -> Sets:
    """For each start, the best other set that a search from it meets."""
    n = len(graph.volume)
    strength = _adjacency(graph).sum(axis=1)
    frozen_until, near = np.zeros((2, n), np.int64)
    inside, paying, room = np.zeros(n, np.bool_), Parities.of(prices), graph.sides.limits.copy()
    walker = _Walker(strength, np.zeros(n), inside, frozen_until, near, paying, room)
    sets = starts.astype(np.bool_).toarray()
    _walk_from_each(graph, prices, sets, walker, stop)
    return incidence([row.nonzero()[0] for row in sets], n)


def _adjacency(graph: BlockGraph) -> sparse.csr_array:
    return sparse.csr_array((graph.weight, graph.neighbour, graph.start), graph.volume.shape * 2)


@entry
def _walk_from_each(
    graph: BlockGraph, prices: Prices, sets: Mask, walker: _Walker, stop: NDArray[np.uint8]
) -> None:
    for row in range(len(sets)):
        if not stop[0]:
            _walk(graph, prices, sets[row], walker)


@helper
def _walk(graph: BlockGraph, prices: Prices, best: Mask, walker: _Walker) -> None:
    """Move nodes in or out, the best move first. A set that breaks a row must head back."""
    strength, link, inside, frozen_until, near, paying, room = walker
    n = len(best)
    count = 0
    parities.reset(paying)
    for side in range(len(room)):
        room[side] = graph.sides.limits[side]
    for i in range(n):
        link[i], inside[i], frozen_until[i] = 0.0, False, _FAR
        if best[i] or prices.node[i] < 0:
            near[count], frozen_until[i], count = i, 0, count + 1
    size = volume = cut = paid = 0.0  # ``paid`` leaves out what the first set pays
    for i in range(n):
        if best[i]:
            size, volume = size + 1, volume + graph.volume[i]
            cut += strength[i] - 2 * link[i]
            parities.flip(paying, prices, i, inside[i])
            count = _flip(graph, i, walker, count)
    record, move, deadline, fits = np.inf, 0, _PATIENCE, _fits(room)
    while move < deadline:
        chosen, least = -1, np.inf
        for k in range(count):
            i = near[k]
            sign = -1 if inside[i] else 1
            loss = (cut + sign * (strength[i] - 2 * link[i])) / (volume + sign * graph.volume[i])
            loss += paid + sign * prices.node[i] + parities.payment(paying, i, inside[i])
            useful = size > 1 if inside[i] else link[i] > 0 or prices.node[i] < 0
            if loss < least and useful and frozen_until[i] <= move:
                loss += 0.0 if fits else _detour(graph, i, sign, room)
                if loss < least:
                    chosen, least = i, loss
        if chosen < 0:
            return
        sign = -1 if inside[chosen] else 1
        size, volume = size + sign, volume + sign * graph.volume[chosen]
        cut += sign * (strength[chosen] - 2 * link[chosen])
        paid += sign * prices.node[chosen] + parities.flip(paying, prices, chosen, inside[chosen])
        count = _flip(graph, chosen, walker, count)
        move += 1
        frozen_until[chosen] = move + _TENURE
        fits = _fits(room)
        if not fits:
            deadline += record == np.inf and move < n
        elif least < record - 1e-12:
            record, deadline = least, min(move, 3 * n) + _PATIENCE
            for k in range(count):
                best[near[k]] = inside[near[k]]


@helper
def _fits(room: Floats) -> bool:
    broken = 0
    for side in range(len(room)):
        broken += room[side] < 0
    return broken == 0


@helper
def _detour(graph: BlockGraph, i: int, sign: int, room: Floats) -> float:
    """The penalty on a move of node i: none if it eases the broken sides, and a ban if it harms."""
    change = 0.0
    for side in range(len(room)):
        change += sign * graph.sides.loads[side, i] * (room[side] < 0)
    return np.inf if change > 0 else 1.0 * (change == 0)


@helper
def _flip(graph: BlockGraph, i: int, walker: _Walker, count: int) -> int:
    """Move node i, and list its neighbours as near. Returns the new length of that list."""
    walker.inside[i] = not walker.inside[i]
    for side in range(len(walker.room)):
        walker.room[side] -= graph.sides.loads[side, i] * (1 if walker.inside[i] else -1)
    for e in range(graph.start[i], graph.start[i + 1]):
        j = graph.neighbour[e]
        walker.link[j] += graph.weight[e] if walker.inside[i] else -graph.weight[e]
        if walker.frozen_until[j] == _FAR:
            walker.near[count], walker.frozen_until[j], count = j, 0, count + 1
    return count
