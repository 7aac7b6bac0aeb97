"""The search: add rows while that pays, then branch on whether two groups are together."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from coterie.exact.modularity.groups import contract
from coterie.exact.modularity.proof import Path, Proof
from coterie.exact.modularity.relaxation import Relaxation
from coterie.exact.modularity.rounding import offer_rounded
from coterie.exact.modularity.separation import broken_rows, first_relaxation
from coterie.exact.modularity.side_rows import SideRows
from coterie.objectives.modularity import Modularity
from coterie.search import Method, Search


class _Patience(NamedTuple):
    """How many rounds may pass without closing a tenth of the gap."""

    at_root: int
    below: int


#: Rows alone close most plain problems. Side constraints yield sooner to branching.
_PLAIN, _CONSTRAINED = _Patience(30, 12), _Patience(10, 5)
_ROUNDS_PER_ROUNDING = 6
#: Once the waiting nodes take this many bytes, the search goes depth first.
_MOST_STORED = 1e9


class _Node(NamedTuple):
    rank: float  # minus the bound, so that a heap puts the highest bound first
    path: Path
    relaxation: Relaxation


class _Waiting:
    """The open nodes: highest bound first while memory allows, and else newest first."""

    def __init__(self) -> None:
        self.heap: list[_Node] = []
        self.stack: list[_Node] = []

    def __bool__(self) -> bool:
        return bool(self.heap or self.stack)

    def push(self, node: _Node) -> None:
        if len(self.heap) * node.relaxation.bytes < _MOST_STORED:
            heapq.heappush(self.heap, node)
        else:
            self.stack.append(node)

    def pop(self) -> _Node:
        return self.stack.pop() if self.stack else heapq.heappop(self.heap)

    @property
    def bound(self) -> float:
        return max((-node.rank for node in self.heap[:1] + self.stack), default=-math.inf)


class _BranchAndCut:
    def __init__(self, problem: Modularity, search: Search) -> None:
        self.problem, self.search = problem, search
        self.groups, merges = contract(problem, search.clock)
        self.proof = Proof(merges) if search.certify and _is_plain(problem) else None
        self.patience = _PLAIN if _is_plain(problem) else _CONSTRAINED
        self.rng = np.random.default_rng(search.seed)
        self.waiting = _Waiting()

    @property
    def cutoff(self) -> float:
        """A node with a bound no higher than this is closed.

        It is a little under the search's own, which leaves room to round a proof's multipliers.
        """
        value = self.search.value
        if value == -math.inf:
            return self.groups.floor
        return value + 0.99 * (self.search.cutoff - value)

    def run(self) -> None:
        root = first_relaxation(self.problem.network, self.groups)
        self.waiting.push(_Node(-math.inf, (), root))
        nodes = 0
        while self.waiting:
            nodes += 1
            self.search.note("nodes", nodes)
            node = self._cut(self.waiting.pop())
            if node.relaxation.bound <= self.cutoff:
                self._close(node.path, node.relaxation)
            elif self.search.clock.expired:
                return
            else:
                self._branch(node)
        if self.proof:
            self.search.keep("proof", self.proof.as_json())
        self.search.tighten(self.search.value)

    def _cut(self, node: _Node) -> _Node:
        """Ascend, and call the solver if what is left of the gap is not the fault of the rows.

        With no incumbent the node may well be infeasible, which the solver is quicker to show.
        """
        node = self._rounds(node, by_simplex=False)
        gap = node.relaxation.bound - self.cutoff
        if self.search.best is None or node.relaxation.value - self.cutoff < gap / 10:
            node = self._rounds(node, by_simplex=True)
        return node

    def _rounds(self, node: _Node, by_simplex: bool) -> _Node:
        """Alternate new rows and better multipliers until the node closes or its bound stalls."""
        search, relaxation, bound = self.search, node.relaxation, -node.rank
        side = SideRows(self.problem, relaxation.groups)
        patience = self.patience.below if node.path or by_simplex else self.patience.at_root
        lowest: list[float] = []  # the lowest bound so far, after each round
        while relaxation.bound > self.cutoff and not search.clock.expired:
            self._report(bound)
            progress = lowest[-patience - 1] - lowest[-1] if len(lowest) > patience else math.inf
            if progress < (relaxation.bound - self.cutoff) / 10:
                break
            found = broken_rows(relaxation, self.rng) + side.broken(relaxation.x)
            kept = (relaxation.multipliers > 0) | by_simplex  # the solver would go round in circles
            relaxation = relaxation.renewed(kept, found, self.rng)
            if by_simplex:
                relaxation = relaxation.solved(search.solver, search.clock.remaining)
            else:
                relaxation = relaxation.ascended()
            if by_simplex or len(lowest) % _ROUNDS_PER_ROUNDING == 0:
                offer_rounded(self.problem, search, relaxation.groups, relaxation.x, self.rng)
            lowest.append(min([relaxation.bound, *lowest[-1:]]))
            bound = min(bound, relaxation.bound)
        return _Node(-bound, node.path, relaxation)

    def _report(self, bound_of_node: float) -> None:
        """Only ``run`` reports a bound that ends the search, once it has kept the proof."""
        bound = max(bound_of_node, self.waiting.bound)
        if bound > max(self.cutoff, self.search.cutoff):
            self.search.tighten(bound)

    def _close(self, path: Path, relaxation: Relaxation) -> None:
        if self.proof:
            self.proof.add_leaf(path, relaxation)

    def _branch(self, node: _Node) -> None:
        relaxation, groups = node.relaxation, node.relaxation.groups
        pair = _most_doubtful(relaxation)
        if pair is None:  # one partition is left, and no row is needed to bound it
            self.search.offer(groups.of)
            self._close(node.path, Relaxation.without_rows(groups))
            return
        if self.proof:
            self.proof.add_branch(node.path, groups, *pair)
        for side, child in enumerate([relaxation.joined(*pair), relaxation.parted(*pair)]):
            self.waiting.push(_Node(node.rank, (*node.path, side), child))


def _most_doubtful(relaxation: Relaxation) -> tuple[int, int] | None:
    """An undecided pair of heavy groups with x near a half, the lighter group first."""
    groups, x = relaxation.groups, relaxation.x
    i, j = np.nonzero(np.triu(groups.gains > -np.inf, 1))
    if len(i) == 0:
        return None
    doubt = np.minimum(x[i, j], 1 - x[i, j]) + 1e-9
    best = (doubt / (groups.lightness[i] * groups.lightness[j])).argmax()
    a, b = int(i[best]), int(j[best])
    return (a, b) if groups.volume[a] <= groups.volume[b] else (b, a)


def _is_plain(problem: Modularity) -> bool:
    return not (problem.cohesion or problem.max_communities or problem.excluded)


def _uncertifiable(problem: Modularity) -> str | None:
    if _is_plain(problem):
        return None
    return "writes no certificate with cohesion, max_communities or excluded solutions"


def _memory(problem: Modularity) -> float:
    """Dense tables of pairs, about a row for each pair, and under cohesion arcs by roots."""
    n, m = problem.network.n, problem.network.m
    return 400.0 * n * n + (100.0 * n * m if problem.cohesion else 0)


METHOD = Method(
    run=lambda problem, search: _BranchAndCut(problem, search).run(),
    summary="branch-and-cut on pair variables",
    memory=_memory,
    solvers=("highs", "scip"),
    uncertifiable=_uncertifiable,
)
