"""The master problem: choose shares of known communities that cover each node exactly once."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from coterie.exact.persistence.branch import Branch
from coterie.exact.persistence.terms import Floats, Indices, Prices, Sets
from coterie.network import Network
from coterie.solvers import linear_program

_SCALE = 1024.0  # of the costs, to put the solvers' absolute tolerances well below ours
#: A community whose profit is nearer to 0 than this is taken to break even.
TIGHT = 1e-7


class Pool:
    """Every community and every trio met so far. All branches share them."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.communities: Sets = np.zeros((0, network.n), np.bool_)
        self.worth: Floats = np.zeros(0)
        self.trios: Indices = np.zeros((0, 3), np.int64)
        self._position: dict[bytes, int] = {}

    def worth_of(self, communities: Sets) -> Floats:
        inside = sparse.csr_array(communities, dtype=np.float64)
        cut = ((inside @ self.network.adjacency).toarray() * ~communities).sum(axis=1)
        return 1 - cut / (inside @ self.network.volume)

    def add(self, communities: Sets) -> Indices:
        """Store those that are new, and return the distinct positions of all."""
        positions, new = set(), []
        for row, packed in enumerate(np.packbits(communities, axis=1)):
            key = packed.tobytes()
            if key not in self._position:
                self._position[key] = len(self._position)
                new.append(row)
            positions.add(self._position[key])
        if new:
            self.communities = np.vstack([self.communities, communities[new]])
            self.worth = np.append(self.worth, self.worth_of(communities[new]))
        return np.array(sorted(positions), np.int64)


class Solution(NamedTuple):
    """Of the master over the communities at hand, so ``value`` is no bound."""

    value: float
    communities: Sets  # those with a share, as sets of blocks
    shares: Floats
    duals: Floats


class Master:
    """The linear program of one branch. It has three kinds of rows, in this order.

    Each block is covered once. At most one community holds two nodes of a trio, as two such
    communities would overlap. There are at most ``limit`` communities, if given; that row may be
    broken at a cost, so that the program is always feasible.
    """

    def __init__(self, pool: Pool, branch: Branch, limit: int | None, solver: str) -> None:
        self.pool, self.branch, self.limit = pool, branch, limit
        self.trios = pool.trios
        self.sides = np.append(np.ones(branch.size + len(self.trios)), [limit] if limit else [])
        self.columns: Indices = np.zeros(0, np.int64)  # positions in the pool
        self.program = linear_program(solver)
        lower = np.where(np.arange(len(self.sides)) < branch.size, 1, -np.inf)
        self.program.add_rows(sparse.csr_array((len(lower), 0)), lower, self.sides)
        if limit:
            overflow = -np.eye(len(lower), 1, 1 - len(lower))
            self.program.add_columns([-2 * limit * _SCALE], 0, np.inf, sparse.csc_array(overflow))
        self._blocks = pool.add(branch.to_nodes(np.eye(branch.size, dtype=np.bool_)))
        self.add(self._blocks)

    def usage(self, communities: Sets) -> Sets:
        """The rows that each of these sets of nodes counts in."""
        a, b, c = (communities[:, nodes] for nodes in self.trios.T)
        counted = np.ones((len(communities), 1 if self.limit else 0), np.bool_)
        return np.hstack([self.branch.to_blocks(communities), a & b | c & (a | b), counted])

    def charges(self, communities: Sets, duals: Floats) -> Floats:
        return np.einsum("ij,j->i", self.usage(communities), duals)

    def profits(self, columns: Indices, duals: Floats) -> Floats:
        return self.pool.worth[columns] - self.charges(self.pool.communities[columns], duals)

    def add(self, columns: Indices) -> int:
        """Take in these communities of the pool. Returns how many were not in yet."""
        new = np.setdiff1d(columns, self.columns)
        if len(new):
            matrix = sparse.csr_array(self.usage(self.pool.communities[new])).T
            self.program.add_columns(self.pool.worth[new] * _SCALE, 0, np.inf, matrix)
            self.columns = np.append(self.columns, new)
        return len(new)

    def shrink(self, duals: Floats, keep: int) -> None:
        """Drop all but the most profitable communities, and the blocks themselves."""
        profits = self.profits(self.columns, duals)
        dropped = np.argsort(-profits, kind="stable")[keep:]
        needed = np.isin(self.columns[dropped], self._blocks) | (profits[dropped] > -TIGHT)
        dropped = np.sort(dropped[~needed])
        self.program.delete_columns(dropped + bool(self.limit))
        self.columns = np.delete(self.columns, dropped)

    def solve(self, seconds: float, algorithm: Literal["interior", "primal"]) -> Solution | None:
        """None if the solver stopped early."""
        found = self.program.solve(seconds, algorithm)
        if found.status != "optimal":
            return None
        shares = found.x[bool(self.limit) :]
        used = shares > 1e-6
        communities = self.branch.to_blocks(self.pool.communities[self.columns[used]])
        return Solution(found.value / _SCALE, communities, shares[used], found.duals / _SCALE)

    def tight(self, duals: Floats) -> Indices:
        """The communities that break even."""
        return self.columns[self.profits(self.columns, duals) > -TIGHT]

    def polish(self, duals: Floats) -> Floats:
        """Remove the solver's error, by the least change that makes the ties exact."""
        kept = (duals > TIGHT) | (np.arange(len(duals)) < self.branch.size)
        duals = duals * kept
        tight = self.tight(duals)
        usage = self.usage(self.pool.communities[tight]) * kept
        return duals + kept * np.linalg.lstsq(usage, self.profits(tight, duals))[0]

    def prices(self, duals: Floats) -> Prices:
        """The duals with the signs that a bound needs, and a forbidding toll on pairs set apart."""
        branch = self.branch
        fee = max(0.0, float(duals[-1])) if self.limit else 0.0
        node = np.maximum(duals[: branch.size], -fee)
        tolls = duals[branch.size :][: len(self.trios)]
        pairs = np.column_stack([branch.apart, np.full(len(branch.apart), -1)])
        forbidding = np.full(len(pairs), 2 - node[node < 0].sum())
        trios = np.vstack([branch.block[self.trios[tolls > 0]], pairs])
        return Prices(node, trios, np.append(tolls[tolls > 0], forbidding), fee)

    def total(self, prices: Prices) -> float:
        """The most that the communities of a partition in this branch can be charged."""
        tolls = prices.tolls[prices.trios[:, 2] >= 0]
        return float(prices.node.sum() + tolls.sum() + prices.fee * (self.limit or 0))
