"""All that is particular to HiGHS or SCIP."""

import pkgutil
from importlib import metadata, util

from coterie.errors import InputError
from coterie.solvers.lp import LinearProgram

#: The solvers that pip installs with Coterie, and their packages.
BUNDLED = {"highs": "highspy", "scip": "pyscipopt"}

_PROGRAMS = {
    "highs": "coterie.solvers.highs_lp:HighsProgram",
    "scip": "coterie.solvers.scip_lp:ScipProgram",
}


def bundled_version(solver: str) -> str:
    """The version of the solver's package, or an error if it is missing."""
    package = BUNDLED[solver]
    if util.find_spec(package) is None:
        raise InputError(f"the solver {solver} is missing; install it with: pip install {package}")
    return metadata.version(package)


def linear_program(solver: str) -> LinearProgram:
    """An empty program on ``highs`` or ``scip``."""
    return pkgutil.resolve_name(_PROGRAMS[solver])()
