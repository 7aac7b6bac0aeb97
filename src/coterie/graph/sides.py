"""The two sides of a bipartite graph, where the graph itself settles them."""

from collections.abc import Hashable

import numpy as np

from coterie.errors import InputError
from coterie.graph.connectivity import linked
from coterie.graph.network import Network

_ADVICE = "give the sides as blocks, or as the node attribute 'bipartite'"


def two_colouring(network: Network) -> dict[Hashable, int]:
    """The side of each node. One without edges goes to side 0, which changes no value.

    In the double cover, each edge joins one copy of a node to the other copy of its neighbour.
    """
    n, tails, heads = network.n, network.tails.astype(np.int64), network.heads
    cover = linked(
        2 * n, np.column_stack([np.append(tails, tails + n), np.append(heads + n, heads)])
    )
    for node in np.flatnonzero(cover[:n] == cover[n:])[:1]:
        name = network.names[node]
        raise InputError(f"the graph is not bipartite: an odd cycle is connected to node {name!r}")
    if len(np.unique(network.components[tails])) > 1:
        raise InputError(f"the graph is not connected, so its sides are ambiguous; {_ADVICE}")
    return dict(zip(network.names, (1 * (cover[:n] == cover[heads[0]])).tolist(), strict=True))
