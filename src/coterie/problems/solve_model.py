"""solve: a Result for a model from ``coterie.formulations``, under the user's own constraints."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from coterie.errors import InputError
from coterie.exact.models.methods import solve_and_complete, solve_recipe
from coterie.formulations.added_rules import split_off_rules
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

#: The bound waits while a solution is repaired, so a repair gets only so much of the time left.
_REPAIR_SHARE, _MOST_REPAIR_SECONDS = 0.1, 5.0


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

    A linear row that is the same for every community is a rule, and is solved as fast as one.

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
    given = None if start is None else start_labels(recipe.problem, start)
    if given is not None and side and side.checkable and (fault := side.violation(given)):
        raise InputError(
            f"the start breaks a constraint or a fixed variable added to the model: {fault}"
        )
    guesses = [labels for labels in (given, read_labels(model)) if labels is not None]
    guesses = [labels for labels in guesses if recipe.problem.allows(labels)]
    problem, plan = _plan(recipe, side, options, given, guesses)
    known = max(filter(problem.allows, guesses), key=problem.value, default=None)
    options = replace(options, start=None if known is None else problem.network.groups(known))
    return solve_problem(problem, options, clock, plan, partial(_load, model))


def _plan(
    recipe: Recipe,
    side: SideConstraints | None,
    options: Options,
    start: Labels | None,
    guesses: list[Labels],
) -> tuple[Problem, Plan]:
    """The default exact method takes a lazy model, or one with added rules, if it understands all.

    It gets the rows that are rules as such. A solver gets all the rows as the user wrote them.
    """
    rules, rest = split_off_rules(side) if side else ([], None)
    ruled = recipe.problem.under(*recipe.problem.constraints, *rules)
    problem = ruled.under(*ruled.constraints, *filter(None, [rest]))
    heuristic = pick_heuristic(recipe.problem, options)
    if heuristic and side and (rest or heuristic.method.unsupported(problem)):
        relaxations = [problem] * bool(rest and rest.within_limits) + [ruled, recipe.problem]
        relaxed = next(each for each in relaxations if not heuristic.method.unsupported(each))
        guess = partial(_guess, heuristic.method, relaxed, side, guesses)
        heuristic = _running(heuristic, guess)
    family = family_of(problem.objective)
    own = pick("formulation", None, family.formulations, problem.under())
    if (rest is None or rest.on_pairs) and not own.method.unsupported(problem):
        default = pick("formulation", None, family.formulations_for(problem), problem)
        if recipe.lazy and recipe.encoding.settles_objective and options.solver in (None, *BUNDLED):
            return problem, Plan(heuristic, default, *resolve_solver(default, options.solver))
        if side and rules and options.solver is None:
            if not side.settled.all():
                default = _running(default, partial(solve_and_complete, recipe, default.method))
            return problem, Plan(heuristic, default, *resolve_solver(default, None))
    exact = pick("formulation", recipe.formulation, family.formulations, recipe.problem)
    exact = _running(exact, partial(solve_recipe, recipe, own.method, start=start, guesses=guesses))
    quadratic = side and any(row.terms.quadratic for _, row, _ in side.sides)
    solver = resolve_solver(exact, options.solver or ("scip" if quadratic else None))
    return ruled.under(*ruled.constraints, *filter(None, [side])), Plan(heuristic, exact, *solver)


def _running(step: Step, run: Callable[[Any, Search], None]) -> Step:
    return step._replace(method=replace(step.method, run=run))


def _guess(
    heuristic: Method,
    relaxed: Problem,
    side: SideConstraints,
    guesses: list[Labels],
    problem: Problem,
    search: Search,
) -> None:
    """Run the heuristic on what it understands, and repair its answer or leave that to a solver."""
    own = Search(relaxed, search.clock, search.settings)
    if search.best is not None:
        own.offer(search.best)
    heuristic.run(relaxed, own)
    if own.best is None:
        return
    guesses.append(own.best)
    if side.checkable and not search.offer(own.best) and problem.violation(own.best):
        seconds = min(_MOST_REPAIR_SECONDS, _REPAIR_SHARE * search.clock.remaining)
        repairing = Search(problem, search.clock.shortened(seconds), search.settings)
        repair(problem, repairing, own.best)
        if repairing.best is not None:
            search.offer(repairing.best)


def _load(model: Model, search: Search) -> None:
    if search.incumbent:
        write_solution(model, search.incumbent.labels, search.incumbent.columns)
