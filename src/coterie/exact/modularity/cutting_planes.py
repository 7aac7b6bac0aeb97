"""The search: add rows while that pays, then branch on whether two groups are together."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from coterie.exact.modularity.groups import contract
from coterie.exact.modularity.proof import Path, Proof
from coterie.exact.modularity.relaxation import Relaxation
from coterie.exact.modularity.rounding import offer_rounded
from coterie.exact.modularity.rows import Rows
from coterie.exact.modularity.separation import mutants, triangles
from coterie.exact.modularity.side_rows import SideRows
from coterie.objectives.modularity import Modularity
from coterie.search import Method, Search

WINDOW = 5
PROGRESS = 0.1
ROOT = 10
_PARENTS_PER_GROUP = 16
MUTANTS = 4
POWER = 0.5
EDGE = 0
V = 0
#: Past this many coefficients in waiting nodes, the search goes depth first.
_MOST_STORED = 40_000_000


class _Node(NamedTuple):
    rank: float  # minus the bound, so that the heap puts the highest first
    path: Path
    relaxation: Relaxation


class _BranchAndCut:
    def __init__(self, problem: Modularity, search: Search) -> None:
        self.problem, self.search = problem, search
        groups, merges = contract(problem, search.clock)
        self.proof = Proof(merges) if search.certify and not _uncertifiable(problem) else None
        self.rng = np.random.default_rng(search.seed)
        #: Below the value of every partition: a bound this low proves that there is none.
        self.floor = groups.constant + float(groups.costs.clip(max=0).sum()) - groups.mean_gain
        self.heap = [_Node(-math.inf, (), Relaxation.without_rows(groups))]
        self.stack: list[_Node] = []
        self.nodes = self.rounds = self.simplex = 0

    @property
    def cutoff(self) -> float:
        """A little under the search's own, which leaves room to round the multipliers."""
        value = self.search.value
        if value == -math.inf:
            return self.floor
        return value + max(0.99 * (self.search.cutoff - value), 1e-14 * abs(value))

    def run(self) -> None:
        while self.stack or self.heap:
            node = self._cut(self.stack.pop() if self.stack else heapq.heappop(self.heap))
            self.nodes += 1
            self.search.note("nodes", self.nodes)
            self.search.note("rounds", self.rounds)
            self.search.note("simplex", self.simplex)
            if node.relaxation.bound <= self.cutoff:
                if self.proof:
                    self.proof.add_leaf(node.path, node.relaxation)
            elif self.search.clock.expired:
                return
            else:
                self._branch(node)
        if self.proof:
            self.search.keep("proof", self.proof.as_json())
        self.search.tighten(self.search.value)

    def _cut(self, node: _Node) -> _Node:
        """Alternate new rows and better multipliers until the node closes or the gap stalls."""
        search, relaxation, bound = self.search, node.relaxation, -node.rank
        side = SideRows(self.problem, relaxation.groups)
        window = WINDOW if node.path else ROOT
        bounds: list[float] = []
        by_simplex = False
        while relaxation.bound > self.cutoff and not search.clock.expired:
            if len(bounds) % window == 0:
                offer_rounded(self.problem, search, relaxation.groups, relaxation.x, self.rng)
                if relaxation.bound <= self.cutoff:
                    break
            gap = relaxation.bound - self.cutoff
            if V and len(bounds) % V == 0:
                print(
                    len(node.path),
                    len(bounds),
                    f"{search.clock.elapsed:.2f} gap {gap:.2e} prim {relaxation.value - self.cutoff:.2e}",
                    len(relaxation.rows),
                    relaxation.rows.matrix.nnz,
                    search.value,
                )
            if len(bounds) > window and bounds[-window - 1] - bounds[-1] < PROGRESS * gap:
                if by_simplex or relaxation.value - self.cutoff > gap / 10:
                    break
                by_simplex, bounds = True, []
            self.rounds += 1
            relaxation = relaxation.extended(self._separate(relaxation, side), self.rng)
            if by_simplex:
                self.simplex += 1
                relaxation = relaxation.solved(search.solver, search.clock.remaining)
            else:
                relaxation = relaxation.ascended()
            bounds.append(min([relaxation.bound, *bounds[-1:]]))
            bound = min(bound, relaxation.bound)
            waiting = (-other.rank for other in self.heap[:1] + self.stack)
            if (highest := max([bound, *waiting])) > search.cutoff and highest > self.cutoff:
                search.tighten(highest)
        return _Node(-bound, node.path, relaxation)

    def _separate(self, relaxation: Relaxation, side: SideRows) -> list[Rows]:
        x, groups, n = relaxation.x, relaxation.groups, relaxation.groups.count
        found = triangles(x, groups.gains > 0, 20 * n)
        if len(found) < n:
            found = triangles(x, x > 0, 5 * n)
        charges, multipliers = relaxation.rows.charges, relaxation.multipliers
        able = np.flatnonzero((multipliers > 0) & (np.diff(charges.indptr) > 0))
        luck = multipliers[able] / self.rng.exponential(size=len(able))
        parents = charges[able[np.argsort(-luck)[: _PARENTS_PER_GROUP * n]]]
        return [found, mutants(x, parents, groups.lightness, MUTANTS * n), *side.broken(x)]

    def _branch(self, node: _Node) -> None:
        relaxation, groups = node.relaxation, node.relaxation.groups
        undecided = np.triu(groups.gains > -np.inf, 1)
        if not undecided.any():  # one partition is left, which a proof can bound with no rows
            self.search.offer(groups.of)
            if self.proof:
                self.proof.add_leaf(node.path, Relaxation.without_rows(groups))
            return
        doubt = np.minimum(relaxation.x, 1 - relaxation.x) + 1e-9
        score = np.where(
            undecided,
            doubt
            * np.outer(groups.volume, groups.volume) ** POWER
            * (1 + EDGE * (groups.gains > 0)),
            -1,
        )
        i, j = divmod(int(score.argmax()), groups.count)
        if groups.volume[i] > groups.volume[j]:
            i, j = j, i
        if self.proof:
            self.proof.add_branch(node.path, groups, i, j)
        size = relaxation.rows.matrix.nnz + 3 * groups.count**2
        for side, child in enumerate([relaxation.joined(i, j), relaxation.parted(i, j)]):
            waiting = _Node(node.rank, (*node.path, side), child)
            if len(self.heap) * size < _MOST_STORED:
                heapq.heappush(self.heap, waiting)
            else:
                self.stack.append(waiting)


def _uncertifiable(problem: Modularity) -> str | None:
    if problem.cohesion or problem.max_communities or problem.excluded:
        return "writes no certificate under cohesion, max_communities or excluded solutions"
    return None


def _memory(problem: Modularity) -> float:
    n, m = problem.network.n, problem.network.m
    return 400.0 * n * n + (100.0 * n * m if problem.cohesion else 0)


METHOD = Method(
    run=lambda problem, search: _BranchAndCut(problem, search).run(),
    summary="branch-and-cut on pair variables",
    memory=_memory,
    solvers=("highs", "scip"),
    uncertifiable=_uncertifiable,
)
