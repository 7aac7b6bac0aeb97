"""Separable objectives: recombine the communities of many runs by set packing.

Communities are small, so each run is the best somewhere. The linear relaxation, which is close to
integral, picks a compatible set from all that have been seen. Under limits, or if a community
can be worth less than nothing, the set must cover every node.
"""

from collections import deque

import numpy as np
from scipy import sparse

from coterie.graph.arrays import Floats
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.effort import TIE, Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.feasibility import enforce
from coterie.heuristics.multilevel.level import Level
from coterie.objectives.separable import worth
from coterie.solvers import linear_program

#: On more nodes the linear program costs more than it gains.
MOST_NODES = 5_000
#: The linear program is solved once in so many runs.
_INTERVAL = 4


class PackingEvolution(Evolution):
    def __init__(self, level: Level, effort: Effort) -> None:
        super().__init__(level, effort)
        self._seen: deque[Labels] = deque(maxlen=min(64, 10 * MOST_NODES // level.n))
        self._due = _INTERVAL
        assert level.quality is not None
        self._quality = level.quality

    def improve(self, labels: Labels) -> Candidate:
        candidate = super().improve(labels)
        if candidate.value > self.level.n * min(self._quality.lowest, 0) - TIE:  # no penalty
            self._seen.append(candidate.labels)
        return candidate

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        if self.runs < self._due or not self._seen:
            return super().cross(better, worse)
        self._due = self.runs + _INTERVAL
        members = self._distinct_communities([self.effort.best, better.labels, *self._seen])
        program = linear_program("highs")
        limits, columns = self.level.limits, members.T
        covering = limits is not None or self._quality.lowest < 0
        program.add_rows(sparse.csr_array((self.level.n, 0)), 1 if covering else -np.inf, 1)
        if limits:
            count = limits.fewest_communities, limits.most_communities
            program.add_rows(sparse.csr_array((1, 0)), *count)
            columns = sparse.vstack([columns, np.ones((1, members.shape[0]))], format="csc")
        program.add_columns(self._worth(members), 0, 1, columns)
        shares = program.solve(self.effort.search.clock.remaining).x
        self.effort.work += 300_000 + members.nnz * (300 + members.nnz // 10)
        return self.improve(enforce(self.level, _round(members, shares), self.effort))

    def _distinct_communities(self, partitions: list[Labels]) -> sparse.csr_array:
        """Communities by nodes. They are told apart by a random weighting of their members."""
        n = self.level.n
        rows = np.concatenate([labels + n * k for k, labels in enumerate(partitions)])
        nodes = np.tile(np.arange(n), len(partitions))
        members = sparse.csr_array((np.ones(len(rows)), (rows, nodes)))
        marks, first = np.unique(members @ (1 + self.effort.random.random(n)), return_index=True)
        return members[np.sort(first[marks > 0])]

    def _worth(self, members: sparse.csr_array) -> Floats:
        adjacency, nodes = self.level.edges.matrix(self.level.n), self.level.nodes
        inner = (members @ adjacency * members).sum(axis=1) + members @ nodes["inner"]
        return worth(self._quality, inner, members @ nodes["out"], members @ nodes["into"])


def _round(members: sparse.csr_array, shares: Floats) -> Labels:
    """Each node joins its community with the largest share, or else stands alone."""
    count, n = members.shape
    labels = np.arange(count, count + n)
    for row in np.argsort(shares, kind="stable")[np.count_nonzero(shares < 1e-6) :]:
        labels[members.indices[members.indptr[row] : members.indptr[row + 1]]] = row
    return renumber(labels)
