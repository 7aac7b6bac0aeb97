"""A problem is a network, an objective and every parameter that defines the optimum."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from coterie.errors import InputError, whole_number
from coterie.graph.arithmetic import Value, totals
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import partition_labels, renumber


class Problem(ABC):
    """Says what a solution is worth and whether it is allowed. It solves nothing."""

    #: The name that users give.
    objective: ClassVar[str]
    #: The keyword arguments of the constructor.
    parameters: ClassVar[tuple[str, ...]]

    def __init__(self, network: Network) -> None:
        if network.m == 0:
            raise InputError("the graph has no edge of positive weight, so it has no communities")
        self.network = network
        self.notices: list[str] = []
        #: Solutions that are forbidden because they are already known, in ``tidy`` form.
        self.excluded: tuple[Labels, ...] = ()

    @abstractmethod
    def value(self, labels: Labels) -> Value:
        """The objective, from its definition."""

    @abstractmethod
    def violation(self, labels: Labels) -> str | None:
        """Why the solution is not allowed, or None."""

    @abstractmethod
    def labels(self, solution: Any) -> Labels:
        """Translate a user's solution, or raise an error that names the nodes at fault."""

    @abstractmethod
    def fallback(self) -> Labels:
        """A solution that is allowed unless ``excluded``, found without searching."""

    @abstractmethod
    def cheap_bound(self) -> float:
        """An upper bound in about linear time."""

    @abstractmethod
    def nearby(self, labels: Labels) -> Iterator[Labels]:
        """Solutions one step away, allowed or not."""

    @property
    def grain(self) -> Fraction:
        """Unequal values differ by at least this much. 0 if nothing useful is known."""
        return Fraction(0)

    def tidy(self, labels: Labels) -> Labels:
        """The standard form of a solution: never worth less, and allowed if the original is."""
        return labels

    def describe(self) -> dict[str, Any]:
        """The ``problem`` field of a result: plain JSON values."""
        rank = {"rank": len(self.excluded) + 1} if self.excluded else {}
        return {"objective": self.objective} | {p: getattr(self, p) for p in self.parameters} | rank

    def _require_undirected(self, what: str) -> None:
        if self.network.directed:
            raise InputError(
                f"{what} is defined for undirected graphs, and this one is directed; "
                "symmetrise it with G.to_undirected(), or --undirected on the command line"
            )

    def _note_neighbours_only(self, what: str) -> None:
        if self.network.weighted or self.network.loops.any():
            self.notices.append(f"{what} counts neighbours: it ignores weights and self-loops")


class PartitionProblem(Problem):
    """Every node is in exactly one community, of which there are at most ``max_communities``."""

    def __init__(self, network: Network, *, max_communities: int | None = None) -> None:
        super().__init__(network)
        self.max_communities = (
            None if max_communities is None else whole_number("max_communities", max_communities, 1)
        )

    def violation(self, labels: Labels) -> str | None:
        if labels.shape != (self.network.n,) or labels.min() < 0:
            return "some node is in no community"
        if self.max_communities and (count := len(np.unique(labels))) > self.max_communities:
            return f"it has {count} communities, and max_communities is {self.max_communities}"
        counted = self.network.volume > 0  # where a node with no edge sits makes no new solution
        for known in self.excluded:
            if np.array_equal(renumber(labels[counted]), renumber(known[counted])):
                return "it is excluded"
        return None

    def labels(self, solution: Any) -> Labels:
        return partition_labels(self.network, solution)

    def fallback(self) -> Labels:
        return np.minimum(self.network.components, (self.max_communities or self.network.n) - 1)

    def nearby(self, labels: Labels) -> Iterator[Labels]:
        """Every merge of two communities, and every move of a node to a neighbour or to itself."""
        count = int(labels.max()) + 1
        for first, second in combinations(range(count), 2):
            yield np.where(labels == second, first, labels)
        for node in range(self.network.n):
            for target in {count, *labels[self.network.neighbours(node)]} - {labels[node]}:
                moved = labels.copy()
                moved[node] = target
                yield moved

    def tidy(self, labels: Labels) -> Labels:
        """Number communities by first node; isolated nodes stand alone while the limit allows."""
        if labels.shape != (self.network.n,) or labels.min() < 0:
            return labels
        labels = renumber(labels)
        sizes = np.bincount(labels).tolist()
        isolated = self.network.volume == 0 if self.excluded else self.network.degree == 0
        for node in np.flatnonzero(isolated).tolist():
            if sizes[labels[node]] > 1 and len(sizes) < (self.max_communities or len(labels)):
                sizes[labels[node]] -= 1
                labels[node] = len(sizes)
                sizes.append(1)
        return renumber(labels) if isolated.any() else labels


def inner_and_volume(network: Network, labels: Labels) -> tuple[list[Any], list[Any]]:
    """For each label from 0, the inner weight and the volume, in ``network.units``."""
    count = int(labels.max()) + 2
    tail, head = labels[network.tails] + 1, labels[network.heads] + 1
    inside = tail == head
    inner = totals(tail[inside], network.units[inside], count)
    volume = totals(tail, network.units, count) + totals(head, network.units, count)
    return inner[1:].tolist(), volume[1:].tolist()


def start_labels(problem: Problem, start: Any) -> Labels:
    """Translate a solution or a Result, or raise unless the problem allows it."""
    labels = problem.labels(start)
    if fault := problem.violation(labels):
        raise InputError(f"the start is not a solution of this problem: {fault}")
    return labels
