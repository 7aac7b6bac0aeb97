"""Ties and next-best solutions: solve again, with the solutions so far excluded."""

from dataclasses import replace

from coterie.objectives.problem import Problem
from coterie.problems.families import family_of
from coterie.problems.plan import Plan, Step, pick, resolve_solver
from coterie.search import Method, Search


def next_search(last: Search) -> Search:
    """The search that follows a proved one. Nothing in it beats what that one found."""
    assert last.best is not None
    search = Search(
        last.problem.after(last.best), last.clock, replace(last.settings, certify=False)
    )
    search.tighten(last.value)
    return search


def next_plan(search: Search) -> Plan:
    """The default exact method, whichever found the first solution."""
    exact = pick(
        "formulation", None, family_of(search.problem.objective).formulations, search.problem
    )
    solver = search.settings.solver if search.settings.solver in exact.method.solvers else None
    return Plan(_NEARBY, exact, *resolve_solver(exact, solver), always_exact=False)


def is_unique(first: Search, second: Search) -> bool | None:
    """Whether the optimum of ``first`` has no tie, or None if ``second`` did not settle it."""
    if first.incumbent and second.incumbent and first.incumbent.value == second.incumbent.value:
        return False
    ceiling = second.value if second.proved else second.bound
    return True if ceiling < first.value - 2 * first.problem.tolerance else None


def _offer_nearby(problem: Problem, search: Search) -> None:
    """A warm start: the next best solution is often one step from one that is listed.

    A tie meets the bound, and so needs no further search.
    """
    for known in problem.listed:
        for labels in problem.nearby(known):
            if search.clock.expired or search.proved:
                return
            search.offer(labels)


_NEARBY = Step("nearby", Method(_offer_nearby, "one step from the solutions already listed"))
