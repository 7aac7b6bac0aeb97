"""Short paths that join given nodes: the Voronoi heuristic for the Steiner tree problem."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coterie.graph.arrays import Indices, Mask
from coterie.runtime.compiled import helper, kernel, widen


@kernel
def steiner_tree(
    start: Indices | NDArray[np.uint32],
    neighbours: Indices | NDArray[np.uint32],
    usable: Mask,
    terminals: Indices,
    random: Generator,
    work: Indices,
) -> Indices:
    """A connected set of the distinct terminals and of usable nodes. Empty if there is none.

    A breadth-first search spreads from each terminal, and where two first meet, the path is taken.
    Two terminals get a shortest path. Chance breaks the ties.
    """
    n, apart = len(usable), len(terminals)
    depth, taken = np.zeros(n, np.int64), np.zeros(n, np.bool_)
    queue, before, parent = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    begin, end = 0, apart
    for i in range(apart):
        node = queue[i] = terminals[i]
        depth[node], taken[node], parent[node] = 1, True, node
    work[0] += n // 8
    while apart > 1 and begin < end:
        layer, begin = queue[begin:end], end
        for outward in range(2):  # edges within the layer close shorter paths
            first = int(random.random() * len(layer))
            for i in range(len(layer)):
                node = layer[(first + i) % len(layer)]
                work[0] += 1 + start[node + 1] - start[node]
                for other in neighbours[start[node] : start[node + 1]]:
                    if outward and depth[other] == 0 and usable[other]:
                        depth[other], before[other], parent[other] = depth[node] + 1, node, node
                        queue[end], end = other, end + 1
                    elif depth[other] == depth[node] + outward:
                        ours, theirs = find(parent, node), find(parent, widen(other))
                        if ours != theirs:
                            parent[ours], apart = theirs, apart - 1
                            for step in (node, widen(other)):
                                while not taken[step]:
                                    taken[step], step = True, before[step]
    count = 0
    for i in range(end if apart == 1 else 0):
        queue[count] = queue[i]
        count += taken[queue[i]]
    return queue[:count].copy()


@helper
def find(parent: Indices, node: int) -> int:
    """The root of a node in a union-find forest, by path halving."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
