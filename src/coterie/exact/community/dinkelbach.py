"""Dinkelbach's method: look for a set that beats the incumbent's ratio until there is none."""

import math
from fractions import Fraction
from itertools import count

import numpy as np

from coterie.constraints import ON_ONE_COMMUNITY
from coterie.exact.community.loads import LoadLimits
from coterie.exact.community.proof import resolution, write_proof
from coterie.exact.community.subproblem import FREE, IN, OUT, EdgeArrays, Sides
from coterie.exact.community.tree import Tree
from coterie.graph.solutions import member_labels
from coterie.heuristics.community.combined import explore
from coterie.objectives.community import Community
from coterie.search import Method, Search, only_under

#: The proof visits this many search nodes for each one spent on lowering the bound.
_PROBE_RATIO = 5
_GAP_KEPT = 0.8
#: A proof that has taken this many steps is worth a more thorough look for a better incumbent.
_STEPS_BEFORE_DOUBT = 100
_MOST_VOLUMES = 200_000


def prove(problem: Community, search: Search) -> None:
    root = np.where(problem.limits.allowed, FREE, OUT).astype(np.int8)
    root[problem.limits.required] = IN
    (_try_single_nodes if problem.k == 1 else _search_trees)(problem, search, root)
    search.tighten(Fraction(1))  # exact, so it proves a whole component best at any weights
    wanted = search.settings.certify and search.proved and search.incumbent
    if wanted and (proof := write_proof(problem, search, root)):
        search.note(proof=proof)


def _search_trees(problem: Community, search: Search, root: Sides) -> None:
    """One tree tries to beat the incumbent. A second, given less work, lowers the bound.

    Depth-first search says little about the optimum until it ends. So the second tree asks for an
    easier proof, that nothing beats a target between incumbent and bound, and then starts again.
    Both keep to the rows. A set that breaks any other constraint is refused when it is offered,
    and its tree just goes on.
    """
    graph, rules = EdgeArrays.of(problem.network), LoadLimits.of(problem.limits.rows)
    proof, probe = Tree(graph, rules, problem.k, root), Tree(graph, rules, problem.k, root)
    target, value, hurdle = _target(search), None, -math.inf
    for step in count(1):
        if search.value != value:
            value, hurdle = search.value, _hurdle(problem, search)
        if proof.finished or search.bound <= hurdle:
            search.tighten(search.value)
        if search.closed or search.clock.expired:
            break
        if _PROBE_RATIO * probe.nodes >= proof.nodes:
            _advance(proof, hurdle, search)
        else:
            _advance(probe, max(target, hurdle), search)
            if probe.finished:
                search.tighten(max(target, hurdle, search.value))
                probe.restart()
                target = _target(search)
        if step == _STEPS_BEFORE_DOUBT:
            explore(problem, search, thorough=True)
    search.note(nodes=proof.nodes + probe.nodes)


def _advance(tree: Tree, persistence: float, search: Search) -> None:
    """A set is more persistent than α exactly when cut / vol is below ρ = (1 − α) / (1 + α)."""
    rho = (1 - persistence) / (1 + persistence) if persistence >= 0 else 2.0
    if (members := tree.advance(rho)) is not None:
        search.offer(member_labels(search.problem.network, members))


def _hurdle(problem: Community, search: Search) -> float:
    """A value that the incumbent misses and every better set exceeds.

    With whole weights, each volume that k nodes can have needs a least inner weight to beat the
    incumbent's in / vol. No better set has a value below the lowest of those ratios.
    """
    step = resolution(search)
    least = search.value + step
    if search.incumbent is None or not problem.network.integral:
        return least
    volumes = np.sort(problem.network.volume).astype(np.int64)
    low, high = max(1, volumes[: problem.k].sum()), volumes[-problem.k :].sum()
    if high - low > _MOST_VOLUMES:
        return least
    value = Fraction(search.incumbent.value)
    volume = np.arange(low, high + 1)
    inner = volume * value.numerator // (value.numerator + value.denominator) + 1
    share = min(float((inner / volume).min()), 0.6)  # no set has a share above a half
    return max(least, share / (1 - share) - step)


def _target(search: Search) -> float:
    low, high = max(search.value, 0.0), min(search.bound, 1.0)
    return low + _GAP_KEPT * (high - low)


def _try_single_nodes(problem: Community, search: Search, root: Sides) -> None:
    """Apart, because an isolated node has no volume and so no excess."""
    network = problem.network
    share = network.loops / np.where(network.volume > 0, network.volume, 1)
    candidates = np.flatnonzero(root == (IN if IN in root else FREE))
    for node in candidates[np.argsort(-share[candidates], kind="stable")]:
        if problem.allows(labels := member_labels(network, node)):
            search.offer(labels)
            break
        if search.clock.expired:
            return
    search.tighten(search.value)


METHOD = Method(
    prove,
    "Dinkelbach's method on a branch-and-bound with flow and semidefinite bounds",
    memory=lambda problem: 2 * Tree.memory(problem.network.n, problem.network.m, problem.k),
    uncertifiable=only_under(*ON_ONE_COMMUNITY),
)
