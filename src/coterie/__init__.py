"""Provably best communities in networks.

Names are imported on first use, so that ``coterie --help`` does not wait for NumPy.
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from coterie.errors import CoterieError, InputError, Interrupted, SolverError
from coterie.version import __version__

if TYPE_CHECKING:
    from coterie import formulations
    from coterie.io import read_graph
    from coterie.problems.community import best_community
    from coterie.problems.curve import persistence_curve
    from coterie.problems.model import solve
    from coterie.problems.partition import best_partition
    from coterie.problems.scoring import score
    from coterie.result import Result

_HOMES = {
    "Result": "result",
    "best_community": "problems.community",
    "best_partition": "problems.partition",
    "persistence_curve": "problems.curve",
    "read_graph": "io",
    "score": "problems.scoring",
    "solve": "problems.model",
}
_PACKAGES = ("formulations",)

__all__ = [
    "CoterieError",
    "InputError",
    "Interrupted",
    "Result",
    "SolverError",
    "__version__",
    "best_community",
    "best_partition",
    "formulations",
    "persistence_curve",
    "read_graph",
    "score",
    "solve",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
