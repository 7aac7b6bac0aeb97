"""Narrows the exact pricing by a flow bound, for where communities are few and large.

Send any flow along the edges between free nodes, within their weights. The flow into a set T is at
most the weight that T cuts there, so cut(S + T) is at least linear in T. With the volume at most
``high``, a wanted set has high·(room − π(T)) − cut(S + T) > 0, and what is left is a knapsack in
which each node has a *load*. Any flow and any multiplier of the knapsack give a valid bound.
"""

from coterie.exact.persistence.terms import FREE, IN, OUT, Graph, Growth, Scratch, States
from coterie.runtime.compiled import helper

_SWEEPS = 2


@helper
def narrow(graph: Graph, state: States, growth: Growth, work: Scratch) -> tuple[float, bool]:
    """The bound, which is positive if a wanted set may exist, and whether it decided some node."""
    count = _balance(graph, state, growth.high, work)
    least, most = growth.low - growth.volume, growth.high - growth.volume
    rate = _critical_rate(graph, count, least, most, work)
    excess = growth.high * growth.room - growth.cut + rate * (most if rate > 0 else least)
    for i in range(len(state)):
        if state[i] == FREE:
            work.load[i] -= rate * graph.volume[i]
            excess += max(0.0, work.load[i])
    decided = False
    for i in range(len(state)):
        if state[i] == FREE and abs(work.load[i]) >= excess:
            state[i], decided = IN if work.load[i] > 0 else OUT, True
    return excess, decided


@helper
def _balance(graph: Graph, state: States, high: float, work: Scratch) -> int:
    """Even out load per volume, from the last flow on. Lists the free nodes, and counts them."""
    load, flow, volume, count = work.load, work.flow, graph.volume, 0
    for i in range(len(state)):
        if state[i] == FREE:
            work.free[count], count = i, count + 1
            load[i] = work.link[i] - high * work.price[i]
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
    return count


@helper
def _critical_rate(graph: Graph, count: int, least: float, most: float, work: Scratch) -> float:
    """The load per volume above which the free nodes fill the knapsack, by quickselect."""
    nodes, ratio = work.free, work.spare
    for k in range(count):
        ratio[nodes[k]] = work.load[nodes[k]] / graph.volume[nodes[k]]
    rate = taken = 0.0
    while True:
        above = from_rate = taken
        for k in range(count):
            above += graph.volume[nodes[k]] * (ratio[nodes[k]] > rate)
            from_rate += graph.volume[nodes[k]] * (ratio[nodes[k]] >= rate)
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
