"""The pricing problem: a set of nodes with a gain for each pair in it, under linear rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from coterie.constraints.rows import Sides
from coterie.graph.arrays import Floats, Indices


class Knapsack(NamedTuple):
    """A set is worth the ``own`` value of each node and the gain of each pair.

    It is allowed if its loads are at most the ``limits``, side by side.
    """

    own: Floats
    gains: Floats  # symmetric, with a zero diagonal
    loads: Floats  # sides by nodes; whole numbers, so that their sums are exact
    limits: Floats
    #: The pairs that gain, as adjacency lists.
    start: Indices
    neighbour: Indices

    @classmethod
    def of(cls, own: Floats, gains: Floats, sides: Sides) -> "Knapsack":
        gaining = sparse.csr_array(gains > 0)
        lists = gaining.indptr.astype(np.int64), gaining.indices.astype(np.int64)
        loads = np.ascontiguousarray(sides.loads.T, np.float64)
        return cls(own, gains, loads, sides.limits.astype(np.float64), *lists)

    def packing(self) -> "Knapsack":
        """With only the sides that have no negative load, which every part of a set meets too."""
        kept = (self.loads >= 0).all(axis=1)
        return self._replace(loads=self.loads[kept], limits=self.limits[kept])
