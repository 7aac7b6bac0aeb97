"""Ground truth: generate graphs, solve them in bulk, and compare other methods with the optima.

Names are imported on first use.
"""

from typing import TYPE_CHECKING

from coterie.lazy import on_first_use

if TYPE_CHECKING:
    from coterie.truth.batch.journal import Entry, read_batch
    from coterie.truth.batch.run import solve_batch
    from coterie.truth.catalogue import catalogue_optima
    from coterie.truth.comparison.report import Comparison, FalseOptimum, MethodFailed
    from coterie.truth.comparison.run import compare
    from coterie.truth.generators import generate
    from coterie.truth.measures import similarity
    from coterie.truth.verification.batches import verify_batch
    from coterie.truth.verification.verify import verify

_HOMES = {
    "Comparison": "comparison.report",
    "Entry": "batch.journal",
    "FalseOptimum": "comparison.report",
    "MethodFailed": "comparison.report",
    "catalogue_optima": "catalogue",
    "compare": "comparison.run",
    "generate": "generators",
    "read_batch": "batch.journal",
    "similarity": "measures",
    "solve_batch": "batch.run",
    "verify": "verification.verify",
    "verify_batch": "verification.batches",
}

__all__ = [
    "Comparison",
    "Entry",
    "FalseOptimum",
    "MethodFailed",
    "catalogue_optima",
    "compare",
    "generate",
    "read_batch",
    "similarity",
    "solve_batch",
    "verify",
    "verify_batch",
]

__getattr__ = on_first_use(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
