"""Milan: the Louvain method for persistence of Avellone et al., their Algorithm 1.

The pseudocode "merges" each starting community with the best community of the partition, over and
over. As in Louvain, we read that as leaving the one it was merged with before.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import whole_number
from coterie.graph.convert import as_network
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.level import Level, Rows, separable_level
from coterie.objectives.persistence import Persistence
from coterie.runtime.compiled import kernel
from coterie.search import Method, Search, Settings

_TIE = 1e-12
#: Only rounding errors could keep nodes moving for so long.
_MOST_SWEEPS = 1000


def milan(G: Any, *, weight: str | None = "weight", seed: int = 0) -> list[set[Hashable]]:
    """Partition an undirected graph by one run of Milan, which seeks a high persistence.

    The seed fixes the order in which communities are visited.
    """
    problem = Persistence(as_network(G, weight))
    search = Search(problem, settings=Settings(whole_number("seed", seed, 0)))
    return problem.network.groups(_partition(problem, search))


def _partition(problem: Persistence, search: Search) -> Labels:
    """Call Move on the communities found so far, until it changes nothing."""
    random = np.random.default_rng(search.settings.seed)
    level = separable_level(problem)
    labels = np.arange(level.n, dtype=np.int32)
    while True:
        merged = _move(level, random.permutation(level.n), search)
        labels = merged[labels]
        if merged.max() + 1 == level.n or search.clock.expired:
            return labels
        level = level.contract(merged)


def _move(level: Level, order: NDArray[np.int64], search: Search) -> Labels:
    """The paper's Move: sweep over the nodes of the level until none moves."""
    labels = np.arange(level.n, dtype=np.int32)
    own = np.column_stack([level.nodes["inner"], level.nodes["out"]])
    totals, link = own.copy(), np.zeros(level.n)
    for _ in range(_MOST_SWEEPS):
        if not _sweep(level.edges, own, order, labels, totals, link, search.clock.stop):
            break
    return renumber(labels)


@kernel
def _sweep(
    edges: Rows,
    own: NDArray[np.float64],
    order: NDArray[np.int64],
    labels: Labels,
    totals: NDArray[np.float64],
    link: NDArray[np.float64],
    stop: NDArray[np.uint8],
) -> bool:
    """Merge each node with the neighbouring community that gains most. Say whether any moved.

    ``own`` and ``totals`` hold (2·in, vol) of each node and of each community.
    """
    moved = False
    for node in order:
        if stop[0]:
            return False
        home = best = labels[node]
        for e in range(edges.start[node], edges.start[node + 1]):
            link[labels[edges.column[e]]] += edges.value[e]
        inner, volume = own[node, 0], own[node, 1]
        totals[home, 0] -= inner + 2 * link[home]
        totals[home, 1] -= volume
        most = _gain(totals[home, 0], totals[home, 1], inner + 2 * link[home], volume) + _TIE
        for e in range(edges.start[node], edges.start[node + 1]):
            other = labels[edges.column[e]]
            gain = _gain(totals[other, 0], totals[other, 1], inner + 2 * link[other], volume)
            if gain > most:
                best, most = other, gain
        totals[best, 0] += inner + 2 * link[best]
        totals[best, 1] += volume
        for e in range(edges.start[node], edges.start[node + 1]):
            link[labels[edges.column[e]]] = 0.0
        labels[node] = best
        moved |= best != home
    return moved


@kernel
def _gain(inner: float, volume: float, more_inner: float, more_volume: float) -> float:
    """The rise in a community's persistence. The null-adjusted terms cancel in any move."""
    if more_volume <= 0:
        return 0.0
    before = inner / volume if volume > _TIE * more_volume else 0.0
    return (inner + more_inner) / (volume + more_volume) - before


def _run(problem: Persistence, search: Search) -> None:
    search.offer(_partition(problem, search))


METHOD = Method(
    _run,
    "the Louvain method for persistence, as published",
    unsupported=lambda problem: problem.refusal(),
)
