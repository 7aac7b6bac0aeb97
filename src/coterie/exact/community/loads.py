"""What the rows of the rules force in a subproblem.

A row Σ load[i]·x[i] ≤ limit in whole numbers holds exactly when Σ load[i]·x[i] − limit − ½ is
negative. That has the form of an excess with the loads as prices, so the same test applies.
"""

from typing import NamedTuple, Self

import numpy as np

from coterie.constraints.rows import Rows
from coterie.exact.community.prices import fix_by_price
from coterie.exact.community.subproblem import IN, Sides, Subproblem
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import kernel


class LoadLimits(NamedTuple):
    """Whole numbers, small enough for floats to hold all their sums."""

    loads: Floats  # rows by nodes
    limits: Floats

    @classmethod
    def of(cls, rows: Rows) -> Self:
        loads, limits, _, _ = rows.sides
        return cls(np.array(loads.T, np.float64, order="C"), limits.astype(np.float64))


@kernel
def fix_by_loads(rules: LoadLimits, sub: Subproblem, side: Sides) -> bool:
    """Fix each node whose other choice breaks a row. False if every choice breaks one."""
    for row in range(len(rules.limits)):
        overload = overload_of(rules, row, sub, side)
        if sub.wanted == 0:
            if overload.constant >= 0:
                return False
        elif not fix_by_price(overload, rules.loads[row], 0.0, side):
            return False
    return True


@kernel
def overload_of(rules: LoadLimits, row: int, sub: Subproblem, side: Sides) -> Subproblem:
    """The same choice of nodes, with the row in place of the excess.

    Nodes that were fixed after ``sub`` was made still count as free.
    """
    loads, constant = rules.loads[row], -rules.limits[row] - 0.5
    for v in range(len(side)):
        constant += loads[v] * (side[v] == IN)
    for v in sub.nodes:
        constant -= loads[v] * (side[v] == IN)
    return Subproblem(sub.nodes, sub.edges, sub.wanted, constant, sub.cost, sub.open_weight)
