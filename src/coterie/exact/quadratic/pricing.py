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

_ROUNDING = 1e-14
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
    links: Floats  # each node's gains with S
    hopes: Floats  # each node's positive gains with the free nodes
    rooms: Floats  # what S leaves of each limit
    values: Floats  # the gains within S, and the own values less the prices


class _Scratch(NamedTuple):
    price: Floats  # with a share of the subset-row duals that adding the node would bring on
    profit: Floats
    ratio: Floats
    order: Indices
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
    tables = np.zeros((n + 1, n), np.int8), np.zeros((n + 1, n)), np.zeros((n + 1, n))
    stack = _Stack(*tables, np.zeros((n + 1, len(knapsack.limits))), np.zeros(n + 1))
    work = _Scratch(np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.int64), steps)
    admitted, found = np.full(n, OUT, np.int8), []
    for newcomer in np.argsort(gaining.sum(axis=1), kind="stable").tolist():
        admitted[newcomer], best = FREE, np.zeros(n, np.bool_)
        stack.states[0], stack.links[0], stack.hopes[0] = admitted, 0, gaining @ admitted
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
    record, top, n = 0.0, 0, len(best)
    _decide(knapsack, prices, stack, top, newcomer, IN)
    while top >= 0 and not stop[0] and work.steps[0] >= 0:
        work.steps[0] -= 1
        state = stack.states[top]
        for i in range(n):
            work.price[i] = prices.node[i]
        value = stack.values[top] - prices.cardinality - subset_row_duals(prices, state, work.price)
        fits = True
        for side in range(len(knapsack.limits)):
            fits &= stack.rooms[top, side] >= 0
        if fits and value > record + margin:
            record = value
            for i in range(n):
                best[i] = state[i] == IN
        if not _narrow(knapsack, prices, dolls, stack, top, record + margin - value, work):
            top -= 1
            continue
        chosen, link = -1, stack.links[top]
        for i in range(n):
            if state[i] == FREE and (chosen < 0 or link[i] > link[chosen]):
                chosen = i
        if chosen < 0:
            top -= 1
            continue
        for i in range(n):
            stack.states[top + 1, i], stack.links[top + 1, i] = state[i], link[i]
            stack.hopes[top + 1, i] = stack.hopes[top, i]
        for side in range(len(knapsack.limits)):
            stack.rooms[top + 1, side] = stack.rooms[top, side]
        stack.values[top + 1] = stack.values[top]
        _decide(knapsack, prices, stack, top, chosen, OUT)
        top += 1
        _decide(knapsack, prices, stack, top, chosen, IN)
    return record


@helper
def _decide(
    knapsack: Knapsack, prices: Prices, stack: _Stack, top: int, i: int, state: int
) -> None:
    """Put the free node i IN or OUT."""
    stack.states[top, i] = state
    for e in range(knapsack.start[i], knapsack.start[i + 1]):
        stack.hopes[top, knapsack.neighbour[e]] -= knapsack.gains[i, knapsack.neighbour[e]]
    if state == IN:
        stack.values[top] += stack.links[top, i] + knapsack.own[i] - prices.node[i]
        for j in range(len(knapsack.own)):
            stack.links[top, j] += knapsack.gains[i, j]
        for side in range(len(knapsack.limits)):
            stack.rooms[top, side] -= knapsack.loads[side, i]


@helper
def _narrow(
    knapsack: Knapsack,
    prices: Prices,
    dolls: _Dolls,
    stack: _Stack,
    top: int,
    needed: float,
    work: _Scratch,
) -> bool:
    """Rule out the nodes in no T that adds more than ``needed``. False if no T does."""
    state, link, hope, n = stack.states[top], stack.links[top], stack.hopes[top], len(work.price)
    for side in range(len(knapsack.limits)):
        room, loads = stack.rooms[top, side], knapsack.loads[side]
        for i in range(0 if dolls.packing else n):
            room -= min(0.0, loads[i]) * (state[i] == FREE)
        if room < 0:
            return False
        for i in range(n):
            if state[i] == FREE and loads[i] > room:
                _decide(knapsack, prices, stack, top, i, OUT)
    settled = not dolls.packing
    while not settled:  # the best set gains nothing from dropping a node
        settled = True
        for i in range(n):
            if state[i] != OUT and link[i] + hope[i] + knapsack.own[i] < prices.node[i] - _ROUNDING:
                if state[i] == IN:
                    return False
                _decide(knapsack, prices, stack, top, i, OUT)
                settled = False
    for share in _MIXTURES:
        for i in range(n):
            alone = share * (knapsack.own[i] - work.price[i] + hope[i] / 2)
            work.profit[i] = (link[i] + alone + (1 - share) * dolls.excess[i]) * (state[i] == FREE)
        surplus = (1 - share) * dolls.base - needed
        for side in range(len(knapsack.limits)):
            surplus += _charge(knapsack.loads[side], stack.rooms[top, side], state, work)
        for i in range(n):
            surplus += max(0.0, work.profit[i])
        if surplus <= 0:
            return False
        for i in range(n):
            if state[i] == FREE and -work.profit[i] >= surplus:
                _decide(knapsack, prices, stack, top, i, OUT)
    return True


@helper
def _charge(loads: Floats, room: float, state: States, work: _Scratch) -> float:
    """Take the best multiple of one side's loads off the profits, and return it times the room.

    As the multiplier rises from 0, each node whose profit has the sign of its load changes its mind
    at their ratio. It rises until the nodes with a positive profit fit.
    """
    count, over = 0, -room
    for i in range(len(state)):
        if state[i] == FREE:
            over += loads[i] * (work.profit[i] > 0)
            if loads[i] != 0 and (work.profit[i] > 0) == (loads[i] > 0):
                work.order[count], work.ratio[i], count = i, work.profit[i] / loads[i], count + 1
    rate = 0.0
    while over > 0 and count > 0:  # a quickselect
        pivot, freed = work.ratio[work.order[count // 2]], 0.0
        for k in range(count):
            freed += abs(loads[work.order[k]]) * (work.ratio[work.order[k]] < pivot)
        too_high, before, count = freed >= over, count, 0
        for k in range(before):
            i = work.order[count] = work.order[k]
            count += work.ratio[i] < pivot if too_high else work.ratio[i] > pivot
            if not too_high and work.ratio[i] <= pivot:
                over -= abs(loads[i])
        rate = rate if too_high else pivot
    for i in range(len(state) if rate > 0 else 0):
        work.profit[i] -= rate * loads[i] * (state[i] == FREE)
    return rate * room
