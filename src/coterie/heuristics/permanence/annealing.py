"""The default heuristic: a tournament of annealed local searches from very different starts.

Permanence favours two kinds of partition, a few huge communities or many tight small ones, and
the best often uses each in a different part of the graph. So the searches start from both kinds,
and copy communities from one another. MaxPerm's results are among the starts.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coterie.heuristics.permanence.gains import Survey
from coterie.heuristics.permanence.kicks import Trial, iterate
from coterie.heuristics.permanence.maxperm import SEEDINGS, max_perm_labels
from coterie.heuristics.permanence.state import Ints, new_state
from coterie.network import Labels, Network
from coterie.objectives.permanence import Permanence, node_terms
from coterie.objectives.problem import renumber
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
        starts.append(_within_limit(labels, problem.max_communities))
        search.offer(starts[-1])
        if search.clock.expired or search.proved:
            return
    _tournament(problem, search, np.array(starts, np.int64))


def _tournament(problem: Permanence, search: Search, pool: Ints) -> None:
    """Each round shares its work among the best rows of ``pool``, and improves them in place."""
    network, limit, clock = problem.network, problem.max_communities, search.clock
    rng = np.random.default_rng(search.seed)
    wanted = min(_WORK_PER_EDGE, 1000 * (network.m + network.n)) * network.m
    work = min(wanted, _MOST_WORK) // (1 if search.thorough else _QUICK_SHARE)
    heat = _HEAT * min(1, _MOST_WORK / wanted / 2)
    values = np.zeros(len(pool))
    for count in (len(pool), 1) if network.m > _LARGE else (len(pool), 3, 2, 1):
        for k in np.argsort(-values, kind="stable")[:count]:
            state, seed = new_state(network, pool[k], limit), int(rng.integers(2**32))
            survey, trial = Survey.of(state), Trial.of(state)
            iterate(state, survey, trial, pool, work // count, heat, seed, clock.stop)
            pool[k] = state.labels if limit and limit < network.n else _split(network, state.labels)
            search.offer(pool[k])
            if clock.expired or search.proved:
                return
            values[k] = node_terms(network, pool[k]).permanence.mean()


def _starts(problem: Permanence, search: Search) -> Iterator[Labels]:
    if search.best is not None:
        yield search.best
    yield problem.network.components
    for seeding in SEEDINGS:
        yield max_perm_labels(problem.network, seeding, search.seed, search.clock)
    yield np.arange(problem.network.n, dtype=np.int32)


def _within_limit(labels: Labels, limit: int | None) -> Labels:
    """Number the communities from the largest, and merge those past the limit into that one."""
    labels = renumber(labels)
    rank = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    return np.where(rank < (limit or len(labels)), rank, 0).astype(np.int32)


def _split(network: Network, labels: Ints) -> Labels:
    """The connected parts of the communities, in which no node is worse off."""
    kept = labels[network.tails] == labels[network.heads]
    edges = (np.ones(kept.sum()), (network.tails[kept], network.heads[kept]))
    return connected_components(sparse.csr_array(edges, shape=(network.n,) * 2), directed=False)[1]


METHOD = Method(_run, "annealed local search with group moves, from MaxPerm and other starts")
