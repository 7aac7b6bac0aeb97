"""The default heuristic: a tournament of annealed local searches from very different starts.

Permanence favours two kinds of partition, a few huge communities or many tight small ones, and
the best often uses each in a different part of the graph. So the searches start from both kinds,
and copy communities from one another. MaxPerm's results are among the starts.

Limits carry a penalty, which is mild at first and then prohibitive. One more start keeps to them
already: that of the multilevel search for modularity.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coterie.graph.arrays import Indices
from coterie.graph.connectivity import pieces
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import rank_by_size, renumber
from coterie.heuristics.penalties.excess import STEPS, Penalties
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.heuristics.permanence.gains import Survey
from coterie.heuristics.permanence.kicks import Trial, iterate
from coterie.heuristics.permanence.maxperm import SEEDINGS, max_perm_labels
from coterie.heuristics.permanence.state import WORK, new_state
from coterie.objectives.modularity import Modularity
from coterie.objectives.permanence import Permanence, node_terms
from coterie.search import Method, Search

#: The starting temperature, where there is work enough to cool down again.
_HEAT = 0.15
#: The work of one round, in about the time that it takes to look at a neighbour.
_WORK_PER_EDGE = 100_000
_MOST_WORK = 300_000_000
_QUICK_SHARE = 3
#: Past this many edges, only the best search goes on after the first round.
_LARGE = 200_000


def _run(problem: Permanence, search: Search) -> None:
    starts = []
    for labels in _starts(problem, search):
        starts.append(_grouped_within_count(labels, problem))
        search.offer(starts[-1])
        if search.clock.expired or search.closed:
            return
    # Nodes with no neighbour would only take up communities. If free, they ride in the largest.
    network = problem.network if _tied(problem) else _without_isolated(problem.network)
    if network is None:
        return
    kept = (problem.network.degree > 0) | _tied(problem)
    pool = np.array(starts, np.int64).compress(kept, 1)
    for found in _tournament(problem, network, pool, search):
        labels = np.full(len(kept), np.bincount(found).argmax(), np.int32)
        labels[kept] = found
        search.offer(labels)
        if search.clock.expired or search.closed:
            return


def _tied(problem: Permanence) -> bool:
    """Whether some node is not free to join any other community."""
    return len(problem.limits.must_links) > 0 or bool(problem.pinned.any())


def _tournament(
    problem: Permanence, network: Network, pool: Indices, search: Search
) -> Iterator[Indices]:
    """Each round shares its work among the best rows of ``pool``, and improves them in place."""
    rng, stop = np.random.default_rng(search.settings.seed), search.clock.stop
    wanted = min(_WORK_PER_EDGE, 1000 * (network.m + network.n)) * network.m
    work = min(wanted, _MOST_WORK) // (1 if search.settings.thorough else _QUICK_SHARE)
    heat = _HEAT * min(1, _MOST_WORK / wanted / 2)
    limits, groups = (
        (CoarseLimits.of(problem), problem.limits.groups) if _tied(problem) else (None, None)
    )
    splits = problem.splits and len(problem.limits.must_links) == 0
    values = np.full(len(pool), -np.inf)
    for count in (len(pool), 1) if network.m > _LARGE else (len(pool), 3, 2, 1):
        for k in np.argsort(-values, kind="stable")[:count]:
            labels = renumber(pool[k])
            state = new_state(network, labels, problem.limits.most_communities)
            spaces = state, Survey.of(state), Trial.of(state, groups)
            penalties, share, seed = None, work // count, int(rng.integers(2**32))
            if limits:
                share //= 2
                penalties = Penalties.of(limits, labels, len(state.size), state.counters[WORK:])
                penalties.charge(0.5 * 8 ** rng.random())
                iterate(*spaces, penalties, pool, share, heat, seed ^ 1, stop)
                penalties.charge(8.0 * network.n * STEPS)  # no gain pays for a single step
            iterate(*spaces, penalties, pool, share, heat, seed, stop)
            if not (penalties and penalties.excess):
                pool[k] = pieces(network, renumber(state.labels)) if splits else state.labels
                yield pool[k]
                values[k] = node_terms(network, pool[k]).permanence.mean()


def _without_isolated(network: Network) -> Network | None:
    if not network.degree.any():
        return None
    if network.degree.all():
        return network
    position, edge = np.cumsum(network.degree > 0) - 1, network.tails != network.heads
    tails, heads = position[network.tails[edge]], position[network.heads[edge]]
    return Network.build(range(position[-1] + 1), tails, heads)


def _starts(problem: Permanence, search: Search) -> Iterator[Labels]:
    if search.best is not None:
        yield search.best
    yield problem.network.components
    if _tied(problem):
        yield from _by_modularity(problem, search)
    for seeding in SEEDINGS:
        yield max_perm_labels(problem.network, seeding, search.settings.seed, search.clock)
    yield np.arange(problem.network.n, dtype=np.int32)


def _by_modularity(problem: Permanence, search: Search) -> Iterator[Labels]:
    from coterie.heuristics.multilevel import PAIR_GAINS  # slow to import

    proxy = Modularity(problem.network.unweighted()).under(*problem.constraints)
    for thorough in sorted({False, search.settings.thorough}):
        clock = search.clock.shortened(search.clock.remaining / 2)
        own = Search(proxy, clock, replace(search.settings, thorough=thorough))
        PAIR_GAINS.run(proxy, own)
        if own.best is not None:
            yield own.best
            return


def _grouped_within_count(labels: Labels, problem: Permanence) -> Labels:
    """Must-links follow their first node, and communities too many merge into the largest."""
    groups = problem.limits.groups
    rank = rank_by_size(renumber(labels[np.unique(groups, return_index=True)[1]][groups]))
    return np.where(rank < problem.limits.most_communities, rank, 0).astype(np.int32)


METHOD = Method(_run, "annealed local search with group moves, from MaxPerm and other starts")
