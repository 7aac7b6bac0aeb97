"""A partition under change, and the one place that knows what a move gains."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Floats, Indices, Mask, Records
from coterie.graph.network import Labels
from coterie.heuristics.multilevel.blocks import Blocks, add_profile, expected, focus
from coterie.heuristics.multilevel.level import NODE, Level
from coterie.heuristics.penalties.excess import Penalties, assign, net_gain, penalty
from coterie.objectives.separable import Quality, worth
from coterie.runtime.compiled import helper, widen

NOWHERE = -1
_NO_QUALITY = Quality((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 0.0, 0.0)
_worth = helper(worth)

#: The sums over the members; ``slot`` is the position in ``State.slots``, and the rest is scratch.
_COMMUNITY = np.dtype(
    [*NODE.descr, ("size", "i4"), ("slot", "i4"), ("link", "f8"), ("listed", "?")], align=True
)
_STATUS = np.dtype(
    [
        ("value", "f8"),  # the communities' worth, or the gains of the pairs that are together
        ("record", "f8"),  # the best value that annealing has seen within the limits
        ("count", "i8"),  # of communities in use
        ("limit", "i8"),  # no move opens a community beyond it
        ("slack", "f8"),  # a move that could gain only this share of its link is not looked at
        ("head", "i8"),  # of the queue
        ("queued", "i8"),
        ("logged", "i8"),
        ("turn", "i8"),  # the node that annealing tried last
        ("work", "i8"),
        ("random", "u8"),
    ]
)


class State(NamedTuple):
    """What the kernels work on: a level's arrays, and their own."""

    separable: bool  # or else the objective is pair gains, and ``quality`` is not read
    quality: Quality
    rewards: bool
    start: Indices
    neighbour: NDArray[np.int32]
    weight: Floats
    nodes: Records
    labels: Labels
    communities: Records
    slots: NDArray[np.int32]  # every label, those in use first
    near: NDArray[np.int32]  # scratch: the communities that a node might join
    queue: NDArray[np.int32]  # a ring of the nodes to visit
    waiting: Mask  # whether a node is in the queue, or held out of it
    log: NDArray[np.int32]  # the nodes that have moved in the current trial
    origin: Labels  # where each of them came from
    status: Records  # one record

    @classmethod
    def empty(cls, level: Level, limit: int, seed: int) -> Self:
        """No node is placed yet."""
        n = level.n
        slots = np.arange(n, dtype=np.int32)
        communities = np.zeros(n, _COMMUNITY)
        communities["slot"] = slots
        status = np.zeros(1, _STATUS)
        status["limit"], status["random"] = limit, seed
        return cls(
            level.quality is not None,
            level.quality or _NO_QUALITY,
            level.rewards,
            *level.edges,
            level.nodes,
            labels=np.full(n, NOWHERE, np.int32),
            communities=communities,
            slots=slots,
            near=np.empty(n + 1, np.int32),  # written one ahead
            queue=np.empty(n, np.int32),
            waiting=np.zeros(n, np.bool_),
            log=np.empty(n, np.int32),
            origin=np.full(n, NOWHERE, np.int32),
            status=status,
        )


@helper
def gain(state: State, blocks: Blocks | None, node: int, community: int, link: float) -> float:
    """What ``node`` adds to the other members of a community, to which ``link`` ties it."""
    own, total = state.nodes[node], state.communities[community]
    inner, out, into = total["inner"], total["out"], total["into"]
    member = state.labels[node] == community
    if total["size"] == member:
        if state.separable:
            return _worth(state.quality, own["inner"], own["out"], own["into"])
        return 0.0
    if member:
        inner, out, into = inner - own["inner"] - 2 * link, out - own["out"], into - own["into"]
    if state.separable:
        before, joined = _worth(state.quality, inner, out, into), inner + own["inner"] + 2 * link
        return _worth(state.quality, joined, out + own["out"], into + own["into"]) - before
    if blocks is not None:
        focus(blocks, node)
        return link - expected(blocks, community, member)
    return link - own["out"] * into - own["into"] * out


@helper
def link_to(state: State, node: int, community: int) -> float:
    """The weight between a node and the other members of a community."""
    link = 0.0
    if state.communities[community]["size"] > (state.labels[node] == community):
        for e in range(state.start[node], state.start[node + 1]):
            link += state.weight[e] * (state.labels[state.neighbour[e]] == community)
        state.status[0]["work"] += (state.start[node + 1] - state.start[node]) // 4
    return link


@helper
def move_gain(
    state: State,
    blocks: Blocks | None,
    penalties: Penalties | None,
    node: int,
    target: int,
    needed: float,
) -> float:
    """What a move gains, net of the penalty. Exact only if it exceeds ``needed``."""
    home = widen(state.labels[node])
    change = gain(state, blocks, node, target, link_to(state, node, target))
    change -= gain(state, blocks, node, home, link_to(state, node, home))
    return net_gain(penalties, node, target, change, needed)


@helper
def net_value(state: State, penalties: Penalties | None) -> float:
    return state.status[0]["value"] - penalty(penalties)


@helper
def shift(state: State, blocks: Blocks | None, node: int, community: int, sign: int) -> None:
    """Put an unplaced node into a community (+1), or take it out of its own (-1)."""
    own, total, status = state.nodes[node], state.communities[community], state.status[0]
    link = link_to(state, node, community)
    status["value"] += sign * gain(state, blocks, node, community, link)
    status["work"] += 4
    state.labels[node] = community if sign > 0 else NOWHERE
    total["inner"] += sign * (own["inner"] + 2 * link)
    total["out"] += sign * own["out"]
    total["into"] += sign * own["into"]
    total["size"] += sign
    if blocks is not None:
        add_profile(blocks, node, community, sign)
    if total["size"] == 0:
        total["inner"] = total["out"] = total["into"] = 0.0  # rounding errors end here
        status["count"] -= 1
        _take_slot(state, community, status["count"])
    elif total["size"] == 1 and sign > 0:
        _take_slot(state, community, status["count"])
        status["count"] += 1


@helper
def _take_slot(state: State, community: int, slot: int) -> None:
    other, vacated = state.slots[slot], state.communities[community]["slot"]
    state.slots[slot], state.slots[vacated] = community, other
    state.communities[other]["slot"] = vacated
    state.communities[community]["slot"] = slot


@helper
def move(
    state: State, blocks: Blocks | None, penalties: Penalties | None, node: int, target: int
) -> None:
    if penalties is not None:
        assign(penalties, node, target)
    for sign in range(-1, 2, 2):  # out, then in; a loop, so that ``shift`` is inlined once
        shift(state, blocks, node, target if sign > 0 else state.labels[node], sign)
