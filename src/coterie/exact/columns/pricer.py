"""All that the column generation asks about an objective."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from coterie.exact.columns.branch import Branch
from coterie.exact.columns.terms import Prices, Sets
from coterie.graph.arrays import Floats, Indices
from coterie.runtime.clock import Clock


@dataclass(frozen=True, eq=False)
class Pricer(ABC):
    """Finds communities of positive reduced cost among those that a branch allows.

    The tolerances of the master suit values of up to about 1, so a pricer chooses its unit to
    match. The searches take and give sets of the branch's blocks.
    """

    branch: Branch

    def on(self, branch: Branch) -> Self:
        return replace(self, branch=branch)

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The lowest and the highest value that a community can have."""

    @property
    @abstractmethod
    def floor(self) -> float:
        """Below the value of every partition. A bound this low shows that there is none."""

    @abstractmethod
    def values(self, communities: Sets) -> Floats:
        """What each of these sets of nodes is worth."""

    def exact_value(self, members: Indices) -> Fraction | None:
        """What these nodes are worth, in the problem's own units.

        A certificate needs it only where values do not go in steps, to make its ties exact.
        """
        return None

    @abstractmethod
    def improve(self, prices: Prices, used: Sets, clock: Clock) -> Sets:
        """Heuristic pricing: promising sets, some of them near those that the master has used."""

    @abstractmethod
    def price(self, prices: Prices, margin: float, clock: Clock) -> tuple[Prices, Sets]:
        """Exact pricing: raise the prices until no reduced cost is above ``margin``.

        Returns those prices, and the sets that forced them up. Raises OutOfTime if it cannot end.
        """
