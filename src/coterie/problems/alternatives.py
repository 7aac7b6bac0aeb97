"""Ties and next-best solutions: solve again, with the solutions so far excluded."""

from dataclasses import replace
from fractions import Fraction

from coterie.objectives.problem import Problem
from coterie.problems.families import family_of
from coterie.problems.plan import Plan, Step, pick, resolve_solver
from coterie.problems.supervisor import note_failure
from coterie.search import Contradiction, Method, Search


def may_continue(searches: list[Search], wanted: int) -> bool:
    """Whether more alternatives are wanted, and the last search proved a solution to go on from."""
    last = searches[-1]
    return len(searches) <= wanted and last.proved and last.incumbent is not None


def shortfall(searches: list[Search], wanted: int, stopped: str | None) -> dict[str, str]:
    """The entries of a result's ``method`` that say why its list of alternatives is cut short.

    A list is whole if it has as many proved solutions as were wanted, or no other solution exists.
    """
    last = searches[-1]
    failures = dict.fromkeys(s.report.failure for s in searches if s.report.failure)
    entries = {"failure": "; ".join(failures)} if failures else {}
    if (may_continue(searches, wanted) or not last.proved) and not last.report.failure:
        entries["stopped"] = stopped or last.report.stopped or "an alternative was left unproved"
    return entries


def withdraw_refuted(searches: list[Search]) -> None:
    """If the last solution beats one listed before it, void that proof and end the list there."""
    *earlier, last = searches
    if not last.contradicted or last.best is None:
        return
    for count, search in enumerate(earlier, 1):
        try:
            search.offer(last.best)
        except Contradiction as error:
            note_failure(search, error)
            del searches[count:]
            return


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
    problem = search.problem
    exact = pick(
        "formulation", None, family_of(problem.objective).formulations_for(problem), problem
    )
    solver = search.settings.solver if search.settings.solver in exact.method.solvers else None
    return Plan(_NEARBY, exact, *resolve_solver(exact, solver), always_exact=False)


def is_unique(first: Search, second: Search) -> bool | None:
    """Whether the optimum of ``first`` has no tie, or None if ``second`` did not settle it."""
    if first.incumbent and second.incumbent and first.incumbent.value == second.incumbent.value:
        return False
    assert first.incumbent
    best = second.incumbent.value if second.proved and second.incumbent else second.ceiling
    return True if best < first.incumbent.value - Fraction(second.margin or 0) else None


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
