"""Solves the relaxation of one branch, as far as is needed to close it or to split it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coterie.errors import SolverError
from coterie.exact.columns import cuts, fractional
from coterie.exact.columns.branch import Branch
from coterie.exact.columns.master import TIGHT, Algorithm, Master, Solution
from coterie.exact.columns.part import Part
from coterie.exact.columns.pool import Pool
from coterie.exact.columns.terms import OutOfTime, Prices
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
        self,
        part: Part,
        pool: Pool,
        branch: Branch,
        columns: Indices,
        subsets: Indices,
        report: Callable[[float], None],
    ) -> None:
        """``report`` hears each new bound on the branch."""
        self.part, self.pool, self.branch, self.report = part, pool, branch, report
        self.pricer, self.clock = part.pricer.on(branch), part.search.clock
        self.master = self._new_master(columns, subsets)
        self.bound: Bound | None = None
        # Interior duals lie in the middle of the optimal ones, where few communities beat them.
        self._algorithm: Algorithm = "interior"

    def run(self) -> Solution | None:
        """The solution to branch on, or None if nothing in the branch beats the incumbent."""
        solution = self._converge()
        if not self.branch.decisions:
            solution = self._bound_early(solution)
        solution = self._cut(solution)
        while True:
            # Far above the incumbent, exact pricing serves only the bound that a stop reports.
            reports = len(self.branch.decisions) % _BOUND_EVERY == 0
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
            if self._may_close(solution) or stalls > (0 if self.branch.decisions else 2):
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
        prices, size = self.master.prices(solution.duals), self.branch.size
        found = self.pricer.improve(prices, solution.communities, self.clock)
        communities = self.branch.to_nodes(found)
        charges = self.master.usage(communities) @ solution.duals
        communities = communities[self.pricer.values(communities) > charges + TIGHT]
        self.pool.add(communities[self.branch.admits(communities)])
        reduced_costs = self.master.reduced_costs(solution.duals) * self.branch.admits(
            self.pool.communities
        )
        best = np.argsort(-reduced_costs, kind="stable")[: 2 * size]
        return self.master.add(best[reduced_costs[best] > TIGHT])

    def _closing_prices(self, solution: Solution) -> Prices:
        """The duals, raised by most of what the branch has to spare below the cutoff."""
        prices = self.master.prices(self.master.polish(solution))
        overlooked = 2 * self.part.margin * self.branch.network.n
        spare = self.part.cutoff - overlooked - self.master.total(prices)
        if spare < TIGHT:
            return prices
        return prices._replace(node=prices.node + 0.9 * spare / self.branch.size)

    def _price_exactly(self, prices: Prices) -> int:
        """Record the bound that these prices lead to, and add the communities that beat them."""
        margin = self.part.margin
        prices, sets = self.pricer.price(prices, margin, self.clock)
        value = self.master.total(prices) + margin * self.branch.size
        if self.bound is None or value < self.bound.value:
            self.bound = Bound(value, self.branch, prices)
            self.report(value)
        communities = self.branch.to_nodes(sets)
        return self.master.add(self.pool.add(communities[self.branch.admits(communities)]))
