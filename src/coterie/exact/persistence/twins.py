"""Narrows the exact pricing by symmetry, which stars, cliques and bipartite graphs are full of.

Two nodes are *twins* if they have the same size, volume and weight to every other node. A set
that holds just one of them has the same value with the other instead. If that other one costs no
more and is in no subset-row cut, the exchange does not lower the reduced cost.
"""

from coterie.exact.persistence.terms import FREE, OUT, Graph, Prices, States
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import helper


@helper
def leave_out(graph: Graph, prices: Prices, state: States, node: int, weight: Floats) -> None:
    """Where ``node`` is left out, so are the free twins that it could replace at no loss.

    The sets with ``node`` must be searched too. ``weight`` is work space.
    """
    for t in range(len(prices.subset_row)):
        for k in range(3):
            if prices.triples[t, k] == node:
                return
    for i in range(len(state)):
        weight[i] = 0.0
    for e in range(graph.start[node], graph.start[node + 1]):
        weight[graph.neighbour[e]] = graph.weight[e]
    for i in range(len(state)):
        replaceable = state[i] == FREE and prices.node[i] >= prices.node[node]
        if replaceable and graph.size[i] == graph.size[node] and _is_twin(graph, i, node, weight):
            state[i] = OUT


@helper
def _is_twin(graph: Graph, i: int, node: int, weight: Floats) -> bool:
    """``weight`` holds the weight from ``node`` to each node."""
    e, end = graph.start[i], graph.start[i + 1]
    if (
        graph.volume[i] != graph.volume[node]
        or end - e != graph.start[node + 1] - graph.start[node]
    ):
        return False
    while e < end and (graph.neighbour[e] == node or graph.weight[e] == weight[graph.neighbour[e]]):
        e += 1
    return e == end
