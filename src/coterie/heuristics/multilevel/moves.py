"""The kernels of the search on one level: greedy moves, refinement, and kicks."""

import numpy as np

from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.inlining import entry, helper
from coterie.heuristics.multilevel.state import NOWHERE, State, gain, move, random_below, shift
from coterie.network import Labels

#: A move must gain this much, relative to the node's weight, so ties and rounding end the search.
_TIE = 1e-9
#: How many communities a node tries beyond its neighbours' when it may not open a new one.
_STRANGERS = 8


@entry
def place(state: State, blocks: Blocks | None, labels: Labels) -> None:
    for node in range(len(labels)):
        shift(state, blocks, node, np.int64(labels[node]), np.int64(1))


@entry
def descend(state: State, blocks: Blocks | None, quota: int, log: Labels, origin: Labels) -> None:
    """Move each queued node to its best community, until none is left or the quota is spent.

    Each node that moves for the first time is added to ``log``, and ``origin`` says where from.
    """
    status = state.status[0]
    end = status["work"] + quota
    while status["queued"] > 0 and status["work"] < end:
        node = _next(state)
        count = _survey(state, node, log[:0])
        target = _best_community(state, blocks, node, _add_strangers(state, count))
        if target != state.labels[node]:
            _note(state, node, log, origin)
            move(state, blocks, node, target)
            _wake_neighbours(state, node)


@entry
def refine(state: State, blocks: Blocks | None, quota: int, fence: Labels) -> None:
    """Let each queued node that is still alone join its best neighbours inside the same fence."""
    status = state.status[0]
    end = status["work"] + quota
    while status["queued"] > 0 and status["work"] < end:
        node = _next(state)
        if state.communities[state.labels[node]]["size"] == 1:
            target = _best_community(state, blocks, node, _survey(state, node, fence))
            if target != state.labels[node]:
                move(state, blocks, node, target)


@entry
def kick(
    state: State, blocks: Blocks | None, quota: int, log: Labels, origin: Labels, reach: int
) -> None:
    """Force a few nodes together, let the others respond, and undo it all if the value fell.

    One rule yields splits (into a new community), merges, and swaps (the forced nodes are held in
    place until their neighbours have moved).
    """
    status = state.status[0]
    end = status["work"] + quota
    while status["work"] < end:
        before = status["value"]
        _force_walk(state, blocks, log, origin, reach)
        forced = status["logged"]
        descend(state, blocks, quota, log, origin)
        for node in log[:forced]:
            state.waiting[node] = False
            _wake(state, np.int64(node))
        descend(state, blocks, quota, log, origin)
        while status["queued"] > 0:
            _next(state)
        worse = status["value"] < before - 1e-14 * abs(before)
        for node in log[: status["logged"]]:
            if worse and state.labels[node] != origin[node]:
                move(state, blocks, np.int64(node), np.int64(origin[node]))
            origin[node] = NOWHERE
        status["logged"] = 0


@helper
def _force_walk(
    state: State, blocks: Blocks | None, log: Labels, origin: Labels, reach: int
) -> None:
    """Move the nodes of a short random walk into a new community, or into one next to its start."""
    status = state.status[0]
    status["work"] += 8
    node = random_below(status, len(state.labels))
    target = np.int64(state.labels[_random_neighbour(state, node)])
    steps = 1 + random_below(status, reach)
    if status["count"] < status["limit"]:
        if target == state.labels[node] or random_below(status, 4) == 0:
            target = np.int64(state.slots[status["count"]])
            steps += 1
    elif target == state.labels[node]:
        target = np.int64(state.slots[random_below(status, status["count"])])
    for _ in range(steps):
        if state.labels[node] != target:
            _note(state, node, log, origin)
            move(state, blocks, node, target)
            state.waiting[node] = True
        node = _random_neighbour(state, node)
    for moved in log[: status["logged"]]:
        _wake_neighbours(state, np.int64(moved))


@helper
def _random_neighbour(state: State, node: int) -> int:
    """The node itself if it has none."""
    degree = state.start[node + 1] - state.start[node]
    if degree == 0:
        return node
    return state.neighbour[state.start[node] + random_below(state.status[0], degree)]


@helper
def _survey(state: State, node: int, fence: Labels) -> int:
    """List the neighbours' communities in ``near``, add up their ``link``, and count them."""
    count = 0
    for e in range(state.start[node], state.start[node + 1]):
        other = np.uint32(state.neighbour[e])
        if len(fence) == 0 or fence[other] == fence[node]:
            community = np.uint32(state.labels[other])
            total = state.communities[community]
            state.near[np.uint32(count)] = community
            count += total["link"] == 0
            total["link"] += state.weight[np.uint64(e)]
    state.status[0]["work"] += 8 + count + state.start[node + 1] - state.start[node]
    return count


@helper
def _add_strangers(state: State, count: int) -> int:
    """At the limit, a community with no neighbour in it may be the best there is."""
    status = state.status[0]
    used = status["count"]
    if status["limit"] < len(state.labels) and used >= status["limit"]:
        first = random_below(status, used)
        for slot in range(first, first + min(used, _STRANGERS)):
            community = state.slots[slot % used]
            if state.communities[community]["link"] == 0:
                state.near[count] = community
                count += 1
    return count


@helper
def _best_community(state: State, blocks: Blocks | None, node: int, count: int) -> int:
    """The best of staying, standing alone, and the communities in ``near``, which are cleared."""
    status, own = state.status[0], state.nodes[node]
    home = best = np.int64(state.labels[node])
    tie = _TIE * (1e-3 if state.persistence else own["out"] + own["into"])
    most = gain(state, blocks, node, home, state.communities[home]["link"]) + tie
    if state.communities[home]["size"] == 1:
        most -= status["price"] if status["count"] > status["limit"] else 0.0
    elif status["count"] < status["limit"]:
        vacant = np.int64(state.slots[status["count"]])
        alone = gain(state, blocks, node, vacant, 0.0)
        if alone > most:
            best, most = vacant, alone
    for k in range(count):
        community = np.int64(state.near[k])
        link = state.communities[community]["link"]
        state.communities[community]["link"] = 0.0
        if community != home and (state.persistence or link > most):  # modularity gains ≤ link
            offer = gain(state, blocks, node, community, link)
            if offer > most:
                best, most = community, offer
    return best


@helper
def _note(state: State, node: int, log: Labels, origin: Labels) -> None:
    if origin[node] == NOWHERE:
        status = state.status[0]
        origin[node] = state.labels[node]
        log[status["logged"]] = node
        status["logged"] += 1


@helper
def _wake_neighbours(state: State, node: int) -> None:
    """Under modularity, those that the node has just joined have no new reason to leave."""
    for e in range(state.start[node], state.start[node + 1]):
        other = np.int64(state.neighbour[e])
        if state.persistence or state.labels[other] != state.labels[node]:
            _wake(state, other)


@helper
def _wake(state: State, node: int) -> None:
    if not state.waiting[node]:
        status = state.status[0]
        tail = status["head"] + status["queued"]
        state.queue[tail if tail < len(state.queue) else tail - len(state.queue)] = node
        state.waiting[node] = True
        status["queued"] += 1


@helper
def _next(state: State) -> int:
    status = state.status[0]
    node = np.int64(state.queue[status["head"]])
    status["head"] = status["head"] + 1 if status["head"] + 1 < len(state.queue) else 0
    status["queued"] -= 1
    state.waiting[node] = False
    return node
