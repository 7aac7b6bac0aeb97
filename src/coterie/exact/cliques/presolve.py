"""Presolve: contracts nodes that the constraints, or some optimum, keep together."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from coterie.constraints.rows import Rows
from coterie.exact.cliques.groups import Groups
from coterie.graph.arrays import Indices, Mask
from coterie.objectives.cliques import CliquePartitioning
from coterie.runtime.clock import Clock

#: A merge must hold by this share of the numbers involved, so that it holds exactly too.
_MARGIN = 1e-11
_PAIRS_AT_ONCE = 1_000_000


class Merge(NamedTuple):
    """The group of node i joins that of node j. ``_dominates`` explains p and q."""

    i: int
    j: int
    p: int
    q: int


def contract(problem: CliquePartitioning, clock: Clock) -> tuple[Groups | None, list[Merge]]:
    """The groups are None if they already break a constraint."""
    merger, limits = _Merger(problem), problem.limits
    merger.join_all(limits.must_links)
    while any(merger.join_all(c.must_links(merger.leader)) for c in problem.binding):
        pass
    merger.join_indifferent(~problem.counted)
    while not clock.expired and merger.join_dominant():
        pass
    groups = merger.groups(limits.rows)
    first, second = groups.of[limits.cannot_links].T
    if (first == second).any() or groups.rows.too_heavy().any():
        return None, merger.merges
    return groups.parted(first, second).within_rows().rebased(problem), merger.merges


class _Merger:
    """The row and column of a leader in ``gains`` are those of its group; all others are zero."""

    def __init__(self, problem: CliquePartitioning) -> None:
        n = problem.network.n
        self.gains = np.zeros((n, n))
        for rows in np.array_split(np.arange(n), 1 + n * n // _PAIRS_AT_ONCE):
            i, j = np.nonzero(rows[:, None] < np.arange(n))
            self.gains[rows[i], j] = self.gains[j, rows[i]] = problem.gains(rows[i], j)
        self.constant = problem.constant
        volume = problem.network.volume
        #: Of the terms that each group's gains are the difference of, and so of their rounding.
        self.magnitude = np.abs(self.gains).sum(axis=1) + problem.scale * volume / volume.sum()
        self.floor = self.constant - float(self.magnitude.sum())
        self.volume = np.maximum(volume, volume.mean() * 1e-9)
        self.pinned = problem.pinned
        self.leader = np.arange(n, dtype=np.int32)
        self.merges: list[Merge] = []

    def groups(self, rows: Rows) -> Groups:
        """In an order that keeps those near each other that gain from each other."""
        attraction = sparse.csr_array(self.gains > 0)
        order = csgraph.reverse_cuthill_mckee(attraction, symmetric_mode=True)
        leaders = order[self.leader[order] == order]
        of = np.zeros(len(order), np.int32)
        of[leaders] = np.arange(len(leaders))
        gains, volume = self.gains[np.ix_(leaders, leaders)], self.volume[leaders]
        of, rows = of[self.leader], rows.contract(of[self.leader])
        return Groups(of, leaders.astype(np.int64), gains, self.constant, volume, self.floor, rows)

    def join(self, merge: Merge) -> None:
        i, j = merge.i, merge.j
        self.constant += self.gains[i, j]
        self.gains[j] = self.gains[:, j] = self.gains[i] + self.gains[j]
        self.gains[i] = self.gains[:, i] = self.gains[j, j] = 0
        self.volume[j] += self.volume[i]
        self.leader[self.leader == i] = j
        self.magnitude[j] += self.magnitude[i]
        self.pinned[j] |= self.pinned[i]
        self.merges.append(merge)

    def join_all(self, pairs: Indices) -> bool:
        """Whether any of these pairs of nodes was not joined yet."""
        before = len(self.merges)
        for pair in pairs:
            i, j = self.leader[pair].tolist()
            if i != j:
                self.join(Merge(i, j, 0, 0))
        return len(self.merges) > before

    def join_indifferent(self, idle: Mask) -> None:
        """A group of ``idle`` nodes, which have no gain at all, may as well join the heaviest."""
        hub = int(self.leader[self.volume.argmax()])
        for i in np.setdiff1d(self.leader, self.leader[~idle]).tolist():
            if i != hub and not self.pinned[i]:
                self.join(Merge(i, hub, 1, 0))

    def join_dominant(self) -> bool:
        """One pass over the groups, each tried with the few that it gains most from."""
        before = len(self.merges)
        for i in np.unique(self.leader).tolist():
            if self.pinned[i]:
                continue
            partners = np.flatnonzero(self.gains[i] > 0)
            partners = partners[np.argsort(-self.gains[i, partners], kind="stable")[:4]]
            trials = (Merge(i, j, p, q) for j in partners.tolist() for p, q in self._ratios(i, j))
            if merge := next(filter(self._dominates, trials), None):
                self.join(merge)
        return len(self.merges) > before

    def _ratios(self, i: int, j: int) -> list[tuple[int, int]]:
        """For a pendant group, for twins, and for twins of unequal weight."""
        if self.pinned[j]:
            return [(1, 0)]
        share = round(1000 * self.volume[i] / (self.volume[i] + self.volume[j]))
        return [(1, 0), (1, 1), (max(1000 - share, 1), share)]

    def _dominates(self, merge: Merge) -> bool:
        """Whether (p + q)·g[i,j] ≥ Σ_k |p·g[i,k] − q·g[j,k]| over the other groups k.

        Where i and j are apart, p times the gain of moving i to j plus q times that of moving j
        to i is at least the difference of the two sides. So one move loses nothing. It
        breaks no constraint either, as the group that moves is not pinned.
        """
        i, j, p, q = merge
        unlike = np.abs(p * self.gains[i] - q * self.gains[j])
        unlike[i] = unlike[j] = 0
        size = p * self.magnitude[i] + q * self.magnitude[j]
        return bool((p + q) * self.gains[i, j] >= unlike.sum() + _MARGIN * size)
