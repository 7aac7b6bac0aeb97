"""The greedy kernel, which moves nodes and also refines communities into parts."""

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.agenda import (
    next_in_queue,
    random_below,
    try_move,
    wake_neighbours,
)
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.state import State, gain, shift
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
def descend(
    state: State, blocks: Blocks | None, penalties: Penalties | None, quota: int, fence: Labels
) -> None:
    """Move each queued node to its best community, until none is left or the quota is spent.

    Unless ``fence`` is empty, only nodes that are alone move, once, to neighbours on their side.
    """
    status, free = state.status[0], len(fence) == 0
    end = status["work"] + quota
    while status["queued"] > 0 and status["work"] < end:
        node = next_in_queue(state)
        if free or state.communities[state.labels[node]]["size"] == 1:
            count = _survey(state, node, fence)
            if free:
                count = _add_strangers(state, penalties, node, count)
            target = _best_community(state, blocks, penalties, node, count)
            if target != state.labels[node]:
                try_move(state, blocks, penalties, node, target)
                if free:
                    wake_neighbours(state, penalties, node)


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
            count += not total["listed"]
            total["listed"] = True
            total["link"] += state.weight[np.uint64(e)]
    state.status[0]["work"] += 8 + count + state.start[node + 1] - state.start[node]
    return count


@helper
def _add_strangers(state: State, penalties: Penalties | None, node: int, count: int) -> int:
    """Under limits or rewards, a community with no neighbour in it may be the best there is."""
    status = state.status[0]
    used = status["count"]
    full = status["limit"] < len(state.labels) and used >= status["limit"]
    tries = _STRANGERS * (full or state.rewards)
    if penalties is not None and in_excess(penalties):
        tries = _REFUGES if held(penalties, node) > 0 else _STRANGERS
    if tries:
        first = random_below(status, used)
        for slot in range(first, first + min(used, tries)):
            community = state.slots[slot % used]
            if state.rewards and used > tries and slot % 2:  # the largest reward most
                community = state.labels[random_below(status, len(state.labels))]
            if not state.communities[community]["listed"]:
                state.communities[community]["listed"] = True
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
    tie = _TIE * (1e-3 if state.separable else own["into"] + 1e-3 * own["out"])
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
        total = state.communities[community]
        link, total["link"], total["listed"] = total["link"], 0.0, False
        capped = not (state.separable or state.rewards or in_excess(penalties))  # gain ≤ link
        if community != home and (not capped or link * (1 - status["slack"]) > most):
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
