"""The greedy kernels: moving nodes, and refining communities into parts."""

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.agenda import (
    next_in_queue,
    random_below,
    try_move,
    wake_neighbours,
)
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.state import State, gain, move, shift
from coterie.heuristics.penalties.excess import Penalties, held, in_excess, net_gain
from coterie.runtime.compiled import entry, helper, widen

#: A move must gain this much, relative to the node's weight, so ties and rounding end the search.
_TIE = 1e-9
#: How many communities a node tries beyond its neighbours', and how many if it breaks a limit.
_STRANGERS, _REFUGES = 8, 64


@entry
def place(state: State, blocks: Blocks | None, labels: Labels) -> None:
    for node in range(len(labels)):
        shift(state, blocks, node, widen(labels[node]), widen(1))


@entry
def descend(state: State, blocks: Blocks | None, penalties: Penalties | None, quota: int) -> None:
    """Move each queued node to its best community, until none is left or the quota is spent."""
    status = state.status[0]
    end = status["work"] + quota
    while status["queued"] > 0 and status["work"] < end:
        node = next_in_queue(state)
        count = _survey(state, node, state.labels[:0])
        target = _best_community(
            state, blocks, penalties, node, _add_strangers(state, penalties, node, count)
        )
        if target != state.labels[node]:
            try_move(state, blocks, penalties, node, target)
            wake_neighbours(state, penalties, node)


@entry
def refine(
    state: State, blocks: Blocks | None, penalties: Penalties | None, quota: int, fence: Labels
) -> None:
    """Let each queued node that is still alone join its best neighbours inside the same fence."""
    status = state.status[0]
    end = status["work"] + quota
    while status["queued"] > 0 and status["work"] < end:
        node = next_in_queue(state)
        if state.communities[state.labels[node]]["size"] == 1:
            target = _best_community(state, blocks, penalties, node, _survey(state, node, fence))
            if target != state.labels[node]:
                move(state, blocks, penalties, node, target)


@helper
def _survey(state: State, node: int, fence: Labels) -> int:
    """List the neighbours' communities in ``near``, add up their ``link``, and count them.

    Unless ``fence`` is empty, only neighbours on the node's side of it count. This is the hottest
    loop: unsigned indices spare numba its test for negative ones.
    """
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
def _add_strangers(state: State, penalties: Penalties | None, node: int, count: int) -> int:
    """Under limits, a community with no neighbour in it may be the best there is."""
    status = state.status[0]
    used = status["count"]
    tries = _STRANGERS * (status["limit"] < len(state.labels) and used >= status["limit"])
    if penalties is not None and in_excess(penalties):
        tries = _REFUGES if held(penalties, node) > 0 else _STRANGERS
    if tries:
        first = random_below(status, used)
        for slot in range(first, first + min(used, tries)):
            community = state.slots[slot % used]
            if state.communities[community]["link"] == 0:
                state.near[count] = community
                count += 1
    return count


@helper
def _best_community(
    state: State, blocks: Blocks | None, penalties: Penalties | None, node: int, count: int
) -> int:
    """The best of staying, standing alone, and the communities in ``near``, which are cleared."""
    status, own = state.status[0], state.nodes[node]
    home = best = widen(state.labels[node])
    tie = _TIE * (1e-3 if state.persistence else own["out"] + own["into"])
    most = gain(state, blocks, node, home, state.communities[home]["link"]) + tie
    if state.communities[home]["size"] > 1 and status["count"] < status["limit"]:
        vacant = widen(state.slots[status["count"]])
        alone = net_gain(penalties, node, vacant, gain(state, blocks, node, vacant, 0.0), most)
        if alone > most:
            best, most = vacant, alone
    if blocks is not None:
        _heaviest_first(state, count)
    for k in range(count):
        community = widen(state.near[k])
        link = state.communities[community]["link"]
        state.communities[community]["link"] = 0.0
        promising = state.persistence or link * (1 - status["slack"]) > most  # Q gains ≤ link
        if (promising or in_excess(penalties)) and community != home:
            offer = gain(state, blocks, node, community, link)
            offer = net_gain(penalties, node, community, offer, most)
            if offer > most:
                best, most = community, offer
    return best


@helper
def _heaviest_first(state: State, count: int) -> None:
    """A high gain early on spares working out the others, which is slow with several blocks."""
    near, communities = state.near, state.communities
    for k in range(1, count):
        if communities[near[k]]["link"] > communities[near[0]]["link"]:
            near[0], near[k] = near[k], near[0]
