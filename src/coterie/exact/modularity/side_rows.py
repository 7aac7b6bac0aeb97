"""Rows for what narrows the problem: cohesion, a limit on communities, and known solutions.

Below, y is the row of x that belongs to a root group: y[v] is 1 if node v is in its community.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.exact.modularity.groups import Floats, Groups, neighbours_spared
from coterie.exact.modularity.rows import Rows, Terms
from coterie.exact.modularity.separation import VIOLATION
from coterie.graph.network import Labels
from coterie.objectives.cohesion import CONDITIONS
from coterie.objectives.modularity import Modularity


class SideRows:
    """Finds the rows that a point x breaks."""

    def __init__(self, problem: Modularity, groups: Groups) -> None:
        network = problem.network
        self.problem, self.groups = problem, groups
        self.tails = np.repeat(np.arange(network.n), network.degree)  # each edge in both directions
        self.heads = network.adjacency.indices
        arcs = np.arange(len(self.tails))
        self.arcs_of = sparse.csr_array(
            (np.ones(len(arcs)), arcs, network.adjacency.indptr), shape=(network.n, len(arcs))
        )

    def broken(self, x: Floats) -> list[Rows]:
        found = [self._other_than(known, x) for known in self.problem.excluded]
        if most := self.problem.max_communities:
            found += [crowding(x, most), balance(x, self.groups.volume, most)]
        if self.problem.cohesion:
            condition = CONDITIONS[self.problem.cohesion]
            if condition.per_node:
                found += [self._members_keep(x), self._outsiders_keep(x), self._beats_rivals(x)]
            else:
                found.append(self._extra_weak(x) if condition.per_rival else self._weak(x))
        return [rows for rows in found if len(rows)]

    def _other_than(self, known: Labels, x: Floats) -> Rows:
        """Any other partition takes a group from the first of its community, or joins firsts."""
        groups, counted = self.groups, self.problem.network.volume > 0
        labels = known[groups.leaders]
        if (labels[groups.of] != known)[counted].any():  # it splits a group, so cannot come up
            return Rows.none(groups.count)
        _, firsts, community = np.unique(labels, return_index=True, return_inverse=True)
        i, j = np.triu_indices(len(firsts), 1)
        together = (0, np.arange(groups.count), firsts[community], 1)
        row = Rows.of_terms(
            groups.count, [groups.count - 1], together, (0, firsts[i], firsts[j], -1)
        )
        return row[row.matrix @ x.ravel() > row.limits + VIOLATION]

    def _members_keep(self, x: Floats) -> Rows:
        """Σ (y[v] − y[u]) ≤ spared[v] · y[v], over any neighbours u of v."""
        spared = neighbours_spared(self.problem)
        return self._neighbour_rows(x, 1, np.zeros_like(spared), spared)

    def _outsiders_keep(self, x: Floats) -> Rows:
        """Σ (y[u] − y[v]) ≤ most · (1 − y[v]), where a rival holds less than half of them."""
        degree = self.problem.network.degree
        most = np.minimum(neighbours_spared(self.problem), np.maximum((degree - 1) // 2, 1))
        return self._neighbour_rows(x, -1, most, -most)

    def _neighbour_rows(self, x: Floats, sign: int, limit: Any, slope: Any) -> Rows:
        """Σ sign · (y[v] − y[u]) ≤ limit[v] + slope[v] · y[v], over the u with a positive term."""
        of = self.groups.of
        y = x[of]
        terms = np.maximum(sign * (y[self.tails] - y[self.heads]), 0)
        v, root = _worst(self.arcs_of @ terms - limit[:, None] - slope[:, None] * y)
        row, arc = self.arcs_of[v].nonzero()
        used = terms[arc, root[row]] > 0
        row, arc = row[used], arc[used]
        return Rows.of_terms(
            len(x),
            limit[v],
            (row, root[row], of[self.tails[arc]], sign),
            (row, root[row], of[self.heads[arc]], -sign),
            (np.arange(len(v)), root, of[v], -slope[v]),
        )

    def _beats_rivals(self, x: Floats) -> Rows:
        """Σ (x[v,u] − y[u]) ≥ lead · (1 − y[v]), over all neighbours u of v."""
        of, degree = self.groups.of, self.problem.network.degree
        lead = degree - 2 * neighbours_spared(self.problem)
        if self.problem.cohesion == "semi-strong":
            lead = np.maximum(lead, degree > 0)
        held = self.arcs_of @ x[of[self.heads]]
        own = held[np.arange(len(of)), of]
        v, root = _worst(held - own[:, None] + lead[:, None] * (1 - x[of]))
        row, arc = self.arcs_of[v].nonzero()
        return Rows.of_terms(
            len(x),
            -lead[v],
            (row, root[row], of[self.heads[arc]], 1),
            (row, of[v[row]], of[self.heads[arc]], -1),
            (np.arange(len(v)), root, of[v], -lead[v]),
        )

    def _weak(self, x: Floats) -> Rows:
        """Σ (y[v] − 2 · y[v]·y[u]) ≤ −1 over arcs (v, u), for a root that has a neighbour.

        The product is at most either factor, and the row takes the smaller.
        """
        roots, lesser = self._not_weak(x)
        row, root, v = np.arange(len(roots))[:, None], roots[:, None], self.groups.of[self.tails]
        limits = np.full(len(roots), -1)
        return Rows.of_terms(len(x), limits, (row, root, v, 1), (row, root, lesser, -2))

    def _not_weak(self, x: Floats) -> tuple[NDArray[Any], NDArray[Any]]:
        """The roots that break the row of ``_weak``, and for each the lesser end of every arc."""
        v, u = self.groups.of[self.tails], self.groups.of[self.heads]
        roots = np.unique(v)
        at_v, at_u = x[roots][:, v], x[roots][:, u]
        broken = (at_v - 2 * np.minimum(at_v, at_u)).sum(axis=1) + 1 > VIOLATION
        return roots[broken], np.where(at_v[broken] <= at_u[broken], v, u)

    def _extra_weak(self, x: Floats) -> Rows:
        """Σ (y[v]·z[u] − y[v]·y[u]) ≤ y[rival] − 1 over arcs (v, u), with z the row of a rival.

        The first product is at least 0 and at least y[v] + z[u] − 1; the second is as in ``_weak``.
        A weak community is extra-weak, so only the others are looked at.
        """
        v, u = self.groups.of[self.tails], self.groups.of[self.heads]
        limits: list[int] = []
        terms: list[Terms] = []
        for root, lesser in zip(*self._not_weak(x), strict=True):
            y, near = x[root], x[root, v] > 0
            between = np.maximum(y[v[near]] + x[:, u[near]] - 1, 0)
            excess = between.sum(axis=1) - y[lesser].sum() + 1 - y
            if excess[rival := excess.argmax()] > VIOLATION:
                row, used = len(limits), y[v] + x[rival, u] > 1
                terms += [(row, root, v[used], 1), (row, rival, u[used], 1)]
                terms += [(row, root, lesser, -1), (row, root, rival, -1)]
                limits.append(used.sum() - 1)
        return Rows.of_terms(len(x), limits, *terms) if terms else Rows.none(len(x))


def _worst(excess: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The (node, root) places with the largest violations."""
    v, root = np.nonzero(excess > VIOLATION)
    worst = np.argsort(-excess[v, root], kind="stable")[: 2 * len(excess)]
    return v[worst], root[worst]


def crowding(x: Floats, most: int) -> Rows:
    """Σ x ≥ 1 over the pairs of any ``most`` + 1 groups, grown greedily from each group."""
    n = len(x)
    if n <= most:
        return Rows.none(n)
    seeds = np.arange(n)
    members, shared, pull = [seeds], np.zeros(n), x.copy()
    for _ in range(most):
        pull[seeds, members[-1]] = np.inf
        members.append(pull.argmin(axis=1))
        shared += pull[seeds, members[-1]]
        pull += x[members[-1]]
    sets = np.unique(np.sort(np.column_stack(members)[shared < 1 - VIOLATION]), axis=0)
    i, j = np.triu_indices(most + 1, 1)
    row = np.arange(len(sets))[:, None]
    return Rows.of_terms(n, np.full(len(sets), -1), (row, sets[:, i], sets[:, j], -1))


def balance(x: Floats, volume: Floats, most: int) -> Rows:
    """Σ volume[i]·volume[j]·x[i,j] ≥ (Σ volume)² / ``most``, over ordered pairs and i = j.

    The left side sums the squared volumes of the communities, and is least where they are equal.
    The row gives way a little, so that it holds in spite of rounding.
    """
    n, size = len(x), volume / volume.mean()
    least = n * n / most * (1 - 1e-12)
    if size @ x @ size > least - VIOLATION:
        return Rows.none(n)
    i, j = np.indices(x.shape)
    return Rows.of_terms(n, [-least], (0, i, j, -np.outer(size, size)))
