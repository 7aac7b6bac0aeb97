"""The Pyomo formulations as exact methods."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from coterie.exact.model_solver import ModelSolver
from coterie.formulations import cliques, community, modularity, permanence, persistence
from coterie.formulations.recipe import Model
from coterie.formulations.slot_count import slots_for_an_optimum
from coterie.objectives.modularity import Modularity
from coterie.objectives.problem import Problem
from coterie.search import Method, Search

#: For a row of about three terms: in Pyomo, as a program and in the solver.
_BYTES_PER_ROW = 3000


@dataclass(frozen=True)
class Published(Method):
    """A method that builds a model and hands it to a solver."""

    build: Callable[[Any], Model] = field(kw_only=True)


def _published(
    build: Callable[[Any], Model],
    summary: str,
    rows: Callable[[Any], float],
    unsupported: Callable[[Any], str | None] = lambda problem: None,
    solvers: tuple[str, ...] = ("highs", "scip"),
) -> Published:
    """``rows`` estimates the model's size; a long row counts for a third of its terms."""
    return Published(
        partial(_run, build),
        summary,
        unsupported=unsupported,
        memory=lambda problem: _BYTES_PER_ROW * rows(problem),
        solvers=solvers,
        pyomo=True,
        build=build,
    )


def _run(build: Callable[[Any], Model], problem: Problem, search: Search) -> None:
    solver = ModelSolver(build(problem), search)
    for labels in problem.excluded:
        solver.exclude(labels)
    if search.best is not None:
        solver.admit(search.best)
    solver.prove()


def _slot_rows(problem: Modularity) -> float:
    n, m, slots = problem.network.n, problem.network.m, slots_for_an_optimum(problem)
    rivals = slots if problem.cohesion in ("semi-strong", "extra-weak") else 0
    return slots * (n * n + m * (5 + 2 * rivals))


def _pair_rows(problem: Modularity) -> float:
    n, m = problem.network.n, problem.network.m
    return 3 * math.comb(n, 3) + 3 * n * m + (6 * m * m if problem.cohesion == "extra-weak" else 0)


def _permanence_rows(problem: Problem) -> float:
    """A node of degree d is in at most d² / 2 triangles, each with two rows for each count."""
    n, degree = problem.network.n, problem.network.degree.astype(float)
    triangles = (degree**2 / 2).clip(max=problem.network.m)
    return 3 * math.comb(n, 3) + n * n + float((8 * degree**2 + 2 * degree * triangles).sum())


P1 = _published(
    community.build,
    "Charnes-Cooper MILP with flow connectivity (Avellone et al.)",
    lambda problem: problem.network.n * (problem.network.n + problem.network.m),
)
PERSISTENCE_SLOTS = _published(
    persistence.build,
    "Charnes-Cooper MILP with a slot for each node (Avellone et al.)",
    lambda problem: problem.network.n * (problem.network.n + 12 * problem.network.m),
)
MODULARITY_SLOTS = _published(
    modularity.build,
    "MIQP that assigns nodes to slots (Xu et al.), linearised for HiGHS",
    _slot_rows,
    modularity.unsupported,
    solvers=("scip", "highs"),
)
CLIQUE_PARTITIONING = _published(
    cliques.build, "ILP on pairs with every triangle row (Grötschel and Wakabayashi)", _pair_rows
)
PERMANENCE_PAIRS = _published(
    permanence.build, "MILP on pairs, with a binary for each state of a node", _permanence_rows
)
