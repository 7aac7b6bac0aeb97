"""What the heuristics for one community share."""

import math

import numpy as np

from coterie.graph.arrays import Floats
from coterie.graph.solutions import member_labels
from coterie.heuristics.community.moves import (
    Nodes,
    SearchGraph,
    Taste,
    Workspace,
    conductance,
    grow,
    shrink,
)
from coterie.heuristics.steiner import steiner_tree
from coterie.objectives.community import Community
from coterie.search import Search

_GREEDY = Taste(rho=0.0, relative=True, noise=0.0)
_BLIND = Taste(rho=0.0, relative=True, noise=1e9)


class Explorer:
    """Makes connected sets, as arrays of nodes, and reports the best of them to a search."""

    def __init__(self, problem: Community, search: Search) -> None:
        self.network, self.k, self.search = problem.network, problem.k, search
        self.problem, self.limits = problem, problem.limits
        self.graph = SearchGraph.of(problem.limits)
        self.space = Workspace.of(self.network, search.clock.stop)
        self.rng = np.random.default_rng([search.settings.seed, problem.k])
        self._lowest = math.inf

    @property
    def work(self) -> int:
        """The edges visited so far."""
        return int(self.space.work[0])

    def conductance(self, members: Nodes) -> float:
        return conductance(self.graph, self.space, members)

    def report(self, members: Nodes) -> None:
        """Offer a set, unless it is of the wrong size or no better than an earlier one."""
        if len(members) == self.k and (ratio := self.conductance(members)) < self._lowest:
            kept = self.search.offer(member_labels(self.network, members))
            if kept or not self.limits.rows.bind:
                self._lowest = ratio

    def seeds(self) -> Nodes:
        """The allowed nodes whose component is large enough, in random order."""
        return self.rng.permutation(np.flatnonzero(self.problem.reach >= self.k))

    def joined(self, nodes: Nodes) -> Nodes:
        """A connected set of these and the required nodes, or an empty one."""
        graph, ends = self.graph, self.rng.permutation(np.union1d(nodes, self.limits.required))
        arcs = graph.starts, graph.neighbours
        return steiner_tree(*arcs, graph.allowed, ends, self.rng, self.space.work)

    def resize(self, members: Nodes, cost: Floats | None = None) -> Nodes:
        """Bring a connected set to k nodes greedily, if its component and the clock allow.

        Each node's ``cost`` counts like that much more weight on the edges that leave the set.
        """
        graph = (
            self.graph if cost is None else self.graph._replace(outward=self.graph.outward + cost)
        )
        move = grow if len(members) <= self.k else shrink
        return move(graph, self.space, members, self.k, _GREEDY, self.rng)

    def grow_at_random(self, members: Nodes, size: int | None = None) -> Nodes:
        """Add random neighbours up to ``size`` or k nodes, if the component and the clock allow."""
        return grow(self.graph, self.space, members, size or self.k, _BLIND, self.rng)
