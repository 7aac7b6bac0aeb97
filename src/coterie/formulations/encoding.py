"""How a solution and the variables of a model translate into each other, as plain numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network

#: By the name of a variable, one number for each of its indices, in the model's order.
ByVariable = Mapping[str, Floats]


class LazyCuts(NamedTuple):
    """For each row r of ``places``: Σ_t signs[t] · variable[places[r, t]] ≤ limit."""

    variable: str
    places: Indices
    signs: tuple[int, ...]
    limit: int


class Encoding(ABC):
    #: The binary variable that holds the decisions.
    variable: str
    #: The others that a user may constrain, as they mean what they say at every solution.
    faithful: tuple[str, ...] = ()
    #: Whether ``values`` gives all that the objective needs.
    settles_objective = False

    def __init__(self, network: Network) -> None:
        self.network = network

    @abstractmethod
    def values(self, labels: Labels) -> ByVariable:
        """The decisions, and each variable that they settle, from its definition."""

    @abstractmethod
    def labels(self, ones: Mask) -> Labels:
        """The solution in which these decisions are 1."""

    @abstractmethod
    def about(self) -> Indices:
        """For each decision, the one or two nodes that it is about."""

    def units(self) -> Mapping[str, Floats | float]:
        """The usual size of each variable for which that is not 1."""
        return {}

    def separate(self, values: ByVariable) -> Iterator[LazyCuts]:
        """Constraints that a lazy model leaves out, and that these values violate."""
        return iter(())


class InSlots(Encoding):
    """``assigned[i, s]``."""

    variable = "assigned"

    def __init__(self, network: Network, slots: int) -> None:
        super().__init__(network)
        self.slots = slots

    def labels(self, ones: Mask) -> Labels:
        table = ones.reshape(self.network.n, self.slots)
        return np.where(table.any(axis=1), table.argmax(axis=1), -1).astype(np.int32)

    def about(self) -> Indices:
        return np.repeat(np.arange(self.network.n), self.slots)[:, None]


class Members(Encoding):
    """``member[i]``."""

    variable = "member"

    def values(self, labels: Labels) -> ByVariable:
        return {"member": 1.0 * (labels == 0)}

    def labels(self, ones: Mask) -> Labels:
        return ones.astype(np.int32) - 1

    def about(self) -> Indices:
        return np.arange(self.network.n)[:, None]


class OnPairs(Encoding):
    """``together[i, j]``, for i < j."""

    variable = "together"
    faithful = ("first",)

    def values(self, labels: Labels) -> ByVariable:
        i, j = self.about().T
        first = np.zeros(len(labels))
        first[np.unique(labels, return_index=True)[1]] = 1
        return {"together": 1.0 * (labels[i] == labels[j]), "first": first}

    def labels(self, ones: Mask) -> Labels:
        """Name each community after its first node."""
        labels, (i, j) = np.arange(self.network.n, dtype=np.int32), self.about()[ones].T
        np.minimum.at(labels, j, i.astype(np.int32))
        return labels

    def about(self) -> Indices:
        return np.column_stack(np.triu_indices(self.network.n, 1))

    def separate(self, values: ByVariable) -> Iterator[LazyCuts]:
        place = symmetric_places(self.network.n, diagonal=False)
        x = values["together"][place]
        np.fill_diagonal(x, 1)
        i, j, k = violated_triangles(x)
        places = np.column_stack([place[i, j], place[i, k], place[j, k]])
        yield LazyCuts("together", places, (1, 1, -1), 1)


def symmetric_places(n: int, *, diagonal: bool) -> Indices:
    """The position of each pair, in either order, among the pairs i < j, or i ≤ j."""
    place, (i, j) = np.zeros((n, n), np.int64), np.triu_indices(n, 1 - diagonal)
    place[i, j] = place[j, i] = np.arange(len(i))
    return place


def violated_triangles(x: Floats) -> Indices:
    """Three arrays i, j, k with x[i,j] + x[i,k] − x[j,k] > x[i,i]: the worst i for each j < k."""
    worst, apex = np.full(x.shape, 1e-4), np.full(x.shape, -1)
    for i in np.flatnonzero(x.diagonal() > 0):
        near = np.flatnonzero(x[i] > 0)
        among = np.ix_(near, near)
        excess = (x[i, near, None] + x[i, near] - x[among]) / x[i, i] - 1
        apex[among] = np.where(excess > worst[among], i, apex[among])
        worst[among] = np.maximum(excess, worst[among])
    j, k = np.nonzero(np.triu(apex >= 0, 1))
    return np.array([apex[j, k], j, k])
