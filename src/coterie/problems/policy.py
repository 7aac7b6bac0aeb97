"""The one policy: a heuristic, then an exact method started from it, then a checked result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from coterie.errors import Interrupted, SolverError, notify
from coterie.objectives.problem import Problem, start_labels
from coterie.problems.alternatives import (
    is_unique,
    may_continue,
    next_plan,
    next_search,
    shortfall,
    withdraw_refuted,
)
from coterie.problems.background import Background, beside_proof
from coterie.problems.conclusion import conclude
from coterie.problems.options import Options
from coterie.problems.plan import Plan, make_plan
from coterie.problems.progress import Reporter
from coterie.problems.rehearsal import Rehearsal
from coterie.problems.supervisor import Job, in_worker, note_failure
from coterie.results.certificate import make_certificate
from coterie.results.result import Result
from coterie.runtime.clock import Clock
from coterie.runtime.threads import cores
from coterie.search import Contradiction, Search, Settings

_Outcome = TypeVar("_Outcome")

#: A bound that takes more seconds than this is a sign that scoring is slow too.
_SLOW = 0.4


def solve_problem(
    problem: Problem,
    options: Options,
    clock: Clock,
    plan: Plan | None = None,
    load: Callable[[Search], None] = lambda search: None,
) -> Result:
    """``load`` gets the search once it has ended, for whatever reason."""
    plan = plan or make_plan(problem, options)
    before = clock.used
    searches = [begin(problem, plan, options, clock)]
    if (took := clock.used - before) > _SLOW:  # scoring the last solution will take about as long
        clock.limit -= min(took, clock.remaining / 2)
    for notice in problem.notices:
        notify(notice)

    def work(reporter: Reporter) -> None:
        with Background(plan.bounding, searches[0]) as bounding:
            run(plan, searches[0], reporter)
            bounding.finish(clock, partial(reporter.tick, "bound", searches[0]))
        while may_continue(searches, options.alternatives):
            searches.append(next_search(searches[-1]))
            run(next_plan(searches[-1]), searches[-1], reporter)
        reporter.tick("done", searches[0], force=True)

    def outcome(stopped: str | None) -> Result:
        ensure_solution(searches[0])
        withdraw_refuted(searches)
        load(searches[0])
        return _conclude_all(searches, plan, options, stopped)

    return conduct(work, outcome, options, clock)


def conduct(
    work: Callable[[Reporter], None],
    outcome: Callable[[str | None], _Outcome],
    options: Options,
    clock: Clock,
) -> _Outcome:
    """Do the work, and hand over its outcome even after Ctrl-C.

    ``outcome`` is given the reason why the work was cut short, or None if it was not.
    """
    with Reporter(options.progress, clock) as reporter:
        try:
            work(reporter)
        except KeyboardInterrupt:
            raise Interrupted(outcome("interrupted")) from None
    return outcome("time limit" if clock.expired else None)


def begin(problem: Problem, plan: Plan, options: Options, clock: Clock) -> Search:
    """A search that holds the cheap bound and the user's start."""
    persistent = options.insists or options.time_limit is not None
    solver = plan.solver or "highs"
    threads = options.threads or min(2, cores())
    settings = Settings(
        options.seed, solver, not plan.exact, options.certificate, persistent, threads
    )
    search = Search(problem, clock, settings)
    problem.network.describe()  # the fingerprint is slow on large graphs: not after the limit
    if reason := problem.contradiction():
        search.note(reason=reason)
    search.tighten(-math.inf if reason else problem.cheap_bound())
    if options.start is not None:
        search.offer(start_labels(problem, options.start))
    return search


def ensure_solution(search: Search) -> None:
    """Fall back on the trivial solution if the heuristic had no time for any."""
    if search.best is None and not search.proved:
        search.offer(search.problem.fallback())


def run(plan: Plan, search: Search, reporter: Reporter) -> None:
    """The heuristic, and then the exact method unless nothing is left for it to do."""
    problem, clock = search.problem, search.clock
    if search.report.reason:
        return
    fail = partial(note_failure, search)
    with Rehearsal(problem.objective if plan.exact else None, clock, fail) as rehearsal:
        if plan.exact:
            plan.exact.prepare()
        if plan.heuristic:
            job = partial(plan.heuristic.method.run, problem, search)
            try:
                rehearsal.beside(job, partial(reporter.tick, plan.heuristic.name, search))
            except Contradiction as error:  # this search can no longer prove anything
                fail(error)
                return
        ensure_solution(search)
        if not plan.exact or clock.expired or (search.proved and not plan.always_exact):
            return
        rehearsal.finish(partial(reporter.tick, plan.exact.name, search))
    report = partial(reporter.tick, plan.exact.name, search)
    with beside_proof(plan.background, search, report) as tick:
        prove(partial(plan.exact.method.run, problem, search), [search], tick)


def prove(job: Job, searches: Sequence[Search], tick: Job) -> None:
    """Run an exact method apart. If it fails, what it reported stands, beside the reason."""
    try:
        in_worker(job, searches, searches[0].clock, tick)
    except SolverError as error:
        for search in [search for search in searches if not search.proved] or searches:
            note_failure(search, error)


def _conclude_all(
    searches: list[Search], plan: Plan, options: Options, stopped: str | None
) -> Result:
    """The first search's result, with the later ones as its alternatives."""
    first, *later = searches
    result = conclude(first, plan.describe(options), stopped)
    if options.alternatives and first.proved:
        result = replace(
            result, method=result.method | shortfall(searches, options.alternatives, stopped)
        )
    if later:
        found = (conclude(s, next_plan(s).describe(options), stopped) for s in later if s.incumbent)
        result = replace(result, unique=is_unique(first, later[0]), alternatives=tuple(found))
    if result.status == "optimal" and first.report.proof:
        result = replace(result, certificate=make_certificate(result, first.report.proof))
    return result
