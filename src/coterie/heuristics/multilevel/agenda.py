"""What the kernels share: the queue of nodes to visit, trials that can be undone, and chance."""

import numpy as np

from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.state import NOWHERE, State, move, net_value
from coterie.heuristics.penalties.excess import Penalties, in_excess
from coterie.runtime.compiled import helper, widen


@helper
def wake(state: State, node: int) -> None:
    """Put a node in the queue."""
    if not state.waiting[node]:
        status = state.status[0]
        tail = status["head"] + status["queued"]
        state.queue[tail if tail < len(state.queue) else tail - len(state.queue)] = node
        state.waiting[node] = True
        status["queued"] += 1


@helper
def wake_neighbours(state: State, penalties: Penalties | None, node: int) -> None:
    """With pair gains, friends that it has just joined have no reason to leave but a limit."""
    for e in range(state.start[node], state.start[node + 1]):
        other = widen(state.neighbour[e])
        content = state.labels[other] == state.labels[node] and state.weight[e] > 0
        if state.separable or in_excess(penalties) or not content:
            wake(state, other)


@helper
def next_in_queue(state: State) -> int:
    status = state.status[0]
    node = widen(state.queue[status["head"]])
    status["head"] = status["head"] + 1 if status["head"] + 1 < len(state.queue) else 0
    status["queued"] -= 1
    state.waiting[node] = False
    return node


@helper
def try_move(
    state: State, blocks: Blocks | None, penalties: Penalties | None, node: int, target: int
) -> None:
    """Move a node as part of the current trial."""
    if state.origin[node] == NOWHERE:
        status = state.status[0]
        state.origin[node] = state.labels[node]
        state.log[status["logged"]] = node
        status["logged"] += 1
    move(state, blocks, penalties, node, target)


@helper
def end_trial(
    state: State, blocks: Blocks | None, penalties: Penalties | None, least: float
) -> None:
    """Undo the trial unless the net value is at least ``least``, and empty the queue."""
    status = state.status[0]
    while status["queued"] > 0:
        next_in_queue(state)
    value = net_value(state, penalties)
    undo = value < least - 1e-14 * min(abs(least), abs(value))
    for node in state.log[: status["logged"]]:
        if undo and state.labels[node] != state.origin[node]:
            move(state, blocks, penalties, widen(node), widen(state.origin[node]))
        state.origin[node] = NOWHERE
    status["logged"] = 0


@helper
def random_below(status: np.void, bound: int) -> int:
    """The high bits of a linear congruential generator, scaled to 0..bound-1."""
    status["random"] = status["random"] * np.uint64(6364136223846793005) + np.uint64(1)
    return (widen(status["random"] >> np.uint64(33)) * bound) >> 31


@helper
def random_neighbour(state: State, node: int) -> int:
    """The node itself if it has none."""
    degree = state.start[node + 1] - state.start[node]
    if degree == 0:
        return node
    return state.neighbour[state.start[node] + random_below(state.status[0], degree)]
