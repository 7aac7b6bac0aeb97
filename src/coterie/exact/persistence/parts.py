"""Splits a problem into parts that are proved one by one, and adds up what they report."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from coterie.constraints.limits import Limits
from coterie.graph.arrays import Indices
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels, Network
from coterie.objectives.persistence import Persistence
from coterie.objectives.problem import TOLERANCE
from coterie.search import Search

#: No partition has a negative value, so a bound below this closes a branch with no incumbent.
_FLOOR = -0.01


@dataclass(frozen=True)
class Part:
    """A persistence problem on some of the nodes. Its values leave out the offset."""

    nodes: Indices  # their positions in the whole network
    problem: Persistence
    search: Search
    margin: float  # the reduced cost that the pricing may overlook in one community

    @property
    def network(self) -> Network:
        return self.problem.network

    @cached_property
    def limits(self) -> Limits:
        """Those that the search must enforce, and a place for the nodes that could go anywhere."""
        problem, volume = self.problem, self.network.volume
        limits = problem.under(*problem.binding).limits
        matters = np.bincount(limits.groups, problem.pinned | (volume > 0)) > 0
        idle = np.flatnonzero(~matters[limits.groups])
        placed = np.column_stack([np.full(len(idle), volume.argmax()), idle])
        return replace(limits, must_links=np.vstack([limits.must_links, placed]))

    @property
    def value(self) -> float:
        """The value to beat."""
        return max(self.search.value - self.problem.offset, _FLOOR)

    @property
    def cutoff(self) -> float:
        """Like ``Search.cutoff``, but so close that all parts together stay within tolerance."""
        return self.value + 2 * self.margin * len(self.nodes)

    @property
    def closed(self) -> bool:
        return self.search.bound <= self.search.value + 2 * self.margin * len(self.nodes)

    def tighten(self, bound: float) -> None:
        """Report a bound on the partitions that beat the incumbent."""
        self.search.tighten(max(bound + self.problem.offset, self.search.value))


def parts_of(problem: Persistence, search: Search) -> list[Part]:
    """Smallest first, so that a time limit leaves the least open."""
    n = problem.network.n
    margin = TOLERANCE / 10 / n
    _begin(problem, search)
    if search.bound == -math.inf:
        return []
    if not is_separable(problem):
        return [Part(np.arange(n), problem, search, margin)]
    return sorted(_Components(problem, search, margin).parts, key=lambda part: len(part.nodes))


def is_separable(problem: Persistence) -> bool:
    """Whether each component can be solved by itself, with the limits that fall within it."""
    limits = problem.limits
    free = (limits.min_communities, limits.max_communities) == (1, problem.network.n)
    free &= limits.min_size == 1 or limits.connected
    return free and all(c.within_limits for c in problem.constraints)


def _begin(problem: Persistence, search: Search) -> None:
    search.tighten(-math.inf if problem.contradiction() else problem.cheap_bound())
    search.offer(problem.fallback())


class _Components:
    """The components of the edges and must-links, where no community need span two of them.

    One without edges is a group of must-links. It stays as it is, and is no part.
    """

    def __init__(self, problem: Persistence, search: Search, margin: float) -> None:
        self._problem, self._search = problem, search
        network = problem.network
        edges = np.column_stack([network.tails, network.heads])
        piece = linked(network.n, np.vstack([edges, problem.limits.must_links]))
        members = _by_label(piece)
        self._labels = np.array([nodes[0] for nodes in members], np.int32)[piece]
        self.parts = [
            self._part(members[piece[network.tails[own[0]]]], own, margin)
            for own in _by_label(piece[network.tails])
        ]
        for part in self.parts:
            self._copy_incumbent(part)
            part.search.forward = partial(self._receive, part)
        search.offer(self._labels)
        self._add_bounds()

    def _part(self, nodes: Indices, edges: Indices, margin: float) -> Part:
        whole, network, limits = self._search, self._problem.network, self._problem.limits
        tails, heads = np.searchsorted(nodes, [network.tails[edges], network.heads[edges]])
        together, apart = (
            np.searchsorted(nodes, links[np.isin(links, nodes).all(axis=1)]).tolist()
            for links in (limits.must_links, limits.cannot_links)
        )
        problem = Persistence(
            Network.build(range(len(nodes)), tails, heads, network.weights[edges]),
            together=together,
            apart=apart,
            min_size=limits.min_size if limits.min_size > 1 else None,
            max_size=limits.max_size if limits.max_size < len(nodes) else None,
            connected=limits.connected,
        )
        search = Search(problem, whole.clock, whole.settings)
        _begin(problem, search)
        if whole.best is not None:
            search.offer(whole.best[nodes])
        return Part(nodes, problem, search, margin)

    def _receive(self, part: Part, action: str, _: tuple[Any, ...]) -> None:
        if action == "offer":
            self._copy_incumbent(part)
            self._search.offer(self._labels)
        else:
            self._add_bounds()

    def _copy_incumbent(self, part: Part) -> None:
        """Communities are named after nodes of their own part, so no two parts share a name."""
        if part.search.best is not None:
            self._labels[part.nodes] = part.nodes[part.search.best]

    def _add_bounds(self) -> None:
        bounds = (part.search.bound for part in self.parts)
        self._search.tighten(math.fsum(bounds) + self._problem.offset)


def _by_label(labels: Labels) -> list[Indices]:
    """The rising positions of each label that occurs."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
