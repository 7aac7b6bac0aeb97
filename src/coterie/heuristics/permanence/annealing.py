"""The default heuristic: a tournament of annealed local searches from very different starts.

Permanence favours two kinds of partition, a few huge communities or many tight small ones, and
the best often uses each in a different part of the graph. So the searches start from both kinds,
and copy communities from one another. MaxPerm's results are among the starts.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coterie.graph.network import Labels, Network
from coterie.graph.solutions import rank_by_size, renumber
from coterie.heuristics.permanence.gains import Survey
from coterie.heuristics.permanence.kicks import Trial, iterate
from coterie.heuristics.permanence.maxperm import SEEDINGS, max_perm_labels
from coterie.heuristics.permanence.state import Ints, new_state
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
        starts.append(_within_limit(labels, problem.limits.count_limit))
        search.offer(starts[-1])
        if search.clock.expired or search.proved:
            return
    # Nodes with no neighbour would only take up communities. They can ride along in the largest.
    linked = problem.network.degree > 0
    if linked.any():
        core, pool = (
            _without_isolated(problem.network),
            np.array(starts, np.int64).compress(linked, 1),
        )
        for found in _tournament(core, problem.limits.count_limit, pool, search):
            labels = np.full(len(linked), np.bincount(found).argmax(), np.int32)
            labels[linked] = found
            search.offer(labels)
            if search.clock.expired or search.proved:
                return


def _tournament(network: Network, limit: int | None, pool: Ints, search: Search) -> Iterator[Ints]:
    """Each round shares its work among the best rows of ``pool``, and improves them in place."""
    rng, stop = np.random.default_rng(search.settings.seed), search.clock.stop
    wanted = min(_WORK_PER_EDGE, 1000 * (network.m + network.n)) * network.m
    work = min(wanted, _MOST_WORK) // (1 if search.settings.thorough else _QUICK_SHARE)
    heat = _HEAT * min(1, _MOST_WORK / wanted / 2)
    values = np.zeros(len(pool))
    for count in (len(pool), 1) if network.m > _LARGE else (len(pool), 3, 2, 1):
        for k in np.argsort(-values, kind="stable")[:count]:
            state, seed = new_state(network, renumber(pool[k]), limit), int(rng.integers(2**32))
            iterate(state, Survey.of(state), Trial.of(state), pool, work // count, heat, seed, stop)
            pool[k] = state.labels if limit and limit < network.n else _split(network, state.labels)
            yield pool[k]
            values[k] = node_terms(network, pool[k]).permanence.mean()


def _without_isolated(network: Network) -> Network:
    if network.degree.all():
        return network
    position, edge = np.cumsum(network.degree > 0) - 1, network.tails != network.heads
    tails, heads = position[network.tails[edge]], position[network.heads[edge]]
    return Network.build(range(position[-1] + 1), tails, heads)


def _starts(problem: Permanence, search: Search) -> Iterator[Labels]:
    if search.best is not None:
        yield search.best
    yield problem.network.components
    for seeding in SEEDINGS:
        yield max_perm_labels(problem.network, seeding, search.settings.seed, search.clock)
    yield np.arange(problem.network.n, dtype=np.int32)


def _within_limit(labels: Labels, limit: int | None) -> Labels:
    """Number the communities from the largest, and merge those past the limit into that one."""
    rank = rank_by_size(renumber(labels))
    return np.where(rank < (limit or len(labels)), rank, 0).astype(np.int32)


def _split(network: Network, labels: Ints) -> Labels:
    """The connected parts of the communities, in which no node is worse off."""
    kept = labels[network.tails] == labels[network.heads]
    edges = (np.ones(kept.sum()), (network.tails[kept], network.heads[kept]))
    return connected_components(sparse.csr_array(edges, shape=(network.n,) * 2), directed=False)[1]


METHOD = Method(_run, "annealed local search with group moves, from MaxPerm and other starts")
