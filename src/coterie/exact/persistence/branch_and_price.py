"""The search tree. Ryan-Foster branching: two nodes either share a community or do not."""

import contextlib
import heapq
import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.limits import Limits
from coterie.constraints.links import Apart, Together
from coterie.exact.persistence import certificate, cuts, fractional, shapes
from coterie.exact.persistence.branch import Branch, Decision, Pair, Path, obey
from coterie.exact.persistence.column_generation import Bound, ColumnGeneration
from coterie.exact.persistence.master import TIGHT, Master, Solution
from coterie.exact.persistence.parts import Part, is_separable, parts_of
from coterie.exact.persistence.pool import Pool
from coterie.exact.persistence.terms import OutOfTime
from coterie.graph.arrays import Indices
from coterie.objectives.persistence import Persistence
from coterie.search import Method, Search, only_under

_CANDIDATES = 8  # pairs that are tried out before one is branched on


class _Open(NamedTuple):
    """A branch that waits. The one whose parent's master had the highest value goes first."""

    priority: float
    order: int
    bound: float
    path: Path
    limits: Limits
    columns: Indices  # of the pool, to start from
    subsets: Indices  # of the cuts to start from


class _Tree:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.pool = Pool(part.network)
        self.visited = 0
        self.splits: dict[Path, Pair] = {}
        self.bounds: dict[Path, Bound] = {}  # kept only for a certificate
        self._order = count()
        best = part.search.best
        start = np.zeros(part.network.n, np.int32) if best is None else best
        columns = self.pool.add(
            sparse.csr_array((np.ones(len(start)), (start, np.arange(len(start)))))
        )
        # Connectivity makes the pricing slow and is often met anyway, so it waits until it is not.
        lazy = replace(part.limits, connected=False)
        # A certificate has room only for the cuts on three nodes.
        subsets = np.zeros((0, 3 if part.search.settings.certify else cuts.LARGEST), np.int64)
        self._open = [_Open(0, next(self._order), math.inf, (), lazy, columns, subsets)]

    def explore(self) -> None:
        while self._open:
            waiting = heapq.heappop(self._open)
            if waiting.bound > self.part.cutoff:
                self._visit(waiting)
            self.part.tighten(max((other.bound for other in self._open), default=-math.inf))

    def _visit(self, waiting: _Open) -> None:
        self.visited += 1
        part, branch = self.part, Branch(waiting.limits, waiting.path)
        relaxation = ColumnGeneration(part, self.pool, branch, waiting.columns, waiting.subsets)
        solution = relaxation.run()
        if relaxation.bound and part.search.settings.certify:
            self.bounds[waiting.path] = relaxation.bound
        if solution is None:
            return
        bound = min(waiting.bound, relaxation.bound.value if relaxation.bound else math.inf)
        start = relaxation.master.columns, relaxation.master.binding(solution.duals)
        for path, limits in self._children(branch, relaxation.master, solution):
            child = _Open(-solution.value, next(self._order), bound, path, limits, *start)
            heapq.heappush(self._open, child)

    def _children(
        self, branch: Branch, master: Master, solution: Solution
    ) -> list[tuple[Path, Limits]]:
        problem, limits, sets = self.part.problem, branch.limits, solution.communities
        connected = self.part.limits.connected
        if (
            connected > limits.connected
            and not shapes.are_connected(limits, branch.to_nodes(sets)).all()
        ):
            return [(branch.path, replace(limits, connected=True))]
        all_alone = sets.nnz == sets.shape[0] == branch.size <= limits.max_communities
        if all_alone and not problem.allows(branch.block.astype(np.int32)):
            fewer = replace(limits, max_communities=branch.size - 1)  # as in all other partitions
            return [(branch.path, fewer)] if branch.size > limits.fewest_communities else []
        any_pair = not (problem.splits or connected)
        pairs = fractional.pairs_to_branch_on(branch, solution, any_pair, _CANDIDATES)
        if not pairs:
            self.part.search.offer(branch.block)  # the only partition left that matters
            return []
        pair = self.splits[branch.path] = self._strongest(pairs, master, solution)
        return [((*branch.path, Decision(pair, together)), limits) for together in (True, False)]

    def _strongest(self, pairs: list[Pair], master: Master, solution: Solution) -> Pair:
        """The pair for which the master, without new communities, loses most on both sides."""
        clock = self.part.search.clock

        def loss(decision: Decision) -> float:
            value = master.estimate(obey(self.pool.communities, (decision,)), clock.remaining)
            return max(solution.value - value, TIGHT)

        if len(pairs) == 1:
            return pairs[0]
        return max(pairs, key=lambda p: loss(Decision(p, True)) * loss(Decision(p, False)))


def prove(problem: Persistence, search: Search) -> None:
    """The master and the pricing keep to the problem's limits. Any other constraint is checked
    when a partition is offered, and branching takes apart one that is refused.
    """
    visited, proofs = 0, []
    with contextlib.suppress(OutOfTime):
        for part in parts_of(problem, search):
            if (part.closed or search.proved) and not search.settings.certify:
                continue
            tree = _Tree(part)
            try:
                tree.explore()
            finally:
                visited += tree.visited
            if search.settings.certify:
                proofs.append(certificate.of_part(part, tree.pool, tree.splits, tree.bounds))
        if search.settings.certify and search.incumbent:
            search.note(proof=certificate.of_parts(problem, proofs))
    search.note(nodes=visited)


def _memory(problem: Persistence) -> float:
    """Room for a tree with an open branch per node, each listing a dozen communities per node."""
    network = problem.network
    largest = int(np.bincount(problem.fallback()).max()) if is_separable(problem) else network.n
    return 100.0 * largest**2 + 1000.0 * network.m


def _unsupported(problem: Persistence) -> str | None:
    """The pricing cannot see a user's own inequalities, so a MILP does far better with them."""
    general = [c.keyword for c in problem.constraints if not c.within_limits]
    return "does not support side_constraints" if "side_constraints" in general else None


METHOD = Method(
    run=prove,
    summary="column generation with a combinatorial pricing search, cuts and branching",
    memory=_memory,
    unsupported=_unsupported,
    solvers=("highs", "scip"),
    uncertifiable=only_under(Together, Apart),
)
