"""Iterated local search: move a group of nodes, let single moves repair it, then keep or undo.

Single moves alone get stuck early. A new community is worth having only once it holds a triangle,
and two communities may gain by merging although every step on the way loses.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Indices, Mask
from coterie.graph.network import Labels
from coterie.heuristics.penalties.excess import Penalties, assign, penalty
from coterie.heuristics.permanence.gains import EPSILON, Survey, best_move
from coterie.heuristics.permanence.state import (
    WORK,
    State,
    around,
    degree,
    free_label,
    has_room,
    move,
)
from coterie.runtime.compiled import entry, helper

_HEAD, _WAITING, _CHANGED, _STAMP = range(4)


class Trial(NamedTuple):
    """Work space for one kick."""

    group: Indices  # the nodes to be moved together
    stamp: Indices  # per node: the last gathering that reached it
    ties: Indices  # per node: its neighbours in a clique that is being grown
    queue: Indices  # a ring of the nodes to look at again
    queued: Mask
    changed: Indices  # the nodes moved since the last partition that was kept
    origin: Indices  # per node: its community in that partition, or −1 if it has not moved
    mate: Indices  # per node: the next in a ring of those that must stay together
    counters: Indices

    @classmethod
    def of(cls, state: State, groups: Labels | None = None) -> Self:
        n = len(state.labels)
        group, stamp, ties, queue, changed = np.zeros((5, n), np.int64)
        origin, counters = np.full(n, -1, np.int64), np.zeros(4, np.int64)
        mate = np.arange(n)
        if groups is not None:
            order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
            mate[order] = np.roll(order, -1)
            mate[order[sizes.cumsum() - 1]] = order[sizes.cumsum() - sizes]
        return cls(group, stamp, ties, queue, np.zeros(n, bool), changed, origin, mate, counters)


@entry
def iterate(
    state: State,
    survey: Survey,
    trial: Trial,
    penalties: Penalties | None,
    donors: Indices,
    work: int,
    heat: float,
    seed: int,
    stop: NDArray[np.uint8],
) -> float:
    """Descend, then kick until ``work`` is spent. Return the gain.

    Each row of ``donors`` is a partition whose communities a kick may copy. A kick that loses is
    kept as in annealing, at a temperature that falls from ``heat`` to 0.
    """
    np.random.seed(seed)
    for v in range(len(state.labels)):
        _enqueue(trial, v)
    total = _descend(state, survey, trial, penalties, stop)
    _settle(state, trial, penalties, True)
    end = state.counters[WORK] + work
    while state.counters[WORK] < end and not stop[0]:
        temperature = heat * (end - state.counters[WORK]) / work
        before = penalty(penalties)
        gain = _kick(state, trial, penalties, donors) + _descend(
            state, survey, trial, penalties, stop
        )
        bar = temperature * np.log(1 - np.random.random()) - EPSILON
        keep = gain - (penalty(penalties) - before) > bar
        _settle(state, trial, penalties, keep)
        total += gain * keep
        state.counters[WORK] += 20
    return total


@helper
def _below(count: int) -> int:
    return int(np.random.random() * count)


@helper
def _scale(least: int) -> int:
    """A random size. Each doubling is half as likely, so all sizes get a like share of work."""
    return int(least / (1 - np.random.random()))


@helper
def _kick(state: State, trial: Trial, penalties: Penalties | None, donors: Indices) -> float:
    """Move a random group: a clique, a ball, a whole community, or a donor's community."""
    v, kind = _below(len(state.labels)), _below(10)
    whole = kind >= 7
    if kind < 3:
        count = _clique(state, trial, v)
    else:
        source = donors[_below(len(donors))] if kind < 5 else state.labels
        count = _ball(state, trial, source, v, _scale(16 if kind < 5 or whole else 1))
    joins, gain = _below(4) < (3 if whole else 1), 0.0
    if not joins and not has_room(state) and _below(len(state.labels)) < 64:  # it is costly
        gain += _merge_two(state, trial, penalties)
    joins |= not has_room(state)
    target = _nearby_community(state, trial, penalties, count) if joins else free_label(state)
    for u in trial.group[:count]:
        if whole and not joins and has_room(state):  # it breaks up into singletons
            target = free_label(state)
        gain += _step(state, trial, penalties, u, target)
    for u in trial.group[:count]:
        _enqueue(trial, u)  # after their neighbours, or they would often just move back
    return gain


@helper
def _merge_two(state: State, trial: Trial, penalties: Penalties | None) -> float:
    """Make room under ``max_communities``. The two need not touch."""
    source, target, gain = _below(len(state.size)), _below(len(state.size)), 0.0
    for v in range(len(state.labels)):
        if state.labels[v] == source:
            gain += _step(state, trial, penalties, v, target)
    state.counters[WORK] += len(state.labels)
    return gain


@helper
def _nearby_community(state: State, trial: Trial, penalties: Penalties | None, count: int) -> int:
    """Another community that touches the group, if one is soon found, or else any."""
    if penalties is not None and _below(4) == 0:  # limits can call for one that is far away
        return state.labels[_below(len(state.labels))]
    for _ in range(8):
        member = trial.group[_below(count)]
        if degree(state, member):
            target = state.labels[around(state, member)[_below(degree(state, member))]]
            if target != state.labels[trial.group[0]]:
                return target
    return free_label(state) if has_room(state) else _below(len(state.size))


@helper
def _ball(state: State, trial: Trial, labels: Indices, v: int, most: int) -> int:
    """Gather up to ``most`` nodes of v's community under ``labels``, nearest first."""
    stamp = trial.counters[_STAMP] = trial.counters[_STAMP] + 1
    trial.group[0], trial.stamp[v] = v, stamp
    count, done = 1, 0
    while done < count < most:
        for u in around(state, trial.group[done]):
            if trial.stamp[u] != stamp and labels[u] == labels[v] and count < most:
                trial.group[count], trial.stamp[u] = u, stamp
                count += 1
        state.counters[WORK] += degree(state, trial.group[done])
        done += 1
    return count


@helper
def _clique(state: State, trial: Trial, v: int) -> int:
    """Gather a random maximal clique through v, or the start of one."""
    neighbours = around(state, v)
    for u in neighbours:
        trial.ties[u] = 1
    trial.group[0], count = v, 1
    first, most = _below(len(neighbours)), 3 + _below(2 * len(neighbours))
    for k in range(len(neighbours)):
        u = neighbours[(first + k) % len(neighbours)]
        if trial.ties[u] == count and count < most:
            trial.group[count] = u
            count += 1
            for w in around(state, u):
                trial.ties[w] += 1
            state.counters[WORK] += degree(state, u)
    return count


@entry
def _descend(
    state: State, survey: Survey, trial: Trial, penalties: Penalties | None, stop: NDArray[np.uint8]
) -> float:
    """Make the best move of each waiting node, until none waits. Only kicks move must-links."""
    total = 0.0
    while trial.counters[_WAITING]:
        v = trial.queue[trial.counters[_HEAD]]
        trial.counters[_HEAD] = (trial.counters[_HEAD] + 1) % len(trial.queue)
        trial.counters[_WAITING] -= 1
        trial.queued[v] = False
        if degree(state, v) and trial.mate[v] == v and not stop[0]:
            target, _ = best_move(state, survey, penalties, v, True, False)
            total += _step(state, trial, penalties, v, target)
    return total


@entry
def _step(state: State, trial: Trial, penalties: Penalties | None, v: int, target: int) -> float:
    """Move v and its mates so that it can be undone. Wake neighbours, except those far larger."""
    gain = 0.0
    while target != state.labels[v]:
        if trial.origin[v] < 0:
            trial.origin[v] = state.labels[v]
            trial.changed[trial.counters[_CHANGED]] = v
            trial.counters[_CHANGED] += 1
        for u in around(state, v):
            if degree(state, u) <= 16 * degree(state, v):
                _enqueue(trial, u)
        if penalties is not None:
            assign(penalties, v, target)
        gain += move(state, v, target)
        v = trial.mate[v]
    return gain


@helper
def _enqueue(trial: Trial, v: int) -> None:
    if not trial.queued[v]:
        trial.queued[v] = True
        trial.queue[(trial.counters[_HEAD] + trial.counters[_WAITING]) % len(trial.queue)] = v
        trial.counters[_WAITING] += 1


@entry
def _settle(state: State, trial: Trial, penalties: Penalties | None, keep: bool) -> None:
    for v in trial.changed[: trial.counters[_CHANGED]]:
        if not keep:
            if penalties is not None:
                assign(penalties, v, trial.origin[v])
            move(state, v, trial.origin[v])
        trial.origin[v] = -1
    trial.counters[_CHANGED] = 0
