"""Splits a problem into parts that are proved one by one, and adds up what they report."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from coterie.graph.arrays import Indices
from coterie.graph.network import Network
from coterie.objectives.persistence import Persistence
from coterie.objectives.problem import TOLERANCE
from coterie.search import Search


@dataclass(frozen=True)
class Part:
    """The plain persistence problem on some nodes, all of which have edges."""

    nodes: Indices  # their positions in the whole network
    search: Search
    limit: int | None  # on the number of communities
    margin: float  # the reduced cost that the pricing may overlook in one community

    @property
    def network(self) -> Network:
        return self.search.problem.network

    @property
    def cutoff(self) -> float:
        """Like ``Search.cutoff``, but so close that all parts together stay within tolerance."""
        return self.search.value + 2 * self.margin * len(self.nodes)

    def tighten(self, bound: float) -> None:
        """Report a bound on the partitions that beat the incumbent."""
        self.search.tighten(max(bound, self.search.value))


class Parts:
    """The components, since splitting a community between two of them never loses anything.

    A limit on the number of communities, or an excluded partition, ties them into one part.
    Nodes without edges are left out: they change no value, wherever they go.
    """

    def __init__(self, problem: Persistence, search: Search) -> None:
        self._problem, self._search = problem, search
        self._labels = np.zeros(problem.network.n, np.int32)
        self._parts = [self._part(*piece) for piece in _pieces(problem)]
        for part in self._parts:
            self._copy_incumbent(part)
            part.search.forward = partial(self._receive, part)
        search.offer(self._labels)
        self._add_bounds()

    def __iter__(self) -> Iterator[Part]:
        """Smallest first, so that a time limit leaves the least open."""
        return iter(sorted(self._parts, key=lambda part: len(part.nodes)))

    def _part(self, nodes: Indices, network: Network) -> Part:
        whole, limit = self._search, self._problem.limits.count_limit
        problem = Persistence(network, max_communities=limit)
        for known in self._problem.listed:
            problem = problem.after(known[nodes])
        search = Search(problem, whole.clock, whole.settings)
        search.tighten(problem.cheap_bound())
        search.offer(problem.fallback())
        if whole.best is not None:
            search.offer(whole.best[nodes])
        return Part(nodes, search, limit, TOLERANCE / 10 / self._problem.network.n)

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
            self._labels[self._problem.network.volume == 0] = self._labels[part.nodes[0]]

    def _add_bounds(self) -> None:
        bounds = (part.search.bound for part in self._parts)
        self._search.tighten(math.fsum(bounds) + self._problem.offset)


def _pieces(problem: Persistence) -> Iterator[tuple[Indices, Network]]:
    """The nodes of each part, and the network among them."""
    network = problem.network
    tied = problem.limits.count_limit or problem.listed
    piece = np.zeros(network.m, np.int32) if tied else network.components[network.tails]
    order = np.argsort(piece, kind="stable")
    for edges in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1):
        ends = np.array([network.tails[edges], network.heads[edges]], np.int64)
        nodes, (tails, heads) = np.unique(ends, return_inverse=True)
        yield nodes, Network.build(range(len(nodes)), tails, heads, network.weights[edges])
