"""Dinkelbach's method: look for a set that beats the incumbent's ratio until there is none."""

import math
from itertools import count

import numpy as np

from coterie.exact.community.subproblem import Graph
from coterie.exact.community.tree import Tree
from coterie.heuristics.community.combined import explore
from coterie.objectives.community import Community, member_labels
from coterie.search import Method, Search

#: A set must beat the incumbent by this much to be found: far above rounding, below the tolerance.
_STEP = 1e-10
#: The proof visits this many search nodes for each one spent on lowering the bound.
_PROBE_RATIO = 5
_GAP_KEPT = 0.8
#: A proof that has taken this many steps is worth a more thorough look for a better incumbent.
_STEPS_BEFORE_DOUBT = 150


def prove(problem: Community, search: Search) -> None:
    """One tree tries to beat the incumbent. A second, given less work, lowers the bound.

    Depth-first search says little about the optimum until it ends. So the second tree asks for an
    easier proof, that nothing beats a target between incumbent and bound, and then starts again.
    """
    if problem.k == 1:
        _try_single_nodes(problem, search)
        return
    graph = Graph.of(problem.network)
    proof, probe = Tree(graph, problem.k), Tree(graph, problem.k)
    target = _target(search)
    for step in count(1):
        if search.proved or search.clock.expired:
            break
        if _PROBE_RATIO * probe.nodes >= proof.nodes:
            _advance(proof, -math.inf, search)
        elif _advance(probe, target, search):
            probe.restart()
            target = _target(search)
        if step == _STEPS_BEFORE_DOUBT:
            explore(problem, search, thorough=True)
    search.note("nodes", proof.nodes + probe.nodes)


def _advance(tree: Tree, target: float, search: Search) -> bool:
    """Look for a moment for a set that beats the target and the incumbent. True if none can."""
    members = tree.advance(_rho(max(target, search.value + _STEP)))
    if members is not None:
        search.offer(member_labels(search.problem.network, members))
    if tree.finished:
        search.tighten(max(target, search.value))
    return tree.finished


def _target(search: Search) -> float:
    low, high = max(search.value, 0.0), min(search.bound, 1.0)
    return low + _GAP_KEPT * (high - low)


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
    return 2 * (problem.k + 20) * (network.n + 8.0 * network.m)


METHOD = Method(
    prove,
    "Dinkelbach's method on a branch-and-bound over connected sets",
    memory=_memory,
    solvers=("highs", "scip"),
)
