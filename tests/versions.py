"""Marks for the tests that need a newer library than the package does."""

import pyomo.environ  # noqa: F401  (it registers the solvers)
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

needs_scip_direct = pytest.mark.skipif(
    "scip_direct" not in SolverFactory, reason="this Pyomo has no interface to PySCIPOpt"
)
SCIP_DIRECT = pytest.param("scip_direct", marks=needs_scip_direct)
