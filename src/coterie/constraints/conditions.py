"""The five cohesion conditions. They count neighbours: weights and loops play no part.

=============  ===========  ========================================================
strong         every node   has more neighbours inside than outside
almost-strong  every node   the same, but one of exactly two neighbours is enough
semi-strong    every node   has more neighbours inside than in any other community
weak           a community  has more edge ends inside than edges leaving
extra-weak     a community  has more edge ends inside than edges to any other one
=============  ===========  ========================================================

A node with no neighbour is exempt, and so is a community of such nodes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.graph.network import Labels, Network


class Condition(NamedTuple):
    per_node: bool  # or per community
    per_rival: bool  # inside is compared with each other community in turn, or with all together
    spares_degree_two: bool = False


CONDITIONS = {
    "strong": Condition(per_node=True, per_rival=False),
    "almost-strong": Condition(per_node=True, per_rival=False, spares_degree_two=True),
    "semi-strong": Condition(per_node=True, per_rival=True),
    "weak": Condition(per_node=False, per_rival=False),
    "extra-weak": Condition(per_node=False, per_rival=True),
}


def neighbours_needed(network: Network, cohesion: str) -> NDArray[np.int64]:
    """How many neighbours each node must keep inside under strong or almost-strong."""
    needed = np.where(network.degree > 0, network.degree // 2 + 1, 0)
    if CONDITIONS[cohesion].spares_degree_two:
        needed[network.degree == 2] = 1
    return needed


def neighbours_spared(network: Network, cohesion: str) -> NDArray[np.int64]:
    """The most neighbours that each node can have outside its community, under a node condition.

    Under semi-strong, one neighbour outside takes two inside.
    """
    if CONDITIONS[cohesion].per_rival:
        return np.maximum(network.degree - 2, 0)
    return network.degree - neighbours_needed(network, cohesion)


def breaking(network: Network, labels: Labels, cohesion: str) -> NDArray[np.intp]:
    """The nodes that break the condition. Under weak and extra-weak, all of a community do."""
    condition = CONDITIONS[cohesion]
    count = int(labels.max()) + 1
    unit = np.arange(network.n, dtype=np.int32) if condition.per_node else labels
    size = network.n if condition.per_node else count
    source, target = np.repeat(unit, network.degree), labels[network.adjacency.indices]
    leaves = np.repeat(labels, network.degree) != target
    inside = np.bincount(source[~leaves], minlength=size)
    outside = np.bincount(source[leaves], minlength=size)
    if condition.per_rival:
        ends = (np.ones(outside.sum(), np.int64), (source[leaves], target[leaves]))
        outside = sparse.csr_array(ends, shape=(size, count)).max(axis=1).toarray()
    fails = (inside <= outside) & (outside > 0)
    if condition.spares_degree_two:
        fails &= (inside != 1) | (outside != 1)
    return np.flatnonzero(fails[unit])


def explain(network: Network, node: int, cohesion: str) -> str:
    """A sentence about a node that ``breaking`` returned."""
    who = "node" if CONDITIONS[cohesion].per_node else "the community of node"
    return f"{who} {network.names[node]!r} breaks the {cohesion} condition"
