"""Narrows the exact pricing by a colouring bound, as in the search for a maximum clique.

``margins.peel`` credits each free node with its positive bonds alone. But two nodes with no edge
between them cost d_i·π_j + π_i·d_j, which is at least 2·h_i·h_j for any h ≤ √(d·π). So in a colour
class, where there is no edge, a choice x of nodes with the credits c earns at most

    Σ (c_i + h_i²)·x_i − (Σ h_i·x_i)².

That is a continuous knapsack with a concave cost, which is filled in order of (c + h²) / 2h. With
h² ≤ c no node adds more than its credit.
"""

import math

from coterie.exact.columns.states import FREE, States
from coterie.exact.persistence.terms import BlockGraph, Scratch
from coterie.runtime.compiled import helper

_ROUNDING = 1e-14


@helper
def saving(graph: BlockGraph, state: States, work: Scratch) -> float:
    """By how much the positive credits of the free nodes overstate what they can add together."""
    order, rate, colour, filled = work.free, work.spare, work.colour, work.profit
    count = 0
    for i in range(len(state)):
        colour[i] = -1
        h = _height(graph, i, work) if state[i] == FREE else 0.0
        if h > 0:
            rate[i], k = (work.credit[i] / h + h) / 2, count
            while k > 0 and rate[order[k - 1]] < rate[i]:
                order[k], k = order[k - 1], k - 1
            order[k], count = i, count + 1
    saved, colours = 0.0, 0
    for k in range(count):
        i = order[k]
        for c in range(colours):
            work.taken[c] = False
        for e in range(graph.start[i], graph.start[i + 1]):
            if colour[graph.neighbour[e]] >= 0:
                work.taken[colour[graph.neighbour[e]]] = True
        own, before = colours, 0.0
        for c in range(colours):
            if not work.taken[c] and before < rate[i] and filled[c] > before:
                own, before = c, filled[c]
        step = max(0.0, min(_height(graph, i, work), rate[i] - before))
        colour[i], filled[own], colours = own, before + step, max(colours, own + 1)
        saved += work.credit[i] * (1 - _ROUNDING) - step * (2 * (rate[i] - before) - step)
    return saved


@helper
def _height(graph: BlockGraph, i: int, work: Scratch) -> float:
    return math.sqrt(max(0.0, min(work.credit[i], graph.volume[i] * work.price[i])))
