"""Nodes that the one community must, or must not, hold: ``containing`` and ``excluding``."""

from dataclasses import replace
from typing import Any

import numpy as np

from coterie.constraints.constraint import Constraint, names_of, node_set
from coterie.constraints.inequalities import CommunityInequalities, incidence
from coterie.constraints.limits import Limits
from coterie.graph.network import Labels, Network


class _Membership(Constraint):
    within_limits = True
    nesting = 1
    restored = staticmethod(names_of)
    _inside: bool
    _name: str
    _formula: str
    _symbol: str

    def __init__(self, network: Network, value: Any) -> None:
        super().__init__(network, node_set(network, value, self.keyword))

    def stored(self) -> list[str]:
        return [self.network.texts[i] for i in self.value]

    def violation(self, labels: Labels) -> str | None:
        for node in self.value[(labels[self.value] == 0) != self._inside][:1]:
            return f"it must {'' if self._inside else 'not '}hold node {self.network.names[node]!r}"
        return None

    def inequalities(self) -> CommunityInequalities | None:
        if len(self.value) == 0:
            return None
        matrix = incidence(self.value[:, None], self.network.n, -1 if self._inside else 1)
        limits = np.full(len(self.value), -float(self._inside))
        return CommunityInequalities(
            self._name, self._formula, matrix, limits, symbols=(self._symbol,)
        )


class Containing(_Membership):
    keyword = "containing"
    _inside, _name, _formula = True, "holds_required", "y_i ≥ 1  ∀ i ∈ V^+"
    _symbol = "V^+: the nodes that must be members"

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, required=np.union1d(limits.required, self.value))


class Excluding(_Membership):
    keyword = "excluding"
    _inside, _name, _formula = False, "lacks_forbidden", "y_i ≤ 0  ∀ i ∈ V^−"
    _symbol = "V^−: the nodes that must not be members"

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, forbidden=np.union1d(limits.forbidden, self.value))
