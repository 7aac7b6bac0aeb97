"""A cohesion condition as a constraint. ``conditions`` has the five definitions."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from coterie.constraints.cohesion_cuts import CohesionCuts
from coterie.constraints.conditions import (
    CONDITIONS,
    breaking,
    explain,
    most_cohesive,
    neighbours_spared,
)
from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import PairInequalities
from coterie.constraints.limits import Limits, no_pairs
from coterie.errors import choose
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network
from coterie.graph.requirements import neighbours_only, require_undirected


class Cohesion(Constraint):
    keyword = "cohesion"
    always_stored = True

    def __init__(self, network: Network, value: Any) -> None:
        super().__init__(network, choose("cohesion", value, CONDITIONS))
        require_undirected(network, "cohesion")
        self.notices += neighbours_only(network, "the cohesion condition")
        self.survives_splitting = CONDITIONS[self.value].per_node

    def violation(self, labels: Labels) -> str | None:
        for node in breaking(self.network, labels, self.value)[:1]:
            return explain(self.network, node, self.value)
        return None

    def contradictions(self, limits: Limits, k: int | None) -> Iterator[str]:
        most = most_cohesive(self.network, self.value, limits.min_size)
        if most < limits.min_communities <= limits.most_communities:
            room = f"the {self.value} condition leaves room for {most} communities"
            yield f"{room}, and min_communities is {limits.min_communities}"

    def pinned(self) -> Mask:
        return self.network.degree > 0

    def must_links(self, groups: Labels) -> Indices:
        """A node joins any group that holds more of its neighbours than it can spare."""
        network = self.network
        if not CONDITIONS[self.value].per_node:
            return no_pairs()
        nodes = np.repeat(np.arange(network.n), network.degree)
        some_node = np.zeros(network.n, np.int64)
        some_node[groups] = np.arange(network.n)
        ends = nodes, some_node[groups[network.adjacency.indices]]
        held = sparse.csr_array((np.ones(len(nodes)), ends), shape=(network.n,) * 2).tocoo()
        forced = held.data > neighbours_spared(network, self.value)[held.row]
        return np.column_stack([held.row[forced], held.col[forced]])

    def mending_merges(self, labels: Labels) -> Indices:
        nodes = breaking(self.network, labels, self.value)
        arcs = self.network.adjacency[nodes].tocoo()
        return np.column_stack([labels[nodes[arcs.row]], labels[arcs.col]])

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        return self._cuts.violated(x, groups)

    @cached_property
    def _cuts(self) -> CohesionCuts:
        return CohesionCuts(self.network, self.value)
