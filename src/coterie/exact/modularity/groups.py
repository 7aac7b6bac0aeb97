"""Shrinks a problem by merging nodes that some optimum keeps together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.network import Labels
from coterie.objectives.cohesion import CONDITIONS, neighbours_needed
from coterie.objectives.modularity import Modularity
from coterie.runtime.clock import Clock

Floats = NDArray[np.float64]

#: A merge must hold by this share of the numbers involved, so that it holds exactly too.
_MARGIN = 1e-11


class Merge(NamedTuple):
    """The group of node i joins that of node j. ``_dominates`` explains p and q."""

    i: int
    j: int
    p: int
    q: int


@dataclass(frozen=True)
class Groups:
    """A partition of the groups is worth ``constant`` plus the ``gains`` of the pairs it joins."""

    of: Labels  # the group of each node
    leaders: NDArray[np.intp]  # the node that stands for each group
    gains: Floats  # symmetric, with a zero diagonal; -inf for a pair that must be apart
    constant: float
    volume: Floats

    @property
    def count(self) -> int:
        return len(self.leaders)

    @cached_property
    def costs(self) -> Floats:
        """The gain of each pair by its number: see ``rows``."""
        return np.triu(self.gains).ravel()

    @cached_property
    def mean_gain(self) -> float:
        """The usual size of a gain. Never 0."""
        return float(np.abs(self.gains[self.gains > -np.inf]).mean()) or 1.0

    @cached_property
    def floor(self) -> float:
        """Well below the value of every partition: a bound this low shows that there is none."""
        losses = self.costs[(self.costs < 0) & (self.costs > -np.inf)].sum()
        return self.constant + 2 * float(losses) - 1

    @cached_property
    def lightness(self) -> Floats:
        """About 1 for a group of the mean volume, and less for a heavier one."""
        return (self.volume / self.volume.mean()).clip(0.01, 100) ** -0.5

    def value(self, labels: Labels) -> float:
        return self.constant + float(self.gains[labels[:, None] == labels].sum()) / 2

    def parted(self, i: int, j: int) -> "Groups":
        gains = self.gains.copy()
        gains[i, j] = gains[j, i] = -np.inf
        return replace(self, gains=gains)

    def joined(self, i: int, j: int) -> "Groups":
        """Group i becomes part of group j."""
        gains, volume = self.gains.copy(), self.volume.copy()
        _fold(gains, volume, i, j)
        stays = np.arange(self.count) != i
        position = (np.cumsum(stays) - 1).astype(np.int32)
        position[i] = position[j]
        constant = self.constant + self.gains[i, j]
        gains = gains[np.ix_(stays, stays)]
        return Groups(position[self.of], self.leaders[stays], gains, constant, volume[stays])


def _fold(gains: Floats, volume: Floats, i: int, j: int) -> None:
    gains[j] = gains[:, j] = gains[i] + gains[j]
    gains[i] = gains[:, i] = gains[j, j] = 0
    volume[j] += volume[i]


def neighbours_spared(problem: Modularity) -> NDArray[np.int64]:
    """The most neighbours that each node can have outside its community, under a node condition.

    Under semi-strong, one neighbour outside takes two inside.
    """
    assert problem.cohesion
    degree = problem.network.degree
    if CONDITIONS[problem.cohesion].per_rival:
        return np.maximum(degree - 2, 0)
    return degree - neighbours_needed(problem.network, problem.cohesion)


def contract(problem: Modularity, clock: Clock) -> tuple[Groups, list[Merge]]:
    merger = _Merger(problem)
    volume = problem.network.volume
    hub = int(volume.argmax())
    for node in range(problem.network.n):  # a node with no edge has no say in anything
        if node != hub and (volume[node] == 0 or problem.max_communities == 1):
            merger.join(Merge(node, hub, 1, 0))
    if problem.cohesion:
        while CONDITIONS[problem.cohesion].per_node and merger.join_forced():
            pass
    elif not problem.excluded:
        while not clock.expired and merger.join_dominant():
            pass
    return merger.groups(), merger.merges


class _Merger:
    """The row and column of a leader in ``gains`` are those of its group; all others are zero."""

    def __init__(self, problem: Modularity) -> None:
        n = problem.network.n
        self.problem = problem
        self.gains = np.zeros((n, n))
        i, j = np.triu_indices(n, 1)
        self.gains[i, j] = self.gains[j, i] = problem.gains(i, j)
        self.constant = problem.constant
        self.volume = problem.network.volume.copy()
        self.leader = np.arange(n)
        self.merges: list[Merge] = []

    def groups(self) -> Groups:
        leaders, of = np.unique(self.leader, return_inverse=True)
        gains, volume = self.gains[np.ix_(leaders, leaders)], self.volume[leaders]
        return Groups(of.astype(np.int32), leaders, gains, self.constant, volume)

    def join(self, merge: Merge) -> None:
        i, j = merge.i, merge.j
        self.constant += self.gains[i, j]
        _fold(self.gains, self.volume, i, j)
        self.leader[self.leader == i] = j
        self.merges.append(merge)

    def join_forced(self) -> bool:
        """Join each node to any group that holds more of its neighbours than it can spare."""
        network, before = self.problem.network, len(self.merges)
        nodes = np.repeat(np.arange(network.n), network.degree)
        ends = (nodes, self.leader[network.adjacency.indices])
        held = sparse.csr_array((np.ones(len(nodes)), ends), shape=self.gains.shape).tocoo()
        forced = held.data > neighbours_spared(self.problem)[held.row]
        for node, other in zip(held.row[forced], held.col[forced], strict=True):
            if self.leader[node] != self.leader[other]:
                self.join(Merge(self.leader[node], self.leader[other], 0, 0))
        return len(self.merges) > before

    def join_dominant(self) -> bool:
        """One pass over the groups, each tried with the few that it gains most from."""
        before = len(self.merges)
        for i in np.unique(self.leader).tolist():
            partners = np.flatnonzero(self.gains[i] > 0)
            partners = partners[np.argsort(-self.gains[i, partners], kind="stable")[:4]]
            trials = (Merge(i, j, p, q) for j in partners.tolist() for p, q in self._ratios(i, j))
            if merge := next(filter(self._dominates, trials), None):
                self.join(merge)
        return len(self.merges) > before

    def _ratios(self, i: int, j: int) -> list[tuple[int, int]]:
        """For a pendant group, for twins, and for twins of unequal weight."""
        share = round(1000 * self.volume[i] / (self.volume[i] + self.volume[j]))
        return [(1, 0), (1, 1), (max(1000 - share, 1), share)]

    def _dominates(self, merge: Merge) -> bool:
        """Whether (p + q)·g[i,j] ≥ Σ_k |p·g[i,k] − q·g[j,k]| over the other groups k.

        Where i and j are apart, p times the gain of moving i to j plus q times that of moving j
        to i is at least the difference of the two sides. So one move loses nothing, and neither
        adds a community.
        """
        i, j, p, q = merge
        unlike = np.abs(p * self.gains[i] - q * self.gains[j])
        unlike[i] = unlike[j] = 0
        size = (p * self.volume[i] + q * self.volume[j]) / self.volume.max() + unlike.sum()
        return bool((p + q) * self.gains[i, j] >= unlike.sum() + _MARGIN * size)
