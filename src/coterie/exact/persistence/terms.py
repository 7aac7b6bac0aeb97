"""What the parts of the pricing for persistence tell each other.

The value of a community S is 1 − cut(S) / vol(S), or 0 with no volume.
"""

from typing import NamedTuple

from coterie.graph.arrays import Floats, Indices, Mask


class Knapsacks(NamedTuple):
    """The rows that some set could break, side by side: Σ loads over the members ≤ limit.

    The loads of a side are whole numbers over a power of two, so their sums are exact.
    """

    loads: Floats  # sides by blocks; the heaviest node of the network has from 1 to 2
    limits: Floats
    floors: Floats  # the least total that the other limit of the same row allows
    leading: Indices  # one side of each row
    packing: bool  # no load is negative, so every part of a set that fits also fits


class Paths(NamedTuple):
    """What ``connected`` asks. It is about the nodes of the network, not about blocks."""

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
    loops: Floats  # their part of the volume
    sides: Knapsacks
    paths: Paths


class Growth(NamedTuple):
    """A set S, and the larger sets that are still looked for."""

    volume: float  # of S
    cut: float  # of S
    room: float  # S + T is wanted only if its cut / volume and the prices of T add up to less
    low: float  # and its volume is at least this
    high: float  # and at most this
    drops_members: bool  # whether the best set gains nothing by losing a node of S, rows permitting
    drops_free: bool  # and whether it gains nothing by losing a node of T


class Scratch(NamedTuple):
    """Work space of the exact pricing, with an entry for each node unless it says otherwise."""

    price: Floats  # with a share of the subset-row duals that adding the node would bring on
    link: Floats  # weight to S
    slack: Floats
    credit: Floats  # the most that a free node adds to the surplus
    profit: Floats  # what a free node adds to a linear bound
    spare: Floats
    duals: Floats  # the sum over the subsets that the node is in
    free: Indices
    colour: Indices
    taken: Mask  # for each colour
    flow: Floats  # for each entry of the adjacency lists
    by_density: Indices  # for each side, the nodes in rising order of load per volume
    room: Floats  # for each side, what S leaves of the limit
    leeway: Floats  # for each side, the least that S + T leaves of it
    relief: Floats  # for each side, how much more is left if T is not empty
    rate: Floats  # for each side, its last multiplier in the flow bound
    reached: Mask  # for each node of the network
    queue: Indices  # likewise
