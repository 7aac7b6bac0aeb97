"""A cutting-plane loop on the LP relaxation of a program."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from coterie.runtime.clock import Clock
from coterie.solvers import linear_program
from coterie.solvers.lp import LinearProgram
from coterie.solvers.mip import Inequality, Program, Values

_MOST_ROUNDS = 100


def root_cuts(
    program: Program, separate: Callable[[Values], list[Inequality]], clock: Clock
) -> list[Inequality]:
    """The cuts that it takes until ``separate`` finds no more. Quadratic rows are left out."""
    lp, cuts = linear_program("highs"), []
    costs = np.zeros(len(program.lower))
    costs[list(program.objective.linear)] = list(program.objective.linear.values())
    lp.add_columns(1000 * costs / (np.abs(costs).max() or 1), program.lower, program.upper)
    found = [row for row in program.rows if not row.terms.quadratic]
    for _ in range(_MOST_ROUNDS):
        _add(lp, found)
        solution = lp.solve(clock.remaining)
        if solution.status != "optimal" or not (found := separate(solution.x)):
            break
        cuts += found
    return cuts


def _add(lp: LinearProgram, rows: list[Inequality]) -> None:
    if rows:
        starts = np.cumsum([0, *(len(row.terms.linear) for row in rows)])
        columns = [j for row in rows for j in row.terms.linear]
        entries = [a for row in rows for a in row.terms.linear.values()]
        matrix = sparse.csr_array((entries, columns, starts), (len(rows), lp.columns), np.float64)
        lp.add_rows(matrix, [row.lower for row in rows], [row.upper for row in rows])
