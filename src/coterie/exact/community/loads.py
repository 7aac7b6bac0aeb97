"""What the rows of the rules force in a subproblem, and what they add to its bounds.

A row Σ load[i]·x[i] ≤ limit in whole numbers holds exactly when Σ load[i]·x[i] − limit − ½ is
negative. That has the form of an excess with the loads as prices, so the same test applies.
"""

from typing import NamedTuple, Self

import numpy as np

from coterie.constraints.rows import Rows
from coterie.exact.community.prices import cheapest, fix_by_price, flow_prices
from coterie.exact.community.subproblem import IN, EdgeArrays, Sides, Subproblem
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import kernel

#: The share of a penalty's terms that is given up, to cover the rounding of all sums with them.
_ROUNDING = 1e-10
#: Steps on the multipliers at each search node, and their width as a share of the mean volume.
_STEPS, _WIDTH = 2, 0.4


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


@kernel
def relax(
    graph: EdgeArrays,
    rules: LoadLimits,
    sub: Subproblem,
    side: Sides,
    flow: Floats,
    multipliers: Floats,
) -> Subproblem:
    """The Lagrangian relaxation of the rows. The flow and the multipliers are improved in place.

    It adds each row's overload, times its multiplier, to the excess. That never raises the excess
    of a set that keeps to the rows, so every bound on the result holds for those sets.
    """
    if len(multipliers) == 0 or len(graph.tails) == 0:
        return sub
    width = _WIDTH * graph.volume.mean()
    for _ in range(_STEPS):
        price = flow_prices(graph, _penalised(rules, multipliers, sub, side), flow)
        _adjust(rules, multipliers, sub, side, price, width)
    return _penalised(rules, multipliers, sub, side)


@kernel
def _penalised(rules: LoadLimits, multipliers: Floats, sub: Subproblem, side: Sides) -> Subproblem:
    cost, constant = sub.cost.copy(), sub.constant
    for row, multiplier in enumerate(multipliers):
        size = abs(rules.limits[row])
        for v, load in enumerate(rules.loads[row]):
            cost[v] += multiplier * load
            size += abs(load)
        overload = overload_of(rules, row, sub, side).constant + 0.5
        constant += multiplier * (overload - _ROUNDING * size)
    return Subproblem(sub.nodes, sub.edges, sub.wanted, constant, cost, sub.open_weight)


@kernel
def _adjust(
    rules: LoadLimits,
    multipliers: Floats,
    sub: Subproblem,
    side: Sides,
    price: Floats,
    width: float,
) -> None:
    """Take a Newton step on each multiplier, towards a choice of nodes that just keeps to its row.

    A node counts as chosen in part if its price is near that of the last one chosen.
    """
    _, last, following = cheapest(sub, price)
    count = len(sub.nodes)
    for row in range(len(multipliers)):
        loads, mean, variance = rules.loads[row], 0.0, 0.0
        for v in sub.nodes:
            mean += loads[v] / count
        overload = overload_of(rules, row, sub, side).constant + 0.5 + mean * sub.wanted
        curvature = 0.0
        for v in sub.nodes:
            chosen = min(max(0.5 + ((last + following) / 2 - price[v]) / width, 0.0), 1.0)
            overload += (loads[v] - mean) * chosen
            variance += (loads[v] - mean) ** 2 / count
            curvature += (loads[v] - mean) ** 2 * (0 < chosen < 1)
        if variance > 0:
            step = width * overload / (curvature + 2 * variance)
            multipliers[row] = max(0.0, multipliers[row] + step)
