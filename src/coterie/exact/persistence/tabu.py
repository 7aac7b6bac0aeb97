"""Heuristic pricing: tabu search for profitable communities."""

import numpy as np
from numpy.typing import NDArray

from coterie.compiled import kernel
from coterie.exact.persistence.terms import Floats, Graph, Prices, Sets

_PATIENCE = 12  # moves without a new best
_TENURE = 4  # moves for which a node stays where it was put


@kernel
def improve(graph: Graph, prices: Prices, sets: Sets, stop: NDArray[np.uint8]) -> None:
    """Replace each set with the most profitable other set that its search meets."""
    for row in range(len(sets)):
        if not stop[0]:
            _walk(graph, prices, sets[row])


@kernel
def _walk(graph: Graph, prices: Prices, best: Sets) -> None:
    n = len(best)
    inside, link, strength = best.copy(), np.zeros(n), np.zeros(n)
    frozen_until, tolls = np.zeros(n, np.int64), np.zeros(n)
    size, volume, cut, paid = 0, 0.0, 0.0, 0.0  # ``paid`` is relative to the starting set
    for i in range(n):
        for e in range(graph.start[i], graph.start[i + 1]):
            strength[i] += graph.weight[e]
            link[i] += graph.weight[e] * inside[graph.neighbour[e]]
        if inside[i]:
            size, volume, cut = size + 1, volume + graph.volume[i], cut + strength[i] - link[i]
    record, move, deadline = np.inf, 0, _PATIENCE
    while move < deadline:
        _toll_changes(prices, inside, tolls)
        chosen, least = -1, np.inf
        for i in range(n):
            useful = size > 1 if inside[i] else link[i] > 0 or prices.node[i] < 0
            if useful and frozen_until[i] <= move:
                sign = -1 if inside[i] else 1
                new_cut = cut + sign * (strength[i] - 2 * link[i])
                loss = new_cut / (volume + sign * graph.volume[i])
                loss += paid + sign * prices.node[i] + tolls[i]
                if loss < least:
                    chosen, least = i, loss
        if chosen < 0:
            return
        sign = -1 if inside[chosen] else 1
        size, volume = size + sign, volume + sign * graph.volume[chosen]
        cut += sign * (strength[chosen] - 2 * link[chosen])
        paid += sign * prices.node[chosen] + tolls[chosen]
        for e in range(graph.start[chosen], graph.start[chosen + 1]):
            link[graph.neighbour[e]] += sign * graph.weight[e]
        inside[chosen] = sign > 0
        move += 1
        frozen_until[chosen] = move + _TENURE
        if least < record - 1e-12:
            record, deadline = least, min(move, 3 * n) + _PATIENCE
            for i in range(n):
                best[i] = inside[i]


@kernel
def _toll_changes(prices: Prices, inside: Sets, changes: Floats) -> None:
    """About what moving each node in or out would add to the tolls."""
    for i in range(len(changes)):
        changes[i] = 0.0
    for t in range(len(prices.tolls)):
        held = 0
        for k in range(3):
            held += prices.trios[t, k] >= 0 and inside[prices.trios[t, k]]
        for k in range(3):
            i = prices.trios[t, k]
            if i >= 0 and held == 1 + inside[i]:
                changes[i] += -prices.tolls[t] if inside[i] else prices.tolls[t]
