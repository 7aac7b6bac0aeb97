"""Modularity under a cohesion condition."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition, cycle, T
from coterie.network import Labels
from coterie.objectives.cohesion import CONDITIONS, breaking
from coterie.objectives.modularity import Modularity


class CohesiveEvolution(Evolution):
    def __init__(self, problem: Modularity, level: Level, effort: Effort) -> None:
        super().__init__(level, effort, problem.max_communities)
        assert problem.cohesion is not None
        self._network, self._cohesion = problem.network, problem.cohesion
        self._tail, self._head = level.edges.row(), level.edges.column

    def improve(self, labels):
        bonus = np.zeros(len(self._tail))
        unit = self.level.edges.value.mean() if len(bonus) else 0
        while len(broken := breaking(self._network, labels, self._cohesion)):
            if self.effort.stopped:
                labels = self.effort.search.problem.fallback()
                break
            at = np.zeros(self.level.n, bool)
            at[broken] = True
            raised = (at[self._tail] | at[self._head]) & (labels[self._tail] != labels[self._head])
            bonus[raised] = bonus[raised] * 1.3 + 0.3 * unit
            level = self.level._replace(
                edges=self.level.edges._replace(value=self.level.edges.value + bonus)
            )
            labels = cycle(Partition(level, self.effort, labels, self.limit))
        value = Partition(self.level, self.effort, labels).value
        self.effort.record(labels, value)
        return Candidate(labels, value)
