"""Solves the relaxation of one branch, as far as is needed to close it or to split it."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.errors import SolverError
from coterie.exact.persistence import cuts, fractional, pricing, tabu
from coterie.exact.persistence.branch import Branch
from coterie.exact.persistence.master import TIGHT, Algorithm, Master, Solution
from coterie.exact.persistence.parts import Part
from coterie.exact.persistence.pool import Pool
from coterie.exact.persistence.terms import OutOfTime, Prices
from coterie.graph.arrays import Indices

_MARKUPS = (0.4, 0.1)
_COLUMNS_PER_BLOCK = 6
_CUT_ROUNDS = 30
_BOUND_EVERY = 4  # levels of the tree
_LEAST_GAIN = 0.02  # of a round of cuts, as a share of the gap


class Bound(NamedTuple):
    """Prices under which no community of the branch has a reduced cost above the margin."""

    value: float
    branch: Branch
    prices: Prices


class ColumnGeneration:
    def __init__(
        self, part: Part, pool: Pool, branch: Branch, columns: Indices, subsets: Indices
    ) -> None:
        self.part, self.pool, self.branch = part, pool, branch
        self.clock = part.search.clock
        self.master = self._new_master(columns, subsets)
        self.bound: Bound | None = None
        # Interior duals lie in the middle of the optimal ones, where few communities beat them.
        self._algorithm: Algorithm = "interior"

    def run(self) -> Solution | None:
        """The solution to branch on, or None if nothing in the branch beats the incumbent."""
        solution = self._converge()
        if not self.branch.path:
            solution = self._bound_early(solution)
        solution = self._cut(solution)
        while True:
            # Far above the incumbent, exact pricing serves only the bound that a stop reports.
            reports = len(self.branch.path) % _BOUND_EVERY == 0
            needed = reports or self._may_close(solution)
            added = needed and self._price_exactly(self._closing_prices(solution))
            if self.bound and self.bound.value <= self.part.cutoff:
                return None
            if not added:
                if self._algorithm == "primal":
                    return solution
                # A vertex has more exact duals, and mixes in no ties for branching to chase.
                self._algorithm = "primal"
                if not self._may_close(solution):
                    solution = self._solve()
                    if dived := self.master.dive(solution, self.part.cutoff, self.clock):
                        self.part.search.offer(fractional.rounded(self.branch, dived))
                    if not self._may_close(solution):
                        return solution
            solution = self._converge()

    def _may_close(self, solution: Solution) -> bool:
        return solution.value <= self.part.cutoff + TIGHT * self.branch.size

    def _bound_early(self, solution: Solution) -> Solution:
        """Report bounds from dearer prices, which are quicker to prove."""
        for markup in _MARKUPS:
            prices = self.master.prices(solution.duals)
            if self._price_exactly(prices._replace(node=prices.node + markup * abs(prices.node))):
                solution = self._converge()
        return solution

    def _cut(self, solution: Solution) -> Solution:
        """Add subset-row cuts for as long as they pay, and drop those that no longer bind."""
        stalls = 0
        for _ in range(_CUT_ROUNDS):
            if self._may_close(solution) or stalls > (0 if self.branch.path else 2):
                break
            new = cuts.violated(self.branch, solution, self.master.subsets.shape[1])
            if not len(new):
                break
            subsets = np.vstack([self.master.binding(solution.duals), new])
            self.master = self._new_master(self.master.columns, subsets)
            before, solution = solution.value, self._converge()
            stalls += before - solution.value < _LEAST_GAIN * (before - self.part.value)
        return solution

    def _new_master(self, columns: Indices, subsets: Indices) -> Master:
        master = Master(self.pool, self.branch, subsets, self.part.search.settings.solver)
        master.add(columns[self.branch.admits(self.pool.communities[columns])])
        return master

    def _converge(self) -> Solution:
        """Solve the master until the heuristic pricing finds no improving community."""
        keep, shrunk_at = _COLUMNS_PER_BLOCK * self.branch.size, -math.inf
        while True:
            solution = self._solve()
            if len(self.master.columns) > 2 * keep and solution.value > shrunk_at + 1e-4:
                self.master.shrink(solution.duals, keep)
                shrunk_at = solution.value  # so that dropping and adding cannot go in circles
            if not self._price_heuristically(solution):
                return solution

    def _solve(self) -> Solution:
        for algorithm in (self._algorithm, "primal", "dual"):
            if self.clock.expired:
                raise OutOfTime
            if solution := self.master.solve(self.clock.remaining, algorithm):
                self.part.search.offer(fractional.rounded(self.branch, solution))
                return solution
        raise OutOfTime if self.clock.expired else SolverError("the master problem was not solved")

    def _price_heuristically(self, solution: Solution) -> int:
        """Put new communities in the pool, and the best of the pool in the master."""
        graph, prices, size = (
            self.branch.graph,
            self.master.prices(solution.duals),
            self.branch.size,
        )
        starts = sparse.vstack([sparse.eye_array(size, format="csr"), solution.communities])
        found = tabu.improve(graph, prices, starts, self.clock.stop)
        near = tabu.neighbours(graph, prices, solution.communities, size)
        communities = self.branch.to_nodes(sparse.vstack([found, near], format="csr"))
        charges = self.master.usage(communities) @ solution.duals
        communities = communities[self.pool.value_of(communities) > charges + TIGHT]
        self.pool.add(communities[self.branch.admits(communities)])
        reduced_costs = self.master.reduced_costs(solution.duals) * self.branch.admits(
            self.pool.communities
        )
        best = np.argsort(-reduced_costs, kind="stable")[: 2 * size]
        return self.master.add(best[reduced_costs[best] > TIGHT])

    def _closing_prices(self, solution: Solution) -> Prices:
        """The duals, raised by most of what the branch has to spare below the incumbent."""
        prices = self.master.prices(self.master.polish(solution))
        spare = self.part.value - self.master.total(prices)
        if spare < TIGHT:
            return prices
        return prices._replace(node=prices.node + 0.9 * spare / self.branch.size)

    def _price_exactly(self, prices: Prices) -> int:
        """Record the bound that these prices lead to, and add the communities that beat them."""
        margin = self.part.margin
        prices, sets = pricing.repair(self.branch.graph, prices, margin, self.clock.stop)
        value = self.master.total(prices) + margin * self.branch.size
        if self.bound is None or value < self.bound.value:
            self.bound = Bound(value, self.branch, prices)
            if not self.branch.path:
                self.part.tighten(value)
        communities = self.branch.to_nodes(sets)
        return self.master.add(self.pool.add(communities[self.branch.admits(communities)]))
