"""A constraint that is a set of linear rows. All that the methods ask follows from the numbers."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from coterie.constraints.constraint import Constraint
from coterie.constraints.inequalities import PairInequalities, Reason, first_nodes, most_violated
from coterie.constraints.limits import Limits
from coterie.constraints.rows import Rows
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network


class RowConstraint(Constraint):
    """Every community keeps the totals of its members' loads within the limits of ``rows``."""

    def __init__(self, network: Network, value: Any, rows: Rows) -> None:
        super().__init__(network, value)
        self.rows, self.rounded = rows, rows.rounded()
        self.within_limits = self.rounded.exact
        self.survives_splitting = bool(rows.sides.packing.all())

    @abstractmethod
    def fault(self, row: int, members: Indices) -> str:
        """How these nodes break this row, to follow the words "the community of node v"."""

    def violation(self, labels: Labels) -> str | None:
        over = self._overloads(labels) > 0
        if not over.any():
            return None
        node = int(np.argmax(over.any(axis=1)[labels] & (labels >= 0)))
        row = int(self.rows.sides.row[over[labels[node]].argmax()])
        fault = self.fault(row, np.flatnonzero(labels == labels[node]))
        return f"the community of node {self.network.names[node]!r} {fault}"

    def excess(self, labels: Labels) -> float:
        """In units of each row's heaviest node."""
        heaviest = np.maximum(np.abs(self.rows.sides.loads).max(axis=0), 1)
        return float((self._overloads(labels) / heaviest).sum())

    def _overloads(self, labels: Labels) -> Any:
        """By how much each community passes each side. A label that no node has passes none."""
        totals, used = self.rows.side_totals(labels), np.bincount(labels + 1)[1:] > 0
        return np.maximum(totals - self.rows.sides.limits, 0) * used[:, None]

    def narrow(self, limits: Limits) -> Limits:
        return replace(limits, rows=limits.rows & self.rounded)

    def pinned(self) -> Mask:
        """A node with no load changes no total, wherever it goes."""
        return (self.rows.sides.loads != 0).any(axis=1)

    def mending_merges(self, labels: Labels) -> Indices:
        """A community that is short of something may join any other."""
        short = np.flatnonzero((self._overloads(labels) > 0)[:, ~self.rows.sides.packing].any(1))
        used = np.unique(labels)
        return np.column_stack([np.repeat(short, len(used)), np.tile(used, len(short))])

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """Σ loads[i] · x[root, i] ≤ limit, over a power of two that brings the loads near 1."""
        loads, limits, row, sign = self.rounded.sides
        units = 2 ** np.log2(np.abs(loads).max(axis=0).clip(1)).astype(np.int64)
        loads, limits = (self.rounded.side_totals(groups) / units).T, limits / units
        side, root = most_violated(loads @ x - limits[:, None], 2 * len(groups))
        terms = np.arange(len(side))[:, None], root[:, None], np.arange(len(x)), loads[side]
        roots = first_nodes(groups)[root]
        reasons = map(self._reason, row[side], sign[side], units[side], roots)
        return [PairInequalities.of(limits[side], terms).because(reasons)]

    def _reason(self, row: int, sign: int, unit: int, root: int) -> Reason:
        """In a proof, the sizes are row 0 and these rows follow."""
        return "side", 1 + row, sign, int(unit) * self.rows.divisors[row], root
