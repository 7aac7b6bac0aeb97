"""Turns a fractional point into allowed partitions."""

from typing import Any

import numpy as np

from coterie.exact.modularity.groups import Floats, Groups
from coterie.graph.network import Labels
from coterie.objectives.cohesion import breaking
from coterie.objectives.modularity import Modularity
from coterie.runtime.compiled import kernel
from coterie.search import Search

#: The most (group, community) pairs that one tabu search looks at.
_TABU_WORK = 3_000_000
#: The most pairs of groups looked at while one partition is merged until it is allowed.
_REPAIR_WORK = 30_000_000


def offer_rounded(
    problem: Modularity, search: Search, groups: Groups, x: Floats, rng: np.random.Generator
) -> None:
    """Offer a partition near x, and the best that a short tabu search reaches from it."""
    nearest = _around_pivots(x, np.argsort(rng.random(len(x)) / groups.volume))
    for labels in (nearest, _improved(problem, groups, nearest, rng)):
        for _ in range(1 + _REPAIR_WORK // x.size):
            if groups.value(labels) <= search.value:
                break
            if not _merge_towards_allowed(problem, groups, labels):
                if not search.offer(labels[groups.of]) and problem.excluded:
                    _offer_neighbours(search, groups, labels)
                break


def _offer_neighbours(search: Search, groups: Groups, labels: Labels) -> None:
    """Next to a partition that is excluded, try the moves of one group that cost least."""
    slots, value = np.append(np.unique(labels), labels.max() + 1), groups.value(labels)
    members = labels[:, None] == slots
    pull = np.column_stack([groups.gains[:, inside].sum(axis=1) for inside in members.T])
    changes = np.where(members, -np.inf, pull - pull[members][:, None])
    for move in np.argsort(-changes, axis=None, kind="stable")[: groups.count]:
        group, slot = divmod(move, len(slots))
        moved = np.where(np.arange(groups.count) == group, slots[slot], labels)
        if value + changes[group, slot] <= search.value or search.offer(moved[groups.of]):
            return


def _improved(
    problem: Modularity, groups: Groups, labels: Labels, rng: np.random.Generator
) -> Labels:
    """The heaviest communities keep a slot each, and the others are spread over those slots."""
    by_volume = np.argsort(-np.bincount(labels, groups.volume), kind="stable")
    slots = min(len(np.unique(labels)) + 1, groups.count, problem.max_communities or groups.count)
    start = (np.argsort(by_volume)[labels] % slots).astype(np.int32)
    moves = min(20 * groups.count, _TABU_WORK // (groups.count * slots))
    pauses = rng.integers(3, 8 + groups.count // 8, size=moves)
    return _tabu_search(groups.gains.clip(-1 - problem.resolution), start, slots, pauses)


def _merge_towards_allowed(problem: Modularity, groups: Groups, labels: Labels) -> bool:
    """Make the best merge that works against a broken constraint. False if none is broken."""
    network, of_node = problem.network, labels[groups.of]
    used = np.unique(labels)
    if problem.cohesion and len(broken := breaking(network, of_node, problem.cohesion)):
        arcs = network.adjacency[broken].tocoo()
        a, b = of_node[broken[arcs.row]], of_node[arcs.col]
    elif len(used) > (problem.max_communities or len(used)):
        a, b = np.repeat(used, len(used)), np.tile(used, len(used))
    else:
        return False
    a, b = a[a != b], b[a != b]
    best = _between(groups.gains, labels)[a, b].argmax()
    labels[labels == a[best]] = b[best]
    return True


@kernel
def _between(gains: Any, labels: Any) -> Any:
    """The gain of merging each two communities."""
    sums = np.zeros(gains.shape)
    for i in range(len(labels)):
        for j in range(len(labels)):
            sums[labels[i], labels[j]] += gains[i, j]
    return sums


@kernel
def _around_pivots(x: Any, order: Any) -> Any:
    """Each group not yet placed, in turn, takes all others that are more with it than not."""
    labels = np.full(len(x), -1, np.int32)
    for pivot in order:
        if labels[pivot] < 0:
            for i in range(len(x)):
                if labels[i] < 0 and x[pivot, i] > 0.5:
                    labels[i] = pivot
    return labels


@kernel
def _tabu_search(gains: Any, labels: Any, slots: int, pauses: Any) -> Any:
    """Make the best move, even at a loss. The group that moved then rests for the next pause."""
    n = len(labels)
    pull, rests_until = np.zeros((n, slots)), np.zeros(n, np.int64)
    for i in range(n):
        for j in range(n):
            pull[i, labels[j]] += gains[i, j]
    best, behind = labels.copy(), 0.0
    for step in range(len(pauses)):
        gain, mover, target = -np.inf, -1, -1
        for i in range(n):
            least = behind + 1e-12 if rests_until[i] > step else -np.inf
            for slot in range(slots):
                change = pull[i, slot] - pull[i, labels[i]]
                if change > gain and change > least and slot != labels[i]:
                    gain, mover, target = change, i, slot
        if mover >= 0:
            for i in range(n):
                pull[i, labels[mover]] -= gains[mover, i]
                pull[i, target] += gains[mover, i]
            labels[mover], rests_until[mover] = target, step + pauses[step]
            behind -= gain
            if behind < 0:
                best, behind = labels.copy(), 0.0
    return best
