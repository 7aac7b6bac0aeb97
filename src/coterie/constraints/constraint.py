"""The plug-in. Only ``violation`` is required: the rest makes proofs and heuristics fast."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np

from coterie.constraints.inequalities import CommunityInequalities, PairInequalities
from coterie.constraints.limits import Limits, no_pairs
from coterie.errors import InputError
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import positions


class Constraint(ABC):
    """Made as ``Kind(network, value)`` from a user's keyword. It holds positions, never names."""

    #: Its name in calls, flags and ``Result.problem``.
    keyword: ClassVar[str]
    #: How deep its value nests nodes: 1 for a list of them, 2 for a list of groups, 0 for none.
    nesting: ClassVar[int] = 0
    #: Whether ``Result.problem`` has the keyword even where it is not given.
    always_stored: ClassVar[bool] = False
    #: Whether ``narrow`` says all that there is to it.
    within_limits: bool = False
    #: Whether it still holds once a community is split where no edge and no must-link crosses.
    survives_splitting: bool = False

    def __init__(self, network: Network, value: Any = None) -> None:
        self.network, self.value = network, value
        self.notices: list[str] = []

    def stored(self) -> Any:
        """The value as plain JSON, with nodes as text."""
        return self.value

    @classmethod
    def restored(cls, network: Network, stored: Any) -> Any:
        """The inverse of ``stored``."""
        return stored

    @abstractmethod
    def violation(self, labels: Labels) -> str | None:
        """How the solution breaks it, or None."""

    def accepts(self, labels: Labels, columns: Floats | None) -> bool:
        """Whether it holds. ``columns`` are a model's variables, if a solver gave them."""
        return self.violation(labels) is None

    def excess(self, labels: Labels) -> float:
        """How far the solution is from meeting it. A repair goes downhill on this."""
        return float(self.violation(labels) is not None)

    def narrow(self, limits: Limits) -> Limits:
        """The limits, with what it implies for them."""
        return limits

    def contradictions(self, limits: Limits, k: int | None) -> Iterable[str]:
        """Plain reasons why no partition, or no community of k nodes, meets it and the limits."""
        return ()

    def pinned(self) -> Mask:
        """The nodes that could break it by moving, with their must-links, to another community."""
        return np.ones(self.network.n, np.bool_)

    def must_links(self, groups: Labels) -> Indices:
        """Pairs of nodes that it forces together, once each of these groups is."""
        return no_pairs()

    def mending_merges(self, labels: Labels) -> Indices:
        """Pairs of communities whose merger would work against a violation."""
        return no_pairs()

    def inequalities(self) -> CommunityInequalities | None:
        """Linear inequalities that every community meets. Every model and solver takes these."""
        return None

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """Valid inequalities that x violates; x[g, h] says if groups g and h are together."""
        inequalities = self.inequalities()
        return [] if inequalities is None else [inequalities.violated(x, groups)]


def node_set(network: Network, nodes: Any, what: str) -> Indices:
    """The distinct positions, rising, of a user's collection of nodes."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"{what} must be a list of nodes, such as [{nodes!r}], not {nodes!r}")
    return np.unique(np.array(positions(network, nodes, what), np.int64))


def names_of(network: Network, stored: Any) -> Any:
    """Lists of stored texts, at any depth, as the nodes that they stand for."""
    if isinstance(stored, list):
        return [names_of(network, part) for part in stored]
    return network.by_text.get(stored, stored) if isinstance(stored, str) else stored
