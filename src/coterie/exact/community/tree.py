"""Depth-first branch-and-bound for a connected set of k nodes with negative excess."""

from typing import NamedTuple

import numpy as np

from coterie.exact.community.loads import LoadLimits, fix_by_loads, relax
from coterie.exact.community.prices import cheapest, degree_prices, fix_by_price, flow_prices
from coterie.exact.community.semidefinite import RANK, random_vectors, refutes
from coterie.exact.community.subproblem import (
    FREE,
    IN,
    OUT,
    EdgeArrays,
    Sides,
    Subproblem,
    restrict,
    settle,
)
from coterie.graph.arrays import Floats, Mask
from coterie.runtime.compiled import kernel

#: One call of ``advance`` visits as many search nodes as hold this many graph nodes and edges.
_STRIDE = 100_000
#: The semidefinite bound is for graphs of up to this many nodes, while more than a few are free.
_MOST_DENSE = 1000
_FEW = 20
#: A try of it costs 1 credit. It earns credit when it prunes, and a little at every search node.
_CREDIT, _REWARD, _INCOME = 300.0, 4.0, 0.05


class Stack(NamedTuple):
    """A row for each open search node. All but the sides are only starts for the bounds."""

    sides: Sides
    flows: Floats
    vectors: Floats
    multipliers: Floats


class Tree:
    """A search that can be paused. Between steps ρ may fall, but never rise.

    Taking a node is tried before leaving it out, so at most k + 1 search nodes are open.
    """

    def __init__(self, graph: EdgeArrays, rules: LoadLimits, k: int, root: Sides) -> None:
        n, m = len(graph.volume), len(graph.tails)
        self.graph, self.rules, self.k, self.root = graph, rules, k, root
        self.nodes = 0
        self._stride = 1 + _STRIDE // (n + m)
        self._stack = Stack(
            np.zeros((k + 1, n), np.int8),
            np.zeros((k + 1, m)),
            np.zeros((k + 1, _vector_rows(n), RANK)),
            np.zeros((k + 1, len(rules.limits))),
        )
        self.restart()

    @staticmethod
    def memory(n: int, m: int, k: int) -> float:
        return (k + 20) * (n + 8.0 * m + 8.0 * RANK * _vector_rows(n))

    @property
    def finished(self) -> bool:
        return self._open == 0

    def restart(self) -> None:
        """Begin again, for any ρ."""
        sides, _, vectors, multipliers = self._stack
        multipliers[0] = 0
        sides[0], self._open, self._credit = self.root, 1, _CREDIT
        if vectors.size:
            vectors[0] = random_vectors(sides.shape[1])

    def advance(self, rho: float) -> Mask | None:
        """Search for a moment. Return a set with negative excess, as a mask, if one turns up."""
        self._open, self._credit, nodes, found = _explore(
            self.graph, self.rules, self.k, rho, self._stack, self._open, self._credit, self._stride
        )
        self.nodes += nodes
        return self._stack.sides[self._open] == IN if found else None


def _vector_rows(n: int) -> int:
    return n + 1 if n <= _MOST_DENSE else 0


@kernel
def _explore(
    graph: EdgeArrays,
    rules: LoadLimits,
    k: int,
    rho: float,
    stack: Stack,
    depth: int,
    credit: float,
    budget: int,
) -> tuple[int, float, int, bool]:
    """Return the open nodes and credit left, the nodes visited, and whether the last is a find."""
    visited = 0
    while depth > 0 and visited < budget:
        visited, depth, credit = visited + 1, depth - 1, min(credit + _INCOME, _CREDIT)
        side, vectors = stack.sides[depth], stack.vectors[depth]
        wanted = settle(graph, side, k)
        if wanted < 0:
            continue
        sub = restrict(graph, side, wanted, rho)
        if not fix_by_loads(rules, sub, side):
            continue
        if wanted == 0:
            if sub.constant < 0:
                return depth, credit, visited, True
            continue
        sub = relax(graph, rules, sub, side, stack.flows[depth], stack.multipliers[depth])
        by_degree, addition = degree_prices(graph, sub, side)
        if not fix_by_price(sub, by_degree, addition, side):
            continue
        by_flow = flow_prices(graph, sub, stack.flows[depth])
        if not fix_by_price(sub, by_flow, 0.0, side):
            continue
        if credit > 0 and len(vectors) and len(sub.nodes) > _FEW:
            credit -= 1
            if refutes(graph, sub, vectors):
                credit += _REWARD
                continue
        depth = _branch(sub, by_flow, stack, depth)
    return depth, credit, visited, False


@kernel
def _branch(sub: Subproblem, price: Floats, stack: Stack, row: int) -> int:
    """Split on a heavy node that the flow leaves undecided. Return how many nodes are open."""
    sides, flows, vectors, multipliers = stack
    threshold = cheapest(sub, price)[1]
    node, most = -1, -np.inf
    for v in sub.nodes:
        merit = sub.open_weight[v] - abs(price[v] - threshold)
        if sides[row, v] == FREE and merit > most:
            node, most = v, merit
    if node < 0:  # prices have fixed every node, and the set that is left needs a look
        return row + 1
    for v in range(sides.shape[1]):
        sides[row + 1, v] = sides[row, v]
    for e in sub.edges:
        flows[row + 1, e] = flows[row, e]
    for v in range(vectors.shape[1]):
        for d in range(RANK):
            vectors[row + 1, v, d] = vectors[row, v, d]
    for r in range(multipliers.shape[1]):
        multipliers[row + 1, r] = multipliers[row, r]
    sides[row, node], sides[row + 1, node] = OUT, IN
    return row + 2
