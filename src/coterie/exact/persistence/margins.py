"""Narrows the exact pricing by what each node adds to a set.

Dropping node i from the best set B cannot raise the reduced cost. Written out, with d for a node's
volume and π for its price, that is

    weight(i, B) − weight(i, outside B) + d_i · cut(B) / vol(B) − π_i · (vol(B) − d_i) ≥ 0.

If B = S + T is wanted, cut(B) / vol(B) is below room − π(T). The left side is then at most a
constant plus, for each j in T, the *bond* 2·w_ij − d_i·π_j − π_i·d_j. Few bonds are positive, so
few nodes can meet the condition. Dropping a node never adds a subset-row dual, so cuts do no harm.
A node is spared the condition while B without it might break a row or fall apart.
"""

import numpy as np

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.columns.terms import Prices
from coterie.exact.persistence import knapsacks
from coterie.exact.persistence.terms import BlockGraph, Growth, Scratch
from coterie.runtime.compiled import helper

_ROUNDING = 1e-14


@helper
def peel(graph: BlockGraph, prices: Prices, state: States, growth: Growth, work: Scratch) -> float:
    """Rule out the nodes that cannot meet the condition, and return a bound on the surplus.

    A wanted set has a positive surplus (room − π(T))·vol − cut. That is the surplus of S, what each
    node of T adds alone, and the bonds within T, of which each node is credited half. Negative
    prices count as 0, and the room is widened as if all of them were collected.
    """
    room = growth.room
    for i in range(len(state)):
        room -= min(0.0, work.price[i]) * (state[i] == FREE)
    while True:
        settled, surplus = True, room * growth.volume - growth.cut
        for i in range(len(state)):
            if state[i] == OUT:
                continue
            own, price, joins = graph.volume[i], prices.node[i], state[i] == FREE
            strength = bonds = 0.0
            for e in range(graph.start[i], graph.start[i + 1]):
                j, weight = graph.neighbour[e], graph.weight[e]
                strength += weight
                bonds += max(0.0, _bond(own, price, graph.volume[j], work.price[j], weight)) * (
                    state[j] == FREE
                )
            alone = 2 * work.link[i] - strength + (room - max(0.0, work.price[i]) * joins) * own
            others = growth.high if price < 0 else growth.volume - own * (not joins)
            work.slack[i] = alone + bonds - price * others + _ROUNDING * own
            drops = growth.drops_free if joins else growth.drops_members
            if not (drops and knapsacks.may_drop(graph.sides, i, joins, work)):
                work.slack[i] = np.inf
            if work.slack[i] < 0:
                if not joins:
                    return 0.0
                state[i], settled = OUT, False
            elif joins:
                work.credit[i] = alone + bonds / 2 - max(0.0, work.price[i]) * growth.volume
                surplus += max(0.0, work.credit[i])
        if settled or surplus <= 0:
            return surplus


@helper
def force(graph: BlockGraph, prices: Prices, state: States, work: Scratch) -> bool:
    """Decide each node whose bond with a member exceeds the slack that ``peel`` left the member.

    Returns whether there was any. It stops after one member, as the slacks are then out of date.
    """
    weight, forced = work.spare, False
    for i in range(len(state)):
        if state[i] != IN:
            continue
        for j in range(len(state)):
            weight[j] = 0.0
        for e in range(graph.start[i], graph.start[i + 1]):
            weight[graph.neighbour[e]] = graph.weight[e]
        for j in range(len(state)):
            bond = _bond(graph.volume[i], prices.node[i], graph.volume[j], work.price[j], weight[j])
            if state[j] == FREE and abs(bond) > work.slack[i]:
                state[j], forced = IN if bond > 0 else OUT, True
        if forced:
            return True
    return False


@helper
def _bond(volume: float, price: float, other_volume: float, other_price: float, w: float) -> float:
    return 2 * w - volume * max(0.0, other_price) - max(0.0, price) * other_volume
