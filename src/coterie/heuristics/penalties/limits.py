"""The limits of a problem, for nodes that may each stand for several."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from coterie.constraints.limits import Limits
from coterie.constraints.rows import Rows
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.heuristics.penalties.connectivity import Connectivity
from coterie.heuristics.penalties.lists import Lists
from coterie.objectives.partition import PartitionProblem


def typical_loads(loads: Indices) -> Floats:
    """For each column, the mean of the loads that are not 0, signs aside."""
    return np.abs(loads).sum(axis=0).clip(1) / np.count_nonzero(loads, axis=0).clip(1)


@dataclass(frozen=True, eq=False)
class CoarseLimits:
    """All but the must-links, which a search keeps by moving their nodes as one."""

    rows: Rows  # row 0 says how many nodes of the network each node stands for
    units: Floats  # for each row, the typical load of a node of the network
    sets: Lists  # for each node, the sets of nodes that must be apart to which it belongs
    set_starts: Indices  # the running total of the sizes of those sets
    most_communities: int
    fewest_communities: int = 1
    connectivity: Connectivity | None = None

    @classmethod
    def of(cls, problem: PartitionProblem) -> Self | None:
        """None where they rule nothing out."""
        limits = problem.under(*problem.binding).limits
        if not limits.connected:
            return cls.linear(limits).if_binding()
        connectivity = Connectivity.of_adjacency(problem.network.adjacency)
        return replace(cls.linear(limits), connectivity=connectivity)

    @classmethod
    def linear(cls, limits: Limits) -> Self:
        """The limits other than ``connected``."""
        loads, apart = limits.rows.loads, limits.apart
        units = typical_loads(loads)
        sets, nodes = (side.astype(np.int64) for side in apart.tocoo().coords)
        counts = limits.most_communities, limits.fewest_communities
        starts = apart.indptr.astype(np.int64)
        return cls(limits.rows, units, Lists.of(len(loads), nodes, sets), starts, *counts)

    def if_binding(self) -> Self | None:
        """None if every partition keeps to the rows, the counts and the sets."""
        any_count = self.fewest_communities == 1 and self.most_communities >= len(self.rows.loads)
        return None if any_count and not self.rows.bind and not len(self.sets.items) else self

    def packing(self) -> Self | None:
        """Only those that still hold when a community loses members: caps, and the sets apart."""
        loads = self.rows.loads
        lower = np.where((loads <= 0).all(axis=0), self.rows.lower, loads.clip(None, 0).sum(axis=0))
        upper = np.where((loads >= 0).all(axis=0), self.rows.upper, loads.clip(0).sum(axis=0))
        rows = replace(self.rows, lower=lower, upper=upper)
        return type(self)(rows, self.units, self.sets, self.set_starts, len(loads)).if_binding()

    def lacking(self, labels: Labels) -> bool:
        """Whether the communities are too many, or one has too little of some load."""
        totals, lower, upper = self.rows.totals(labels), self.rows.lower, self.rows.upper
        short = (totals < lower) & (lower > 0) | (totals > upper) & (upper < 0)
        return len(totals) > self.most_communities or bool(short.any())

    def contract(self, groups: Labels) -> Self:
        return replace(
            self,
            rows=self.rows.contract(groups),
            sets=self.sets.united(groups),
            connectivity=self.connectivity and self.connectivity.contract(groups),
        )
