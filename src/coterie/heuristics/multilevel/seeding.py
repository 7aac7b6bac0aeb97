"""Pair gains: where communities are few and faint, also start from the spectral method's answer.

There a node's neighbours say little, and greedy moves settle on noise. Eigenvectors see the whole.
"""

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.feasibility import enforce, merge_down
from coterie.objectives.cliques import CliquePartitioning

_FAINT, _FEW = 0.4, 100
#: On more nodes, split tuning and exact eigenvectors take too long.
_MOST_TUNED = 60_000


class SeededEvolution(Evolution):
    def opening(self, start: Labels | None) -> Candidate:
        first = super().opening(start)
        search = self.effort.search
        assert isinstance(search.problem, CliquePartitioning)
        faint = search.value < _FAINT * search.problem.scale
        few = np.count_nonzero(np.bincount(first.labels) > 1) <= _FEW and self.level.n > 1
        if not (few and faint) or self.effort.stopped or search.closed:
            return first
        from coterie.heuristics.spectral.bisection import bisect  # it imports this package

        rough = self.level.n > _MOST_TUNED
        labels = bisect(self.level._replace(limits=None), search, single=False, rough=rough)
        self.effort.work += 100 * self.level.size
        labels = enforce(self.level, merge_down(self.level, labels, self.effort), self.effort)
        return max(first, self.improve(labels), key=lambda found: found.value)
