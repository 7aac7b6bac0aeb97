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
        _of_constraints(model, x, cuts)
    return cuts


def _cycles(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """If each pair along a path is together, so are its ends."""
    apart = 1 - x[: len(model.first)].clip(0, 1)
    ends = model.first.astype(np.int32), model.second.astype(np.int32)  # for SciPy 1.14
    graph = sparse.csr_array((apart + _STEP, ends), shape=(model.n,) * 2)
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


def _of_constraints(model: Model, x: Floats, cuts: LinearConstraints) -> None:
    """What the constraints separate, but for the cuts that the LP holds and has paid to break."""
    together = x[model.together].clip(0, 1)
    np.fill_diagonal(together, 1)
    for separate in model.separators:
        for found in separate(together, np.arange(model.n, dtype=np.int32)):
            columns = model.together[found.i, found.j]
            for cut in np.flatnonzero(found.excess(together) - x[model.artificial] > VIOLATION):
                own = found.inequality == cut
                terms = (columns[own], found.coefficient[own]), (model.artificial, -1)
                cuts.add(terms, found.limits[cut])
