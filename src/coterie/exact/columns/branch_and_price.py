"""The tree. Ryan-Foster branching: two nodes either share a community or do not."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.limits import Limits
from coterie.exact.columns import cuts, fractional
from coterie.exact.columns.branch import Branch, Decision, Pair, obey
from coterie.exact.columns.column_generation import Bound, ColumnGeneration
from coterie.exact.columns.master import TIGHT, Master, Solution
from coterie.exact.columns.part import Part
from coterie.exact.columns.pool import Pool
from coterie.exact.columns.terms import OutOfTime
from coterie.exact.tree import Node, Tree, Visit
from coterie.graph.arrays import Indices

_CANDIDATES = 8  # pairs that are tried out before one is branched on

Decisions = tuple[Decision, ...]


class _Start(NamedTuple):
    """A branch that waits, with what its parent's master ended on."""

    limits: Limits
    decisions: Decisions
    columns: Indices  # of the pool
    subsets: Indices  # of the cuts


class BranchAndPrice(Tree[_Start]):
    """The branch whose parent's master had the highest value is visited first.

    The master and the pricing keep to the problem's limits. Any other constraint is checked when a
    partition is offered, and branching takes apart one that is refused.
    """

    def __init__(self, part: Part) -> None:
        self.part, self.pool = part, Pool(part.pricer)
        self.splits: dict[Decisions, Pair] = {}
        self.bounds: dict[Decisions, Bound] = {}  # kept only for a certificate
        best, n = part.search.best, part.problem.network.n
        start = np.zeros(n, np.int32) if best is None else best
        columns = self.pool.add(sparse.csr_array((np.ones(n), (start, np.arange(n)))))
        # Connectivity makes the pricing slow and is often met anyway, so it waits until it is not.
        lazy = replace(part.limits, connected=False)
        subsets = np.zeros((0, cuts.LARGEST), np.int64)
        if part.search.settings.certify:
            # A checker knows only the cuts on three nodes, and the problem's own must-links.
            lazy, subsets = replace(lazy, must_links=part.problem.limits.must_links), subsets[:, :3]
        super().__init__(part.search, Node(_Start(lazy, (), columns, subsets)))

    @property
    def cutoff(self) -> float:
        return self.part.cutoff

    def publish(self, bound: float) -> float:
        return self.part.tighten(bound)

    def bytes(self, state: _Start) -> int:
        return state.columns.nbytes + state.subsets.nbytes

    def explore(self, most_nodes: float = math.inf) -> bool:
        try:
            return super().explore(most_nodes)
        except OutOfTime:
            return False

    def visit(self, node: Node[_Start], visit: Visit) -> list[Node[_Start]]:
        if node.bound <= self.cutoff:
            return []
        limits, decisions, columns, subsets = node.state
        branch = Branch(limits, decisions)
        relaxation = ColumnGeneration(self.part, self.pool, branch, columns, subsets, visit.report)
        solution, master = relaxation.run(), relaxation.master
        if relaxation.bound and self.search.settings.certify:
            self._keep(relaxation.bound)
        if solution is None:
            return []
        bound = relaxation.bound.value if relaxation.bound else math.inf
        start = master.columns, master.binding(solution.duals)
        children = (_Start(*child, *start) for child in self._children(branch, master, solution))
        return node.children(bound, *children, estimate=solution.value)

    def _keep(self, bound: Bound) -> None:
        """Keep the best bound of each branch, among those that rest on the problem's own limits."""
        limits, decisions = bound.branch.limits, bound.branch.decisions
        better = decisions not in self.bounds or bound.value < self.bounds[decisions].value
        if better and limits.max_communities == self.part.limits.max_communities:
            self.bounds[decisions] = bound

    def _children(
        self, branch: Branch, master: Master, solution: Solution
    ) -> list[tuple[Limits, Decisions]]:
        problem, limits, sets = self.part.problem, branch.limits, solution.communities
        connected, decisions = self.part.limits.connected, branch.decisions
        if connected > limits.connected and not branch.are_connected(branch.to_nodes(sets)).all():
            return [(replace(limits, connected=True), decisions)]
        all_alone = sets.nnz == sets.shape[0] == branch.size <= limits.max_communities
        if all_alone and not problem.allows(branch.block.astype(np.int32)):
            fewer = replace(limits, max_communities=branch.size - 1)  # as in all other partitions
            return [(fewer, decisions)] if branch.size > limits.fewest_communities else []
        any_pair = not (problem.splits or connected)
        pairs = fractional.pairs_to_branch_on(branch, solution, any_pair, _CANDIDATES)
        if not pairs:
            self.search.offer(branch.block)  # the only partition left that matters
            return []
        pair = self.splits[decisions] = self._strongest(pairs, master, solution)
        return [(limits, (*decisions, Decision(pair, together))) for together in (True, False)]

    def _strongest(self, pairs: list[Pair], master: Master, solution: Solution) -> Pair:
        """The pair for which the master, without new communities, loses most on both sides."""
        clock = self.search.clock

        def loss(decision: Decision) -> float:
            value = master.estimate(obey(self.pool.communities, decision), clock.remaining)
            return max(solution.value - value, TIGHT)

        if len(pairs) == 1:
            return pairs[0]
        return max(pairs, key=lambda p: loss(Decision(p, True)) * loss(Decision(p, False)))
