"""A fractional solution. Most pairs are apart in it, so only the others are stored."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from coterie.exact.cliques.groups import Groups
from coterie.graph.arrays import Floats, Indices


@dataclass(frozen=True)
class Point:
    count: int  # of groups
    pairs: Indices  # by their numbers: see ``cuts``
    values: Floats

    @classmethod
    def of(cls, groups: Groups, pairs: Indices, values: Floats) -> Self:
        """Without the pairs at 0, and those that must be apart."""
        pairs, values = pairs[values > 0], values[values > 0]
        allowed = groups.costs[pairs] > -np.inf
        return cls(groups.count, pairs[allowed], values[allowed])

    def among(self, groups: Groups, position: Indices) -> "Point":
        """Where group g has become position[g] of ``groups``, or has gone if that is negative."""
        i, j = (position[end] for end in np.divmod(self.pairs, self.count))
        return Point.of(groups, i * groups.count + j, self.values * ((i >= 0) & (j >= 0)))

    @cached_property
    def rows(self) -> sparse.csr_array:
        """Symmetric, with a unit diagonal."""
        (i, j), own = np.divmod(self.pairs, self.count), np.arange(self.count)
        values = np.concatenate([self.values, self.values, np.ones(self.count)])
        return sparse.csr_array(
            (values, (np.concatenate([i, j, own]), np.concatenate([j, i, own])))
        )

    def dense(self) -> Floats:
        return self.rows.toarray()
