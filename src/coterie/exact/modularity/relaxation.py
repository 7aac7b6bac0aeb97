"""The linear relaxation: the rows found so far, and the bound that their multipliers give."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.exact.modularity.groups import Groups
from coterie.exact.modularity.rows import Rows
from coterie.solvers import linear_program

#: A row leaves after this many solves in a row with slack.
PATIENCE = 3


class Relaxation:
    """A pair gets a column once a row mentions it. Until then it sits at its better bound."""

    def __init__(self, groups: Groups, solver: str) -> None:
        n = groups.count
        self.groups = groups
        self.costs = np.triu(groups.gains).ravel()
        self.scale = 1000 / max(np.abs(self.costs).max(), 1e-6)
        self.lower, self.upper = np.zeros(n * n), np.ones(n * n)
        self.rows = Rows.none(n)
        self.multipliers = np.zeros(0)
        self.idle = np.zeros(0, np.int64)
        self.lp = linear_program(solver)
        self.pairs = np.zeros(0, np.int64)  # of each column
        self.column = np.full(n * n, -1)  # of each pair
        self.x = np.eye(n)

    def restrict(self, lower: NDArray[Any], upper: NDArray[Any]) -> None:
        lower, upper = lower.ravel().astype(np.float64), upper.ravel().astype(np.float64)
        changed = np.flatnonzero(((lower != self.lower) | (upper != self.upper))[self.pairs])
        self.lower, self.upper = lower, upper
        self.lp.set_bounds(changed, lower[self.pairs[changed]], upper[self.pairs[changed]])

    def add(self, rows: Rows) -> None:
        new = np.unique(rows.matrix.indices[self.column[rows.matrix.indices] < 0])
        self.column[new] = len(self.pairs) + np.arange(len(new))
        self.pairs = np.concatenate([self.pairs, new])
        self.lp.add_columns(self.costs[new] * self.scale, self.lower[new], self.upper[new])
        entries = rows.matrix.data.copy(), self.column[rows.matrix.indices], rows.matrix.indptr
        matrix = sparse.csr_array(entries, shape=(len(rows), len(self.pairs)))
        self.lp.add_rows(matrix, -np.inf, rows.limits)
        self.rows = Rows.stack([self.rows, rows])
        self.idle = np.concatenate([self.idle, np.zeros(len(rows), np.int64)])

    def drop_idle(self) -> None:
        stays = self.idle < PATIENCE
        self.lp.delete_rows(np.flatnonzero(~stays))
        self.rows, self.idle = self.rows[stays], self.idle[stays]

    def solve(self, seconds: float) -> float:
        """Update ``x`` and ``multipliers``, and return their bound: -inf if nothing is feasible."""
        point = np.where(self.costs > 0, self.upper, self.lower)
        self.multipliers = np.zeros(len(self.rows))
        if (self.rows.limits[np.diff(self.rows.matrix.indptr) == 0] < 0).any():
            return -np.inf
        if len(self.pairs):
            solution = self.lp.solve(seconds)
            self.multipliers = np.maximum(solution.duals, 0) / self.scale
            if solution.status == "infeasible" and self.multipliers.any():
                self.multipliers /= self.multipliers.max()
                if self._most(np.zeros_like(self.costs)) < -1e-7:
                    return -np.inf
            point[self.pairs] = solution.x.clip(0, 1)
        slack = self.rows.limits - self.rows.matrix @ point > 1e-6
        self.idle = np.where(slack, self.idle + 1, 0)
        x = np.triu(point.reshape(self.x.shape), 1)
        self.x = x + x.T + np.eye(len(x))
        return self.groups.constant + self._most(self.costs)

    def _most(self, costs: NDArray[np.float64]) -> float:
        """Weak duality: costs·x ≤ multipliers·limits + the most that the reduced costs can give."""
        reduced = costs - self.multipliers @ self.rows.matrix
        gained = reduced @ np.where(reduced > 0, self.upper, self.lower)
        return float(self.multipliers @ self.rows.limits + gained)
