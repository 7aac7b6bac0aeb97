"""What the problems that partition all nodes have in common."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from coterie.constraints import ON_PARTITIONS, contradictions
from coterie.constraints.connected import Connected
from coterie.constraints.constraint import Constraint
from coterie.constraints.implied import Separator, separators
from coterie.constraints.node_rules import Counted
from coterie.errors import InputError, whole_number
from coterie.graph.arrays import Mask
from coterie.graph.connectivity import linked, pieces
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import partition_labels, renumber
from coterie.objectives.problem import Problem, is_given


class PartitionProblem(Problem):
    """Every node is in exactly one community."""

    kinds = ON_PARTITIONS
    #: Whether a community is never worth more than its connected parts. An objective must say so.
    splitting_never_loses = False

    def __init__(self, network: Network, *, n_communities: Any = None, **constraints: Any) -> None:
        if n_communities is not None:
            constraints |= _exactly(whole_number("n_communities", n_communities, 1), constraints)
        fewest, most = constraints.get("min_communities"), constraints.get("max_communities")
        if is_given("rules", constraints.get("rules")) and None not in (fewest, most):
            count = whole_number("max_communities", most, 1)
            if count == whole_number("min_communities", fewest, 1):
                constraints["rules"] = Counted(constraints["rules"], count)
        super().__init__(network, **constraints)

    @classmethod
    def keywords(cls) -> tuple[str, ...]:
        return (*super().keywords(), "n_communities")

    @property
    def splits(self) -> bool:
        """Whether some optimum has only communities that edges and must-links connect."""
        return self.splitting_never_loses and all(c.survives_splitting for c in self.constraints)

    @property
    def binding(self) -> tuple[Constraint, ...]:
        """The constraints that a search must enforce: ``tidy`` may see to ``connected``."""
        for_free = self.splits and len(self.limits.must_links) == 0
        return tuple(c for c in self.constraints if not (for_free and isinstance(c, Connected)))

    @property
    def separators(self) -> list[Separator]:
        """They find the cuts that a search on pair variables adds. Links alone need none."""
        return [] if self.only_links else separators(self.binding, self.limits)

    @property
    def only_links(self) -> bool:
        """Whether must-links and cannot-links say all that is ``binding``."""
        limits, n = self.limits, self.network.n
        free = (limits.min_communities, limits.max_communities) == (1, n) and not limits.rows.bind
        plain = all(c.within_limits and not isinstance(c, Connected) for c in self.binding)
        return free and plain

    @property
    def pinned(self) -> Mask:
        """The nodes that could break a ``binding`` constraint by moving to another community."""
        return np.any([np.zeros(self.network.n), *(c.pinned() for c in self.binding)], axis=0)

    @property
    def counted(self) -> Mask:
        return self.network.volume > 0

    def malformed(self, labels: Labels) -> str | None:
        if labels.shape != (self.network.n,) or labels.min() < 0:
            return "some node is in no community"
        return None

    def contradiction(self) -> str | None:
        return contradictions.first_reason(self.constraints, self.limits)

    def labels(self, solution: Any) -> Labels:
        return partition_labels(self.network, solution)

    def fallback(self) -> Labels:
        """The components, joined where must-links or ``max_communities`` call for it.

        If that is not allowed, it may be that single nodes are, or equal runs of nodes.
        """
        limits, components, n = self.limits, self.network.components, self.network.n
        joined = linked(components.max() + 1, components[limits.must_links])
        whole = np.minimum(joined[components], limits.max_communities - 1)
        if not self.constraints:
            return whole
        runs = (np.arange(n) * min(limits.fewest_communities, n) // n).astype(np.int32)
        return next(filter(self.allows, (whole, limits.groups.copy(), runs)), whole)

    def nearby(self, labels: Labels, movers: Mask | None = None) -> Iterator[Labels]:
        """Merges, and moves of a node with its must-links: to a neighbour, or to stand alone."""
        count, groups = int(labels.max()) + 1, self.limits.groups
        used = np.unique(labels if movers is None else labels[movers]).tolist()
        for first, second in combinations(used, 2):
            yield np.where(labels == second, first, labels)
        for node in range(self.network.n) if movers is None else np.flatnonzero(movers).tolist():
            near = labels[self.network.neighbours(node)].tolist()
            for target in {count, *near, *(() if movers is None else used)} - {labels[node]}:
                yield np.where(groups == groups[node], target, labels).astype(np.int32)

    def tidy(self, labels: Labels) -> Labels:
        """Number communities by first node. Isolated nodes stand alone as far as is allowed."""
        if self.malformed(labels):
            return labels
        labels = pieces(self.network, labels) if self.limits.connected else renumber(labels)
        isolated = self.network.degree == 0
        if not self.splitting_never_loses:
            isolated &= ~self.counted
        if not isolated.any():
            return labels
        idle = isolated & ~self.counted
        for leaving in (isolated, idle, idle & ~self.pinned):
            if self.allows(alone := self._set_alone(labels, leaving)):
                return alone
        return labels

    def _set_alone(self, labels: Labels, leaving: Mask) -> Labels:
        """Each group of must-links that is all ``leaving`` does so, up to ``max_communities``."""
        groups = self.limits.groups
        leaves = np.bincount(groups, ~leaving) == 0
        first = np.unique(groups, return_index=True)[1]
        deserted = np.bincount(labels, ~leaves[groups]) == 0
        leaves[groups[np.unique(labels, return_index=True)[1][deserted]]] = False  # one must stay
        room = max(0, self.limits.max_communities - len(deserted))
        leaves[np.flatnonzero(leaves)[room:]] = False
        return renumber(np.where(leaves[groups], len(deserted) + first[groups], labels))


def _exactly(count: int, constraints: dict[str, Any]) -> dict[str, int]:
    """The two limits that ``n_communities`` is short for. Those given beside it must allow it."""
    for keyword, sign in (("min_communities", -1), ("max_communities", 1)):
        given = constraints.get(keyword)
        if given is not None and sign * (count - whole_number(keyword, given, 1)) > 0:
            raise InputError(f"n_communities is {count}, but {keyword} is {given}")
    return {"min_communities": count, "max_communities": count}
