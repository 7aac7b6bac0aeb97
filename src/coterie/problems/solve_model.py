"""solve: a Result for a model from ``coterie.formulations``, under the user's own constraints."""

from dataclasses import replace
from functools import partial
from typing import Any

from coterie.errors import InputError
from coterie.exact.models.methods import solve_recipe
from coterie.formulations.changes import side_constraints
from coterie.formulations.recipe import Model, Recipe, read_labels, write_solution
from coterie.formulations.side_constraints import SideConstraints
from coterie.graph.network import Labels
from coterie.heuristics.repair import repair
from coterie.objectives.problem import Problem, start_labels
from coterie.problems.families import family_of
from coterie.problems.options import Listener, Options, Seed, takes_options
from coterie.problems.plan import Plan, Step, pick, pick_heuristic, resolve_solver
from coterie.problems.policy import solve_problem
from coterie.results.result import Result
from coterie.search import Method, Search
from coterie.solvers import BUNDLED


@takes_options
def solve(
    model: Any,
    *,
    method: str = "auto",
    heuristic: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: Seed = 0,
    start: Any = None,
    progress: Listener = False,
) -> Result:
    """Solve a model made by a builder in ``coterie.formulations``, and load the solution into it.

    You may add variables and linear or quadratic constraints, and fix or bound variables. Status
    and bound are then those of the restricted problem, and ``Result.problem["side_constraints"]``
    names the restrictions. Any other change to the model is an error.

    Args:
        model: The model. If its decisions have values that it allows, they are a start.
        method: ``auto``, with its default limit of 60 s, or ``exact``.

    The others are as for ``best_partition``.
    """
    options = Options.of(locals())
    if options.method == "heuristic":
        raise InputError("solve takes the method 'auto' or 'exact': a heuristic uses no model")
    clock = options.start_clock()
    side = side_constraints(model)
    recipe: Recipe = model.coterie
    problem = recipe.problem.under(*recipe.problem.constraints, *filter(None, [side]))
    given = None if start is None else start_labels(recipe.problem, start)
    if given is not None and side and side.checkable and (fault := side.violation(given)):
        raise InputError(
            f"the start breaks a constraint or a fixed variable added to the model: {fault}"
        )
    guesses = [labels for labels in (given, read_labels(model)) if labels is not None]
    guesses = [labels for labels in guesses if recipe.problem.allows(labels)]
    known = max(filter(problem.allows, guesses), key=problem.value, default=None)
    options = replace(options, start=None if known is None else problem.network.groups(known))
    plan = _plan(recipe, problem, side, options, given, guesses)
    return solve_problem(problem, options, clock, plan, partial(_load, model))


def _plan(
    recipe: Recipe,
    problem: Problem,
    side: SideConstraints | None,
    options: Options,
    start: Labels | None,
    guesses: list[Labels],
) -> Plan:
    """A lazy model goes to the default exact method, where that understands all of it."""
    heuristic = pick_heuristic(recipe.problem, options)
    if heuristic and side:
        guess = partial(_guess, heuristic.method, side, guesses)
        heuristic = Step(heuristic.name, replace(heuristic.method, run=guess))
    table = family_of(problem.objective).formulations
    own = pick("formulation", None, table, problem.under())
    understood = (side is None or side.on_pairs) and not own.method.unsupported(problem)
    if (
        recipe.lazy
        and recipe.encoding.settles_objective
        and understood
        and options.solver in (None, *BUNDLED)
    ):
        return Plan(heuristic, own, *resolve_solver(own, options.solver))
    exact = pick("formulation", recipe.formulation, table, recipe.problem)
    run = partial(solve_recipe, recipe, own.method, start=start, guesses=guesses)
    exact = exact._replace(method=replace(exact.method, run=run))
    quadratic = side and any(row.terms.quadratic for _, row, _ in side.sides)
    return Plan(
        heuristic, exact, *resolve_solver(exact, options.solver or ("scip" if quadratic else None))
    )


def _guess(
    heuristic: Method,
    side: SideConstraints,
    guesses: list[Labels],
    problem: Problem,
    search: Search,
) -> None:
    """Run the heuristic on what it understands, and repair its answer or leave that to a solver."""
    understood = side.within_limits and not heuristic.unsupported(problem)
    relaxed = problem.under(*(c for c in problem.constraints if understood or c is not side))
    own = Search(relaxed, search.clock, search.settings)
    if search.best is not None:
        own.offer(search.best)
    heuristic.run(relaxed, own)
    if own.best is not None:
        guesses.append(own.best)
        if side.checkable and not search.offer(own.best) and side.violation(own.best):
            repair(problem, search, own.best)


def _load(model: Model, search: Search) -> None:
    if search.incumbent:
        write_solution(model, search.incumbent.labels, search.incumbent.columns)
