"""Both solvers keep the conventions that LinearProgram states."""

import numpy as np
import pytest
from scipy import sparse

from coterie.solvers import linear_program


@pytest.fixture(params=["highs", "scip"])
def lp(request):
    """max 3x + y with x + y <= 4 and y - x >= 0."""
    lp = linear_program(request.param)
    lp.add_columns([3, 1], 0, np.inf)
    lp.add_rows(sparse.csr_array([[1, 1], [-1, 1]]), [-np.inf, 0], [4, np.inf])
    return lp


@pytest.mark.parametrize("algorithm", ["dual", "primal", "interior"])
def test_duals_are_positive_where_the_upper_side_binds(lp, algorithm):
    solution = lp.solve(np.inf, algorithm)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(8)
    assert solution.duals == pytest.approx([2, -1])


def test_changes(lp):
    lp.solve(np.inf)
    lp.delete_rows([1])
    assert lp.solve(np.inf).value == pytest.approx(12)
    lp.add_columns([5], 0, 1, sparse.csc_array([[1]]))
    assert lp.solve(np.inf).x == pytest.approx([3, 0, 1])
    lp.delete_columns([0])
    lp.set_bounds([1], 0, 2)
    assert lp.solve(np.inf).value == pytest.approx(12)


def test_the_ray_proves_infeasibility(lp):
    lp.set_bounds([0], 3, 5)
    solution = lp.solve(np.inf)
    assert solution.status == "infeasible"
    assert solution.duals[0] > 0 > solution.duals[1]
