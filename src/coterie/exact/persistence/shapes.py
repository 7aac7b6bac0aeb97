"""The rules that a community must meet by itself: its size, and perhaps being connected."""

import numpy as np

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Scratch
from coterie.runtime.compiled import helper, widen


@helper
def keep_small(graph: BlockGraph, state: States, size: float) -> None:
    """Rule out the free nodes that a set of this size has no room for."""
    for i in range(len(state)):
        if state[i] == FREE and size + graph.size[i] > graph.shape.max_size:
            state[i] = OUT


@helper
def added_volume(
    graph: BlockGraph, state: States, size: float, densest: bool, work: Scratch
) -> float:
    """The least, or the most, volume of free nodes of this total size, if they could be split."""
    n, volume = len(state), 0.0
    for k in range(n):
        if size <= 0:
            return volume
        i = work.by_density[n - 1 - k if densest else k]
        if state[i] == FREE:
            volume += graph.volume[i] * min(1.0, size / graph.size[i])
            size -= graph.size[i]
    return volume if densest or size <= 0 else np.inf


@helper
def keep_in_reach(graph: BlockGraph, state: States, work: Scratch) -> bool:
    """Rule out the free nodes that no path joins to the set. False if none joins its members."""
    _search(graph, state, widen(FREE), work)
    for v in range(len(work.reached)):
        if not work.reached[v]:
            if state[graph.shape.block[v]] == IN:
                return False
            state[graph.shape.block[v]] = OUT
    return True


@helper
def is_connected(graph: BlockGraph, state: States, work: Scratch) -> bool:
    """Whether the set is connected in the network."""
    _search(graph, state, widen(IN), work)
    missed = 0
    for v in range(len(work.reached)):
        missed += state[graph.shape.block[v]] == IN and not work.reached[v]
    return missed == 0


@helper
def all_whole(graph: BlockGraph, state: States) -> bool:
    """Whether each free block is connected by itself."""
    broken = 0
    for i in range(len(state)):
        broken += state[i] == FREE and not graph.shape.whole[i]
    return broken == 0


@helper
def _search(graph: BlockGraph, state: States, least: int, work: Scratch) -> None:
    """Mark what one member reaches in the network, through nodes in at least this state."""
    shape, reached, queue = graph.shape, work.reached, work.queue
    for v in range(len(reached)):
        reached[v] = False
        if state[shape.block[v]] == IN:
            queue[0] = v
    reached[queue[0]], at, count = True, 0, 1
    while at < count:
        for e in range(shape.start[queue[at]], shape.start[queue[at] + 1]):
            v = shape.neighbour[e]
            if not reached[v] and state[shape.block[v]] >= least:
                reached[v], queue[count], count = True, v, count + 1
        at += 1
