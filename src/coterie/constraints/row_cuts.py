"""Separation of the inequalities on pair variables that linear rows imply."""

from collections.abc import Iterator

import numpy as np

from coterie.constraints.count import few_communities, forest
from coterie.constraints.inequalities import PairInequalities, Reason, first_nodes, most_violated
from coterie.constraints.rows import Rows
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels, Network


class RowCuts:
    """A proof numbers these rows from ``first`` on: the sizes are row 0, and the rules follow."""

    def __init__(self, network: Network, rows: Rows, first: int) -> None:
        self.network, self.rows, self.first = network, rows.rounded(), first
        self._divisors = rows.divisors

    def violated(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """The rows themselves, and the cuts for the numbers of communities that they allow."""
        counts, cuts = self.rows.count_range, [self._sides(x, groups)]
        if counts.start > 1:
            cuts.append(forest(x, groups, counts.start))
        if counts.stop <= self.network.n:
            cuts += few_communities(self.network, x, groups, max(1, counts.stop - 1))
        return cuts

    def _sides(self, x: Floats, groups: Labels) -> PairInequalities:
        """Σ loads[i] · x[root, i] ≤ limit, over a power of two that brings the loads near 1."""
        loads, limits, row, sign = self.rows.sides
        units = 2 ** np.log2(np.abs(loads).max(axis=0).clip(1)).astype(np.int64)
        loads, limits = (self.rows.totals(groups)[:, row] * sign / units).T, limits / units
        side, root = most_violated(loads @ x - limits[:, None], 2 * len(groups))
        terms = np.arange(len(side))[:, None], root[:, None], np.arange(len(x)), loads[side]

        def reasons() -> Iterator[Reason]:
            for at, node in zip(side, first_nodes(groups)[root], strict=True):
                divisor = int(units[at]) * self._divisors[row[at]]
                if self.first == 0:
                    yield "small_enough" if sign[at] > 0 else "large_enough", node
                else:
                    yield "side", self.first + row[at], sign[at], divisor, node

        return PairInequalities.of(limits[side], terms).because(reasons())
