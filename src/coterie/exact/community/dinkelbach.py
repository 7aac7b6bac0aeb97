"""Dinkelbach's method: look for a set that beats the incumbent's ratio until there is none."""

import math

import numpy as np

from coterie.exact.community.subproblem import Graph
from coterie.exact.community.tree import Tree
from coterie.objectives.community import Community, member_labels
from coterie.search import Method, Search

#: A set must beat the incumbent by this much to be found: far above rounding, below the tolerance.
_STEP = 1e-10


def prove(problem: Community, search: Search) -> None:
    if problem.k == 1:
        _try_single_nodes(problem, search)
        return
    tree = Tree(Graph.of(problem.network), problem.k)
    while tree.open and not search.proved and not search.clock.expired:
        if (members := tree.advance(_rho(search.value + _STEP))) is not None:
            search.offer(member_labels(problem.network, members))
    search.note("nodes", tree.nodes)
    if not tree.open:
        search.tighten(search.value)


def _rho(persistence: float) -> float:
    """A set is more persistent than this exactly when its cut is below ρ times its volume."""
    return 2.0 if persistence == -math.inf else (1 - persistence) / (1 + persistence)


def _try_single_nodes(problem: Community, search: Search) -> None:
    """Apart, because an isolated node has no volume and so no excess."""
    network = problem.network
    share = network.loops / np.where(network.volume > 0, network.volume, 1)
    for node in np.argsort(-share, kind="stable")[: len(problem.excluded) + 1]:
        search.offer(member_labels(network, node))
    search.tighten(search.value)


def _memory(problem: Community) -> float:
    network = problem.network
    return (problem.k + 20) * (network.n + 8.0 * network.m)


METHOD = Method(
    prove,
    "Dinkelbach's method on a branch-and-bound over connected sets",
    memory=_memory,
    solvers=("highs", "scip"),
)
