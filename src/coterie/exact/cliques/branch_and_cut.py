"""The search: add cuts while that pays, then branch on whether two groups are together."""

import heapq
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coterie.constraints import ON_CLIQUES
from coterie.exact.cliques import flow_bound
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.forecast import Forecast
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.presolve import contract
from coterie.exact.cliques.proof import Path, Proof
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.rounding import offer_rounded
from coterie.exact.cliques.semidefinite import Gram
from coterie.exact.cliques.separation import first_relaxation, violated_cuts
from coterie.objectives.cliques import CliquePartitioning
from coterie.search import Method, Search, only_under


class _Patience(NamedTuple):
    """How many rounds may pass without closing a tenth of the gap."""

    at_root: int
    below: int


#: Cuts alone close most plain problems. Side constraints yield sooner to branching.
_PLAIN, _CONSTRAINED = _Patience(30, 12), _Patience(10, 5)
_ROUNDS_PER_ROUNDING = 6
#: The semidefinite constraint joins after so many rounds at the root, if the gap is still this
#: share of what the incumbent gains, and the groups are neither few nor too many for eigenvalues.
_LINEAR_ROUNDS, _WIDE, _SEMIDEFINITE_GROUPS = 8, 0.15, range(90, 1200)
#: With more nodes than this the first rounds are slow, so a flow gives a bound meanwhile.
_MANY_NODES = 1000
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
    def __init__(
        self, problem: CliquePartitioning, search: Search, groups: Groups, proof: Proof | None
    ) -> None:
        self.problem, self.search, self.groups, self.proof = problem, search, groups, proof
        self.patience = _PLAIN if problem.only_links else _CONSTRAINED
        self.separating = () if problem.only_links else problem.binding
        self.rng = np.random.default_rng(search.settings.seed)
        self.waiting, self.forecast = _Waiting(), Forecast(search)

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
        root = first_relaxation(self.groups, self.problem.known_hypermetric())
        self.waiting.push(_Node(-math.inf, (), root))
        nodes = 0
        while self.waiting:
            nodes += 1
            self.search.note(nodes=nodes)
            node = self._cut(self.waiting.pop())
            if node.relaxation.bound <= self.cutoff:
                self._close(node.path, node.relaxation)
            elif self.search.clock.expired:
                return
            else:
                self._branch(node)
        if self.proof and self.search.incumbent:
            self.search.note(proof=self.proof.as_json())
        self.search.tighten(self.search.value)

    def _cut(self, node: _Node) -> _Node:
        """Ascend, and call the solver if what is left of the gap is not the fault of the cuts.

        With no incumbent the node may well be infeasible, which the solver is quicker to show.
        """
        node = self._rounds(node, by_simplex=False)
        gap = node.relaxation.bound - self.cutoff
        if self.search.best is None or node.relaxation.value - self.cutoff < gap / 10:
            node = self._rounds(node, by_simplex=True)
        return node

    def _rounds(self, node: _Node, by_simplex: bool) -> _Node:
        """Alternate new cuts and better multipliers until the node closes or its bound stalls."""
        search, relaxation, bound = self.search, node.relaxation, -node.rank
        patience = self.patience.below if node.path or by_simplex else self.patience.at_root
        lowest: list[float] = []  # the lowest bound so far, after each round
        while relaxation.bound > self.cutoff and not search.clock.expired:
            self._report(bound)
            progress = lowest[-patience - 1] - lowest[-1] if len(lowest) > patience else math.inf
            if progress < (relaxation.bound - self.cutoff) / 10:
                break
            if len(lowest) == _LINEAR_ROUNDS and not (node.path or by_simplex):
                relaxation = self._strengthened(relaxation)
            found = violated_cuts(relaxation, self.rng) + self._side_cuts(relaxation)
            kept = (relaxation.multipliers > 0) | by_simplex  # the solver would go round in circles
            relaxation = relaxation.renewed(kept, found, self.rng)
            if by_simplex:
                relaxation = relaxation.solved(search.settings.solver, search.clock.remaining)
            else:
                relaxation = relaxation.ascended()
            if by_simplex or len(lowest) % _ROUNDS_PER_ROUNDING == 0:
                offer_rounded(
                    self.problem, search, relaxation.groups, relaxation.x.dense(), self.rng
                )
            lowest.append(min([relaxation.bound, *lowest[-1:]]))
            bound = min(bound, relaxation.bound)
        return _Node(-bound, node.path, relaxation)

    def _strengthened(self, relaxation: Relaxation) -> Relaxation:
        """Where communities are faint, it takes very many cuts to do what this constraint does."""
        count, value = relaxation.groups.count, self.search.value
        wide = relaxation.bound - value > _WIDE * (value - self.problem.constant)
        if not wide or count not in _SEMIDEFINITE_GROUPS or self.proof or self.separating:
            return relaxation
        return replace(relaxation, gram=Gram.zero(count))

    def _side_cuts(self, relaxation: Relaxation) -> list[Cuts]:
        if not self.separating:
            return []
        groups, x = relaxation.groups, relaxation.x.dense()
        found = (cuts for c in self.separating for cuts in c.separate(x, groups.of))
        return [Cuts.of(groups.count, cuts, bool(self.proof)) for cuts in found if len(cuts.limits)]

    def _report(self, bound_of_node: float) -> None:
        """Only ``run`` reports a bound that ends the search, once it has kept the proof."""
        bound = max(bound_of_node, self.waiting.bound)
        if bound > max(self.cutoff, self.search.cutoff):
            self.search.tighten(bound)
            self.forecast.record(bound)

    def _close(self, path: Path, relaxation: Relaxation) -> None:
        if self.proof:
            self.proof.add_leaf(path, relaxation)

    def _branch(self, node: _Node) -> None:
        relaxation, groups = node.relaxation, node.relaxation.groups
        pair = _most_doubtful(relaxation)
        if pair is None:  # one partition is left, and no cut is needed to bound it
            self.search.offer(groups.of)
            self._close(node.path, Relaxation.without_cuts(groups))
            return
        if self.proof:
            self.proof.add_branch(node.path, groups, *pair)
        joined = relaxation.joined(*pair, self.problem.limits.max_size)
        for side, child in enumerate([joined, relaxation.parted(*pair)]):
            self.waiting.push(_Node(node.rank, (*node.path, side), child))


def _most_doubtful(relaxation: Relaxation) -> tuple[int, int] | None:
    """An undecided pair of heavy groups with x near a half, the lighter group first."""
    groups, pairs, x = relaxation.groups, relaxation.x.pairs, relaxation.x.values
    doubt = np.minimum(x, 1 - x) + 1e-9
    if not (doubt > 1e-6).any():
        pairs, doubt = groups.undecided, np.ones(1)
    if len(pairs) == 0:
        return None
    i, j = np.divmod(pairs, groups.count)
    best = (doubt / (groups.scaling[i] * groups.scaling[j])).argmax()
    a, b = int(i[best]), int(j[best])
    return (a, b) if groups.volume[a] <= groups.volume[b] else (b, a)


def _run(problem: CliquePartitioning, search: Search) -> None:
    if problem.network.n > _MANY_NODES and not flow_bound.METHOD.unsupported(problem):
        flow_bound.METHOD.run(problem, search)
    groups, merges = contract(problem, search.clock)
    if groups is None:
        search.tighten(-math.inf)
        return
    certify = search.settings.certify and not METHOD.uncertifiable(problem)
    _BranchAndCut(problem, search, groups, Proof(merges, problem) if certify else None).run()


def _memory(problem: CliquePartitioning) -> float:
    """A few tables of pairs, some cuts for each node, and for cohesion arcs by groups."""
    n, m = problem.network.n, problem.network.m
    return 50.0 * n * (n + 4000) + (
        0 if all(c.within_limits for c in problem.constraints) else 100.0 * n * m
    )


METHOD = Method(
    run=_run,
    summary="branch-and-cut on pair variables",
    memory=_memory,
    solvers=("highs", "scip"),
    uncertifiable=only_under(*ON_CLIQUES),
)
