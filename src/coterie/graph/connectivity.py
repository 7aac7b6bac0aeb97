"""Connected components of a list of pairs, and of the communities of a partition."""

import numpy as np
from scipy import sparse

from coterie.graph.arrays import Indices
from coterie.graph.network import Labels, Network


def linked(n: int, pairs: Indices | Labels) -> Labels:
    """The finest partition of n nodes that keeps these pairs together, numbered by first node."""
    if len(pairs) == 0:
        return np.arange(n, dtype=np.int32)
    from scipy.sparse.csgraph import connected_components  # slow to import

    links = sparse.csr_array((np.ones(len(pairs), np.bool_), tuple(pairs.T)), shape=(n, n))
    return connected_components(links, directed=False)[1].astype(np.int32)


def pieces(network: Network, labels: Labels) -> Labels:
    """Each community split into its connected parts."""
    inside = labels[network.tails] == labels[network.heads]
    return linked(network.n, np.column_stack([network.tails[inside], network.heads[inside]]))
