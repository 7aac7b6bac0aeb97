"""Separation of valid inequalities for the cohesion conditions.

Below, ``of`` is the group of each node, and y = x[root, ·] for some root group: y[v] is 1 if node v
is in its community.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from coterie.constraints.conditions import CONDITIONS, neighbours_spared
from coterie.constraints.inequalities import (
    VIOLATION,
    PairInequalities,
    Reason,
    Terms,
    first_nodes,
    most_violated,
)
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels, Network


class CohesionCuts:
    def __init__(self, network: Network, condition: str) -> None:
        self.condition, self.degree = condition, network.degree
        self.spared = neighbours_spared(network, condition)
        self.tails = np.repeat(np.arange(network.n), network.degree)  # each edge in both directions
        self.heads = network.adjacency.indices
        arcs = np.arange(len(self.tails))
        self.arcs_of = sparse.csr_array(
            (np.ones(len(arcs)), arcs, network.adjacency.indptr), shape=(network.n, len(arcs))
        )

    def violated(self, x: Floats, of: Labels) -> list[PairInequalities]:
        condition = CONDITIONS[self.condition]
        if condition.per_node:
            return [
                self._members_keep(x, of),
                self._outsiders_keep(x, of),
                self._beats_rivals(x, of),
            ]
        return [self._extra_weak(x, of) if condition.per_rival else self._weak(x, of)]

    def _members_keep(self, x: Floats, of: Labels) -> PairInequalities:
        """Σ (y[v] − y[u]) ≤ spared[v] · y[v], over any neighbours u of v."""
        return self._neighbour_cuts(x, of, 1, np.zeros_like(self.spared), self.spared)

    def _outsiders_keep(self, x: Floats, of: Labels) -> PairInequalities:
        """Σ (y[u] − y[v]) ≤ most · (1 − y[v]), where a rival holds less than half of them."""
        most = np.minimum(self.spared, np.maximum((self.degree - 1) // 2, 1))
        return self._neighbour_cuts(x, of, -1, most, -most)

    def _neighbour_cuts(
        self, x: Floats, of: Labels, sign: int, limit: Indices, slope: Indices
    ) -> PairInequalities:
        """Σ sign · (y[v] − y[u]) ≤ limit[v] + slope[v] · y[v], over the u with a positive term."""
        y = x[of]
        terms = np.maximum(sign * (y[self.tails] - y[self.heads]), 0)
        v, root = most_violated(
            self.arcs_of @ terms - limit[:, None] - slope[:, None] * y, 2 * len(of)
        )
        cut, arc = self.arcs_of[v].nonzero()
        used = terms[arc, root[cut]] > 0
        cut, arc = cut[used], arc[used]

        def reasons() -> Iterator[Reason]:
            rule = "members_keep" if sign > 0 else "outsiders_keep"
            for r, node in enumerate(first_nodes(of)[root]):
                yield rule, node, v[r], self.heads[arc[cut == r]]

        return PairInequalities.of(
            limit[v],
            (cut, root[cut], of[self.tails[arc]], sign),
            (cut, root[cut], of[self.heads[arc]], -sign),
            (np.arange(len(v)), root, of[v], -slope[v]),
        ).because(reasons())

    def _beats_rivals(self, x: Floats, of: Labels) -> PairInequalities:
        """Σ (x[v,u] − y[u]) ≥ lead · (1 − y[v]), over all neighbours u of v."""
        degree = self.degree
        lead = degree - 2 * self.spared
        if self.condition == "semi-strong":
            lead = np.maximum(lead, degree > 0)
        held = self.arcs_of @ x[of[self.heads]]
        own = held[np.arange(len(of)), of]
        v, root = most_violated(held - own[:, None] + lead[:, None] * (1 - x[of]), 2 * len(of))
        cut, arc = self.arcs_of[v].nonzero()
        return PairInequalities.of(
            -lead[v],
            (cut, root[cut], of[self.heads[arc]], 1),
            (cut, of[v[cut]], of[self.heads[arc]], -1),
            (np.arange(len(v)), root, of[v], -lead[v]),
        ).because(("beats_rivals", *nodes) for nodes in zip(first_nodes(of)[root], v, strict=True))

    def _weak(self, x: Floats, of: Labels) -> PairInequalities:
        """Σ (y[v] − 2 · y[v]·y[u]) ≤ −1 over arcs (v, u), for a root that has a neighbour.

        The product is at most either factor, and the cut takes the smaller.
        """
        roots, lesser = self._not_weak(x, of)
        cut, root, v = np.arange(len(roots))[:, None], roots[:, None], of[self.tails]
        limits = np.full(len(roots), -1)
        ends = zip(first_nodes(of)[roots], lesser, strict=True)
        return PairInequalities.of(limits, (cut, root, v, 1), (cut, root, lesser, -2)).because(
            ("weak", node, end != v) for node, end in ends
        )

    def _not_weak(self, x: Floats, of: Labels) -> tuple[Indices, Indices]:
        """The roots that violate the cut of ``_weak``, and for each the lesser end of every arc."""
        v, u = of[self.tails], of[self.heads]
        roots = np.unique(v)
        at_v, at_u = x[roots][:, v], x[roots][:, u]
        broken = (at_v - 2 * np.minimum(at_v, at_u)).sum(axis=1) + 1 > VIOLATION
        return roots[broken], np.where(at_v[broken] <= at_u[broken], v, u)

    def _extra_weak(self, x: Floats, of: Labels) -> PairInequalities:
        """Σ (y[v]·z[u] − y[v]·y[u]) ≤ y[rival] − 1 over arcs (v, u), with z = x[rival, ·].

        The first product is at least 0 and at least y[v] + z[u] − 1; the second is as in ``_weak``.
        A weak community is extra-weak, so only the others are looked at.
        """
        v, u = of[self.tails], of[self.heads]
        limits: list[int] = []
        terms: list[Terms] = []
        reasons: list[Reason] = []
        nodes = first_nodes(of)
        for root, lesser in zip(*self._not_weak(x, of), strict=True):
            y, near = x[root], x[root, v] > 0
            between = np.maximum(y[v[near]] + x[:, u[near]] - 1, 0)
            excess = between.sum(axis=1) - y[lesser].sum() + 1 - y
            if excess[rival := excess.argmax()] > VIOLATION:
                cut, used = len(limits), y[v] + x[rival, u] > 1
                terms += [(cut, root, v[used], 1), (cut, rival, u[used], 1)]
                terms += [(cut, root, lesser, -1), (cut, root, rival, -1)]
                limits.append(used.sum() - 1)
                reasons.append(("extra_weak", nodes[root], lesser != v, nodes[rival], used))
        return PairInequalities.of(limits, *terms).because(reasons)
