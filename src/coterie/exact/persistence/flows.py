"""Narrows the exact pricing by a flow bound, for where communities are few and large.

Send any flow along the edges between free nodes, within their weights. The flow into a set T is at
most the weight that T cuts there, so cut(S + T) is at least linear in T. With the volume at most
``high``, a wanted set has high·(room − π(T)) − cut(S + T) > 0, and what is left is a knapsack in
which each node has a *load*. Limits on the size make a second knapsack. Any flow and any
multipliers of the two give a valid bound.
"""

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Growth, Scratch
from coterie.graph.arrays import Floats
from coterie.runtime.compiled import helper

_SWEEPS = 2
_ROUNDING = 1e-12


@helper
def narrow(graph: BlockGraph, state: States, growth: Growth, work: Scratch) -> tuple[float, bool]:
    """The bound, which is positive if a wanted set may exist, and whether it decided some node."""
    _balance(graph, state, growth.high, work)
    excess = growth.high * growth.room - growth.cut
    least, most = growth.low - growth.volume, growth.high - growth.volume
    rate = _charge(state, graph.volume, least, most, work)
    excess += rate * (most if rate > 0 else least)
    if graph.shape.min_size > 1 or graph.shape.max_size < len(graph.shape.block):
        for i in range(len(state)):
            work.load[i] += work.size_rate[0] * growth.high * graph.size[i]
        least = graph.shape.min_size - growth.size - _ROUNDING
        most = graph.shape.max_size - growth.size + _ROUNDING
        rate = _charge(state, graph.size, least, most, work)
        excess += rate * (most if rate > 0 else least)
        work.size_rate[0] = min(max(rate / growth.high, -1.0), 1.0)
    for i in range(len(state)):
        excess += max(0.0, work.load[i]) * (state[i] == FREE)
    decided = False
    for i in range(len(state)):
        if state[i] == FREE and abs(work.load[i]) >= excess:
            state[i], decided = IN if work.load[i] > 0 else OUT, True
    return excess, decided


@helper
def _charge(state: States, weight: Floats, least: float, most: float, work: Scratch) -> float:
    """Find the multiplier of a knapsack on these weights, and take it off the loads."""
    count = 0
    for i in range(len(state)):
        work.free[count] = i
        count += state[i] == FREE and weight[i] > 0
    rate = _critical_rate(weight, count, least, most, work)
    for i in range(len(state)):
        work.load[i] = work.load[i] - rate * weight[i] if state[i] == FREE else 0.0
    return rate


@helper
def _balance(graph: BlockGraph, state: States, high: float, work: Scratch) -> None:
    """Even out load per volume, from the last flow and the last multiplier of the size on."""
    load, flow, volume, count = work.load, work.flow, graph.volume, 0
    for i in range(len(state)):
        if state[i] == FREE:
            work.free[count], count = i, count + 1
            load[i] = work.link[i] - high * (work.price[i] + work.size_rate[0] * graph.size[i])
            for e in range(graph.start[i], graph.start[i + 1]):
                j = graph.neighbour[e]
                if state[j] == OUT:
                    load[i] -= graph.weight[e]
                elif state[j] == FREE and j < i:
                    load[i] += flow[e]
                    load[j] -= flow[e]
    for _ in range(_SWEEPS):
        for k in range(count):
            i = work.free[k]
            for e in range(graph.start[i], graph.start[i + 1]):
                j, weight = graph.neighbour[e], graph.weight[e]
                if j < i and state[j] == FREE:
                    even = (load[j] * volume[i] - load[i] * volume[j]) / (volume[i] + volume[j])
                    new = max(-weight, min(weight, flow[e] + even))
                    load[i] += new - flow[e]
                    load[j] -= new - flow[e]
                    flow[e] = new


@helper
def _critical_rate(weight: Floats, count: int, least: float, most: float, work: Scratch) -> float:
    """The load per weight above which the free nodes fill the knapsack, by quickselect."""
    nodes, ratio = work.free, work.spare
    for k in range(count):
        ratio[nodes[k]] = work.load[nodes[k]] / weight[nodes[k]]
    rate = taken = 0.0
    while True:
        above = from_rate = taken
        for k in range(count):
            above += weight[nodes[k]] * (ratio[nodes[k]] > rate)
            from_rate += weight[nodes[k]] * (ratio[nodes[k]] >= rate)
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
