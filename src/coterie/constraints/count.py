"""Limits on the number of communities: ``min_communities`` and ``max_communities``."""

from dataclasses import replace
from typing import Any

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import VIOLATION, PairInequalities, first_nodes
from coterie.constraints.limits import Limits, no_pairs
from coterie.errors import whole_number
from coterie.graph.arithmetic import totals
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network

#: A certificate has the volumes of ``_balance`` as whole multiples of one over this.
_UNIT = 2**52


class _Count(Constraint):
    within_limits = True
    #: +1 for an upper limit, −1 for a lower one.
    _sign: int

    def __init__(self, network: Network, value: Any) -> None:
        super().__init__(network, whole_number(self.keyword, value, 1))
        self._limit = min(self.value, network.n + 1)

    def violation(self, labels: Labels) -> str | None:
        count = int(np.count_nonzero(np.bincount(labels)))
        if self._sign * (count - self._limit) <= 0:
            return None
        return f"it has {count} communities, and {self.keyword} is {self.value}"


class MinCommunities(_Count):
    keyword = "min_communities"
    survives_splitting = True
    _sign = -1

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, min_communities=max(limits.min_communities, self._limit))

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        return [_forest(x, groups, self._limit)]


class MaxCommunities(_Count):
    keyword = "max_communities"
    always_stored = True
    _sign = 1

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, max_communities=min(limits.max_communities, self._limit))

    def pinned(self) -> Mask:
        return np.zeros(self.network.n, np.bool_)

    def must_links(self, groups: Labels) -> Indices:
        nodes = np.arange(self.network.n)
        return np.column_stack([nodes, 0 * nodes]) if self._limit == 1 else no_pairs()

    def mending_merges(self, labels: Labels) -> Indices:
        used = np.unique(labels)
        if len(used) <= self._limit:
            return no_pairs()
        return np.column_stack([np.repeat(used, len(used)), np.tile(used, len(used))])

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        volume = totals(groups, self.network.volume, len(x))
        return [_pigeonhole(x, groups, self._limit), _balance(x, groups, volume, self._limit)]


def _pigeonhole(x: Floats, groups: Labels, most: int) -> PairInequalities:
    """Clique inequalities: groups that outnumber the communities make the pairs of an even spread.

    So two of any ``most`` + 1 are together. A set is grown greedily from each group.
    """
    n, size = len(x), min(len(x), 2 * most + 1)
    if n <= most:
        return PairInequalities.of([])
    seeds = np.arange(n)
    members, shared, pull = [seeds], [np.zeros(n)], x.copy()
    for _ in range(size - 1):
        pull[seeds, members[-1]] = np.inf
        members.append(pull.argmin(axis=1))
        shared.append(shared[-1] + pull[seeds, members[-1]])
        pull += x[members[-1]]
    needed = np.cumsum(np.arange(size) // most)
    shortfall = (needed - np.column_stack(shared)) / np.arange(1, size + 1) ** 2
    grown, last = np.column_stack(members), shortfall.argmax(axis=1)
    violated = shortfall[seeds, last] * (last + 1) ** 2 > VIOLATION
    inside = np.arange(size) <= last[violated, None]
    sets = np.unique(np.sort(np.where(inside, grown[violated], n), axis=1), axis=0)  # n fills up
    first, second = np.triu_indices(size, 1)
    cut, pair = np.nonzero(sets[:, second] < n)
    terms = cut, sets[cut, first[pair]], sets[cut, second[pair]], -1
    nodes = first_nodes(groups)
    reasons = (("pigeonhole", nodes[chosen[chosen < n]]) for chosen in sets)
    return PairInequalities.of(-needed[(sets < n).sum(axis=1) - 1], terms).because(reasons)


def _balance(x: Floats, groups: Labels, volume: Floats, most: int) -> PairInequalities:
    """Σ volume[i]·volume[j]·x[i,j] ≥ (Σ volume)² / ``most``, over ordered pairs and i = j.

    The left side sums the squared volumes of the communities, and is least where they are equal.
    The inequality gives way a little, so that it holds in spite of rounding.
    """
    n, size = len(x), volume / volume.mean()
    least = n * n / most * (1 - 1e-12)
    if size @ x @ size > least - VIOLATION:
        return PairInequalities.of([])
    i, j = np.indices(x.shape)
    reason = "balance", first_nodes(groups), [round(s * _UNIT) for s in size.tolist()], _UNIT
    return PairInequalities.of([-least], (0, i, j, -np.outer(size, size))).because([reason])


def _forest(x: Floats, groups: Labels, fewest: int) -> PairInequalities:
    """A spanning tree of the groups has at least ``fewest`` − 1 pairs that are apart.

    The tree of the greatest weight is the one to check.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree  # slow to import

    i, j = minimum_spanning_tree(np.triu(2 - x, 1)).nonzero()
    cut = PairInequalities.of([len(x) - fewest], (0, i, j, 1)).violated(x)
    return cut.because(("forest", first_nodes(groups)[np.column_stack([i, j])]) for _ in cut.limits)
