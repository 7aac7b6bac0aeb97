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


def least_sizes(network: Network, cohesion: str) -> NDArray[np.int64]:
    """For each node, a size below which no community that meets the condition can hold it."""
    degree = network.degree
    if cohesion in ("strong", "almost-strong"):
        return 1 + neighbours_needed(network, cohesion)
    if cohesion == "semi-strong":  # one neighbour inside would tie with any other outside
        return 1 + np.minimum(degree, 2)
    return _least_weak_sizes(degree) if cohesion == "weak" else 1 + np.minimum(degree, 1)


def _least_weak_sizes(degree: NDArray[np.int64]) -> NDArray[np.int64]:
    """A weak community of s nodes with neighbours has degrees that sum to under 2 s (s − 1)."""
    rising = np.sort(degree[degree > 0])
    size = np.arange(1, len(rising) + 1)
    room = 2 * size * (size - 1) - (np.cumsum(rising) - rising)  # left by the s − 1 least degrees
    fits = np.searchsorted(np.maximum.accumulate(room), degree, side="right")
    return np.where(degree > 0, fits + 1, 1)


def most_cohesive(network: Network, cohesion: str, min_size: int) -> int:
    """The number of communities is the sum over nodes of 1 / (the size of the node's community).

    A weak community of two nodes is an edge whose ends have three neighbours at most.
    """
    sizes, degree = least_sizes(network, cohesion), network.degree
    if cohesion == "weak":
        tails, heads = network.adjacency.tocoo().coords
        paired = np.isin(np.arange(network.n), tails[degree[tails] + degree[heads] < 4])
        sizes[(sizes == 2) & ~paired] = 3
    return int((1 / np.maximum(sizes, min_size)).sum() + 1e-6)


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
