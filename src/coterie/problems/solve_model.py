"""solve: a Result for a model from ``coterie.formulations``, under the user's own constraints."""

from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from coterie.errors import InputError, Interrupted, SolverError
from coterie.exact.model_solver import ModelSolver
from coterie.formulations.changes import Changes, changes
from coterie.formulations.recipe import Model, read_labels, write_labels
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.objectives.problem import start_labels
from coterie.problems.families import family_of
from coterie.problems.options import OptionKeywords, Options
from coterie.problems.plan import Plan, pick, pick_heuristic, resolve_solver
from coterie.problems.policy import conclude
from coterie.problems.progress import Reporter
from coterie.problems.supervisor import in_child, in_thread
from coterie.results.result import Result
from coterie.search import Search
from coterie.solvers.pyomo_program import columns_of


def solve(model: Any, **options: Unpack[OptionKeywords]) -> Result:
    """Solve a model made by a builder in ``coterie.formulations``, and load the solution into it.

    You may add variables and linear or quadratic constraints, and fix or bound variables. Status
    and bound are then those of the restricted problem, and ``Result.problem["side_constraints"]``
    names the restrictions. Any other change to the model is an error.

    Args:
        model: The model. If its decisions have values that it allows, they are a start.
        **options: ``solver``, ``time_limit``, ``seed``, ``start``, ``progress``, ``heuristic`` and
            ``method``, as for ``best_partition``.
    """
    checked = _check(Options.of(options))
    clock = checked.start_clock()
    restrictions = changes(model)
    problem = model.coterie.problem
    plan = _plan(model, restrictions, checked)
    start = None if checked.start is None else start_labels(problem, checked.start)
    search = Search(problem, clock, seed=checked.seed, solver=str(plan.solver), tidy=False)
    search.tighten(problem.cheap_bound())
    with Reporter(checked.progress, clock) as reporter:
        try:
            _run(model, bool(restrictions.names), plan, start, search, reporter)
        except KeyboardInterrupt:
            search.note("stopped", "interrupted")
            result = _conclude(model, restrictions, search, plan.describe(checked))
            raise Interrupted(result) from None
        reporter.tick("done", search, force=True)
    return _conclude(model, restrictions, search, plan.describe(checked))


def _check(options: Options) -> Options:
    for name in ("formulation", "threshold", "certificate", "alternatives"):
        if getattr(options, name):
            raise InputError(f"{name} does not apply to solve, which solves the model it is given")
    if options.method == "heuristic":
        raise InputError("solve takes the method 'auto' or 'exact': a heuristic uses no model")
    return options


def _plan(model: Model, restrictions: Changes, options: Options) -> Plan:
    problem = model.coterie.problem
    family = family_of(problem.objective)
    exact = pick("formulation", model.coterie.formulation, family.formulations, problem)
    heuristic = pick_heuristic(problem, options)
    solver = options.solver or (None if restrictions.linear else "scip")
    return Plan(heuristic, exact, *resolve_solver(exact, solver))


def _run(
    model: Model,
    restricted: bool,
    plan: Plan,
    start: Labels | None,
    search: Search,
    reporter: Reporter,
) -> None:
    """The heuristic knows the plain problem only, so it has a search of its own."""
    problem, clock = search.problem, search.clock
    held = read_labels(model)
    plain = Search(problem, clock, seed=search.seed, thorough=False)
    for labels in (start, held, problem.fallback()):
        if labels is not None:
            plain.offer(labels)
    try:
        if plan.heuristic:
            job = partial(plan.heuristic.method.run, problem, plain)
            in_thread(job, clock, partial(reporter.tick, plan.heuristic.name, search))
    finally:
        if plain.best is not None and not restricted:
            search.offer(plain.best)
    if not clock.expired:
        guesses = [held, plain.best] if restricted else [plain.best]
        job = partial(_solve_clone, model, search, start, guesses)
        tick = partial(reporter.tick, model.coterie.formulation, search)
        try:
            in_child(job, [search], clock, tick)
        except SolverError as error:
            search.note("failure", str(error))
    if clock.expired and not search.proved:
        search.note("stopped", "time limit")


def _solve_clone(
    model: Model, search: Search, start: Labels | None, guesses: list[Labels | None]
) -> None:
    clone = model.clone()
    solver = ModelSolver(clone, search, broken=changes(clone).broken)
    if start is not None and solver.admit(start) is False:
        raise InputError("the start breaks a constraint or a fixed variable added to the model")
    for labels in guesses:
        if labels is not None and not search.problem.violation(labels):
            solver.admit(labels)
    solver.prove()
    if "solution" in search.kept:  # isolated nodes stand alone, if the model lets them
        labels, _ = search.kept["solution"]
        tidy = search.problem.tidy(labels)
        if (renumber(tidy) != renumber(labels)).any():
            solver.admit(tidy)


def _conclude(
    model: Model, restrictions: Changes, search: Search, method: dict[str, Any]
) -> Result:
    """Load the solution into the model. If no solver saw it, only the decisions are known."""
    if search.incumbent:
        labels, values = search.kept.get("solution", (None, None))
        if labels is None or search.problem.value(labels) != search.incumbent.value:
            labels, values = search.best, None
        for j, variable in enumerate(columns_of(model)):
            if not variable.fixed:
                variable.set_value(values and values[j], skip_validation=True)
        write_labels(model, labels)
        search.incumbent = search.incumbent._replace(labels=labels)
    result = conclude(search, method)
    if not restrictions.names:
        return result
    return replace(result, problem=result.problem | {"side_constraints": restrictions.names})
