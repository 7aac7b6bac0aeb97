"""The search: cut while that pays, then branch on whether two groups are together."""

import heapq
import math
from typing import Any

import numpy as np

from coterie.exact.modularity.groups import contract
from coterie.exact.modularity.relaxation import Relaxation
from coterie.exact.modularity.rounding import offer_rounded
from coterie.exact.modularity.rows import Rows
from coterie.exact.modularity.separation import stars, triangles
from coterie.exact.modularity.side_rows import SideRows
from coterie.objectives.modularity import Modularity
from coterie.search import Method, Search

#: The pairs decided so far, as (i, j, together).
Branch = tuple[tuple[int, int, bool], ...]


class _BranchAndCut:
    def __init__(self, problem: Modularity, search: Search) -> None:
        self.problem, self.search = problem, search
        self.groups = contract(problem, search.clock)
        self.relaxation = Relaxation(self.groups, search.solver)
        self.side = SideRows(problem, self.groups)
        self.rng = np.random.default_rng(search.seed)
        self.open: list[tuple[float, int, Branch]] = [(-math.inf, 0, ())]

    def run(self) -> None:
        nodes = 0
        while self.open and not self.search.clock.expired:
            bound, _, branch = heapq.heappop(self.open)
            nodes += 1
            self.search.note("nodes", nodes)
            label, together, possible = self._implied(branch)
            if (together == possible).all():
                self.search.offer(label[self.groups.of])
                continue
            self.relaxation.restrict(together, possible)
            bound = self._cut(-bound)
            if bound > self.search.cutoff:
                x, volume = self.relaxation.x, self.groups.volume
                score = (np.minimum(x, 1 - x) + 1e-9) * np.sqrt(np.outer(volume, volume))
                i, j = divmod(int(np.where(together == possible, -1, score).argmax()), len(x))
                for side in (False, True):
                    heapq.heappush(self.open, (-bound, -2 * nodes - side, (*branch, (i, j, side))))
        self._report(-math.inf)

    def _implied(self, branch: Branch) -> tuple[Any, Any, Any]:
        label = np.arange(self.groups.count)
        for i, j, together in branch:
            if together:
                label[label == label[i]] = label[j]
        possible = np.ones((len(label), len(label)), bool)
        for i, j, together in branch:
            if not together:
                possible[label[i], label[j]] = possible[label[j], label[i]] = False
        return label, label[:, None] == label, possible[np.ix_(label, label)]

    def _report(self, bound: float) -> None:
        waiting = -self.open[0][0] if self.open else -math.inf
        self.search.tighten(max(bound, waiting, self.search.value))

    def _cut(self, bound: float) -> float:
        search, relaxation = self.search, self.relaxation
        history = []
        while bound > search.cutoff and not search.clock.expired:
            history.append(relaxation.solve(search.clock.remaining))
            bound = min(bound, history[-1])
            if bound > search.cutoff:
                offer_rounded(self.problem, search, self.groups, relaxation.x)
                self._report(bound)
            if bound <= search.cutoff:
                break
            rows = self._separate()
            x = relaxation.x
            fractional = np.minimum(x, 1 - x).max() > 1e-6
            stalled = len(history) > 3 and history[-4] - bound < 0.1 * (bound - search.value)
            if not len(rows) or (fractional and stalled) or len(history) > 200:
                break
            relaxation.drop_idle()
            relaxation.add(rows)
        return bound

    def _separate(self) -> Rows:
        x, n = self.relaxation.x, self.groups.count
        found = triangles(x, self.groups.gains > 0, 20 * n)
        if len(found) < n:
            found = Rows.stack([triangles(x, x > 0, 5 * n), stars(x, self.rng, 2 * n)])
        return Rows.stack([found, *self.side.broken(x)])


METHOD = Method(
    run=lambda problem, search: _BranchAndCut(problem, search).run(),
    summary="branch-and-cut on pair variables",
    memory=lambda problem: 200.0 * problem.network.n**2,
    solvers=("highs", "scip"),
)
