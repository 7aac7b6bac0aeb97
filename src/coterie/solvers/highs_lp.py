"""LinearProgram on HiGHS."""

from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from coterie.solvers.lp import LinearProgram, LpSolution, floats

_ALGORITHMS: dict[str, dict[str, Any]] = {
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "interior": {"solver": "ipm", "run_crossover": "off"},
}


class HighsProgram(LinearProgram):
    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")  # it would discard the basis and the ray
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        matrix: sparse.sparray | None = None,
    ) -> None:
        count = np.size(costs)
        a = sparse.csc_array((self.rows, count) if matrix is None else matrix, dtype=np.float64)
        sides = floats(costs, count), floats(lower, count), floats(upper, count)
        self.highs.addCols(count, *sides, a.nnz, a.indptr[:-1], a.indices, a.data)
        self.columns += count

    def add_rows(self, matrix: sparse.sparray, lower: ArrayLike, upper: ArrayLike) -> None:
        a = sparse.csr_array(matrix, dtype=np.float64)
        a.sum_duplicates()
        count = a.shape[0]
        sides = floats(lower, count), floats(upper, count)
        self.highs.addRows(count, *sides, a.nnz, a.indptr[:-1], a.indices, a.data)
        self.rows += count

    def delete_rows(self, rows: ArrayLike) -> None:
        self.highs.deleteRows(np.size(rows), np.asarray(rows, np.int32))
        self.rows -= np.size(rows)

    def delete_columns(self, columns: ArrayLike) -> None:
        self.highs.deleteCols(np.size(columns), np.asarray(columns, np.int32))
        self.columns -= np.size(columns)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        count = np.size(columns)
        sides = floats(lower, count), floats(upper, count)
        self.highs.changeColsBounds(count, np.asarray(columns, np.int32), *sides)

    def solve(
        self, seconds: float, algorithm: Literal["dual", "primal", "interior"] = "dual"
    ) -> LpSolution:
        for option, value in _ALGORITHMS[algorithm].items():
            self.highs.setOptionValue(option, value)
        # The limit is on the total over all runs of this instance.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
        self.highs.run()
        status, solution = self.highs.getModelStatus(), self.highs.getSolution()
        if status == highspy.HighsModelStatus.kInfeasible:
            _, found, ray = self.highs.getDualRay()
            duals = -np.array(ray) if found else np.zeros(self.rows)
            return LpSolution("infeasible", -np.inf, np.zeros(self.columns), duals)
        return LpSolution(
            "optimal" if status == highspy.HighsModelStatus.kOptimal else "stopped",
            self.highs.getObjectiveValue(),
            np.array(solution.col_value) if solution.value_valid else np.zeros(self.columns),
            np.array(solution.row_dual) if solution.dual_valid else np.zeros(self.rows),
        )
