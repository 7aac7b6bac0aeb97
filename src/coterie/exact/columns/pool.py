"""The communities met so far, which all branches share."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from coterie.exact.columns.pricer import Pricer
from coterie.exact.columns.terms import Sets
from coterie.graph.arrays import Floats, Indices


class Pool:
    def __init__(self, pricer: Pricer) -> None:
        self.pricer = pricer
        self.communities: Sets = sparse.csr_array((0, pricer.branch.network.n))
        self.values: Floats = np.zeros(0)
        self._position: dict[bytes, int] = {}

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
            self.values = np.append(self.values, self.pricer.values(added))
        return np.array(sorted(positions), np.int64)
