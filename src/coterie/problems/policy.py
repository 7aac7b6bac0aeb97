"""The one policy: a heuristic, then an exact method started from it, then a checked result."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from coterie.errors import Interrupted, SolverError, notify
from coterie.objectives.problem import Problem, start_labels
from coterie.problems.alternatives import is_unique, next_plan, next_search
from coterie.problems.options import Options
from coterie.problems.plan import Plan, Step, make_plan
from coterie.problems.progress import Reporter, finite
from coterie.problems.second_opinion import SecondOpinion
from coterie.problems.supervisor import in_child, in_thread
from coterie.results.certificate import make_certificate
from coterie.results.result import Result, Status
from coterie.runtime.clock import Clock
from coterie.search import Search

#: A bound that takes more seconds than this is a sign that scoring is slow too.
_SLOW = 0.4


def solve_problem(problem: Problem, options: Options, clock: Clock) -> Result:
    plan = make_plan(problem, options)
    before = clock.used
    searches = [begin(problem, plan, options, clock)]
    if (took := clock.used - before) > _SLOW:  # scoring the last solution will take about as long
        clock.limit -= min(took, clock.remaining / 2)
    for notice in problem.notices:
        notify(notice)
    with Reporter(options.progress, clock) as reporter:
        try:
            _run(plan, searches[0], reporter)
            while (
                len(searches) <= options.alternatives
                and searches[-1].proved
                and searches[-1].incumbent
            ):
                searches.append(next_search(searches[-1]))
                _run(next_plan(searches[-1]), searches[-1], reporter)
        except KeyboardInterrupt:
            searches[-1].note("stopped", "interrupted")
            ensure_solution(searches[0])
            raise Interrupted(_conclude_all(searches, plan, options)) from None
        reporter.tick("done", searches[0], force=True)
    return _conclude_all(searches, plan, options)


def begin(problem: Problem, plan: Plan, options: Options, clock: Clock) -> Search:
    """A search that holds the cheap bound and the user's start."""
    search = Search(
        problem,
        clock,
        seed=options.seed,
        solver=plan.solver or "highs",
        thorough=plan.exact is None,
        certify=options.certificate,
    )
    search.tighten(problem.cheap_bound())
    problem.network.describe()  # the fingerprint is slow on large graphs: not after the limit
    if options.start is not None:
        search.offer(start_labels(problem, options.start))
    return search


def ensure_solution(search: Search) -> None:
    """Fall back on the trivial solution if the heuristic had no time for any."""
    if search.best is None:
        search.offer(search.problem.fallback())


def _run(plan: Plan, search: Search, reporter: Reporter) -> None:
    problem, clock = search.problem, search.clock
    if plan.heuristic:
        job = partial(plan.heuristic.method.run, problem, search)
        in_thread(job, clock, partial(reporter.tick, plan.heuristic.name, search))
    ensure_solution(search)
    if plan.exact and not clock.expired and not (problem.excluded and search.proved):
        try:
            _prove(plan.exact, None if problem.excluded else plan.heuristic, search, reporter)
        except SolverError as error:
            search.note("failure", str(error))
    if clock.expired and not search.proved:
        search.note("stopped", "time limit")


def _prove(exact: Step, heuristic: Step | None, search: Search, reporter: Reporter) -> None:
    second = heuristic and SecondOpinion(heuristic.method, search)

    def tick() -> None:
        reporter.tick(exact.name, search)
        if second:
            second.tick()

    try:
        in_child(partial(exact.method.run, search.problem, search), [search], search.clock, tick)
    finally:
        if second:
            second.deliver()


def _conclude_all(searches: list[Search], plan: Plan, options: Options) -> Result:
    """The first search's result, with the later ones as its alternatives."""
    first, *later = searches
    result = conclude(first, plan.describe(options))
    if later:
        found = (conclude(s, next_plan(s).describe(options)) for s in later if s.incumbent)
        result = replace(result, unique=is_unique(first, later[0]), alternatives=tuple(found))
    if result.status == "optimal" and "proof" in first.kept:
        result = replace(result, certificate=make_certificate(result, first.kept["proof"]))
    return result


def conclude(search: Search, method: dict[str, Any]) -> Result:
    """The only place where a status is decided: from the checked incumbent and the bound."""
    problem, network, incumbent = search.problem, search.problem.network, search.incumbent
    status: Status
    if incumbent is None:
        status = "infeasible" if search.bound == -math.inf else "unknown"
        value, bound = None, finite(search.bound)
    else:
        status = "optimal" if search.proved else "feasible"
        value = float(incumbent.value)
        bound = value if search.proved else finite(search.bound)
    exact = incumbent.value if incumbent and isinstance(incumbent.value, Fraction) else None
    return Result(
        status=status,
        communities=[] if incumbent is None else network.groups(incumbent.labels),
        value=value,
        exact_value=exact,
        bound=bound,
        gap=None if bound is None or value is None else bound - value,
        problem=problem.describe(),
        method=method | search.facts | ({"notices": problem.notices} if problem.notices else {}),
        graph=network.describe(),
        history=tuple((at, finite(low), finite(high)) for at, low, high in search.history),
        _texts=network.aliases,
        seconds=search.clock.elapsed,
    )
