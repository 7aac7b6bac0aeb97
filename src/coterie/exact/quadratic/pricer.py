"""Pair gains as the values of communities."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import incidence
from coterie.exact.columns.parities import Parities
from coterie.exact.columns.pricer import Pricer
from coterie.exact.columns.terms import Prices, Sets
from coterie.exact.quadratic import pricing, tabu
from coterie.exact.quadratic.knapsack import Knapsack
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.clock import Clock


@dataclass(frozen=True, eq=False)
class PairPricer(Pricer):
    """A community is worth the gains of its pairs, whose sizes add up to 1 over the whole graph."""

    gains: Floats  # symmetric, with a zero diagonal
    #: One entry: the steps that the exact pricing may still take, in all branches together.
    steps: Indices

    span = -1.0, 1.0
    floor = -1.01

    def values(self, communities: Sets) -> Floats:
        return (communities * (communities @ self.gains)).sum(axis=1) / 2

    def improve(self, prices: Prices, used: Sets, clock: Clock) -> Sets:
        sets = np.vstack([np.eye(self.branch.size, dtype=np.bool_), used.toarray() > 0])
        tabu.improve(self._knapsack, prices, Parities.of(prices), sets, clock.stop)
        return sparse.csr_array(np.vstack([sets, self._neighbours(prices, used)]), dtype=np.float64)

    def _neighbours(self, prices: Prices, used: Sets) -> Mask:
        """The best allowed sets that differ from a used one in one node, leaving cuts aside.

        In the master they hold each price between what its node adds to one community and another.
        """
        knapsack, rows, inside = self._knapsack, self.branch.rows, used.toarray() > 0
        sign = np.where(inside, -1, 1)
        gains = sign * (used @ knapsack.gains + knapsack.own - prices.node)
        allowed = rows.admit((inside @ rows.loads)[:, None] + sign[:, :, None] * rows.loads)
        which, node = np.nonzero(allowed & (gains > 0))
        best = np.argsort(-gains[which, node], kind="stable")[: self.branch.size]
        return inside[which[best]] ^ (node[best, None] == np.arange(self.branch.size))

    def price(self, prices: Prices, margin: float, clock: Clock) -> tuple[Prices, Sets]:
        prices, found = pricing.price_exactly(
            self._knapsack, prices, margin, self.steps, clock.stop
        )
        return prices, incidence(found, self.branch.size)

    @cached_property
    def _knapsack(self) -> Knapsack:
        blocks = self.branch.blocks
        gains = np.ascontiguousarray(blocks @ (blocks @ self.gains).T)
        own = gains.diagonal() / 2
        np.fill_diagonal(gains, 0)
        return Knapsack.of(own, gains, self.branch.rows.sides)
