"""Narrows the exact pricing by dominance, which hubs, cliques and bipartite graphs are full of.

A node *dominates* another if it has no more volume, costs no more, has no more load on any side
that could still break, and brings at least as much weight into the set whichever free nodes join.
A set that holds only the other then has as high a reduced cost with the two exchanged. Twins are
the plainest case.
"""

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.columns.terms import Prices
from coterie.exact.persistence import knapsacks
from coterie.exact.persistence.terms import BlockGraph, Scratch
from coterie.runtime.compiled import helper


@helper
def leave_out(graph: BlockGraph, prices: Prices, state: States, node: int, work: Scratch) -> None:
    """Where ``node`` is left out, so are the free nodes that it dominates.

    The sets with ``node`` must be searched too. It is taken to pay all its subset-row duals.
    """
    price, weight = prices.node[node] + work.duals[node], work.spare
    for i in range(len(state)):
        weight[i] = 0.0
    for e in range(graph.start[node], graph.start[node + 1]):
        weight[graph.neighbour[e]] = graph.weight[e]
    for i in range(len(state)):
        if (
            state[i] == FREE
            and prices.node[i] >= price
            and graph.volume[i] >= graph.volume[node]
            and knapsacks.may_replace(graph.sides, i, node, work)
            and _brings_no_more(graph, state, i, node, work)
        ):
            state[i] = OUT


@helper
def _brings_no_more(graph: BlockGraph, state: States, i: int, node: int, work: Scratch) -> bool:
    """``work.spare`` holds the weight from ``node`` to each node.

    Where communities are connected, ``node`` must also stand in for i on every path.
    """
    lead = 2 * (work.link[node] - work.link[i]) + graph.loops[node] - graph.loops[i]
    for e in range(graph.start[i], graph.start[i + 1]):
        j = graph.neighbour[e]
        if j != node and state[j] != OUT and graph.weight[e] > work.spare[j]:
            if graph.paths.connected:
                return False
            lead -= 2 * (graph.weight[e] - work.spare[j]) * (state[j] != IN)
        if lead < 0:
            return False
    return bool(lead >= 0)
