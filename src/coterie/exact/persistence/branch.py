"""A part of the search: the partitions that keep some pairs of nodes together and others apart."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.exact.persistence.terms import Graph, Indices, Sets
from coterie.network import Network


class Decision(NamedTuple):
    first: int
    second: int
    together: bool


#: The decisions that lead from the root to a branch.
Path = tuple[Decision, ...]


class Branch:
    """Nodes that must stay together form a *block*, which the pricing sees as one node."""

    def __init__(self, network: Network, decisions: Path) -> None:
        self.network = network
        self.decisions = decisions
        leader = np.arange(network.n)
        for first, second, together in decisions:
            if together:
                leader[leader == leader[second]] = leader[first]
        #: One node of each block, and the block of each node.
        self.leaders, self.block = np.unique(leader, return_inverse=True)
        self.size = len(self.leaders)
        pairs = [(first, second) for first, second, together in decisions if not together]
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
        start, neighbour = self.adjacency.indptr, self.adjacency.indices
        volume = np.bincount(self.block, self.network.volume)
        return Graph(
            start.astype(np.int64), neighbour.astype(np.int64), self.adjacency.data, volume
        )

    def admits(self, communities: Sets) -> Sets:
        """Which of these sets of nodes obey every decision."""
        obeys = np.ones(len(communities), np.bool_)
        for first, second, together in self.decisions:
            one, other = communities[:, first], communities[:, second]
            obeys &= one == other if together else ~(one & other)
        return obeys

    def to_nodes(self, sets: Sets) -> Sets:
        return np.ascontiguousarray(sets[:, self.block])

    def to_blocks(self, communities: Sets) -> Sets:
        """A block is in where its leader is."""
        return np.ascontiguousarray(communities[:, self.leaders])
