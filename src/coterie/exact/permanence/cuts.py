"""Inequalities that every partition meets, found where the pair variables break them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from coterie.exact.permanence.linear import LinearConstraints
from coterie.exact.permanence.relaxation import Model
from coterie.graph.arrays import Floats

#: A cut is violated if it fails by more than this.
VIOLATION = 1e-4
_STEP = 1e-7  # of two paths equally long, prefer the one with fewer pairs
_CYCLES_PER_NODE = 3


def separate(model: Model, x: Floats) -> LinearConstraints:
    cuts = LinearConstraints()
    _cycles(model, x, cuts)
    _company(model, x, cuts)
    if model.complete:
        _strangers(model, x, cuts)
    if model.limit < model.n:
        _crowds(model, x, cuts)
    return cuts


def _cycles(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """If each pair along a path is together, so are its ends."""
    apart = 1 - x[: len(model.first)].clip(0, 1)
    graph = sparse.csr_array((apart + _STEP, (model.first, model.second)), shape=(model.n,) * 2)
    distance, previous = dijkstra(graph, directed=False, return_predecessors=True, limit=1)
    excess = apart - distance[model.first, model.second]
    worst = np.argsort(-excess, kind="stable")[: _CYCLES_PER_NODE * model.n]
    for pair in worst[excess[worst] > VIOLATION]:
        start, path = model.first[pair], [model.second[pair]]
        while path[-1] != start:
            path.append(previous[start, path[-1]])
        cuts.add([(model.together[path[:-1], path[1:]], 1), (pair, -1)], len(path) - 2)


def _company(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """If a community holds at most k of a hub's neighbours, none in it is with k of the others.

    This stops a mixture of a low and a high E_max from passing for the one between.
    """
    for pairs, counts in model.spokes:
        closest = pairs[np.argsort(-x[pairs], kind="stable")]
        excess = np.cumsum(x[closest] - 1 + x[counts[:-1]].sum(axis=1))
        if (excess > VIOLATION).any():
            k = int(excess.argmax()) + 1
            cuts.add([(closest[:k], 1), (counts[:k], 1)], k)


def _strangers(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """A node that is alone is together with no other."""
    for node in np.flatnonzero(model.degree):
        pairs = np.delete(model.together[node], node)
        closest = pairs[x[pairs].argmax()]
        if x[closest] + x[model.alone[node]] > 1 + VIOLATION:
            cuts.add([([closest, model.alone[node]], 1)], 1)


def _crowds(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """Nodes that outnumber the communities make at least the pairs of an even spread."""
    together = x[model.together]
    np.fill_diagonal(together, np.inf)
    size = min(model.n, 2 * model.limit + 1)
    needed = np.cumsum(np.arange(size) // model.limit)
    found = set()
    for start in range(model.n):
        crowd, pairs, ties = [start], [0.0], together[start].copy()
        while len(crowd) < size:
            crowd.append(int(ties.argmin()))
            pairs.append(pairs[-1] + ties[crowd[-1]])
            ties += together[crowd[-1]]
        last = int(np.argmax(needed - pairs))
        if needed[last] - pairs[last] > VIOLATION:
            found.add(tuple(sorted(crowd[: last + 1])))
    for nodes in sorted(found):
        among = model.together[np.ix_(nodes, nodes)][np.triu_indices(len(nodes), 1)]
        least = needed[len(nodes) - 1]
        cuts.add([(among, -1), (model.artificial, -least)], -least)
