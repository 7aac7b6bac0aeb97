"""Counting constraints for a node with too many neighbours to price its patterns.

They are weaker than patterns, but with their cuts they are exact once the pairs are whole numbers.
"""

from itertools import permutations

import numpy as np

from coterie.exact.permanence.relaxation import Model, Spoke


def add_hub(model: Model, node: int) -> None:
    hub = _Hub(model, node)
    hub.choose_state()
    hub.count_neighbours()
    hub.count_triangles()
    hub.limit_pull()


class _Hub:
    """Below, I is the number of inner neighbours, E is at least E_max and 1, and a, b are
    neighbours. The state I = 0 takes E = D, since its value does not depend on E."""

    def __init__(self, model: Model, node: int) -> None:
        self.model, self.node = model, node
        self.equal, self.at_most = model.equations.add, model.inequalities.add
        neighbours = np.flatnonzero(model.adjacent[node])
        self.degree = degree = len(neighbours)
        self.kept = model.together[node, neighbours]
        self.together = model.together[np.ix_(neighbours, neighbours)]
        self.linked = model.adjacent[np.ix_(neighbours, neighbours)]
        self.counts = np.arange(degree + 1)
        states = [(i, e) for i in range(1, degree + 1) for e in range(1, max(degree - i, 1) + 1)]
        self.inner, self.pull = np.array([(0, degree), *states]).T
        self.state = model.columns([0, *(i / (e * degree) - 1 for i, e in states)])
        self.has_inner = model.columns(np.zeros(degree + 1))  # [I]
        self.has_pull = model.columns(np.zeros(degree + 1))  # [E]
        self.inside = model.columns(np.zeros((degree, degree + 1)))  # [a, I]: a is in, at that I
        self.outside = model.columns(np.zeros((degree, degree + 1)))  # [a, E]: a is out, at that E

    def choose_state(self) -> None:
        self.equal([(self.state, 1)], 1)
        lonely = [self.model.alone[self.node], self.model.stranded[self.node]]
        self.equal([(self.has_inner[0], 1), (lonely, -1)], 0)
        for k in self.counts:
            self.equal([(self.state[self.inner == k], 1), (self.has_inner[k], -1)], 0)
            self.equal([(self.state[self.pull == k], 1), (self.has_pull[k], -1)], 0)

    def count_neighbours(self) -> None:
        """In each state, I neighbours are inside and D − I outside."""
        for k in self.counts:
            self.equal([(self.inside[:, k], 1), (self.has_inner[k], -k)], 0)
            at = self.pull == k
            self.equal([(self.outside[:, k], 1), (self.state[at], self.inner[at] - self.degree)], 0)
        for a, kept in enumerate(self.kept):
            self.equal([(self.inside[a], 1), (kept, -1)], 0)
            self.equal([(self.outside[a], 1), (kept, 1)], 1)
            for k in self.counts[1:]:
                self.at_most([(self.inside[a, k], 1), (self.has_inner[k], -1)], 0)
                self.at_most([(self.outside[a, k], 1), (self.has_pull[k], -1)], 0)

    def count_triangles(self) -> None:
        """An edge between two inner neighbours earns 1 / pairs(I). Each has at most I − 1."""
        ends = np.argwhere(np.triu(self.linked))
        sizes = self.counts[2:]
        closed = self.model.columns(np.tile(2 / (sizes * (sizes - 1)), (len(ends), 1)))
        for (a, b), by_size in zip(ends, closed, strict=True):
            self.at_most([(by_size, 1), (self.together[a, b], -1)], 0)
        for a in range(self.degree):
            at_a = closed[(ends == a).any(axis=1)]
            for size, triangles in zip(sizes, at_a.T, strict=True):
                for triangle in triangles:
                    self.at_most([(triangle, 1), (self.inside[a, size], -1)], 0)
                if len(triangles) >= size:
                    self.at_most([(triangles, 1), (self.inside[a, size], 1 - size)], 0)

    def limit_pull(self) -> None:
        """A neighbour shares its community with I − 1 others if inside, and at most E − 1 if not.

        The first inequality says so on average, and the second for I or E of 1. Those for the
        other counts are too many to list, and are separated as cuts.
        """
        others = self.counts - 1
        for a in range(self.degree):
            pairs = np.delete(self.together[a], a)
            self.at_most([(pairs, 1), (self.inside[a], -others), (self.outside[a], -others)], 0)
            counts = np.column_stack([self.inside[a, 1:], self.outside[a, 1:]])
            self.model.spokes.append(Spoke(pairs, counts))
        for a, b in permutations(range(self.degree), 2):
            self.at_most([([self.together[a, b], self.inside[a, 1], self.outside[a, 1]], 1)], 1)
