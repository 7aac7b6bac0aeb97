"""Exact pricing: branch and bound over the sets of nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coterie.constraints.inequalities import incidence
from coterie.exact.columns.states import FREE, IN, OUT, States, subset_row_duals
from coterie.exact.columns.terms import OutOfTime, Prices, Sets
from coterie.exact.persistence import colouring, dolls, dominance, flows, margins, shapes
from coterie.exact.persistence.terms import BlockGraph, Growth, Scratch, Shape
from coterie.graph.arrays import Floats, Mask
from coterie.runtime.compiled import entry, helper

_ROUNDING = 1e-14
_WIDEST_RANGE, _NARROWEST_RANGE = 1.4, 1 + 1e-12  # of volumes, as the highest over the lowest
_MOST_HALVINGS = 64  # that it takes to get from any range to the narrowest


class _Stack(NamedTuple):
    """The open steps of the search: a state for each node, and a range of volumes."""

    states: States
    lows: Floats
    highs: Floats


class _ShortCuts(NamedTuple):
    """What is known of the best set that holds the newcomer."""

    #: A piece of a set is large enough, and pays no more than the set.
    divisible: bool
    #: Every block so far is connected, or need not be.
    whole: bool


def price_exactly(
    graph: BlockGraph, prices: Prices, margin: float, stop: NDArray[np.uint8]
) -> tuple[Prices, Sets]:
    """Raise prices until no reduced cost is above ``margin``. Also return the sets that forced it.

    Only sets of the right ``Shape`` count. Nodes are admitted one at a time, and each has its price
    raised by the best reduced cost of a set that holds it among the nodes so far. So no set without
    the newcomer improves, and that justifies two short cuts.

    - The best set gains nothing from dropping a node, if what is left has the right shape.
    - With no negative price and no ``min_size`` it is connected, since one of its pieces has as
      high a value and pays no more. Then ``connected`` is met for free until a disconnected block
      is admitted, so those come last.
    """
    n, shape = len(graph.volume), graph.shape
    prices = prices._replace(node=prices.node.copy())
    work, depth = _scratch(graph), n + _MOST_HALVINGS
    stack = _Stack(np.empty((depth, n), np.int8), np.empty(depth), np.empty(depth))
    admitted, found = np.full(n, OUT, np.int8), []
    divisible = shape.min_size == 1
    rules = shape if shape.connected or shape.min_size > 1 or prices.cardinality > 0 else None
    for newcomer in np.lexsort((graph.volume, ~shape.whole)):
        stack.states[0], best = admitted, np.zeros(n, np.bool_)
        stack.states[0, newcomer] = IN
        divisible &= bool(prices.node[newcomer] >= 0)
        known = _ShortCuts(divisible, bool(shape.whole[newcomer]))
        reduced_cost = _best_reduced_cost(
            graph, prices, rules, stack, known, margin, best, work, stop
        )
        if stop[0]:
            raise OutOfTime
        if reduced_cost > 0:
            prices.node[newcomer] += reduced_cost
            found.append(np.flatnonzero(best))
        admitted[newcomer] = FREE
    return prices, incidence(found, n)


def _scratch(graph: BlockGraph) -> Scratch:
    n, nodes = len(graph.volume), len(graph.shape.block)
    lists = (
        *np.zeros((2, n), np.int64),
        np.zeros(n, np.bool_),
        np.argsort(graph.volume / graph.size),
    )
    flow = np.zeros(len(graph.weight)), np.zeros(1)
    search = np.zeros(nodes, np.bool_), np.zeros(nodes, np.int64)
    return Scratch._make([*np.zeros((6, n)), *lists, *flow, *search])


@entry
def _best_reduced_cost(
    graph: BlockGraph,
    prices: Prices,
    rules: Shape | None,
    waiting: _Stack,
    known: _ShortCuts,
    margin: float,
    best: Mask,
    work: Scratch,
    stop: NDArray[np.uint8],
) -> float:
    """Search depth first from the stack's first state. 0 if nothing is above the margin.

    A step splits on a node, or on the range of volumes where that is what weakens the flow bound.
    ``rules`` is None where neither paths nor flows can matter, and their code is then not compiled.
    """
    stack, lows, highs = waiting
    shape = graph.shape
    check_paths = shape.connected and not (known.divisible and known.whole)
    use_flows = prices.cardinality > 0 or shape.min_size > 1 or check_paths
    lows[0], highs[0] = 0.0, np.inf
    record, top = 0.0, 0
    while top >= 0 and not stop[0]:
        state = stack[top]
        size, volume, cut, paid = _measure(graph, prices, state, work)
        shapes.keep_small(graph, state, size)
        alive = size <= shape.max_size
        fits = drops_free = size >= shape.min_size
        if rules is not None and check_paths and alive:
            alive = shapes.keep_in_reach(graph, state, work)
            fits = alive and fits and shapes.is_connected(graph, state, work)
            # Dropping a free node then leaves the set in one piece, and the other pieces fit too.
            drops_free = fits and known.divisible and shapes.all_whole(graph, state)
        if not alive:
            top -= 1
            continue
        paid += subset_row_duals(prices, state, work.price)
        if fits and 1 - cut / volume - paid > record + margin:
            record = 1 - cut / volume - paid
            for i in range(len(state)):
                best[i] = state[i] == IN
        low = volume + shapes.added_volume(graph, state, shape.min_size - size, False, work)
        high = volume + shapes.added_volume(graph, state, shape.max_size - size, True, work)
        low, high = max(lows[top], low) * (1 - _ROUNDING), min(highs[top], high) * (1 + _ROUNDING)
        room = 1 - paid - record - margin
        growth = Growth(volume, cut, room, low, high, size, not check_paths, drops_free)
        if shape.min_size == 1 and not check_paths:
            rate = paid + record - prices.cardinality
            surplus, grown = dolls.narrow(graph, state, growth, rate, work)
            if surplus <= 0 or grown:
                top -= surplus <= 0
                continue
        surplus = margins.peel(graph, prices, state, growth, work) if low <= high else 0.0
        if surplus <= 0:
            top -= 1
            continue
        if margins.force(graph, prices, state, work):
            continue
        if surplus <= colouring.saving(graph, state, work):
            top -= 1
            continue
        halve = False
        if rules is not None and use_flows:
            excess, decided = flows.narrow(graph, state, growth, work)
            if excess <= 0 or decided:
                top -= excess <= 0
                continue
            blur = cut * (high / low - 1)
            halve = high > low * (_NARROWEST_RANGE if blur > 2 * excess else _WIDEST_RANGE)
        chosen = _most_promising(graph, state, known.divisible or shape.connected, use_flows, work)
        if chosen < 0:
            top -= 1
            continue
        for i in range(len(state)):
            stack[top + 1, i] = state[i]
        lows[top + 1], highs[top + 1] = lows[top], highs[top]
        if halve:
            lows[top] = highs[top + 1] = np.sqrt(low) * np.sqrt(high)
        else:
            stack[top, chosen], stack[top + 1, chosen] = OUT, IN
            if known.whole:
                dominance.leave_out(graph, prices, stack[top], chosen, work)
        top += 1
    return record


@helper
def _measure(
    graph: BlockGraph, prices: Prices, state: States, work: Scratch
) -> tuple[float, float, float, float]:
    """The size, volume, cut and payment of the set. Resets ``work.price`` and ``work.link``.

    Nodes with no volume are admitted first, so a set with none can gain none. It is treated as if
    it had one edge to the outside, which gives it the value 0.
    """
    size, volume, cut, paid = 0.0, 0.0, 0.0, prices.cardinality
    for i in range(len(state)):
        work.price[i], work.link[i] = prices.node[i], 0.0
    for i in range(len(state)):
        if state[i] == IN:
            size += graph.size[i]
            volume += graph.volume[i]
            paid += prices.node[i]
            for e in range(graph.start[i], graph.start[i + 1]):
                work.link[graph.neighbour[e]] += graph.weight[e]
                cut += graph.weight[e] * (state[graph.neighbour[e]] != IN)
    return (size, volume, cut, paid) if volume > 0 else (size, 1.0, 1.0, paid)


@helper
def _most_promising(
    graph: BlockGraph, state: States, connected: bool, use_flows: bool, work: Scratch
) -> int:
    """The free node to split on, the cheapest among equals, or -1 if the set cannot grow.

    The flow bound gains most from a heavy and well attached node, the others from a large slack.
    """
    chosen, most = -1, -1.0
    for i in range(len(state)):
        if state[i] == FREE and (work.link[i] > 0 or not connected):
            pull = work.link[i] * graph.volume[i] if use_flows else work.slack[i]
            if pull > most or (pull == most and work.price[i] < work.price[chosen]):
                chosen, most = i, pull
    return chosen
