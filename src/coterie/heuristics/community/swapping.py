"""Interchange, and the two searches built on it.

Functions 2 and 4 and Algorithm 6 of Avellone, Benati, Grassi and Rizzini. Lines 5 and 6 of the
algorithm as printed overwrite the best solution at each fresh start; here it is kept.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from coterie.graph.arrays import Floats
from coterie.heuristics.community.explorer import Explorer
from coterie.heuristics.community.moves import Flags, Nodes, SearchGraph
from coterie.runtime.compiled import kernel


def interchange(explorer: Explorer, members: Nodes) -> Nodes:
    """Make the best exchange of a member for an outsider, until none gains."""
    ratio = explorer.conductance(members)
    while len(members) == explorer.k and not explorer.search.clock.expired:
        trial = _best_exchange(explorer.graph, members, explorer.space.stop)
        if not (trial_ratio := explorer.conductance(trial)) < ratio:
            break
        members, ratio = trial, trial_ratio
    explorer.report(members)
    return members


def tree_vns(explorer: Explorer, members: Nodes, starts: int) -> None:
    """Replace leaves of a random spanning tree by random neighbours, then interchange."""
    explorer.report(members)
    for _ in range(starts):
        if explorer.search.clock.expired:
            return
        trial = interchange(explorer, _replace_leaves(explorer, members))
        if explorer.conductance(trial) < explorer.conductance(members):
            members = trial


def constrained_random_restart(explorer: Explorer, starts: int, min_distance: int) -> None:
    """Interchange from random sets around centres that are far apart, while there are any."""
    centres = np.empty(0, np.int64)
    for _ in range(starts):
        if explorer.search.clock.expired:
            return
        if len(centres) == 0:
            centres = explorer.seeds()
        interchange(explorer, explorer.grow_at_random(centres[:1]))
        distance = csgraph.dijkstra(
            explorer.network.adjacency, indices=centres[0], unweighted=True, limit=min_distance
        )
        centres = centres[distance[centres] >= min_distance]


def _replace_leaves(explorer: Explorer, members: Nodes) -> Nodes:
    """Where the rest has too few other neighbours, it is filled up by random growth."""
    adjacency, rng = explorer.network.adjacency, explorer.rng
    inside = sparse.triu(adjacency[members][:, members], format="csr")
    inside.data = 1 + rng.random(inside.nnz)
    tree = csgraph.minimum_spanning_tree(inside)
    degree = np.bincount(np.concatenate(tree.nonzero()), minlength=len(members))
    degree[rng.integers(len(members))] = 0  # the root stays
    leaves = rng.permutation(np.flatnonzero(degree == 1))
    count = rng.integers(min(2, len(leaves)), len(leaves) + 1)
    rest = np.delete(members, leaves[:count])
    neighbours = rng.permutation(np.setdiff1d(adjacency[rest].indices, members))
    return explorer.grow_at_random(np.concatenate([rest, neighbours[:count]]))


@kernel
def _best_exchange(graph: SearchGraph, members: Nodes, stop: Flags) -> Nodes:
    """The connected set of lowest cut / vol that differs in at most one member."""
    starts, neighbours, weights, outward, volume, _, _ = graph
    inside = np.zeros(len(volume), np.uint8)
    for u in members:
        inside[u] = 1
    link, cut, total = _measure(graph, members, inside)
    outsiders = [v for v in range(len(link)) if not inside[v] and (link[v] or len(members) == 1)]
    lowest, place, newcomer = cut / total if total else 1.0, 0, members[0]
    shared, piece = np.zeros(len(link)), np.zeros(len(link), np.int64)
    for at, u in enumerate(members):
        if stop[0]:
            break
        inside[u], pieces = 0, -1
        if 2 * volume[u] > total:  # subtracting so heavy a node could leave only rounding errors
            pull, rest_cut, rest = _measure(graph, members, inside)
        else:
            pull, rest_cut, rest = link, cut + 2 * link[u] - outward[u], total - volume[u]
            for arc in range(starts[u], starts[u + 1]):
                shared[neighbours[arc]] = weights[arc]
        for v in outsiders:
            ratio = (rest_cut + outward[v] - 2 * (pull[v] - shared[v])) / (rest + volume[v])
            if ratio < lowest:
                if pieces < 0:
                    pieces = _number_pieces(graph, members, inside, piece)
                if _joins(graph, v, inside, piece, pieces):
                    lowest, place, newcomer = ratio, at, v
        inside[u] = 1
        for arc in range(starts[u], starts[u + 1]):
            shared[neighbours[arc]] = 0.0
    result = members.copy()
    result[place] = newcomer
    return result


@kernel
def _measure(graph: SearchGraph, members: Nodes, inside: Flags) -> tuple[Floats, float, float]:
    """Of the members still ``inside``: each node's weight towards them, their cut and volume."""
    link, cut, volume = np.zeros(len(inside)), 0.0, 0.0
    for u in members:
        if inside[u]:
            volume += graph.volume[u]
            for arc in range(graph.starts[u], graph.starts[u + 1]):
                link[graph.neighbours[arc]] += graph.weights[arc]
                cut += graph.weights[arc] * (inside[graph.neighbours[arc]] == 0)
    return link, cut, volume


@kernel
def _number_pieces(graph: SearchGraph, members: Nodes, inside: Flags, piece: Nodes) -> int:
    """Number the components of the members still ``inside`` from 1, and return their count."""
    for u in members:
        piece[u] = 0
    stack, count = np.empty(len(members), np.int64), 0
    for root in members:
        if inside[root] and piece[root] == 0:
            count += 1
            stack[0], piece[root], height = root, count, 1
            while height:
                u, height = stack[height - 1], height - 1
                for arc in range(graph.starts[u], graph.starts[u + 1]):
                    v = graph.neighbours[arc]
                    if inside[v] and piece[v] == 0:
                        stack[height], piece[v], height = v, count, height + 1
    return count


@kernel
def _joins(graph: SearchGraph, node: int, inside: Flags, piece: Nodes, pieces: int) -> bool:
    """Whether ``node`` has a neighbour in every piece."""
    touched, count = np.zeros(pieces + 1, np.uint8), 0
    for arc in range(graph.starts[node], graph.starts[node + 1]):
        v = graph.neighbours[arc]
        if inside[v] and not touched[piece[v]]:
            touched[piece[v]], count = 1, count + 1
    return count == pieces
