"""The kernels that leave a local optimum: kicks, and annealing."""

import math

from coterie.heuristics.multilevel.agenda import (
    end_trial,
    random_below,
    random_neighbour,
    try_move,
    wake,
    wake_neighbours,
)
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.moves import descend
from coterie.heuristics.multilevel.state import State, gain, link_to, move
from coterie.runtime.compiled import entry, helper, widen

_LONGEST_WALK = 3


@entry
def kick(state: State, blocks: Blocks | None, quota: int) -> None:
    """Force a few nodes together, let the others respond, and undo it all if the value fell.

    One rule yields splits (into a new community), merges, and swaps (the forced nodes are held in
    place until their neighbours have moved).
    """
    status = state.status[0]
    end = status["work"] + quota
    while status["work"] < end:
        before = status["value"]
        force_walk(state, blocks)
        forced = state.log[: status["logged"]]
        for node in forced:
            state.waiting[node] = True
        for node in forced:
            wake_neighbours(state, widen(node))
        descend(state, blocks, quota)
        for node in forced:
            state.waiting[node] = False
            wake(state, widen(node))
        descend(state, blocks, quota)
        end_trial(state, blocks, before)


@helper
def force_walk(state: State, blocks: Blocks | None) -> int:
    """Move the nodes of a short random walk into one community, new or near, and return it."""
    status = state.status[0]
    status["work"] += 16
    node = random_below(status, len(state.labels))
    target = widen(state.labels[random_neighbour(state, node)])
    steps = 1 + random_below(status, _LONGEST_WALK)
    if status["count"] < status["limit"]:
        if target == state.labels[node] or random_below(status, 4) == 0:
            target = widen(state.slots[status["count"]])
            steps += 1
    elif target == state.labels[node]:
        target = widen(state.slots[random_below(status, status["count"])])
    for _ in range(steps):
        if state.labels[node] != target:
            try_move(state, blocks, node, target)
        node = random_neighbour(state, node)
    return target


@entry
def anneal(state: State, blocks: Blocks | None, quota: int, temperature: float) -> None:
    """Offer each node in turn a random neighbour's community, by Metropolis' rule.

    Persistence likes small communities, so there a node that draws its own is offered a new one.
    """
    status = state.status[0]
    end = status["work"] + quota
    while status["work"] < end:
        node = status["turn"] = status["turn"] + 1 if status["turn"] + 1 < len(state.labels) else 0
        status["work"] += 4
        home = widen(state.labels[node])
        target = widen(state.labels[random_neighbour(state, node)])
        if target == home:
            if status["count"] >= status["limit"] or not state.persistence:
                continue
            target = widen(state.slots[status["count"]])
        change = gain(state, blocks, node, target, link_to(state, node, target))
        change -= gain(state, blocks, node, home, link_to(state, node, home))
        odds = change / temperature
        if odds > -12 and random_below(status, 1 << 30) < math.exp(odds) * (1 << 30):
            move(state, blocks, node, target)
