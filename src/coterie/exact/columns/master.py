"""The master problem: choose shares of known communities that cover each node exactly once."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from coterie.constraints.inequalities import incidence
from coterie.exact.columns.branch import Branch
from coterie.exact.columns.pool import Pool
from coterie.exact.columns.terms import Prices, Sets
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.clock import Clock
from coterie.solvers import linear_program

_SCALE = 1024.0  # of the costs, to put the solvers' absolute tolerances well below ours
#: A community whose reduced cost is nearer to 0 than this is taken to break even.
TIGHT = 1e-7
#: A share this near to 0 or 1 is not fractional.
WHOLE = 1e-4
_SURELY_USED = 0.01  # a community with this share breaks even, whatever the duals' error

Algorithm = Literal["interior", "primal", "dual"]


class Solution(NamedTuple):
    """Of the master over the communities at hand, so ``value`` is no bound."""

    value: float
    communities: Sets  # those with a share, as sets of blocks
    columns: Indices  # their positions in the pool
    shares: Floats
    duals: Floats


class Master:
    """The linear program of one branch. It has three kinds of constraint, in this order.

    Each block is covered once. Subset-row cuts: the communities hold no more disjoint pairs of a
    subset than it has. The cardinality constraint keeps the number of communities in its range, if
    there is one.

    Costly artificial columns come first and keep the program feasible. They cover the blocks that
    cannot stand alone, and break the cardinality constraint. No bound relies on them.
    """

    def __init__(self, pool: Pool, branch: Branch, subsets: Indices, solver: str) -> None:
        self.pool, self.branch = pool, branch
        self.subsets, limits = subsets, branch.limits
        self.columns: Indices = np.zeros(0, np.int64)  # positions in the pool
        self._fewest, self._most = limits.fewest_communities, limits.most_communities
        self._lowest, self._highest = pool.pricer.span
        self._counts = self._fewest > limits.rivals or self._most < branch.network.n
        # A community counts once for each two of the nodes, so a leader is listed twice.
        twice = np.column_stack([branch.leaders, branch.leaders])
        rows = [*twice, *(subset[subset >= 0] for subset in subsets)]
        self._nodes = incidence(rows, branch.network.n).T.tocsr()
        upper = np.append(self._nodes.sum(axis=0) // 2, np.ones(int(self._counts)))
        lower = np.where(np.arange(len(upper)) < branch.size, 1, -np.inf)
        self._alone = branch.admits(branch.blocks)
        unit = sparse.eye_array(len(upper), format="csc")
        artificial = unit[:, np.flatnonzero(~self._alone)]
        if self._counts:
            lower[-1], upper[-1] = self._fewest if self._fewest > 1 else -np.inf, self._most
            artificial = sparse.hstack([artificial, unit[:, [-1]], -unit[:, [-1]]])
        self._first = artificial.shape[1]  # the program's column for the first community
        self._program = linear_program(solver)
        self._program.add_rows(sparse.csr_array((len(upper), 0)), lower, upper)
        if self._first:
            dearest = 2 * self._most * (self._highest - self._lowest)
            costs = np.full(self._first, -dearest * _SCALE)
            self._program.add_columns(costs, 0, np.inf, artificial)
        self._blocks = pool.add(branch.blocks[self._alone])
        self.add(self._blocks)

    def usage(self, communities: Sets) -> Sets:
        """The constraints that each of these sets of nodes counts in."""
        usage = communities @ self._nodes
        usage.data //= 2
        if self._counts:
            usage = sparse.hstack([usage, np.ones((usage.shape[0], 1))], format="csr")
        usage.eliminate_zeros()
        return usage

    def reduced_costs(self, duals: Floats) -> Floats:
        """Of every community in the pool."""
        return self.pool.values - self.usage(self.pool.communities) @ duals

    def add(self, columns: Indices) -> int:
        """Take in these communities of the pool. Returns how many were not in yet."""
        new = np.setdiff1d(columns, self.columns)
        if len(new):
            matrix = self.usage(self.pool.communities[new]).T
            self._program.add_columns(self.pool.values[new] * _SCALE, 0, np.inf, matrix)
            self.columns = np.append(self.columns, new)
        return len(new)

    def shrink(self, duals: Floats, keep: int) -> None:
        """Drop all but the communities of highest reduced cost, and the blocks themselves."""
        reduced_costs = self.reduced_costs(duals)[self.columns]
        dropped = np.argsort(-reduced_costs, kind="stable")[keep:]
        needed = np.isin(self.columns[dropped], self._blocks) | (reduced_costs[dropped] > -TIGHT)
        dropped = np.sort(dropped[~needed])
        self._program.delete_columns(dropped + self._first)
        self.columns = np.delete(self.columns, dropped)

    def solve(self, seconds: float, algorithm: Algorithm) -> Solution | None:
        """None if the solver stopped early."""
        found = self._program.solve(seconds, algorithm)
        if found.status != "optimal":
            return None
        shares = found.x[self._first :]
        used = shares > 1e-6
        columns, duals = self.columns[used], found.duals / _SCALE
        communities = self.branch.to_blocks(self.pool.communities[columns])
        return Solution(found.value / _SCALE, communities, columns, shares[used], duals)

    def estimate(self, allowed: Mask, seconds: float) -> float:
        """The value with only the allowed communities of the pool: a guide, not a bound."""
        barred = np.flatnonzero(~allowed[self.columns]) + self._first
        self._program.set_bounds(barred, 0, 0)
        value = self._program.solve(seconds, "dual").value / _SCALE
        self._program.set_bounds(barred, 0, np.inf)
        return value

    def dive(self, solution: Solution, floor: float, clock: Clock) -> Solution | None:
        """Fix the largest fractional share at 1 until none is left, or the value is too low."""
        fixed: list[int] = []
        found: Solution | None = solution
        while found and found.value > floor and found.shares.min(initial=1) < 1 - WHOLE:
            largest = found.columns[np.argmax(found.shares * (found.shares < 1 - WHOLE))]
            fixed.append(self._first + int(np.argmax(self.columns == largest)))
            self._program.set_bounds(fixed[-1:], 1, np.inf)
            found = None if clock.expired else self.solve(clock.remaining, "dual")
        self._program.set_bounds(np.array(sorted(fixed), np.int64), 0, np.inf)
        return found

    def polish(self, solution: Solution) -> Floats:
        """Remove the solver's error, by the least change that makes the ties exact."""
        duals = solution.duals
        kept = (abs(duals) > TIGHT) | (np.arange(len(duals)) < self.branch.size)
        reduced_costs = self.reduced_costs(duals * kept)
        tight = self.columns[reduced_costs[self.columns] > -TIGHT]
        tight = np.union1d(tight, solution.columns[solution.shares > _SURELY_USED])
        usage = self.usage(self.pool.communities[tight]) * kept
        change = lsqr(usage.tocsr(), reduced_costs[tight], atol=1e-9, btol=1e-9)[0]
        return kept * (duals + change)

    def prices(self, duals: Floats) -> Prices:
        """The duals with the signs that a bound needs, and a prohibitive one on parted sets."""
        branch = self.branch
        cardinality = float(duals[-1]) if self._counts and abs(duals[-1]) > TIGHT else 0.0
        least = np.where(self._alone, self._lowest - cardinality, -np.inf)
        node = np.maximum(duals[: branch.size], least)
        subset_row = duals[branch.size :][: len(self.subsets)]
        charged = subset_row > TIGHT
        cuts = np.append(branch.block, -1)[self.subsets[charged]]
        prohibitive = self._highest + 1 - node[node < 0].sum() - min(cardinality, 0)
        subset_row = np.append(subset_row[charged], np.full(branch.apart.shape[0], prohibitive))
        return Prices(node, _with_sets(cuts, branch.apart), subset_row, cardinality, len(cuts))

    def binding(self, duals: Floats) -> Indices:
        """The subsets whose cuts have a dual."""
        return self.subsets[duals[self.branch.size :][: len(self.subsets)] > TIGHT]

    def total(self, prices: Prices) -> float:
        """The most that the communities of a partition in this branch can be charged."""
        pairs = (prices.subsets[: prices.cuts] >= 0).sum(axis=1) // 2
        subset_row = prices.subset_row[: prices.cuts] * pairs
        count = self._most if prices.cardinality > 0 else self._fewest
        return float(prices.node.sum() + subset_row.sum() + prices.cardinality * count)


def _with_sets(table: Indices, sets: Sets) -> Indices:
    """The table with a row added for each set, which lists a member with a 2 twice."""
    rows, members = (np.repeat(part, sets.data.astype(np.int64)) for part in sets.tocoo().coords)
    places = np.arange(len(rows)) - np.searchsorted(rows, rows)
    both = np.full((len(table) + sets.shape[0], places.max(initial=table.shape[1] - 1) + 1), -1)
    both[: len(table), : table.shape[1]] = table
    both[len(table) + rows, places] = members
    return both
