"""The default heuristic for modularity and persistence: one multilevel search for both.

From the top down: ``evolution`` recombines runs (``packing``, ``seeding`` and ``cohesion`` adapt
it), a run repeats the ``cycle``, the cycle works on a ``partition`` of each ``level``, and the
partition calls the kernels in ``moves``, ``perturbation`` and ``mending``. Only ``state`` knows
what a move gains.
"""

from coterie.constraints.cohesion import Cohesion
from coterie.heuristics.multilevel.cohesion import cohesive_evolution
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.evolution import Evolution
from coterie.heuristics.multilevel.level import modularity_level, persistence_level
from coterie.heuristics.multilevel.packing import MOST_NODES, PackingEvolution
from coterie.heuristics.multilevel.seeding import SeededEvolution
from coterie.objectives.modularity import Modularity
from coterie.objectives.persistence import Persistence
from coterie.search import Method, Search

__all__ = ["MODULARITY", "PERSISTENCE"]


def _maximise_modularity(problem: Modularity, search: Search) -> None:
    level = modularity_level(problem)
    effort = Effort(search, level.size)
    if cohesion := problem.constraint(Cohesion):
        cohesive_evolution(problem, cohesion.value, level, effort).run(search.best)
    elif search.settings.thorough and problem.limits.count_limit is None:
        SeededEvolution(level, effort, None).run(search.best)
    else:
        Evolution(level, effort, problem.limits.count_limit).run(search.best)


def _maximise_persistence(problem: Persistence, search: Search) -> None:
    level = persistence_level(problem)
    effort = Effort(search, level.size)
    if problem.limits.count_limit is None and level.n <= MOST_NODES:
        PackingEvolution(level, effort).run(search.best)
    else:
        Evolution(level, effort, problem.limits.count_limit).run(search.best)


_SUMMARY = "multilevel local search with perturbation and recombination"
MODULARITY = Method(_maximise_modularity, _SUMMARY)
PERSISTENCE = Method(_maximise_persistence, _SUMMARY)
