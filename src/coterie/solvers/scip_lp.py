"""LinearProgram on SCIP's LP interface, which runs SoPlex."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pyscipopt
from numpy.typing import ArrayLike
from scipy import sparse

from coterie.solvers.lp import LinearProgram, LpSolution, floats


class ScipProgram(LinearProgram):
    def __init__(self) -> None:
        self.lp: Any = pyscipopt.LP(sense="maximize")
        self.lp.setRealParam(pyscipopt.SCIP_LPPARAM.FEASTOL, 1e-9)
        self.lp.setRealParam(pyscipopt.SCIP_LPPARAM.DUALFEASTOL, 1e-9)
        self.lp.setIntParam(pyscipopt.SCIP_LPPARAM.PRESOLVING, 0)

    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        matrix: sparse.sparray | None = None,
    ) -> None:
        count = np.size(costs)
        a = sparse.csc_array((self.rows, count) if matrix is None else matrix, dtype=np.float64)
        self.lp.addCols(_entries(a), *(self._finite(v, count) for v in (costs, lower, upper)))
        self.columns += count

    def add_rows(self, matrix: sparse.sparray, lower: ArrayLike, upper: ArrayLike) -> None:
        a = sparse.csr_array(matrix, dtype=np.float64)
        count = a.shape[0]
        self.lp.addRows(_entries(a), self._finite(lower, count), self._finite(upper, count))
        self.rows += count

    def delete_rows(self, rows: ArrayLike) -> None:
        for first, last in _runs(rows):
            self.lp.delRows(first, last)
        self.rows -= np.size(rows)

    def delete_columns(self, columns: ArrayLike) -> None:
        for first, last in _runs(columns):
            self.lp.delCols(first, last)
        self.columns -= np.size(columns)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        sides = (self._finite(side, np.size(columns)) for side in (lower, upper))
        for column, low, high in zip(np.asarray(columns).tolist(), *sides, strict=True):
            self.lp.chgBound(column, low, high)

    def solve(
        self, seconds: float, algorithm: Literal["dual", "primal", "interior"] = "dual"
    ) -> LpSolution:
        self.lp.setRealParam(pyscipopt.SCIP_LPPARAM.LPTILIM, min(max(seconds, 1e-3), 1e20))
        value = self.lp.solve(dual=algorithm == "dual")
        if self.lp.isOptimal():
            x, duals = np.array(self.lp.getPrimal()), np.array(self.lp.getDual())
            return LpSolution("optimal", value, x, duals)
        if (ray := self.lp.getDualRay()) is not None:
            return LpSolution("infeasible", -np.inf, np.zeros(self.columns), -np.array(ray))
        return LpSolution("stopped", value, np.zeros(self.columns), np.zeros(self.rows))

    def _finite(self, values: ArrayLike, count: int) -> list[float]:
        return floats(values, count).clip(-self.lp.infinity(), self.lp.infinity()).tolist()


def _entries(matrix: Any) -> list[list[tuple[int, float]]]:
    """The (position, coefficient) pairs of each row of a CSR, or column of a CSC, matrix."""
    matrix = matrix.copy()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    pairs = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    return [pairs[start:end] for start, end in pairwise(matrix.indptr.tolist())]


def _runs(positions: ArrayLike) -> Iterator[tuple[int, int]]:
    """The first and last of each run of consecutive positions, last run first."""
    at = np.asarray(positions)
    for run in reversed(np.split(at, np.flatnonzero(np.diff(at) > 1) + 1)):
        if len(run):
            yield int(run[0]), int(run[-1])
