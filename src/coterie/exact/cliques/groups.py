"""A clique partitioning problem after some nodes have been contracted into groups."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels


@dataclass(frozen=True)
class Groups:
    """A partition of the groups is worth ``constant`` plus the ``gains`` of the pairs it joins."""

    of: Labels  # the group of each node
    leaders: Indices  # the node that stands for each group
    gains: Floats  # symmetric, with a zero diagonal; -inf for a pair that must be apart
    constant: float
    volume: Floats  # positive: how much each group matters
    #: Well below the value of every partition: a bound this low shows that there is none.
    floor: float

    @property
    def count(self) -> int:
        return len(self.leaders)

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.of)

    @cached_property
    def costs(self) -> Floats:
        """The gain of each pair by its number: see ``cuts``."""
        return self.gains.ravel()

    @cached_property
    def gaining(self) -> Indices:
        """The numbers of the pairs with a positive gain."""
        return np.flatnonzero(np.triu(self.gains > 0))

    @cached_property
    def undecided(self) -> Indices:
        """The numbers of the pairs that may still be together."""
        return np.flatnonzero(np.triu(self.gains > -np.inf, 1))

    @cached_property
    def mean_gain(self) -> float:
        """The usual size of a gain. Never 0."""
        return float(np.abs(self.gains[self.gains > -np.inf]).mean()) or self.constant - self.floor

    @cached_property
    def scaling(self) -> Floats:
        """Of each group's variables: about 1 at the mean volume, and less for a heavier group."""
        return (self.volume / self.volume.mean()).clip(0.01, 100) ** -0.5

    def value(self, labels: Labels) -> float:
        return self.constant + float(self.gains[labels[:, None] == labels].sum()) / 2

    def parted(self, i: Indices | int, j: Indices | int) -> "Groups":
        gains = self.gains.copy()
        gains[i, j] = gains[j, i] = -np.inf
        return replace(self, gains=gains)

    def within(self, max_size: int) -> "Groups":
        """With every two groups parted that are too large together."""
        if max_size >= len(self.of):
            return self
        return self.parted(*np.nonzero(np.triu(self.sizes[:, None] + self.sizes > max_size, 1)))

    def joined(self, hosts: Indices) -> "Groups":
        """Each group g becomes part of group hosts[g], which is its own host."""
        stays, position = np.unique(hosts, return_inverse=True)
        members = sparse.csr_array((np.ones(self.count), (position, np.arange(self.count))))
        gains = np.ascontiguousarray(members @ (members @ self.gains).T)
        constant = self.constant + float(gains.trace()) / 2
        np.fill_diagonal(gains, 0)
        of, volume = position.astype(np.int32)[self.of], members @ self.volume
        return Groups(of, self.leaders[stays], gains, constant, volume, self.floor)
