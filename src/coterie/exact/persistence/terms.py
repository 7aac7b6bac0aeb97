"""What the parts of the pricing for persistence tell each other.

The value of a community S is 1 − cut(S) / vol(S), or 0 with no volume.
"""

from typing import NamedTuple

from coterie.graph.arrays import Floats, Indices, Mask


class Shape(NamedTuple):
    """The rules for one community. They are about the nodes of the network, not about blocks."""

    min_size: float
    max_size: float
    connected: bool
    whole: Mask  # for each block: it is connected, or need not be
    block: Indices  # of each node
    start: Indices  # the adjacency lists of the network
    neighbour: Indices


class BlockGraph(NamedTuple):
    """Adjacency lists without loops, which count in ``volume``. Each node stands for a block."""

    start: Indices
    neighbour: Indices
    weight: Floats
    volume: Floats
    size: Floats
    loops: Floats  # their part of the volume
    shape: Shape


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
