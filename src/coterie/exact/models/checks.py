"""Independent checks of a solver's claim that nothing beats the incumbent, or that there is none.

Each looks for a solution that refutes the claim, and offers it: the search then proves nothing.
"""

import contextlib
import math
from dataclasses import replace

from coterie.errors import SolverError
from coterie.exact.models.solver import ModelSolver
from coterie.exact.models.translation import Translation
from coterie.formulations.recipe import Model
from coterie.search import Method, Search

#: A second search gets as long as the first took, and at least this many seconds.
_LEAST_SECONDS = 3.0


def check(model: Model, first: ModelSolver, own: Method, seconds: float) -> None:
    """Note the checks that were passed. ``seconds`` is how long the solver took."""
    search, side = first.search, first.translation.side
    applies = (side is None or side.on_pairs) and not own.unsupported(search.problem)
    if not search.believes_solver:
        if applies:
            _take_own_bound(own, search)
        return
    passed = ["neighbours"] if search.incumbent and _no_better_neighbour(first) else []
    seconds = min(max(_LEAST_SECONDS, seconds), 0.8 * search.clock.remaining)
    if applies and _own_search(own, search, seconds).proved:
        passed.append("own method")
    elif not (applies and passed):
        passed += _other_solver(model, first, seconds if passed else math.inf)
    if passed:
        search.note(checked_by=tuple(passed))


def _no_better_neighbour(first: ModelSolver) -> bool:
    """False if the time ran out first."""
    search, problem, side = first.search, first.search.problem, first.translation.side
    assert search.best is not None
    known = problem.under(*(c for c in problem.constraints if c is not side or side.checkable))
    for labels in problem.nearby(search.best):
        if search.clock.expired:
            return False
        if known.allows(labels) and problem.value(labels) > search.cutoff:
            search.offer(labels) or first.admit(labels)
    return True


def _take_own_bound(own: Method, search: Search) -> None:
    """Where the weights are too much for a solver, only the default method's bound counts."""
    second = _own_search(own, search, 0.8 * search.clock.remaining)
    if not second.contradicted:
        search.tighten(second.safe_bound)
        if second.exact_bound is not None:
            search.tighten(second.exact_bound)


def _own_search(own: Method, search: Search, seconds: float) -> Search:
    second = _second_search(search, "highs", seconds)
    if search.best is not None:
        second.offer(search.best)
    with contextlib.suppress(SolverError):  # its own fault says nothing against the first
        own.run(search.problem, second)
    if second.best is not None:
        search.offer(second.best)
    return second


def _other_solver(model: Model, first: ModelSolver, seconds: float) -> list[str]:
    """Its name, if it agrees. SCIP alone takes quadratic constraints: it runs without presolve."""
    search = first.search
    quadratic = any(row.terms.quadratic for row in first.program.rows)
    solver = "highs" if search.settings.solver != "highs" and not quadratic else "scip"
    second = _second_search(search, solver, seconds)
    other = ModelSolver(Translation(model, solver, first.translation.side), second, True)
    other.request = other.request._replace(presolve=not quadratic)
    with contextlib.suppress(SolverError):
        if search.incumbent:
            other.admit(search.incumbent.labels)
        other.prove()
    if second.incumbent and second.value > search.value:
        search.offer(second.incumbent.labels, second.incumbent.columns)
    agrees = second.bound <= search.cutoff and not second.contradicted
    return [f"{solver} without presolve" if quadratic else solver] if agrees else []


def _second_search(search: Search, solver: str, seconds: float) -> Search:
    settings = replace(search.settings, solver=solver, seed=search.settings.seed + 1)
    return Search(search.problem, search.clock.shortened(seconds), settings)
