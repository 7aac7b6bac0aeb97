"""A part of the search: the partitions that keep some pairs of nodes together and others apart."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.limits import Limits
from coterie.exact.persistence import shapes
from coterie.exact.persistence.terms import Graph, Sets, Shape, sets_of
from coterie.graph.arrays import Indices, Mask

Pair = tuple[int, int]


class Decision(NamedTuple):
    pair: Pair
    together: bool


#: The decisions that lead from the root to a branch.
Path = tuple[Decision, ...]


class Branch:
    """Nodes that must stay together form a *block*, which the pricing sees as one node.

    The links of the ``limits`` are decisions that every branch has made.
    """

    def __init__(self, limits: Limits, path: Path) -> None:
        self.limits, self.network, self.path = limits, limits.network, path
        self.decisions = (
            *(Decision((i, j), True) for i, j in limits.must_links.tolist()),
            *(Decision((i, j), False) for i, j in limits.cannot_links.tolist()),
            *path,
        )
        leader = np.arange(self.network.n)
        for (first, second), together in self.decisions:
            if together:
                leader[leader == leader[second]] = leader[first]
        #: One node of each block, and the block of each node.
        self.leaders, self.block = np.unique(leader, return_inverse=True)
        self.size = len(self.leaders)
        pairs = [pair for pair, together in self.decisions if not together]
        #: The pairs of blocks that may not share a community.
        self.apart: Indices = self.block[np.array(pairs, np.int64).reshape(-1, 2)]

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The weight between each two blocks."""
        edges = self.network.adjacency.tocoo()
        tails, heads = self.block[edges.row], self.block[edges.col]
        between = tails != heads
        shape = self.size, self.size
        return sparse.csr_array((edges.data[between], (tails[between], heads[between])), shape)

    @cached_property
    def graph(self) -> Graph:
        limits, blocks, whole = self.limits, self.blocks, np.ones(self.size, np.bool_)
        if limits.connected:
            whole = shapes.are_connected(limits, blocks)
        sizes = float(limits.min_size), float(limits.max_size)
        shape = Shape(*sizes, limits.connected, whole, self.block, *_lists(self.network.adjacency))
        inner = (blocks @ self.network.adjacency) * blocks
        loops = inner.sum(axis=1) + 2 * blocks @ self.network.loops
        totals = blocks @ self.network.volume, blocks.sum(axis=1), loops
        return Graph(*_lists(self.adjacency), self.adjacency.data, *totals, shape)

    @cached_property
    def blocks(self) -> Sets:
        """Each block as a set of nodes."""
        n = self.network.n
        return sparse.csr_array((np.ones(n), (self.block, np.arange(n))), (self.size, n))

    def admits(self, communities: Sets) -> Mask:
        """Which of these sets of nodes have the right shape and obey every decision."""
        return shapes.fit(self.limits, communities) & obey(communities, self.decisions)

    def to_nodes(self, sets: Sets) -> Sets:
        return sets @ self.blocks if self.decisions else sets

    def to_blocks(self, communities: Sets) -> Sets:
        return communities[:, self.leaders] if self.decisions else communities


def _lists(adjacency: sparse.csr_array) -> tuple[Indices, Indices]:
    return adjacency.indptr.astype(np.int64), adjacency.indices.astype(np.int64)


def obey(communities: Sets, decisions: Path) -> Mask:
    """A community may not hold one node of a pair kept together, or both of a pair set apart."""
    obeys = np.ones(communities.shape[0], np.bool_)
    if decisions:
        pairs, together = map(np.array, zip(*decisions, strict=True))
        held = (communities @ sets_of(pairs, communities.shape[1]).T).tocoo()
        obeys[held.row[held.data == np.where(together[held.col], 1, 2)]] = False
    return obeys
