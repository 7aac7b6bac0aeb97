"""Limits on the number of nodes in a community, ``min_size`` and ``max_size``: the row of ones."""

from typing import Any

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import CommunityInequalities, Reason
from coterie.constraints.linear import RowConstraint
from coterie.constraints.rows import Rows
from coterie.errors import whole_number
from coterie.graph.arrays import Indices
from coterie.graph.network import Network


class _Size(RowConstraint):
    #: +1 for an upper limit, −1 for a lower one.
    _sign: int
    _name: str
    _formula: str
    _symbol: str

    def __init__(self, network: Network, value: Any) -> None:
        value = whole_number(self.keyword, value, 1)
        rows = Rows.sizes(network.n, *((1, value) if self._sign > 0 else (value,)))
        super().__init__(network, value, rows)

    def fault(self, row: int, members: Indices) -> str:
        return f"has {len(members)} node(s), and {self.keyword} is {self.value}"

    def _reason(self, row: int, sign: int, unit: int, root: int) -> Reason:
        return self._name, root

    def inequalities(self) -> CommunityInequalities:
        limit = min(self.value, self.network.n + 1)
        matrix = sparse.csr_array(np.full((1, self.network.n), float(self._sign)))
        limits = np.array([self._sign * limit], np.float64)
        symbols = (f"{self._symbol}, here {limit}",)
        return CommunityInequalities(self._name, self._formula, matrix, limits, symbols=symbols)


class MinSize(_Size):
    keyword = "min_size"
    _sign, _name, _formula = -1, "large_enough", "Σ_i y_i ≥ n_min"
    _symbol = "n_min: the least size of a community"


class MaxSize(_Size):
    keyword = "max_size"
    _sign, _name, _formula = 1, "small_enough", "Σ_i y_i ≤ n_max"
    _symbol = "n_max: the greatest size of a community"
