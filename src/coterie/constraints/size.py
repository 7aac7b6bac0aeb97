"""Limits on the number of nodes in a community: ``min_size`` and ``max_size``."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from coterie.constraints.constraint import Constraint
from coterie.constraints.count import forest, pigeonhole
from coterie.constraints.inequalities import CommunityInequalities, PairInequalities
from coterie.constraints.limits import Limits
from coterie.errors import whole_number
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels, Network


class _Size(Constraint):
    within_limits = True
    #: +1 for an upper limit, −1 for a lower one.
    _sign: int
    _name: str
    _formula: str
    _symbol: str

    def __init__(self, network: Network, value: Any) -> None:
        super().__init__(network, whole_number(self.keyword, value, 1))
        self._limit = min(self.value, network.n + 1)

    def _breaking(self, labels: Labels) -> Indices:
        """The nodes of the communities at fault."""
        return np.flatnonzero(self._sign * (np.bincount(labels)[labels] - self._limit) > 0)

    def violation(self, labels: Labels) -> str | None:
        for node in self._breaking(labels)[:1]:
            name, size = self.network.names[node], np.count_nonzero(labels == labels[node])
            fault = f"has {size} node(s), and {self.keyword} is {self.value}"
            return f"the community of node {name!r} {fault}"
        return None

    def inequalities(self) -> CommunityInequalities:
        matrix = sparse.csr_array(np.full((1, self.network.n), float(self._sign)))
        limits = np.array([self._sign * self._limit], np.float64)
        symbols = (f"{self._symbol}, here {self._limit}",)
        return CommunityInequalities(self._name, self._formula, matrix, limits, symbols=symbols)


class MinSize(_Size):
    keyword = "min_size"
    _sign, _name, _formula = -1, "large_enough", "Σ_i y_i ≥ n_min"
    _symbol = "n_min: the least size of a community"

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, min_size=max(limits.min_size, self._limit))

    def mending_merges(self, labels: Labels) -> Indices:
        small, used = np.unique(labels[self._breaking(labels)]), np.unique(labels)
        return np.column_stack([np.repeat(small, len(used)), np.tile(used, len(small))])

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        most = max(1, self.network.n // self._limit)
        return [*super().separate(x, groups), pigeonhole(x, groups, most)]


class MaxSize(_Size):
    keyword = "max_size"
    survives_splitting = True
    _sign, _name, _formula = 1, "small_enough", "Σ_i y_i ≤ n_max"
    _symbol = "n_max: the greatest size of a community"

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, max_size=min(limits.max_size, self._limit))

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        return [*super().separate(x, groups), forest(x, groups, -(-self.network.n // self._limit))]
