"""One node of the search tree: some graph nodes are in, some are out, and the rest are free.

The *excess* of a set is cut − ρ·vol. With x the indicator of the free nodes that it takes,

    excess = constant + Σ cost[i]·x[i] + Σ w[i,j]·|x[i] − x[j]|,

where the last sum is over the edges between free nodes.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Floats
from coterie.graph.network import Network
from coterie.runtime.compiled import kernel

Unsigned = NDArray[np.uint32]  # which spares numba a test for negative indices
Sides = NDArray[np.int8]

IN, FREE, OUT = 1, 0, -1


class EdgeArrays(NamedTuple):
    """The edges as compiled code reads them: by node, and as one list.

    Loops count in ``volume`` only.
    """

    starts: Unsigned
    neighbours: Unsigned  # of each node, lightest edge first
    strengths: Floats  # the weights of those edges
    tails: Unsigned
    heads: Unsigned
    weights: Floats
    volume: Floats

    @classmethod
    def of(cls, network: Network) -> Self:
        adjacency = network.adjacency
        rows = np.repeat(np.arange(network.n), network.degree)
        by_weight = np.lexsort((adjacency.data, rows))
        # Shuffled, because a processor overlaps the work on edges that share no node.
        edges = np.random.default_rng(0).permutation(np.flatnonzero(rows < adjacency.indices))
        return cls(
            adjacency.indptr.astype(np.uint32),
            adjacency.indices[by_weight].astype(np.uint32),
            adjacency.data[by_weight],
            rows[edges].astype(np.uint32),
            adjacency.indices[edges].astype(np.uint32),
            adjacency.data[edges],
            network.volume,
        )


class Subproblem(NamedTuple):
    """The terms of the excess. The arrays are indexed by graph node, but for the first two."""

    nodes: Unsigned  # the free nodes
    edges: Unsigned  # the edges between them
    wanted: int  # how many of them to take
    constant: float
    cost: Floats
    open_weight: Floats  # of the edges to free nodes


@kernel
def restrict(graph: EdgeArrays, side: Sides, wanted: int, rho: float) -> Subproblem:
    """The subproblem in which ``wanted`` more nodes join those that are in."""
    n = len(side)
    cost, open_weight, constant = np.zeros(n), np.zeros(n), 0.0
    edges, edge_count = np.empty(len(graph.tails), np.uint32), 0
    for e in range(len(edges)):
        u, v, weight = graph.tails[e], graph.heads[e], graph.weights[e]
        cost[u] -= weight * side[v]
        cost[v] -= weight * side[u]
        open_weight[u] += weight * (side[v] == FREE)
        open_weight[v] += weight * (side[u] == FREE)
        constant += weight * ((side[u] == IN) != (side[v] == IN))
        edges[edge_count] = e
        edge_count += (side[u] == FREE) & (side[v] == FREE)
    nodes, node_count = np.empty(n, np.uint32), 0
    for v in range(n):
        cost[v] -= rho * graph.volume[v]
        constant -= rho * graph.volume[v] * (side[v] == IN)
        nodes[node_count] = v
        node_count += side[v] == FREE
    return Subproblem(nodes[:node_count], edges[:edge_count], wanted, constant, cost, open_weight)


@kernel
def settle(graph: EdgeArrays, side: Sides, k: int) -> int:
    """Fix what size and connectivity force. Return how many nodes are wanted, or -1 if no set fits.

    A connected set holds a path from one member to any other, and such a path has at most
    ``wanted`` free nodes. On return, either the nodes that are in form a connected set of k, or
    more nodes are free than wanted.
    """
    reached = np.empty(len(side), np.uint32)
    while True:
        wanted, root, free = k, len(side), 0
        for v in range(len(side)):
            if side[v] == IN:
                wanted, root = wanted - 1, v
        if wanted < 0:
            return -1
        if wanted < k:
            _reach(graph, side, root, wanted, reached)
        for v in range(len(side)):
            if wanted < k and not reached[v]:
                if side[v] == IN:
                    return -1
                side[v] = OUT
            free += side[v] == FREE
        if wanted == 0 or free != wanted:
            return wanted if free >= wanted else -1
        for v in range(len(side)):
            if side[v] == FREE:
                side[v] = IN


@kernel
def _reach(graph: EdgeArrays, side: Sides, root: int, steps: int, reached: Unsigned) -> None:
    """Mark the nodes with a path from ``root`` that has at most ``steps`` free nodes, none out."""
    n = len(side)
    for v in range(n):
        reached[v] = 0
    layer, following = np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32)
    layer[0], reached[root], size = root, 1, 1
    for step in range(steps + 1):
        at, coming = 0, 0
        while at < size:
            u = layer[at]
            at += 1
            for arc in range(graph.starts[u], graph.starts[u + 1]):
                v = graph.neighbours[arc]
                if reached[v] or side[v] == OUT:
                    continue
                if side[v] == IN:
                    layer[size], reached[v] = v, 1
                    size += 1
                elif step < steps:
                    following[coming], reached[v] = v, 1
                    coming += 1
        if coming == 0:
            break
        layer, following, size = following, layer, coming
