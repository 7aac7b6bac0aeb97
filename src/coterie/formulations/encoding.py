"""How a solution and the variables of a model translate into each other, as plain numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coterie.formulations.stars import star_places, symmetric_places
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network

#: By the name of a variable, one number for each of its indices, in the model's order.
ByVariable = Mapping[str, Floats]


class LazyCut(NamedTuple):
    """The sum of a variable at the places ``plus``, less that at ``minus``, is ≤ ``limit``."""

    variable: str
    plus: list[int]
    minus: list[int]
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

    def separate(self, values: ByVariable) -> Iterator[LazyCut]:
        """Valid inequalities that these values violate, among them all that a lazy model omits."""
        return iter(())


class InSlots(Encoding):
    """``assigned[i, s]``."""

    variable = "assigned"
    #: For each slot, the node that it holds unless it is empty, if the model has such nodes.
    roots: Indices | None = None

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

    def separate(self, values: ByVariable) -> Iterator[LazyCut]:
        place = symmetric_places(self.network.n, diagonal=False)
        x = values["together"][place]
        np.fill_diagonal(x, 1)
        for _, spokes, among in star_places(x, place):
            yield LazyCut("together", spokes, among, 1)
