"""Provably best communities in networks."""

import logging
from typing import TYPE_CHECKING

from coterie.errors import CoterieError, CoterieWarning, InputError, Interrupted, SolverError
from coterie.lazy import on_first_use
from coterie.version import __version__

if TYPE_CHECKING:
    from coterie import export, formulations, heuristics, truth
    from coterie import plots as plots  # an extra, so `import *` leaves it out
    from coterie.constraints.rules import Mean, Total
    from coterie.io import read_graph
    from coterie.problems.community import best_community
    from coterie.problems.partition import best_partition
    from coterie.problems.permanence import community_permanence, node_permanence
    from coterie.problems.persistence_curve import persistence_curve
    from coterie.problems.report import report
    from coterie.problems.resolution_profile import resolution_profile
    from coterie.problems.scoring import score
    from coterie.problems.solve_model import solve
    from coterie.results.curve import Curve
    from coterie.results.profile import Profile
    from coterie.results.result import Result
    from coterie.truth.verification.verify import verify

_HOMES = {
    "Curve": "results.curve",
    "Mean": "constraints.rules",
    "Profile": "results.profile",
    "Result": "results.result",
    "Total": "constraints.rules",
    "best_community": "problems.community",
    "best_partition": "problems.partition",
    "community_permanence": "problems.permanence",
    "node_permanence": "problems.permanence",
    "persistence_curve": "problems.persistence_curve",
    "read_graph": "io",
    "report": "problems.report",
    "resolution_profile": "problems.resolution_profile",
    "score": "problems.scoring",
    "solve": "problems.solve_model",
    "verify": "truth.verification.verify",
} | {package: package for package in ("export", "formulations", "heuristics", "plots", "truth")}

__all__ = [
    "CoterieError",
    "CoterieWarning",
    "Curve",
    "InputError",
    "Interrupted",
    "Mean",
    "Profile",
    "Result",
    "SolverError",
    "Total",
    "__version__",
    "best_community",
    "best_partition",
    "community_permanence",
    "export",
    "formulations",
    "heuristics",
    "node_permanence",
    "persistence_curve",
    "read_graph",
    "report",
    "resolution_profile",
    "score",
    "solve",
    "truth",
    "verify",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())

__getattr__ = on_first_use(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
