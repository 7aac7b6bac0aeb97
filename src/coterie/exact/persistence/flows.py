"""Narrows the exact pricing by a flow bound, for where communities are few and large.

Send any flow along the edges between free nodes, within their weights. The flow into a set T is at
most the weight that T cuts there, so cut(S + T) is at least linear in T. With the volume at most
``high``, a wanted set has high·(room − π(T)) − cut(S + T) > 0, and what is left is a knapsack in
which each node has a *profit*. Each row makes another knapsack. Any flow and any multipliers of the
knapsacks give a valid bound.

Dividing the whole cut by ``high`` flatters the smaller sets. So the part c of it that is sure is
divided by the true volume v, which takes c·(high / v − 1) off the bound. That is convex in v, and
its tangent in the middle of the range stands in for it.
"""

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Growth, Scratch
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import helper

_SWEEPS = 2
_ROUNDING = 1e-14


@helper
def narrow(
    graph: BlockGraph, state: States, growth: Growth, work: Scratch
) -> tuple[float, bool, float]:
    """The bound, which is positive if a wanted set may exist, and whether it decided some node.

    The third result is roughly how much of the bound is due to the width of the range of volumes.
    """
    sure = _balance(graph, state, growth.high, work)
    middle = (growth.low + growth.high) / 2
    slope = (sure / middle) * (growth.high / middle)
    excess = growth.high * growth.room - growth.cut
    excess -= sure * (growth.high / middle - 1) + slope * (middle - growth.volume)
    for i in range(len(state)):
        work.profit[i] += slope * graph.volume[i]
    least, most = growth.low - growth.volume, growth.high - growth.volume
    excess += _charge(state, graph.volume, least, most, work)[1]
    sides = graph.sides
    for side in sides.leading:
        loads, error = sides.loads[side], 0.0
        for i in range(len(state)):
            work.profit[i] += work.rate[side] * growth.high * loads[i]
            error += _ROUNDING * abs(loads[i])  # large loads of both signs may cancel
        most = work.room[side]
        least = most - (sides.limits[side] - sides.floors[side])
        rate, refund = _charge(state, loads, least - error, most + error, work)
        excess += refund
        work.rate[side] = min(max(rate / growth.high, -1.0), 1.0)
    for i in range(len(state)):
        excess += max(0.0, work.profit[i]) * (state[i] == FREE)
    decided = False
    for i in range(len(state)):
        if state[i] == FREE and abs(work.profit[i]) >= excess:
            state[i], decided = IN if work.profit[i] > 0 else OUT, True
    return excess, decided, (growth.cut - sure) * (growth.high / growth.low - 1)


@helper
def _charge(
    state: States, weight: Floats, least: float, most: float, work: Scratch
) -> tuple[float, float]:
    """Take a multiple of these weights off the profits. Return it, and what it adds to the bound.

    A node of negative weight starts in the knapsack, and what is decided is whether it leaves.
    """
    count, taken = 0, 0.0
    for i in range(len(state)):
        work.free[count] = i
        count += state[i] == FREE and weight[i] != 0
        taken += min(0.0, weight[i]) * (state[i] == FREE)
    rate = _critical_rate(weight, count, least - taken, most - taken, work)
    for i in range(len(state)):
        work.profit[i] = work.profit[i] - rate * weight[i] if state[i] == FREE else 0.0
    return rate, rate * (most if rate > 0 else least)


@helper
def _balance(graph: BlockGraph, state: States, high: float, work: Scratch) -> float:
    """Even out profit per volume, from the last flow and the last multipliers of the rows on.

    Returns a weight that every S + T cuts: a free node is cut from S, or from the nodes left out.
    """
    profit, flow, volume, count, sure = work.profit, work.flow, graph.volume, 0, 0.0
    for i in range(len(state)):
        sure += work.link[i] * (state[i] == OUT)
        if state[i] == FREE:
            work.free[count], count, outside = i, count + 1, 0.0
            profit[i] = work.link[i] - high * work.price[i]
            for side in graph.sides.leading:
                profit[i] -= work.rate[side] * high * graph.sides.loads[side, i]
            for e in range(graph.start[i], graph.start[i + 1]):
                j = graph.neighbour[e]
                if state[j] == OUT:
                    outside += graph.weight[e]
                elif state[j] == FREE and j < i:
                    profit[i] += flow[e]
                    profit[j] -= flow[e]
            profit[i] -= outside
            sure += min(work.link[i], outside)
    for _ in range(_SWEEPS):
        for k in range(count):
            i = work.free[k]
            for e in range(graph.start[i], graph.start[i + 1]):
                j, weight = graph.neighbour[e], graph.weight[e]
                if j < i and state[j] == FREE:
                    uneven = profit[j] * volume[i] - profit[i] * volume[j]
                    new = max(-weight, min(weight, flow[e] + uneven / (volume[i] + volume[j])))
                    profit[i] += new - flow[e]
                    profit[j] -= new - flow[e]
                    flow[e] = new
    return sure


@helper
def _critical_rate(weight: Floats, count: int, least: float, most: float, work: Scratch) -> float:
    """The profit per weight above which the free nodes fill the knapsack, by quickselect."""
    nodes, ratio = work.free, work.spare
    for k in range(count):
        ratio[nodes[k]] = work.profit[nodes[k]] / weight[nodes[k]]
    rate = taken = 0.0
    while True:
        above = from_rate = taken
        for k in range(count):
            above += abs(weight[nodes[k]]) * (ratio[nodes[k]] > rate)
            from_rate += abs(weight[nodes[k]]) * (ratio[nodes[k]] >= rate)
        too_low = above > (least if rate < 0 else most)
        if not too_low:
            if from_rate >= (most if rate > 0 else least):
                return rate
            taken = from_rate
        before, count = count, 0
        for k in range(before):
            i = nodes[count] = nodes[k]
            count += ratio[i] > rate if too_low else ratio[i] < rate
        if count == 0:
            return rate
        rate = ratio[nodes[count // 2]]
