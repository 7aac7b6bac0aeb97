"""The only place where a status is decided: from the checked incumbent and the bound."""

from fractions import Fraction
from typing import Any

from coterie.problems.progress import finite
from coterie.results.result import Result, Status
from coterie.search import Search

UNRESOLVED = "floating point cannot close the rest of the gap at the scale of these weights"


def conclude(search: Search, method: dict[str, Any], stopped: str | None = None) -> Result:
    """``stopped`` is what cut the call short, if anything did."""
    problem, network, incumbent = search.problem, search.problem.network, search.incumbent
    status: Status
    if incumbent is None:
        status = "infeasible" if search.proved else "unknown"
        value, bound = None, None if search.proved else finite(search.ceiling)
    else:
        status = "optimal" if search.proved else "feasible"
        value = float(incumbent.value)
        bound = value if search.proved else finite(search.ceiling)
    exact = incumbent.value if incumbent and isinstance(incumbent.value, Fraction) else None
    return Result(
        status=status,
        communities=[] if incumbent is None else network.groups(incumbent.labels),
        value=value,
        exact_value=exact,
        bound=bound,
        gap=None if bound is None or value is None else bound - value,
        problem=problem.describe(),
        method=method | _findings(search, stopped),
        graph=network.describe(),
        history=tuple((at, finite(low), finite(high)) for at, low, high in search.history),
        _texts=network.aliases,
        seconds=search.clock.elapsed,
    )


def _findings(search: Search, stopped: str | None) -> dict[str, Any]:
    report, problem = search.report, search.problem
    ending: dict[str, Any]
    if search.proved:
        proof = (
            "solver" if search.safe_bound > search.cutoff and report.checked_by else "safe-bounds"
        )
        ending = {"proof": "certificate" if report.proof else proof, "reason": report.reason}
        ending["margin"] = search.margin or None
    else:
        stopped = (
            stopped or report.stopped or (UNRESOLVED if search.bound <= search.cutoff else None)
        )
        ending = {"stopped": None if report.failure else stopped}
    findings = ending | {
        "nodes": report.nodes,
        "checked_by": list(report.checked_by) or None,
        "failure": report.failure,
        "notices": [*map(str, problem.network.notices), *problem.notices] or None,
    }
    return {key: finding for key, finding in findings.items() if finding is not None}
