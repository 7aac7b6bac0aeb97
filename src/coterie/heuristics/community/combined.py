"""The default: grow sets from many seeds, then let the best ones swell and shrink in turn."""

import numpy as np
from numpy.random import Generator

from coterie.graph.arrays import Floats
from coterie.heuristics.community import under_rules
from coterie.heuristics.community.explorer import Explorer
from coterie.heuristics.community.moves import (
    Nodes,
    SearchGraph,
    Taste,
    Workspace,
    conductance,
    grow,
    shrink,
)
from coterie.objectives.community import Community
from coterie.runtime.compiled import kernel
from coterie.search import Method, Search

#: For a quick and a thorough run: the sets to polish, the moves without gain that end a polish,
#: and the edges to visit in each phase on a small graph.
_EFFORT = {False: (6, 100, 1_000_000), True: (40, 400, 30_000_000)}
_VISITS_PER_EDGE = 6
#: For each set to polish, the trees that are tried between the required nodes.
_TREES = 10


def run(problem: Community, search: Search) -> None:
    explore(problem, search, search.settings.thorough)


def explore(problem: Community, search: Search, thorough: bool) -> None:
    """Polish the incumbent and the most promising grown sets, while the work allows."""
    count, patience, work = _EFFORT[thorough]
    work += _VISITS_PER_EDGE * problem.network.m
    explorer = Explorer(problem, search)
    starts = [] if search.best is None else [np.flatnonzero(search.best == 0)]
    grown = _promising_sets(explorer, count, work)
    starts += (
        _with_required(explorer, grown, count, work) if len(problem.limits.required) else grown
    )
    for members in starts[:2]:
        explorer.report(members)
    end, polished = explorer.work + work, []
    for members in starts:
        if explorer.work >= end or search.closed or search.clock.expired:
            break
        share = max((end - explorer.work) // 2, work // 8)
        polished.append(_polish(explorer, members, patience, share))
    if problem.limits.rows.bind:
        leaning = under_rules.leaning_sets(explorer, count, work)
        for members in leaning[:1]:
            explorer.report(members)
        under_rules.anneal(explorer, leaning + polished[: count // 2], 3 * work)
        if search.best is not None:
            under_rules.anneal(explorer, [np.flatnonzero(search.best == 0)] * 2, work)


def adapt(problem: Community, search: Search, members: Nodes, *, polish: bool) -> None:
    """Start from a good community of another size."""
    explorer = Explorer(problem, search)
    members = explorer.resize(members)
    explorer.report(members)
    if len(members) != problem.k:
        return
    _, patience, work = _EFFORT[False]
    if polish:
        _polish(explorer, members, patience, work // 8)
    if problem.limits.rows.bind and (polish or search.best is None):
        under_rules.anneal(explorer, [members], work // 4)


def _promising_sets(explorer: Explorer, count: int, work: int) -> list[Nodes]:
    """The best sets grown from single nodes, best first."""
    pool, ratios = np.empty((count, explorer.k), np.int64), np.full(count, np.inf)
    _survey(explorer.graph, explorer.space, explorer.seeds(), pool, ratios, work, explorer.rng)
    return [pool[i] for i in np.argsort(ratios, kind="stable") if ratios[i] < np.inf]


def _with_required(explorer: Explorer, grown: list[Nodes], count: int, work: int) -> list[Nodes]:
    """The best sets around trees that join the required nodes, best first.

    The trees make detours: to each grown set, and then to random nodes near the smallest so far.
    """
    rng, end, found = explorer.rng, explorer.work + work, {}
    smallest = explorer.joined(explorer.limits.required)
    for turn in range(_TREES * count if len(smallest) else 0):
        tree = smallest
        if 0 < turn <= len(grown):
            tree = explorer.joined(grown[turn - 1])
        elif turn:
            size = len(smallest) + int(explorer.k ** rng.random())
            near = explorer.grow_at_random(smallest, size)
            tree = explorer.joined(rng.choice(near, rng.integers(3)))
        if len(tree) and len(members := explorer.resize(tree)) == explorer.k:
            found[explorer.conductance(members)] = members
        elif len(tree) and len(members) <= len(smallest):
            smallest = members
        if explorer.search.clock.expired or explorer.work > end + work * 4 * (not found):
            break
    return [found[ratio] for ratio in sorted(found)[:count]]


def _polish(explorer: Explorer, members: Nodes, patience: int, work: int) -> Nodes:
    """Report and return the best set that oscillation reaches. It pays no heed to rules."""
    if explorer.k > 1:
        graph, space, rng = explorer.graph, explorer.space, explorer.rng
        members = _oscillate(graph, space, members, patience, work, rng)
        explorer.report(members)
    return members


@kernel
def _survey(
    graph: SearchGraph,
    space: Workspace,
    seeds: Nodes,
    pool: Nodes,
    ratios: Floats,
    work: int,
    rng: Generator,
) -> None:
    """Fill the rows of ``pool`` with the grown sets of the lowest distinct ``ratios``.

    Seeds that few sets have covered go first, so that the work reaches all of a large graph.
    """
    end, k = space.work[0] + work, pool.shape[1]
    covered, tried = np.zeros(len(graph.volume), np.int64), np.zeros(len(seeds), np.int64)
    for allowance in (0, 1, 3, 10, len(seeds)):
        for i in range(len(seeds)):
            if tried[i] or covered[seeds[i]] > allowance:
                continue
            tried[i] = 1
            taste = Taste(0.3 * rng.random(), rng.random() < 0.7, 0.01)
            members = grow(graph, space, seeds[i : i + 1], k, taste, rng)
            if len(members) < k or space.stop[0]:
                return
            for v in members:
                covered[v] += 1
            _admit(pool, ratios, members, conductance(graph, space, members))
            if space.work[0] > end:
                return


@kernel
def _admit(pool: Nodes, ratios: Floats, members: Nodes, ratio: float) -> None:
    worst = 0
    for row in range(len(ratios)):
        if ratios[row] == ratio:
            return
        if ratios[row] > ratios[worst]:
            worst = row
    if ratio < ratios[worst]:
        ratios[worst] = ratio
        for i in range(len(members)):
            pool[worst, i] = members[i]


@kernel
def _oscillate(
    graph: SearchGraph, space: Workspace, members: Nodes, patience: int, work: int, rng: Generator
) -> Nodes:
    """Move away from size k and back, by a random amount; accept small losses now and then."""
    k, end = len(members), space.work[0] + work
    best, lowest = members, conductance(graph, space, members)
    current, idle = lowest, 0
    while idle < patience and space.work[0] < end and lowest > 0:
        amount = min(k - 1, int((k + 1) ** rng.random()))
        away = Taste(current, rng.random() < 0.5, rng.random() ** 2)
        back = Taste(current, rng.random() < 0.3, 0.1 * rng.random() ** 2)
        if rng.random() < 0.5:
            trial = grow(graph, space, members, k + amount, away, rng)
            trial = shrink(graph, space, trial, k, back, rng)
        else:
            trial = shrink(graph, space, members, k - amount, away, rng)
            trial = grow(graph, space, trial, k, back, rng)
        if space.stop[0]:
            break
        ratio = conductance(graph, space, trial) if len(trial) == k else np.inf
        idle += 1
        if ratio <= current * (1 + rng.random() ** 2 / k):
            members, current = trial, ratio
        if ratio < lowest * (1 - 1e-12):
            best, lowest, idle = trial, ratio, 0
    return best


METHOD = Method(run, "greedy growth from many seeds, then oscillation around size k")
