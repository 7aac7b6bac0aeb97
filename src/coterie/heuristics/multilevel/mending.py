"""The kernels for the cohesion conditions on nodes: strong, almost-strong and semi-strong.

A node at fault is mended by the cheapest of a few remedies: it joins a neighbour, or a neighbour
joins it. That may put others at fault, and could go round in circles. So communities are ranked,
and after its first move in a trial a node may only move up. Of a node and a neighbour outside its
community one can always move up, so there is always a remedy. A trial that spreads too far is
undone; one that is kept leaves no node at fault that was not before.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Indices
from coterie.graph.network import Labels
from coterie.heuristics.multilevel.agenda import (
    end_trial,
    next_in_queue,
    random_below,
    try_move,
    wake,
    wake_neighbours,
)
from coterie.heuristics.multilevel.blocks import Blocks
from coterie.heuristics.multilevel.perturbation import force_walk
from coterie.heuristics.multilevel.state import NOWHERE, State, move_gain, net_value
from coterie.heuristics.penalties.excess import Penalties
from coterie.runtime.compiled import entry, helper, widen

#: How many of its neighbours outside a node at fault considers.
_REMEDIES = 4


class Rules(NamedTuple):
    """The condition counts neighbours in the network, whose nodes move in fixed groups."""

    per_rival: bool
    needed: Indices  # so many neighbours inside are enough
    start: Indices
    neighbour: NDArray[np.int32]
    group: Labels  # the node of the level that each node of the network is in
    first_member: Indices
    members: Indices
    tally: Indices  # scratch, by community
    rank: Indices  # by community; all different


@entry
def mend(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties | None,
    rules: Rules,
    nodes: Labels,
    patience: int,
    price: float,
) -> None:
    """Mend each of the nodes that can be mended with this much work, at no more than this price."""
    for node in nodes:
        least = net_value(state, penalties) - price
        wake(state, widen(node))
        _settle(state, blocks, penalties, rules, patience, least)


@entry
def kick_and_mend(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties | None,
    quota: int,
    rules: Rules,
    patience: int,
) -> None:
    """Force a few nodes into a community and grow it until no node is at fault, if that pays."""
    status = state.status[0]
    end = status["work"] + quota
    while status["work"] < end:
        before = net_value(state, penalties)
        status["turn"] += 1
        rules.rank[force_walk(state, blocks, penalties)] = len(rules.rank) + status["turn"]
        for node in state.log[: status["logged"]]:
            wake(state, widen(node))
            wake_neighbours(state, penalties, widen(node))
        _settle(state, blocks, penalties, rules, patience, before)


@entry
def _settle(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties | None,
    rules: Rules,
    patience: int,
    least: float,
) -> None:
    """Mend the queued nodes and all that this affects. Undo the trial unless ``least`` is left."""
    status = state.status[0]
    end = status["work"] + patience
    while status["queued"] > 0 and status["work"] < end:
        node = next_in_queue(state)
        for member in rules.members[rules.first_member[node] : rules.first_member[node + 1]]:
            if _at_fault(state, rules, member):
                mover, target = _cheapest_remedy(state, blocks, penalties, rules, member)
                try_move(state, blocks, penalties, mover, target)
                wake(state, node)
                wake(state, mover)
                wake_neighbours(state, penalties, mover)
                break
    end_trial(state, blocks, penalties, least if status["queued"] == 0 else math.inf)


@helper
def _at_fault(state: State, rules: Rules, member: int) -> bool:
    home = state.labels[rules.group[member]]
    neighbours = rules.neighbour[rules.start[member] : rules.start[member + 1]]
    state.status[0]["work"] += 8 + len(neighbours)
    inside = 0
    for other in neighbours:
        inside += state.labels[rules.group[other]] == home
    if inside >= rules.needed[member]:
        return False
    if not rules.per_rival:
        return True
    rival = 0
    for other in neighbours:
        community = state.labels[rules.group[other]]
        rules.tally[community] += community != home
        rival = max(rival, rules.tally[community])
    for other in neighbours:
        rules.tally[state.labels[rules.group[other]]] = 0
    return inside <= rival


@helper
def _cheapest_remedy(
    state: State, blocks: Blocks | None, penalties: Penalties | None, rules: Rules, member: int
) -> tuple[int, int]:
    """Who moves where, among the remedies for a node at fault that the ranks allow."""
    node = widen(rules.group[member])
    begin, degree = rules.start[member], rules.start[member + 1] - rules.start[member]
    offset = random_below(state.status[0], degree)
    best, most, tried = (node, node), -math.inf, 0
    for k in range(offset, offset + degree):
        other = widen(rules.group[rules.neighbour[begin + k % degree]])
        if state.labels[other] == state.labels[node]:
            continue
        for mover, host in ((node, other), (other, node)):
            source, target = widen(state.labels[mover]), widen(state.labels[host])
            if state.origin[mover] == NOWHERE or rules.rank[target] > rules.rank[source]:
                change = move_gain(state, blocks, penalties, mover, target, most)
                if change > most or most == -math.inf:
                    best, most = (mover, target), change
        tried += 1
        if tried == _REMEDIES:
            break
    return best
