"""The Pyomo formulations as exact methods."""

import math
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from coterie.constraints.cohesion import Cohesion
from coterie.errors import InputError
from coterie.exact.models.checks import check
from coterie.exact.models.solver import ModelSolver
from coterie.exact.models.translation import Translation
from coterie.formulations import (
    cliques,
    community,
    modularity,
    permanence,
    persistence,
    persistence_on_pairs,
    rooted,
)
from coterie.formulations.encoding import OnPairs
from coterie.formulations.recipe import Model, Recipe
from coterie.formulations.side_constraints import SideConstraints
from coterie.formulations.slot_count import slots_for_an_optimum
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.objectives.modularity import Modularity
from coterie.objectives.problem import Problem
from coterie.search import Method, Search

#: For a row of about three terms: in Pyomo, as a program and in the solver.
_BYTES_PER_ROW = 3000
#: On more nodes, a user's complete model on pairs is solved lazily too.
_MOST_COMPLETE = 12


@dataclass(frozen=True)
class Formulation(Method):
    """A method that builds a model and hands it to a solver."""

    build: Callable[[Any], Model] = field(kw_only=True)


def _formulation(
    build: Callable[[Any], Model],
    own: str,
    summary: str,
    rows: Callable[[Any], float],
    unsupported: Callable[[Any], str | None] = lambda problem: None,
    solvers: tuple[str, ...] = ("highs", "scip"),
    **options: bool,
) -> Formulation:
    """``own`` is the package of the method that checks it.

    ``rows`` estimates the model's size; a long row counts for a third of its terms. The ``options``
    are for ``build``, where the model is to be solved rather than shown.
    """
    return Formulation(
        partial(_run, partial(build, **options), own),
        summary,
        unsupported=unsupported,
        memory=lambda problem: _BYTES_PER_ROW * rows(problem),
        solvers=solvers,
        pyomo=True,
        build=build,
    )


def _run(build: Callable[[Any], Model], own: str, problem: Problem, search: Search) -> None:
    _solve(build(problem), pkgutil.resolve_name(f"coterie.exact.{own}:METHOD"), search, False)


def solve_recipe(
    recipe: Recipe,
    own: Method,
    problem: Problem,
    search: Search,
    *,
    start: Labels | None,
    guesses: Sequence[Labels],
) -> None:
    """Solve a user's model, which is built again here: ``problem`` holds all that they added.

    The ``start`` must meet that, and the ``guesses`` may.
    """
    _solve(_rebuilt(recipe), own, search, True, start, guesses)


def solve_and_complete(recipe: Recipe, own: Method, problem: Problem, search: Search) -> None:
    """Prove by the default method. A solver then gives the model's other variables their values."""
    own.run(problem, search)
    if search.best is not None and not search.clock.expired:
        side = problem.constraint(SideConstraints)
        translation = Translation(_rebuilt(recipe), search.settings.solver, side)
        ModelSolver(translation, search, keeps_columns=True).admit(search.best)


def _rebuilt(recipe: Recipe) -> Model:
    lazy = isinstance(recipe.encoding, OnPairs) and recipe.problem.network.n > _MOST_COMPLETE
    return recipe.build(recipe.problem, **({"lazy": True} if lazy else {}))


def _solve(
    model: Model,
    own: Method,
    search: Search,
    keeps_columns: bool,
    start: Labels | None = None,
    guesses: Sequence[Labels] = (),
) -> None:
    problem, began = search.problem, search.clock.used
    translation = Translation(model, search.settings.solver, problem.constraint(SideConstraints))
    if len(translation.program.lower) == 0:  # one node, and so no pair
        search.offer(problem.fallback())
        search.tighten(search.value)
        return
    solver = ModelSolver(translation, search, keeps_columns)
    if start is not None and solver.admit(start) is False:
        raise InputError("the start breaks a constraint or a fixed variable added to the model")
    for labels in [*guesses, *([] if search.best is None else [search.best])]:
        if problem.value(labels) >= search.value:
            solver.admit(labels)
    if search.best is None and guesses:
        solver.approach(guesses[-1])
    solver.prove()
    if solver.closed and not search.proved:
        check(model, solver, own, search.clock.used - began)
    if keeps_columns and search.incumbent and not search.clock.expired:
        labels, _, columns = search.incumbent  # isolated nodes stand alone, if the model lets them
        tidy = model.coterie.problem.tidy(labels)
        changed = (renumber(tidy) != renumber(labels)).any()
        if not (changed and solver.admit(tidy)) and columns is None:
            solver.admit(labels)


def _cohesion(problem: Problem) -> str | None:
    return cohesion.value if (cohesion := problem.constraint(Cohesion)) else None


def _slot_rows(problem: Modularity) -> float:
    n, m, slots = problem.network.n, problem.network.m, slots_for_an_optimum(problem)
    rivals = slots if _cohesion(problem) in ("semi-strong", "extra-weak") else 0
    return slots * (n * n + m * (5 + 2 * rivals))


def _pair_rows(problem: Problem) -> float:
    n, m = problem.network.n, problem.network.m
    return (
        3 * math.comb(n, 3) + 3 * n * m + (6 * m * m if _cohesion(problem) == "extra-weak" else 0)
    )


def _permanence_rows(problem: Problem) -> float:
    """A node of degree d is in at most d² / 2 triangles, each with two rows for each count."""
    n, degree = problem.network.n, problem.network.degree.astype(float)
    triangles = (degree**2 / 2).clip(max=problem.network.m)
    return 3 * math.comb(n, 3) + n * n + float((8 * degree**2 + 2 * degree * triangles).sum())


P1 = _formulation(
    community.build,
    "community.dinkelbach",
    "Charnes-Cooper MILP with flow connectivity (Avellone et al.)",
    lambda problem: problem.network.n * (problem.network.n + problem.network.m),
)
PERSISTENCE_SLOTS = _formulation(
    persistence.build,
    "persistence.branch_and_price",
    "Charnes-Cooper MILP with a slot for each node (Avellone et al.)",
    lambda problem: problem.network.n * (problem.network.n + 12 * problem.network.m),
)
MODULARITY_SLOTS = _formulation(
    modularity.build,
    "cliques.branch_and_cut",
    "MIQP that assigns nodes to slots (Xu et al.), linearised for HiGHS",
    _slot_rows,
    modularity.unsupported,
    solvers=("scip", "highs"),
)
CLIQUE_PARTITIONING = _formulation(
    cliques.build,
    "cliques.branch_and_cut",
    "ILP on pairs with every triangle inequality (Grötschel and Wakabayashi)",
    _pair_rows,
)
PERMANENCE_PAIRS = _formulation(
    permanence.build,
    "permanence.branch_and_price",
    "MILP on pairs, with a binary for each state of a node",
    _permanence_rows,
)
PERSISTENCE_PAIRS = _formulation(
    persistence_on_pairs.build,
    "persistence.branch_and_price",
    "Charnes-Cooper MILP on pairs, with no slots",
    _pair_rows,
    lazy=True,
)
ROOTED_FLOW = _formulation(
    rooted.build,
    "community.dinkelbach",
    "MILP with a McCormick product for each node, and a rooted flow",
    lambda problem: problem.network.n**2 / 6 + 10 * problem.network.m,
)
