"""Separation of the inequalities on pair variables that linear rows imply."""

import numpy as np

from coterie.constraints.count import forest, pigeonhole
from coterie.constraints.inequalities import PairInequalities, first_nodes, most_violated
from coterie.constraints.rows import Rows
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels


class RowCuts:
    def __init__(self, rows: Rows, keyword: str) -> None:
        self.rows, self.keyword = rows.rounded(), keyword

    def violated(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        counts, n = self.rows.count_range, len(groups)
        cuts = [self._rows(x, groups)]
        if counts.start > 1:
            cuts.append(forest(x, groups, counts.start))
        if counts.stop <= n:
            cuts.append(pigeonhole(x, groups, max(1, counts.stop - 1)))
        return cuts

    def _rows(self, x: Floats, groups: Labels) -> PairInequalities:
        sides = self.rows.sides
        unit = np.maximum(np.abs(sides.loads).max(axis=0), 1)
        loads = self.rows.totals(groups)[:, sides.row] * sides.sign / unit
        limits = sides.limits / unit
        side, root = most_violated(loads.T @ x - limits[:, None], 2 * len(groups))
        terms = np.arange(len(side))[:, None], root[:, None], np.arange(len(x)), loads.T[side]
        names = {1: "small_enough", -1: "large_enough"}
        reasons = zip(map(names.get, sides.sign[side]), first_nodes(groups)[root], strict=True)
        return PairInequalities.of(limits[side], terms).because(reasons)
