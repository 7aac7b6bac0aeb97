"""Kicks, which leave a local optimum by forcing a few nodes into another community."""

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
from coterie.heuristics.multilevel.state import State, net_value
from coterie.heuristics.penalties.excess import Penalties, in_excess
from coterie.runtime.compiled import entry, helper, widen

_LONGEST_WALK = 3
#: So many random nodes are asked to make up for a kick that breaks a limit.
_BYSTANDERS = 4


@entry
def kick(state: State, blocks: Blocks | None, penalties: Penalties | None, quota: int) -> None:
    """Force a few nodes together, let the others respond, and undo it all if the value fell.

    One rule yields splits (into a new community), merges, and swaps (the forced nodes are held in
    place until their neighbours have moved).
    """
    status, no_fence = state.status[0], state.labels[:0]
    end = status["work"] + quota
    while status["work"] < end:
        before = net_value(state, penalties)
        force_walk(state, blocks, penalties)
        forced = status["logged"]
        for k in range(forced):
            state.waiting[state.log[k]] = True
        for k in range(forced):
            wake_neighbours(state, penalties, widen(state.log[k]))
        if penalties is not None and in_excess(penalties):
            for _ in range(_BYSTANDERS):
                wake(state, random_below(status, len(state.labels)))
        descend(state, blocks, penalties, quota, no_fence)
        for k in range(forced):
            state.waiting[state.log[k]] = False
            wake(state, widen(state.log[k]))
        descend(state, blocks, penalties, quota, no_fence)
        end_trial(state, blocks, penalties, before)


@helper
def force_walk(state: State, blocks: Blocks | None, penalties: Penalties | None) -> int:
    """Move the nodes of a short random walk into one community, new or near, and return it."""
    status = state.status[0]
    status["work"] += 16
    node = random_below(status, len(state.labels))
    target = widen(state.labels[random_neighbour(state, node)])
    steps = 1 + random_below(status, widen(_LONGEST_WALK))
    if status["count"] < status["limit"]:
        if target == state.labels[node] or random_below(status, widen(4)) == 0:
            target = widen(state.slots[status["count"]])
            steps += 1
    elif target == state.labels[node]:
        target = widen(state.slots[random_below(status, status["count"])])
    if penalties is not None or state.rewards:
        target = now_and_then_any(state, target)
    for _ in range(steps):
        if state.labels[node] != target:
            try_move(state, blocks, penalties, node, target)
        node = random_neighbour(state, node)
    return target


@helper
def now_and_then_any(state: State, target: int) -> int:
    """Limits and rewards can call for a community that is far away, or new."""
    status = state.status[0]
    if random_below(status, widen(8)) == 0:
        choices = status["count"] + (status["count"] < status["limit"])
        return widen(state.slots[random_below(status, choices)])
    return target
