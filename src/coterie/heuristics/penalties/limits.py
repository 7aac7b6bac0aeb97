"""The limits of a problem, for nodes that may each stand for several."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from coterie.graph.arrays import Indices
from coterie.graph.network import Labels
from coterie.heuristics.penalties.connectivity import Connectivity
from coterie.heuristics.penalties.lists import Lists
from coterie.objectives.partition import PartitionProblem


@dataclass(frozen=True, eq=False)
class CoarseLimits:
    """All but the must-links, which a search keeps by moving their nodes as one."""

    sizes: Indices  # how many nodes of the network each one stands for
    max_size: int
    cannot_links: Indices
    most_communities: int
    fewest_communities: int = 1
    min_size: int = 1
    connectivity: Connectivity | None = None

    @classmethod
    def of(cls, problem: PartitionProblem) -> Self | None:
        """None where they rule nothing out."""
        network, limits = problem.network, problem.under(*problem.binding).limits
        fewest, most = limits.fewest_communities, limits.most_communities
        if (fewest, most) == (1, network.n) and not limits.connected:
            return None
        connectivity = None
        if limits.connected:
            edges = np.column_stack([network.tails, network.heads]).astype(np.int64)
            connectivity = Connectivity.of(np.arange(network.n), edges[edges[:, 0] != edges[:, 1]])
        sizes, links = np.ones(network.n, np.int64), limits.cannot_links
        return cls(sizes, limits.max_size, links, most, fewest, limits.min_size, connectivity)

    @cached_property
    def rivals(self) -> Lists:
        """The other end of each cannot-link of each node."""
        return Lists.of_pairs(len(self.sizes), self.cannot_links)

    def packing(self) -> Self | None:
        """Only those that single nodes meet: ``max_size`` and the cannot-links."""
        n = int(self.sizes.sum())
        if self.max_size == n and len(self.cannot_links) == 0:
            return None
        return type(self)(self.sizes, self.max_size, self.cannot_links, n)

    def contract(self, groups: Labels) -> Self:
        links = groups[self.cannot_links].astype(np.int64)
        return replace(
            self,
            sizes=np.bincount(groups, self.sizes).astype(np.int64),
            cannot_links=links[links[:, 0] != links[:, 1]],
            connectivity=self.connectivity and self.connectivity.contract(groups),
        )
