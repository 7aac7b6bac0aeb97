"""Simulated annealing. Under limits it also swaps nodes, and the penalty adapts as it goes."""

import math

from coterie.heuristics.multilevel.agenda import random_below, random_neighbour, try_move
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.perturbation import now_and_then_any
from coterie.heuristics.multilevel.state import NOWHERE, State, move, move_gain
from coterie.heuristics.penalties.excess import Penalties, adapt, in_excess, net_gain, penalty
from coterie.runtime.compiled import entry, helper, widen

_DRAWS = 1 << 30
#: The penalty falls by this factor after a sweep in which the limits were met.
_FALL = 1.05
#: So many nodes are drawn in search of a partner for a swap.
_PARTNERS = 4


@entry
def anneal(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties | None,
    quota: int,
    temperature: float,
    rise: float,
) -> None:
    """Offer each node in turn a random neighbour's community, by Metropolis' rule.

    Separable objectives can favour small communities, so there a node that draws its own is
    offered a new one. The penalty grows by the factor ``rise`` after a sweep outside the limits.
    """
    status = state.status[0]
    end = status["work"] + quota
    while status["work"] < end:
        node = status["turn"] = status["turn"] + 1 if status["turn"] + 1 < len(state.labels) else 0
        status["work"] += 4
        if penalties is not None and node == 0:
            adapt(penalties, rise, _FALL)
        home = widen(state.labels[node])
        target = widen(state.labels[random_neighbour(state, node)])
        if penalties is not None or state.rewards:
            target = now_and_then_any(state, target)
        if target == home:
            if status["count"] >= status["limit"] or not state.separable:
                continue
            target = widen(state.slots[status["count"]])
        gain = move_gain(state, blocks, None, node, target, 0.0)
        if gain + penalty(penalties) > -12 * temperature:
            needed = temperature * math.log((1 + random_below(status, widen(_DRAWS))) / _DRAWS)
            if penalties is not None:
                _move_or_swap(state, blocks, penalties, node, target, gain, needed)
            elif gain > needed:
                move(state, blocks, penalties, node, target)


@helper
def _move_or_swap(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties,
    node: int,
    target: int,
    gain: float,
    needed: float,
) -> None:
    """Make a move if its net gain exceeds ``needed``. If only the penalty forbids it, try a swap.

    ``state.origin`` keeps the way back to the best partition that was within the limits.
    """
    status, home = state.status[0], widen(state.labels[node])
    status["work"] += 4
    net = net_gain(penalties, node, target, gain, needed)
    partner = node
    if net <= needed:
        if gain > needed:
            partner = _partner(state, blocks, node, target, needed - gain - penalty(penalties))
        if partner == node:
            return
    try_move(state, blocks, penalties, node, target)
    if partner != node:
        swap = net + move_gain(state, blocks, penalties, partner, home, needed - net) > needed
        try_move(state, blocks, penalties, partner if swap else node, home)
    if not in_excess(penalties) and status["value"] > status["record"]:
        status["record"] = status["value"]
        for moved in state.log[: status["logged"]]:
            state.origin[moved] = NOWHERE
        status["logged"] = 0


@helper
def _partner(state: State, blocks: Blocks | None, node: int, target: int, needed: float) -> int:
    """A member of the target that gains over ``needed`` in the node's community, or else the node.

    Members are drawn by turns from the node's surroundings and from the whole graph.
    """
    status, home = state.status[0], widen(state.labels[node])
    for _ in range(_PARTNERS):
        other = random_below(status, len(state.labels))
        if random_below(status, widen(2)):
            other = widen(random_neighbour(state, widen(random_neighbour(state, node))))
        status["work"] += 2
        member = state.labels[other] == target
        if member and move_gain(state, blocks, None, other, home, 0.0) > needed:
            return other
    return node
