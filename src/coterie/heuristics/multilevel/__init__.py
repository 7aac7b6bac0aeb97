"""The default heuristic for pair gains (modularity) and for separable objectives (persistence).

From the top down: ``evolution`` recombines runs (``packing``, ``seeding``, ``dense`` and
``cohesion`` adapt it), a run repeats the ``cycle`` and ``feasibility`` brings it within the limits,
the cycle works on a ``partition`` of each ``level``, and the partition calls the kernels in
``moves``, ``perturbation``, ``annealing``, ``spanning`` and ``mending``. They ask ``state`` what
a move gains.
"""

from collections.abc import Callable

import numpy as np

from coterie.constraints.cohesion import Cohesion
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels
from coterie.heuristics.multilevel.cohesion import cohesive_evolution
from coterie.heuristics.multilevel.cycle import lifted
from coterie.heuristics.multilevel.dense import DenseEvolution, is_dense
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.evolution import Evolution, GuidedEvolution
from coterie.heuristics.multilevel.level import Level, pair_gain_level, separable_level
from coterie.heuristics.multilevel.packing import MOST_NODES, PackingEvolution
from coterie.heuristics.multilevel.seeding import SeededEvolution
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.partition import PartitionProblem
from coterie.objectives.potts import ConstantPotts
from coterie.objectives.separable import SeparableProblem
from coterie.search import Method, Search

__all__ = ["PAIR_GAINS", "PERSISTENCE", "recombine"]


def _maximise_pair_gains(problem: CliquePartitioning, search: Search) -> None:
    level, effort, start = _constrained(pair_gain_level(problem), problem, search)
    if cohesion := problem.constraint(Cohesion):
        cohesive_evolution(problem, cohesion.value, level, effort).run(start)
    elif (problem.network.signed or isinstance(problem, ConstantPotts)) and is_dense(level):
        DenseEvolution(level, effort).run(start)
    else:
        (SeededEvolution if search.settings.thorough else Evolution)(level, effort).run(start)


def recombine(problem: CliquePartitioning, search: Search, draw: Callable[[], Labels]) -> None:
    """Recombine the incumbent with the partitions that ``draw`` gives, each of them improved."""
    level, effort, start = _constrained(pair_gain_level(problem), problem, search)
    GuidedEvolution(level, effort, draw).run(start)


def _maximise_separable(problem: SeparableProblem, search: Search) -> None:
    level, effort, start = _constrained(separable_level(problem), problem, search)
    (PackingEvolution if level.n <= MOST_NODES else Evolution)(level, effort).run(start)


def _constrained(
    level: Level, problem: PartitionProblem, search: Search
) -> tuple[Level, Effort, Labels | None]:
    """The level with its limits, and with one node for each group that must stay together."""
    limits, size, start = problem.limits, level.size, search.best
    level = level._replace(limits=CoarseLimits.of(problem))
    implied = (constraint.must_links(limits.groups) for constraint in problem.constraints)
    pairs = np.vstack([limits.must_links, *implied])
    if len(pairs) == 0:
        return level, Effort(search, size), start
    groups = linked(level.n, pairs)
    start = None if start is None else lifted(start, groups)
    return level.contract(groups), Effort(search, size, groups), start


_SUMMARY = "multilevel local search with perturbation and recombination"
PAIR_GAINS = Method(_maximise_pair_gains, _SUMMARY)
PERSISTENCE = Method(_maximise_separable, _SUMMARY)
