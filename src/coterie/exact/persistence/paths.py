"""Narrows the exact pricing to the sets that are connected in the network."""

from coterie.exact.columns.states import FREE, IN, OUT, States
from coterie.exact.persistence.terms import BlockGraph, Scratch
from coterie.runtime.compiled import helper, widen


@helper
def keep_in_reach(graph: BlockGraph, state: States, work: Scratch) -> bool:
    """Rule out the free nodes that no path joins to the set. False if none joins its members."""
    _search(graph, state, widen(FREE), work)
    for v in range(len(work.reached)):
        if not work.reached[v]:
            if state[graph.paths.block[v]] == IN:
                return False
            state[graph.paths.block[v]] = OUT
    return True


@helper
def is_connected(graph: BlockGraph, state: States, work: Scratch) -> bool:
    """Whether the set is connected in the network."""
    _search(graph, state, widen(IN), work)
    missed = 0
    for v in range(len(work.reached)):
        missed += state[graph.paths.block[v]] == IN and not work.reached[v]
    return missed == 0


@helper
def all_whole(graph: BlockGraph, state: States) -> bool:
    """Whether each free block is connected by itself."""
    broken = 0
    for i in range(len(state)):
        broken += state[i] == FREE and not graph.paths.whole[i]
    return broken == 0


@helper
def _search(graph: BlockGraph, state: States, least: int, work: Scratch) -> None:
    """Mark what one member reaches in the network, through nodes in at least this state."""
    paths, reached, queue = graph.paths, work.reached, work.queue
    for v in range(len(reached)):
        reached[v] = False
        if state[paths.block[v]] == IN:
            queue[0] = v
    reached[queue[0]], at, count = True, 0, 1
    while at < count:
        for e in range(paths.start[queue[at]], paths.start[queue[at] + 1]):
            v = paths.neighbour[e]
            if not reached[v] and state[paths.block[v]] >= least:
                reached[v], queue[count], count = True, v, count + 1
        at += 1
