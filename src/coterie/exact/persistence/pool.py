"""The communities met so far, which all branches share."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from coterie.exact.persistence.terms import Sets
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Network


class Pool:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.communities: Sets = sparse.csr_array((0, network.n))
        self.values: Floats = np.zeros(0)
        self._position: dict[bytes, int] = {}

    def value_of(self, communities: Sets) -> Floats:
        links = communities @ self.network.adjacency
        cut = (links - links * communities).sum(axis=1)
        volume = communities @ self.network.volume
        return 1 - np.divide(cut, volume, out=np.ones(len(cut)), where=volume > 0)

    def add(self, communities: Sets) -> Indices:
        """Store those that are new, and return the distinct positions of all."""
        members = communities.sorted_indices().indices.astype(np.int32)
        positions, new = set(), []
        for row, (start, end) in enumerate(pairwise(communities.indptr.tolist())):
            key = members[start:end].tobytes()
            if key not in self._position:
                self._position[key] = len(self._position)
                new.append(row)
            positions.add(self._position[key])
        if new:
            added = communities[new]
            self.communities = sparse.vstack([self.communities, added], format="csr")
            self.values = np.append(self.values, self.value_of(added))
        return np.array(sorted(positions), np.int64)
