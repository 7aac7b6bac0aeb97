"""Solves the relaxation of one branch, as far as is needed to close it or to split it."""

import math
from typing import Literal, NamedTuple

import numpy as np

from coterie.errors import SolverError
from coterie.exact.persistence import fractional, pricing, tabu
from coterie.exact.persistence.branch import Branch
from coterie.exact.persistence.master import TIGHT, Master, Pool, Solution
from coterie.exact.persistence.parts import Part
from coterie.exact.persistence.terms import Floats, Indices, OutOfTime, Prices, Sets

#: Dearer prices are far quicker to prove, so the root has bounds to report before the best one.
_MARKUPS = (1.4, 1.15, 1.06)
_COLUMNS_PER_BLOCK = 6
_CUT_ROUNDS = 10


class Bound(NamedTuple):
    """Prices under which no community of the branch has a profit above the margin."""

    value: float
    branch: Branch
    prices: Prices


class ColumnGeneration:
    def __init__(self, part: Part, pool: Pool, branch: Branch, columns: Indices) -> None:
        self.part, self.pool, self.branch = part, pool, branch
        self.clock = part.search.clock
        self.master = self._new_master(columns)
        self.bound: Bound | None = None
        self._algorithm: Literal["interior", "primal"] = "interior"

    @property
    def closed(self) -> bool:
        """Whether the branch is proved to hold nothing better than the incumbent."""
        return self.bound is not None and self.bound.value <= self.part.cutoff

    def run(self) -> Solution:
        """Exact pricing is dear, so it runs only at the root and where it may close the branch."""
        root = not self.branch.decisions
        solution = self._converge()
        for markup in _MARKUPS if root else ():
            prices = self.master.prices(solution.duals)
            if self._price_exactly(
                prices._replace(node=prices.node + (markup - 1) * abs(prices.node))
            ):
                solution = self._converge()
        cut_rounds = _CUT_ROUNDS if root else 1
        while not self.closed:
            closable = solution.value <= self.part.cutoff + TIGHT * self.branch.size
            if not closable and cut_rounds and self._add_cuts(solution):
                cut_rounds -= 1
            elif not (closable or root):
                break
            elif not self._price_exactly(self._closing_prices(solution)):
                if not closable or self._algorithm == "primal":
                    break
                self._algorithm = "primal"  # the last digits of a vertex are more exact
            if not self.closed:
                solution = self._converge()
        return solution

    def _new_master(self, columns: Indices) -> Master:
        master = Master(self.pool, self.branch, self.part.limit, self.part.search.solver)
        master.add(columns[self.branch.admits(self.pool.communities[columns])])
        return master

    def _converge(self) -> Solution:
        """Solve the master until neither the pool nor the tabu search has a profitable community."""
        shrunk_at = -math.inf
        while True:
            solution = self._solve()
            self.part.search.offer(fractional.rounded(self.branch, solution))
            keep = _COLUMNS_PER_BLOCK * self.branch.size
            if len(self.master.columns) > 2 * keep and solution.value > shrunk_at + 1e-4:
                self.master.shrink(solution.duals, keep)
                shrunk_at = solution.value  # so that dropping and adding cannot go in circles
            if not self._add_known(solution.duals) + self._price_by_tabu(solution):
                return solution

    def _solve(self) -> Solution:
        """Interior duals lie in the middle of the optimal ones, where few communities beat them."""
        for algorithm in (self._algorithm, "primal"):
            if self.clock.expired:
                raise OutOfTime
            if solution := self.master.solve(self.clock.remaining, algorithm):
                return solution
        raise OutOfTime if self.clock.expired else SolverError("the master problem was not solved")

    def _add_known(self, duals: Floats) -> int:
        known = np.flatnonzero(self.branch.admits(self.pool.communities))
        profits = self.master.profits(known, duals)
        best = np.argsort(-profits, kind="stable")[: self.branch.size]
        return self.master.add(known[best[profits[best] > TIGHT]])

    def _price_by_tabu(self, solution: Solution) -> int:
        sets = np.vstack([np.eye(self.branch.size, dtype=np.bool_), solution.communities])
        tabu.improve(self.branch.graph, self.master.prices(solution.duals), sets, self.clock.stop)
        communities = self.branch.to_nodes(sets)
        charges = self.master.charges(communities, solution.duals)
        return self._add(sets[self.pool.worth_of(communities) > charges + TIGHT])

    def _add(self, sets: Sets) -> int:
        communities = self.branch.to_nodes(sets)
        return self.master.add(self.pool.add(communities[self.branch.admits(communities)]))

    def _add_cuts(self, solution: Solution) -> bool:
        trios = fractional.violated_trios(self.branch, solution)
        if len(trios):
            self.pool.trios = np.vstack([self.pool.trios, trios])
            self.master = self._new_master(self.master.columns)
        return len(trios) > 0

    def _closing_prices(self, solution: Solution) -> Prices:
        """The duals, raised by most of what the branch has to spare below the incumbent."""
        prices = self.master.prices(self.master.polish(solution.duals))
        spare = self.part.search.value - self.master.total(prices)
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
            if not self.branch.decisions:
                self.part.tighten(value)
        return self._add(sets)
