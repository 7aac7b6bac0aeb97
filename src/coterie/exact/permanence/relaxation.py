"""The relaxation, apart from its pattern columns.

``together[a, b]`` says that two nodes share a community. Each node of low degree takes a mixture
of patterns that agrees with those variables on every pair in its neighbourhood. That is the
convex hull of its permanence. A hub has too many patterns, and gets counting constraints instead.

Splitting a community where no edge and no must-link crosses changes no I and no c_in, raises no
E_max, and lifts a stranded node from −1 to 0. So some optimum cannot be split, and pairs more than
two steps apart need no variable unless they are linked. Constraints other than links may forbid
the split, or be about any pair: then the model is ``complete``, with every pair.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coterie.exact.permanence.linear import LinearConstraints
from coterie.exact.permanence.patterns import HEAD
from coterie.graph.arrays import Indices, Mask
from coterie.objectives.permanence import Permanence

_MOST_PATTERN_DEGREE = 12


def is_hub(degree: Indices) -> Mask:
    return degree > _MOST_PATTERN_DEGREE


class Neighbourhood(NamedTuple):
    """A node that has patterns."""

    nodes: Indices  # its neighbours, then itself
    linked: Mask  # the edges among the neighbours
    pairs: Indices  # the ``together`` columns, in the order of a pattern
    equations: slice  # those that its patterns enter


class Spoke(NamedTuple):
    """One neighbour of a hub."""

    pairs: Indices  # its ``together`` columns with the hub's other neighbours
    counts: Indices  # row k − 1: it is inside and I = k; it is outside and E = k


class Model:
    """Maximise costs · columns, all in [0, 1]. The ``together`` columns come first."""

    def __init__(self, problem: Permanence) -> None:
        network = problem.network
        self.n, self.degree = network.n, network.degree
        self.complete = not problem.only_links
        #: They find the cuts of the constraints. Links are decided at the root too.
        self.separators = problem.separators
        self.costs: list[float] = []
        self.equations = LinearConstraints()
        self.inequalities = (
            LinearConstraints()
        )  # at most their sides; the LP takes them when they are violated
        self.neighbourhoods: list[Neighbourhood] = []
        self.spokes: list[Spoke] = []

        steps = network.adjacency.astype(bool)
        near = (steps + steps @ steps).toarray() | self.complete
        near[*problem.limits.must_links.T] = near[*problem.limits.cannot_links.T] = True
        self.first, self.second = np.nonzero(np.triu(near | near.T, 1))
        pairs = self.columns(np.zeros(len(self.first)))
        self.together = np.full((self.n, self.n), -1)
        self.together[self.first, self.second] = self.together[self.second, self.first] = pairs
        # A node with I = 0 is either alone, or stranded among nodes that are not its neighbours.
        self.alone = self.columns(np.zeros(self.n))
        self.may_be_alone = problem.limits.min_size == 1
        self.stranded = self.columns(-np.ones(self.n))
        #: At a high price, this lifts the cuts that a branch may be unable to meet.
        self.artificial = self.columns(-100.0 * self.n)

        self.adjacent = steps.toarray()
        for node in np.flatnonzero((self.degree > 0) & ~is_hub(self.degree)).tolist():
            self._tie_patterns(node)

    def columns(self, costs: ArrayLike) -> Indices:
        """New columns, numbered in the shape of their costs."""
        start = len(self.costs)
        self.costs += np.ravel(costs).tolist()
        return np.arange(start, len(self.costs)).reshape(np.shape(costs))

    def _tie_patterns(self, node: int) -> None:
        neighbours = np.flatnonzero(self.adjacent[node])
        nodes = np.append(neighbours, node)
        pairs = self.together[np.ix_(nodes, nodes)][np.tril_indices(len(nodes), -1)]
        equations = slice(len(self.equations), len(self.equations) + HEAD + len(pairs))
        linked = self.adjacent[np.ix_(neighbours, neighbours)]
        self.neighbourhoods.append(Neighbourhood(nodes, linked, pairs, equations))
        self.equations.add([], 1)
        self.equations.add([(self.alone[node], -1), (self.stranded[node], -1)], 0)
        for pair in pairs:
            self.equations.add([(pair, -1)], 0)
