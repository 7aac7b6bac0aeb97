"""The heuristics of Avellone, Benati, Grassi and Rizzini as methods, with their parameters."""

from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from coterie.graph.network import Network
from coterie.heuristics.community import swapping
from coterie.heuristics.community.explorer import Explorer
from coterie.heuristics.community.merging import best_clusters
from coterie.heuristics.community.moves import Nodes
from coterie.objectives.community import Community
from coterie.search import Method, Search

STARTS = 100
MIN_DISTANCE = 2

#: The latest Random Shrink of each network and its parameters: one run serves every k of a curve.
_SHRUNK: WeakKeyDictionary[Network, tuple[object, dict[int, Nodes]]] = WeakKeyDictionary()


def random_shrink(
    problem: Community, search: Search, starts: int = STARTS, random_steps: int | None = None
) -> None:
    """If no merge gives k nodes, which the paper leaves open, the nearest size is resized."""
    network, parameters = problem.network, (search.settings.seed, starts, random_steps)
    known, clusters = _SHRUNK.get(network, (None, {}))
    if known != parameters:
        clusters = best_clusters(network, search.clock, *parameters)
        if not search.clock.expired:
            _SHRUNK[network] = parameters, clusters
    explorer = Explorer(problem, search)
    for size in sorted(clusters, key=lambda size: abs(size - problem.k)):
        if len(members := explorer.resize(clusters[size])) == problem.k or search.clock.expired:
            explorer.report(members)
            return
    explorer.report(explorer.seeds()[:1])  # no merge: the only edges are loops, and k is 1


def interchange(problem: Community, search: Search) -> None:
    explorer = Explorer(problem, search)
    if search.best is None:
        swapping.interchange(explorer, explorer.grow_at_random(explorer.seeds()[:1]))
    else:
        swapping.interchange(explorer, np.flatnonzero(search.best == 0))


def random_shrink_interchange(
    problem: Community, search: Search, starts: int = STARTS, random_steps: int | None = None
) -> None:
    random_shrink(problem, search, starts, random_steps)
    interchange(problem, search)


def tree_vns(problem: Community, search: Search, starts: int = STARTS) -> None:
    """From the start if there is one; otherwise from Random Shrink Interchange, as Algorithm 5."""
    if search.best is None:
        random_shrink_interchange(problem, search)
    if search.best is not None:
        swapping.tree_vns(Explorer(problem, search), np.flatnonzero(search.best == 0), starts)


def constrained_random_restart(
    problem: Community, search: Search, starts: int = STARTS, min_distance: int = MIN_DISTANCE
) -> None:
    swapping.constrained_random_restart(Explorer(problem, search), starts, min_distance)


_published = partial(Method, unsupported=Community.refusal)

RANDOM_SHRINK = _published(random_shrink, "Random Shrink: random, then greedy merges")
INTERCHANGE = _published(interchange, "Interchange: the best swap of two nodes, until none gains")
RANDOM_SHRINK_INTERCHANGE = _published(random_shrink_interchange, "Random Shrink, then Interchange")
TREE_VNS = _published(tree_vns, "variable neighbourhood search on the leaves of spanning trees")
CONSTRAINED_RANDOM_RESTART = _published(
    constrained_random_restart, "Interchange from random sets that lie far apart"
)
