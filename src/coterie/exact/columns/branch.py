"""A part of the search: the partitions that keep some nodes together and others apart."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import incidence
from coterie.constraints.limits import Limits
from coterie.constraints.rows import Rows
from coterie.exact.columns.terms import Sets
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.connectivity import linked

Pair = tuple[int, int]


class Decision(NamedTuple):
    pair: Pair
    together: bool


class Branch:
    """Nodes that must stay together form a *block*, which the pricing sees as one node.

    The ``decisions`` lead to it from the root, and come on top of the links of the ``limits``.
    """

    def __init__(self, limits: Limits, decisions: tuple[Decision, ...] = ()) -> None:
        self.limits, self.network, self.decisions = limits, limits.network, decisions
        joined = [pair for pair, together in decisions if together]
        parted = [pair for pair, together in decisions if not together]
        self._links = limits.linking(
            *(np.array(p, np.int64).reshape(-1, 2) for p in (joined, parted))
        )
        #: The block of each node, and one node of each block.
        self.block = self._links.groups.astype(np.int64)
        self.leaders = np.unique(self.block, return_index=True)[1]
        self.size = len(self.leaders)

    @cached_property
    def blocks(self) -> Sets:
        """Each block as a set of nodes."""
        n = self.network.n
        return sparse.csr_array((np.ones(n), (self.block, np.arange(n))), (self.size, n))

    @cached_property
    def apart(self) -> Sets:
        """The sets of blocks of which no two may share a community.

        A block with a 2 holds two nodes of such a set, and so fits no community.
        """
        return self._links.apart @ self.blocks.T.tocsr()

    @cached_property
    def rows(self) -> Rows:
        """With the loads of the blocks."""
        return self.limits.rows.contract(self._links.groups)

    @cached_property
    def volume(self) -> Floats:
        return self.blocks @ self.network.volume

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The weight between each two blocks."""
        edges = self.network.adjacency.tocoo()
        tails, heads = self.block[edges.row], self.block[edges.col]
        between = tails != heads
        shape = self.size, self.size
        return sparse.csr_array((edges.data[between], (tails[between], heads[between])), shape)

    def admits(self, communities: Sets) -> Mask:
        """Which of these sets of nodes meet the limits and obey every decision."""
        rows, links = self.limits.rows, self._links
        admitted = rows.admit(communities @ rows.loads) & _obey(communities, links.apart, False)
        if self.size < self.network.n:
            admitted &= _obey(communities, self.blocks, True)
        return admitted & self.are_connected(communities) if links.connected else admitted

    def are_connected(self, communities: Sets) -> Mask:
        """Each set gets its own copy of its members, and the pieces of all are found at once."""
        inside, tails, heads = communities.toarray() > 0, self.network.tails, self.network.heads
        copy = (np.cumsum(inside) - 1).reshape(inside.shape)
        at, edge = np.nonzero(inside[:, tails] & inside[:, heads])
        owner = np.nonzero(inside)[0]
        piece = linked(len(owner), np.column_stack([copy[at, tails[edge]], copy[at, heads[edge]]]))
        first = np.unique(piece, return_index=True)[1]
        return np.bincount(owner[first], minlength=len(inside)) == 1

    def may_join(self, a: Indices, b: Indices) -> Mask:
        """Whether each of the blocks a could still share a community with its block in b."""
        rivals = self.apart.T.tocsr()
        return self.rows.may_join(a, b) & ((rivals[a] * rivals[b]).sum(axis=1) == 0)

    def to_nodes(self, sets: Sets) -> Sets:
        return sets @ self.blocks if self.size < self.network.n else sets

    def to_blocks(self, communities: Sets) -> Sets:
        return communities[:, self.leaders] if self.size < self.network.n else communities


def obey(communities: Sets, decision: Decision) -> Mask:
    pair = incidence(np.array([decision.pair]), communities.shape[1])
    return _obey(communities, pair, decision.together)


def _obey(communities: Sets, sets: Sets, together: bool) -> Mask:
    """A community holds all or none of a set that is together, and at most one of any other."""
    obeys = np.ones(communities.shape[0], np.bool_)
    if sets.shape[0]:
        held = (communities @ sets.T).tocoo()
        broken = held.data < np.diff(sets.indptr)[held.col] if together else held.data > 1
        obeys[held.row[broken]] = False
    return obeys
