"""The most persistent connected community of k nodes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from coterie.constraints import ON_ONE_COMMUNITY, contradictions
from coterie.errors import InputError, whole_number
from coterie.graph.arithmetic import Value, ratio, totals
from coterie.graph.arrays import Indices, Mask
from coterie.graph.connectivity import pieces
from coterie.graph.network import Labels, Network
from coterie.graph.requirements import require_undirected
from coterie.graph.solutions import community_labels, member_labels
from coterie.objectives.problem import Problem, inner_and_volume


class Community(Problem):
    """Maximise in / (in + cut). A solution labels the members 0 and all other nodes -1."""

    objective = "community"
    parameters = ("k",)
    kinds = ON_ONE_COMMUNITY

    def __init__(self, network: Network, *, k: int | None = None, **constraints: Any) -> None:
        super().__init__(network, **constraints)
        require_undirected(network, "persistence")
        self.k = whole_number("k", k, 1)
        self._sizes = np.bincount(network.components)
        if self.k > self._sizes.max():
            raise InputError(
                f"k is {k}, but a community is connected and the largest component "
                f"has {self._sizes.max()} nodes"
            )

    def value(self, labels: Labels) -> Value:
        (inner,), (volume,) = inner_and_volume(self.network, labels)
        return ratio(inner, volume - inner)

    def malformed(self, labels: Labels) -> str | None:
        if labels.shape != (self.network.n,) or not np.isin(labels, (0, -1)).all():
            return "it is not a single community"
        members = np.flatnonzero(labels == 0)
        if len(members) != self.k:
            return f"it has {len(members)} nodes, and k is {self.k}"
        inside = self.network.adjacency[members][:, members]
        if csgraph.connected_components(inside, directed=False, return_labels=False) > 1:
            return "it is not connected"
        return None

    def contradiction(self) -> str | None:
        return contradictions.first_reason(self.constraints, self.limits, self.k)

    def labels(self, solution: Any) -> Labels:
        return community_labels(self.network, solution)

    @property
    def reach(self) -> Indices:
        """For each node, the most nodes that an allowed community with it could have."""
        limits, piece = self.limits, self.network.components
        if len(limits.forbidden):
            piece = pieces(self.network, limits.allowed.astype(np.int32))
        usable = limits.allowed
        if len(limits.required):
            usable = usable & (piece == piece[limits.required[0]])
        return np.bincount(piece)[piece] * usable

    def fallback(self) -> Labels:
        """The allowed nodes nearest to the first required one, or to any that has enough."""
        limits, adjacency = self.limits, self.network.adjacency
        root = limits.required[0] if len(limits.required) else self.reach.argmax()
        if len(limits.forbidden):
            adjacency = adjacency @ sparse.diags_array(limits.allowed.astype(np.float64))
            adjacency.sort_indices()
        order = csgraph.breadth_first_order(adjacency, root, return_predecessors=False)
        return member_labels(self.network, order[: self.k])

    def nearby(self, labels: Labels, movers: Mask | None = None) -> Iterator[Labels]:
        """Every swap of a member for a neighbour of the community."""
        members = np.flatnonzero(labels == 0)
        for entering in np.setdiff1d(self.network.adjacency[members].indices, members):
            for leaving in (
                members if movers is None or movers[entering] else members[movers[members]]
            ):
                swapped = labels.copy()
                swapped[[entering, leaving]] = 0, -1
                yield swapped

    def cheap_bound(self) -> float:
        """Unless a whole component has k nodes, some edge is cut."""
        if self.k in self._sizes:
            return 1.0
        network = self.network
        heaviest = network.adjacency.max(axis=1).toarray()
        inward = np.minimum(network.volume, 2 * network.loops + (self.k - 1) * heaviest)
        inner = np.sort(inward)[-self.k :].sum() / 2
        return float(inner / (inner + network.scaled.min()))

    @property
    def grain(self) -> Fraction:
        """Both denominators are at most the total weight, and at most the volume of k nodes."""
        network = self.network
        if not network.exact:
            return Fraction(0)
        ends = np.append(network.tails, network.heads)
        volumes = np.sort(totals(ends, np.tile(network.units, 2), network.n))
        return Fraction(1, int(min(network.units.sum(), volumes[-self.k :].sum())) ** 2)

    @property
    def faintest(self) -> float:
        return self.network.finest / float(np.sort(self.network.volume)[-self.k :].sum())

    @property
    def rounding(self) -> float:
        """It leaves room for a certificate too, whose flows have 44 bits."""
        return 2.0**-42


def null_adjusted(network: Network, labels: Labels) -> float:
    """2·in / vol − vol / 2m of one community."""
    (inner,), (volume,) = inner_and_volume(network, labels)
    return float(ratio(2 * inner, volume) - ratio(volume, 2 * network.units.sum()))
