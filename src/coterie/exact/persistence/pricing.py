"""Exact pricing: branch and bound over the sets of nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coterie.constraints.inequalities import incidence
from coterie.exact.columns.parities import Parities
from coterie.exact.columns.states import FREE, IN, OUT, States, subset_row_duals
from coterie.exact.columns.terms import OutOfTime, Prices, Sets
from coterie.exact.persistence import colouring, dolls, dominance, flows, knapsacks, margins, paths
from coterie.exact.persistence.terms import BlockGraph, Growth, Knapsacks, Scratch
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

    #: A piece of a set keeps to the rows, and pays no more than the set.
    divisible: bool
    #: Every block so far is connected, or need not be.
    whole: bool


def price_exactly(
    graph: BlockGraph, prices: Prices, margin: float, stop: NDArray[np.uint8]
) -> tuple[Prices, Sets]:
    """Raise prices until no reduced cost is above ``margin``. Also return the sets that forced it.

    Only sets count that keep to the rows, and are connected if they must be. Nodes are admitted one
    at a time, and each has its price raised by the best reduced cost of a set that holds it among
    the nodes so far. So no set without the newcomer improves, and that justifies two short cuts.

    - The best set gains nothing from dropping a node, if what is left is allowed.
    - With no negative price and no negative load it is connected, since one of its pieces has as
      high a value and pays no more. Then ``connected`` is met for free until a disconnected block
      is admitted, so those come last.
    """
    n, whole = len(graph.volume), graph.paths.whole
    prices = prices._replace(node=prices.node.copy())
    work, depth = _scratch(graph, prices), n + _MOST_HALVINGS
    stack = _Stack(np.empty((depth, n), np.int8), np.empty(depth), np.empty(depth))
    admitted, found = np.full(n, OUT, np.int8), []
    divisible = graph.sides.packing
    large = (
        graph.sides if graph.paths.connected or not divisible or prices.cardinality > 0 else None
    )
    for newcomer in np.lexsort((graph.volume, ~whole)):
        stack.states[0], best = admitted, np.zeros(n, np.bool_)
        stack.states[0, newcomer] = IN
        divisible &= bool(prices.node[newcomer] >= 0)
        known = _ShortCuts(divisible, bool(whole[newcomer]))
        reduced_cost = _best_reduced_cost(
            graph, prices, large, stack, known, margin, best, work, stop
        )
        if stop[0]:
            raise OutOfTime
        if reduced_cost > 0:
            prices.node[newcomer] += reduced_cost
            found.append(np.flatnonzero(best))
        admitted[newcomer] = FREE
    return prices, incidence(found, n)


def _scratch(graph: BlockGraph, prices: Prices) -> Scratch:
    n, nodes, loads = len(graph.volume), len(graph.paths.block), graph.sides.loads
    amounts = *np.zeros((6, n)), Parities.of(prices).duals
    lists = *np.zeros((2, n), np.int64), np.zeros(n, np.bool_), np.zeros(len(graph.weight))
    density = np.divide(loads, graph.volume, out=np.copysign(np.inf, loads), where=graph.volume > 0)
    sides = np.argsort(density, kind="stable"), *np.zeros((4, len(loads)))
    search = np.zeros(nodes, np.bool_), np.zeros(nodes, np.int64)
    return Scratch._make([*amounts, *lists, *sides, *search])


@entry
def _best_reduced_cost(
    graph: BlockGraph,
    prices: Prices,
    large: Knapsacks | None,
    waiting: _Stack,
    known: _ShortCuts,
    margin: float,
    best: Mask,
    work: Scratch,
    stop: NDArray[np.uint8],
) -> float:
    """Search depth first from the stack's first state. 0 if nothing is above the margin.

    A step splits on a node, or on the range of volumes where that is what weakens the flow bound.
    ``large`` is None where neither paths nor flows can matter, and their code is then not compiled.
    """
    stack, lows, highs = waiting
    connected, packing = graph.paths.connected, graph.sides.packing
    check_paths = connected and not (known.divisible and known.whole)
    use_flows = prices.cardinality > 0 or not packing or check_paths
    lows[0], highs[0] = 0.0, np.inf
    record, top = 0.0, 0
    while top >= 0 and not stop[0]:
        state = stack[top]
        volume, cut, paid = _measure(graph, prices, state, work)
        alive, fits = knapsacks.weigh(graph.sides, state, work)
        drops_free = True
        if large is not None and check_paths and alive:
            alive = paths.keep_in_reach(graph, state, work)
            fits = alive and fits and paths.is_connected(graph, state, work)
            # Dropping a free node then leaves the set in one piece, and the other pieces fit too.
            drops_free = fits and known.divisible and paths.all_whole(graph, state)
        if not alive:
            top -= 1
            continue
        paid += subset_row_duals(prices, state, work.price)
        if fits and 1 - cut / volume - paid > record + margin:
            record = 1 - cut / volume - paid
            for i in range(len(state)):
                best[i] = state[i] == IN
        least, most = knapsacks.added_volumes(graph, state, work)
        low = max(lows[top], volume + least) * (1 - _ROUNDING)
        high = min(highs[top], volume + most) * (1 + _ROUNDING)
        room = 1 - paid - record - margin
        growth = Growth(volume, cut, room, low, high, not check_paths, drops_free)
        if packing and not check_paths:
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
        if large is not None and use_flows:
            excess, decided, blur = flows.narrow(graph, state, growth, work)
            if excess <= 0 or decided:
                top -= excess <= 0
                continue
            halve = high > low * (_NARROWEST_RANGE if blur > 2 * excess else _WIDEST_RANGE)
        chosen = _most_promising(graph, state, known.divisible or connected, use_flows, work)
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
) -> tuple[float, float, float]:
    """The volume, cut and payment of the set. Resets ``work.price`` and ``work.link``.

    Nodes with no volume are admitted first, so a set with none can gain none. It is treated as if
    it had one edge to the outside, which gives it the value 0.
    """
    volume, cut, paid = 0.0, 0.0, prices.cardinality
    for i in range(len(state)):
        work.price[i], work.link[i] = prices.node[i], 0.0
    for i in range(len(state)):
        if state[i] == IN:
            volume += graph.volume[i]
            paid += prices.node[i]
            for e in range(graph.start[i], graph.start[i + 1]):
                work.link[graph.neighbour[e]] += graph.weight[e]
                cut += graph.weight[e] * (state[graph.neighbour[e]] != IN)
    return (volume, cut, paid) if volume > 0 else (1.0, 1.0, paid)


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
            volume = graph.volume[i]
            pull = (work.link[i] + volume) * volume if use_flows else work.slack[i]
            if pull > most or (pull == most and work.price[i] < work.price[chosen]):
                chosen, most = i, pull
    return chosen
