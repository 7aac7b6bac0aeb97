"""A partition that keeps each node's I, E_max and inner triangles up to date as nodes move."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Indices
from coterie.graph.network import Labels, Network
from coterie.heuristics.permanence.tally import Tally, add, links_to, replace_rival
from coterie.objectives.permanence import rising_edges
from coterie.runtime.compiled import entry, helper

#: Positions in ``State.counters``.
IN_USE, CURSOR, WORK, VISIT = range(4)


class Adjacency(NamedTuple):
    starts: Indices
    neighbours: Indices
    rising_starts: Indices  # the same with each edge once, from its end of lower degree
    rising: NDArray[np.int32]


class State(NamedTuple):
    graph: Adjacency
    tally: Tally
    labels: Indices
    inner: Indices
    triangles: Indices
    size: Indices  # per community; the length is the most communities allowed
    detached: Indices  # per community: its nodes that have neighbours, but none inside
    mark: Indices  # per node: the last visit that reached it
    shared: Indices  # per node: see ``count_shared``
    counters: Indices


def new_state(network: Network, labels: Labels, limit: int | None = None) -> State:
    """Labels must be below the limit. Without one, spare labels make a free one quick to find."""
    n, adjacency, rising = network.n, network.adjacency, rising_edges(network.adjacency)
    graph = Adjacency(
        adjacency.indptr.astype(np.int64),
        adjacency.indices.astype(np.int64),
        rising.indptr.astype(np.int64),
        rising.indices.astype(np.int32),
    )
    inner, triangles, mark, shared = np.zeros((4, n), np.int64)
    size, detached = np.zeros((2, limit if limit and limit < n else 2 * n), np.int64)
    tally, counters = Tally.empty(graph.starts), np.zeros(4, np.int64)
    own = labels.astype(np.int64)
    state = State(graph, tally, own, inner, triangles, size, detached, mark, shared, counters)
    _fill(state)
    return state


@helper
def degree(state: State, v: int) -> int:
    return state.graph.starts[v + 1] - state.graph.starts[v]


@numba.njit(inline="always")  # without reference counts, a true call cannot return a slice
def around(state: State, v: int) -> Indices:
    return state.graph.neighbours[state.graph.starts[v] : state.graph.starts[v + 1]]


@helper
def held(inner: int, pull: int, degree: int, triangles: int) -> float:
    """A node's permanence, except that I = 0 gives 0: ``stranding`` charges for that."""
    if inner == 0:
        return 0.0
    return inner / (pull * degree) - 1 + 2 * triangles / max(inner * (inner - 1), 1)


@helper
def held_now(state: State, v: int) -> float:
    return held(state.inner[v], state.tally.pull[v], degree(state, v), state.triangles[v])


@helper
def stranding(size: int, detached: int) -> int:
    """What a community loses for its nodes with I = 0: 1 each, unless it is a singleton."""
    return detached if size > 1 else 0


@helper
def has_room(state: State) -> bool:
    return state.counters[IN_USE] < len(state.size)


@helper
def free_label(state: State) -> int:
    """An empty community. There must be room for one."""
    while state.size[state.counters[CURSOR]]:
        state.counters[CURSOR] = (state.counters[CURSOR] + 1) % len(state.size)
    return state.counters[CURSOR]


@entry
def count_shared(state: State, v: int, first: int, second: int) -> None:
    """For each neighbour u of v, count in ``shared`` the neighbours of both in u's community.

    Only the communities ``first`` and ``second`` are counted, or all if ``first`` is negative.
    """
    graph, labels = state.graph, state.labels
    visit = state.counters[VISIT] = state.counters[VISIT] + 1
    for u in around(state, v):
        state.mark[u], state.shared[u] = visit, 0
    work = 8 * degree(state, v) + 20
    for u in around(state, v):
        label = labels[u]
        if state.inner[u] and (first < 0 or (label == first) | (label == second)):
            for at in range(graph.rising_starts[u], graph.rising_starts[u + 1]):
                w = graph.rising[at]
                common = (state.mark[w] == visit) & (labels[w] == label)
                state.shared[u] += common
                state.shared[w] += common
            work += graph.rising_starts[u + 1] - graph.rising_starts[u]
    state.counters[WORK] += work


@entry
def move(state: State, v: int, target: int) -> float:
    """Put v in ``target``, and return the gain."""
    source, tally = state.labels[v], state.tally
    if source == target:
        return 0.0
    count_shared(state, v, source, target)
    gain = _stranded(state, source) + _stranded(state, target) - held_now(state, v)
    corners = 0
    for u in around(state, v):
        home = state.labels[u]
        gain -= held_now(state, u)
        add(tally, u, source, -1, home)
        add(tally, u, target, +1, home)
        if (home == source) | (home == target):
            change = 1 if home == target else -1
            state.detached[home] += (state.inner[u] + change == 0) - (state.inner[u] == 0)
            state.inner[u] += change
            state.triangles[u] += change * state.shared[u]
            corners += state.shared[u] * (home == target)
        gain += held_now(state, u)
    _count_member(state, v, -1)
    if degree(state, v):
        inner = links_to(tally, v, target)
        replace_rival(tally, v, inner, state.inner[v])
        state.inner[v], state.triangles[v] = inner, corners // 2
    state.labels[v] = target
    _count_member(state, v, +1)
    return gain + held_now(state, v) - _stranded(state, source) - _stranded(state, target)


@helper
def _stranded(state: State, community: int) -> int:
    return stranding(state.size[community], state.detached[community])


@helper
def _count_member(state: State, v: int, change: int) -> None:
    home = state.labels[v]
    state.counters[IN_USE] += (state.size[home] == 0) - (state.size[home] + change == 0)
    state.size[home] += change
    state.detached[home] += change * (state.inner[v] == 0 and degree(state, v) > 0)


@entry
def _fill(state: State) -> None:
    for v in range(len(state.labels)):
        home = state.labels[v]
        for u in around(state, v):
            add(state.tally, v, state.labels[u], +1, home)
            state.inner[v] += state.labels[u] == home
        _count_member(state, v, +1)
    for v in range(len(state.labels)):
        home = state.labels[v]
        count_shared(state, v, home, home)
        for u in around(state, v):
            state.triangles[v] += state.shared[u]
        state.triangles[v] //= 2
