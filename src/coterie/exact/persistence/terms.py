"""What the master problem and the pricing searches tell each other.

The value of a community S is 1 − cut(S) / vol(S), or 0 with no volume. Its reduced cost is that
less the duals of its constraints. The master maximises, so pricing looks for positive ones.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.arrays import Floats, Indices, Mask

#: One row for each set, with a 1.0 in the column of each member.
Sets: TypeAlias = sparse.csr_array


def sets_of(members: Sequence[Indices] | Indices, n: int) -> Sets:
    """The sets with these lists of members, out of ``n`` nodes."""
    start = np.cumsum([0, *map(len, members)])
    columns = np.concatenate([np.zeros(0, np.int64), *members])
    return sparse.csr_array((np.ones(len(columns)), columns, start), (len(members), n))


class OutOfTime(Exception):
    """The clock has expired."""


class Shape(NamedTuple):
    """The rules for one community. They are about the nodes of the network, not about blocks."""

    min_size: float
    max_size: float
    connected: bool
    whole: Mask  # for each block: it is connected, or need not be
    block: Indices  # of each node
    start: Indices  # the adjacency lists of the network
    neighbour: Indices


class Graph(NamedTuple):
    """Adjacency lists without loops, which count in ``volume``. Each node stands for a block."""

    start: Indices
    neighbour: Indices
    weight: Floats
    volume: Floats
    size: Floats
    loops: Floats  # their part of the volume
    shape: Shape


class Prices(NamedTuple):
    """The duals. A community pays for its nodes, for each two nodes of a subset, and once."""

    node: Floats
    subsets: Indices  # the nodes of each subset-row cut, filled up with -1
    subset_row: Floats  # the duals of those cuts, never negative
    cardinality: float  # the dual of the cardinality constraint: negative if there are too few


#: What the exact pricing has decided about a node: the set S is IN, and may grow by FREE nodes.
OUT, FREE, IN = 0, 1, 2
States = NDArray[np.int8]


class Growth(NamedTuple):
    """A set S, and the larger sets that are still looked for."""

    volume: float  # of S
    cut: float  # of S
    room: float  # S + T is wanted only if its cut / volume and the prices of T add up to less
    low: float  # and its volume is at least this
    high: float  # and at most this
    size: float  # of S
    drops_members: bool  # whether the best set gains nothing by losing a node of S, size permitting
    drops_free: bool  # and whether it gains nothing by losing a node of T


class Scratch(NamedTuple):
    """Work space of the exact pricing, with an entry for each node unless it says otherwise."""

    price: Floats  # with a share of the subset-row duals that adding the node would bring on
    link: Floats  # weight to S
    slack: Floats
    credit: Floats  # the most that a free node adds to the surplus
    load: Floats
    spare: Floats
    free: Indices
    colour: Indices
    taken: Mask  # for each colour
    by_density: Indices  # the nodes in order of volume per size
    flow: Floats  # for each entry of the adjacency lists
    size_rate: Floats  # one entry: the last multiplier of the size limits
    reached: Mask  # for each node of the network
    queue: Indices  # likewise
