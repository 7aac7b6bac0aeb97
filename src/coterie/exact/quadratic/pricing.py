"""Exact pricing: a Russian doll search over the sets of nodes.

Nodes are admitted one at a time, and each has its price raised by the best reduced cost of a set
that holds it among the nodes so far. A set S grows by some set T of the free nodes, and two bounds
on what T adds are linear in T. Each is a knapsack, whose linear relaxation is solved.

- The *doll* bound: T by itself cannot improve, so only its ties to S can.
- The *plane* bound: each node of T is credited half of its gains with the other free nodes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coterie.exact.columns.states import FREE, IN, OUT, States, subset_row_duals
from coterie.exact.columns.terms import OutOfTime, Prices
from coterie.exact.quadratic.knapsack import Knapsack
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import entry, helper

_ROUNDING, _EPSILON = 1e-14, 2.0**-51
#: The shares of the plane bound in the mixtures of the two that are tried.
_MIXTURES = (0.0, 0.5, 1.0)


class OutOfSteps(Exception):
    """The searches have used up their budget."""


class _Dolls(NamedTuple):
    """Before it pays the cardinality dual, no set T gains more than ``base`` + Σ ``excess``."""

    base: float
    excess: Floats
    #: Whether a set is still allowed after it has lost a member.
    packing: bool


class _Stack(NamedTuple):
    """A row for each open step of the search."""

    states: States
    lists: Indices  # of the nodes that were not OUT a step ago; only theirs are kept up to date
    counts: Indices  # of those nodes
    links: Floats  # each node's gains with S
    hopes: Floats  # each node's positive gains with the free nodes
    rooms: Floats  # what S leaves of each limit
    values: Floats  # the gains within S, and the own values less the prices


class _Scratch(NamedTuple):
    price: Floats  # with a share of the subset-row duals that adding the node would bring on
    profit: Floats
    ratio: Floats
    weight: Floats
    free: Indices
    steps: Indices  # one entry: how many are left


def price_exactly(
    knapsack: Knapsack, prices: Prices, margin: float, steps: Indices, stop: NDArray[np.uint8]
) -> tuple[Prices, list[Indices]]:
    """Raise prices until no reduced cost is above ``margin``. Also return the sets that forced it.

    The search counts down ``steps[0]``. Under a side with a negative load, T by itself may not be
    allowed, so a first pass without those sides finds how much such sets can gain.
    """
    packing, excess = knapsack.packing(), np.zeros(len(knapsack.own))
    if len(packing.limits) == len(knapsack.limits):
        dolls = _Dolls(prices.cardinality + margin, excess, True)
        return _admit_in_turn(knapsack, prices, dolls, margin, steps, stop)
    relaxed = prices._replace(cardinality=max(prices.cardinality, 0.0))
    dolls = _Dolls(relaxed.cardinality + margin, excess, True)
    excess = _admit_in_turn(packing, relaxed, dolls, margin, steps, stop)[0].node - prices.node
    return _admit_in_turn(knapsack, prices, _Dolls(dolls.base, excess, False), margin, steps, stop)


def _admit_in_turn(
    knapsack: Knapsack,
    prices: Prices,
    dolls: _Dolls,
    margin: float,
    steps: Indices,
    stop: NDArray[np.uint8],
) -> tuple[Prices, list[Indices]]:
    n, gaining = len(knapsack.own), knapsack.gains.clip(0)
    prices = prices._replace(node=prices.node.copy())
    lists = np.zeros((n + 1, n), np.int8), np.zeros((n + 1, n), np.int64), np.zeros(n + 1, np.int64)
    rooms = np.zeros((n + 1, len(knapsack.limits)))
    stack = _Stack(*lists, np.zeros((n + 1, n)), np.zeros((n + 1, n)), rooms, np.zeros(n + 1))
    work = _Scratch._make([*np.zeros((4, n)), np.zeros(n, np.int64), steps])
    admitted, found = np.full(n, OUT, np.int8), []
    for newcomer in np.argsort(gaining.sum(axis=1), kind="stable").tolist():
        admitted[newcomer], best = FREE, np.zeros(n, np.bool_)
        stack.states[0], stack.links[0], stack.hopes[0] = admitted, 0, gaining @ admitted
        stack.lists[0], stack.counts[0] = np.arange(n), n
        stack.rooms[0], stack.values[0] = knapsack.limits, 0
        record = _search(knapsack, prices, dolls, newcomer, margin, stack, best, work, stop)
        if stop[0] or steps[0] < 0:
            raise OutOfTime if stop[0] else OutOfSteps
        if record > 0:
            prices.node[newcomer] += record
            found.append(np.flatnonzero(best))
    return prices, found


@entry
def _search(
    knapsack: Knapsack,
    prices: Prices,
    dolls: _Dolls,
    newcomer: int,
    margin: float,
    stack: _Stack,
    best: Mask,
    work: _Scratch,
    stop: NDArray[np.uint8],
) -> float:
    """The best reduced cost of a set with the newcomer, or 0 if none is above the margin."""
    record, top = 0.0, 0
    _decide(knapsack, prices, stack, top, newcomer, IN)
    while top >= 0 and not stop[0] and work.steps[0] >= 0:
        work.steps[0] -= 1
        state, link, nodes, count = stack.states[top], stack.links[top], stack.lists[top], 0
        for i in nodes[: stack.counts[top]]:
            nodes[count], work.price[i] = i, prices.node[i]
            count += state[i] != OUT
        stack.counts[top], nodes = count, nodes[:count]
        value = stack.values[top] - prices.cardinality - subset_row_duals(prices, state, work.price)
        fits = True
        for room in stack.rooms[top]:
            fits &= room >= 0
        if fits and value > record + margin:
            record = value
            for i in range(len(best)):
                best[i] = state[i] == IN
        chosen = -1
        if _propagate(knapsack, prices, dolls, stack, top) and _may_improve(
            knapsack, prices, dolls, stack, top, record + margin - value, work
        ):
            for i in nodes:
                if state[i] == FREE and (chosen < 0 or link[i] > link[chosen]):
                    chosen = i
        if chosen < 0:
            top -= 1
            continue
        _copy_step(stack, top)
        _decide(knapsack, prices, stack, top, chosen, OUT)
        top += 1
        _decide(knapsack, prices, stack, top, chosen, IN)
    return record


@helper
def _copy_step(stack: _Stack, top: int) -> None:
    for i in range(stack.states.shape[1]):
        stack.states[top + 1, i] = stack.states[top, i]
    for place in range(stack.counts[top]):
        i = stack.lists[top + 1, place] = stack.lists[top, place]
        stack.links[top + 1, i], stack.hopes[top + 1, i] = stack.links[top, i], stack.hopes[top, i]
    for side in range(stack.rooms.shape[1]):
        stack.rooms[top + 1, side] = stack.rooms[top, side]
    stack.counts[top + 1], stack.values[top + 1] = stack.counts[top], stack.values[top]


@helper
def _decide(
    knapsack: Knapsack, prices: Prices, stack: _Stack, top: int, i: int, state: int
) -> None:
    """Put the free node i IN or OUT."""
    stack.states[top, i] = state
    for j in knapsack.neighbour[knapsack.start[i] : knapsack.start[i + 1]]:
        stack.hopes[top, j] -= knapsack.gains[i, j]
    if state == IN:
        stack.values[top] += stack.links[top, i] + knapsack.own[i] - prices.node[i]
        for j in stack.lists[top, : stack.counts[top]]:
            stack.links[top, j] += knapsack.gains[i, j]
        for side in range(len(knapsack.limits)):
            stack.rooms[top, side] -= knapsack.loads[side, i]


@helper
def _propagate(knapsack: Knapsack, prices: Prices, dolls: _Dolls, stack: _Stack, top: int) -> bool:
    """Rule out the nodes that do not fit, or that the best set would drop. False if S is such."""
    state, link, hope = stack.states[top], stack.links[top], stack.hopes[top]
    nodes = stack.lists[top, : stack.counts[top]]
    for side in range(len(knapsack.limits)):
        room, loads = stack.rooms[top, side], knapsack.loads[side]
        if not dolls.packing:
            for i in nodes:
                room -= min(0.0, loads[i]) * (state[i] == FREE)
        if room < 0:
            return False
        for i in nodes:
            if loads[i] > room and state[i] == FREE:
                _decide(knapsack, prices, stack, top, i, OUT)
    settled = not dolls.packing
    while not settled:
        settled = True
        for i in nodes:
            if link[i] + hope[i] + knapsack.own[i] < prices.node[i] - _ROUNDING and state[i] != OUT:
                if state[i] == IN:
                    return False
                _decide(knapsack, prices, stack, top, i, OUT)
                settled = False
    return True


@helper
def _may_improve(
    knapsack: Knapsack,
    prices: Prices,
    dolls: _Dolls,
    stack: _Stack,
    top: int,
    needed: float,
    work: _Scratch,
) -> bool:
    """Whether some T may add more than ``needed``. The nodes that are in none are ruled out."""
    state, link, hope = stack.states[top], stack.links[top], stack.hopes[top]
    nodes = stack.lists[top, : stack.counts[top]]
    for share in _MIXTURES:
        count = 0
        for i in nodes:
            alone = share * (knapsack.own[i] - work.price[i] + hope[i] / 2)
            work.free[count], work.profit[i] = i, link[i] + alone + (1 - share) * dolls.excess[i]
            count += state[i] == FREE
        free, surplus = work.free[:count], (1 - share) * dolls.base - needed
        for side in range(len(knapsack.limits)):
            surplus += _charge(knapsack.loads[side], stack.rooms[top, side], free, work)
        for i in free:
            surplus += max(0.0, work.profit[i])
        if surplus <= 0:
            return False
        for i in free:
            if -work.profit[i] >= surplus:
                _decide(knapsack, prices, stack, top, i, OUT)
    return True


@helper
def _charge(loads: Floats, room: float, free: Indices, work: _Scratch) -> float:
    """Take the best multiple of one side's loads off the profits, and return it times the room.

    As the multiplier rises from 0, each node whose profit has the sign of its load changes its mind
    at their ratio. A quickselect finds the ratio from which the nodes with a positive profit fit.
    """
    ratio, weight = work.ratio, work.weight
    count, over, rate = 0, -room, 0.0
    for i in free:
        over += loads[i] * (work.profit[i] > 0)
        ratio[count], weight[count] = work.profit[i], loads[i]
        count += (loads[i] != 0) & ((work.profit[i] > 0) == (loads[i] > 0))
    for k in range(count if over > 0 else 0):
        ratio[k], weight[k] = ratio[k] / weight[k], abs(weight[k])
    while over > 0 and count > 0:
        pivot, below, up_to = ratio[count // 2], 0.0, 0.0
        for k in range(count):
            below += weight[k] * (ratio[k] < pivot)
            up_to += weight[k] * (ratio[k] <= pivot)
        too_high, before, count = below >= over, count, 0
        if not too_high:
            rate, over = pivot, over - up_to
        for k in range(before):
            kept = ratio[k] < pivot if too_high else ratio[k] > pivot
            ratio[count], weight[count] = ratio[k], weight[k]
            count += kept
    size = abs(room)  # of the terms that cancel, and so of their rounding errors
    for i in free:
        work.profit[i] -= rate * loads[i]
        size += abs(loads[i])
    return rate * (room + size * len(free) * _EPSILON)
