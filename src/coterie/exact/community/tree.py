"""Depth-first branch-and-bound for a connected set of k nodes with negative excess."""

import numpy as np
from numpy.typing import NDArray

from coterie.compiled import kernel
from coterie.exact.community.prices import cheapest, degree_prices, fix_by_price, flow_prices
from coterie.exact.community.subproblem import (
    FREE,
    IN,
    OUT,
    Floats,
    Graph,
    Sides,
    Subproblem,
    restrict,
    settle,
)

#: The graph nodes and edges that one call of ``advance`` may visit, counted per search node.
_STRIDE = 500_000


class Tree:
    """A search that can be paused. Between steps ρ may fall, but never rise.

    Each open search node is a row of ``sides`` and of ``flows``. Taking a node is tried before
    leaving it out, so at most k + 1 are open.
    """

    def __init__(self, graph: Graph, k: int) -> None:
        self.graph, self.k = graph, k
        self.sides = np.zeros((k + 1, len(graph.volume)), np.int8)
        self.flows = np.zeros((k + 1, len(graph.tails)))
        self.open = 1
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self.open == 0

    def restart(self) -> None:
        """Begin again, for any ρ. The flows are as valid as ever."""
        self.sides[0], self.open = FREE, 1

    def advance(self, rho: float) -> NDArray[np.bool_] | None:
        """Search for a moment. Return a set with negative excess, as a mask, if one turns up."""
        budget = 1 + _STRIDE // (self.sides.shape[1] + self.flows.shape[1])
        self.open, nodes, found = _explore(
            self.graph, self.k, rho, self.sides, self.flows, self.open, budget
        )
        self.nodes += nodes
        return self.sides[self.open] == IN if found else None


@kernel
def _explore(
    graph: Graph, k: int, rho: float, sides: Sides, flows: Floats, depth: int, budget: int
) -> tuple[int, int, bool]:
    """Return the open nodes left, the nodes visited, and whether the last one is a solution."""
    visited = 0
    while depth > 0 and visited < budget:
        visited += 1
        depth -= 1
        side, flow = sides[depth], flows[depth]
        wanted = settle(graph, side, k)
        if wanted < 0:
            continue
        sub = restrict(graph, side, wanted, rho)
        if wanted == 0:
            if sub.constant < 0:
                return depth, visited, True
            continue
        by_degree, addition = degree_prices(graph, sub, side)
        if not fix_by_price(sub, by_degree, addition, side):
            continue
        by_flow = flow_prices(graph, sub, flow)
        if not fix_by_price(sub, by_flow, 0.0, side):
            continue
        node = _choose(sub, by_flow, side, wanted == k)
        if node >= 0:
            for v in range(len(side)):
                sides[depth + 1, v] = side[v]
            for e in sub.edges:
                flows[depth + 1, e] = flow[e]
            side[node], sides[depth + 1, node] = OUT, IN
            depth += 1
        depth += 1
    return depth, visited, False


@kernel
def _choose(sub: Subproblem, price: Floats, side: Sides, empty: bool) -> int:
    """The node to branch on, or -1 if fixing has left none, so that the node needs a new look."""
    last = cheapest(sub, price)[1]
    best, most = -1, -np.inf
    for v in sub.nodes:
        if side[v] == FREE and (empty or sub.attachment[v] > 0):
            merit = sub.open_weight[v] - abs(price[v] - last)
            if merit > most:
                best, most = np.int64(v), merit
    return best
