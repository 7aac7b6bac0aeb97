"""Simple graphs with given degrees: build one, then randomise it by swaps that keep the degrees."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coterie.runtime.compiled import kernel
from coterie.truth.generators.sampling import Pairs

Counts = NDArray[np.int64]

_SWEEPS = 6
_TRIES_TO_MEND = 50


def wire(rng: Generator, degree: Counts, pool: Counts, side: Counts) -> Pairs:
    """Random edges that stay within a pool and join two different sides.

    Where the degrees allow no such graph, some nodes get fewer edges than they ask for.
    """
    order = np.lexsort((rng.random(len(degree)), -degree, pool))
    edges = order[_havel_hakimi(degree[order], np.bincount(pool).cumsum())]
    _shuffle(edges, np.bincount(pool[edges[:, 0]]).cumsum(), side, rng)
    tails, heads = edges[side[edges[:, 0]] != side[edges[:, 1]]].T
    return tails, heads


@kernel
def _havel_hakimi(wanted: Counts, pool_ends: Counts) -> Counts:
    """Join each node to those after it that want the most edges.

    ``wanted`` falls within each pool, and keeps doing so because a tie is served from its end.
    """
    edges = np.empty((wanted.sum() // 2, 2), np.int64)
    count = start = 0
    for end in pool_ends:
        for u in range(start, end):
            missing, first = wanted[u], u + 1
            while missing and first < end and wanted[first]:
                beyond = _end_of_tie(wanted, first, end)
                for v in range(max(first, beyond - missing), beyond):
                    edges[count, 0], edges[count, 1] = u, v
                    wanted[v] -= 1
                    missing -= 1
                    count += 1
                first = beyond
        start = end
    return edges[:count]


@kernel
def _end_of_tie(falling: Counts, first: int, end: int) -> int:
    """The first place before ``end`` with a smaller value than at ``first``, or ``end``."""
    while end - first > 1:
        middle = (first + end) // 2
        first, end = (middle, end) if falling[middle] == falling[first] else (first, middle)
    return end


@kernel
def _shuffle(edges: Counts, pool_ends: Counts, side: Counts, rng: Generator) -> None:
    """Replace ab and cd with ad and cb wherever both are new and join different sides.

    Each sweep offers every edge a swap, and many to an edge that lies within one side.
    """
    n, start = len(side), 0
    for end in pool_ends:
        present = {-1: True}  # not a set: numba's never clears its deleted slots
        for e in range(start, end):
            present[_key(edges[e, 0], edges[e, 1], n)] = True
        for turn in range(_SWEEPS * (end - start)):
            e = start + turn % (end - start)
            a, b = edges[e, 0], edges[e, 1]
            for _ in range(_TRIES_TO_MEND if side[a] == side[b] else 1):
                f, flip = divmod(2 * start + int(rng.random() * 2 * (end - start)), 2)
                c, d = edges[f, flip], edges[f, 1 - flip]
                if side[a] == side[d] or side[c] == side[b]:
                    continue
                if _key(a, d, n) not in present and _key(c, b, n) not in present:
                    present.pop(_key(a, b, n))
                    present.pop(_key(c, d, n))
                    present[_key(a, d, n)] = present[_key(c, b, n)] = True
                    edges[e, 1], edges[f, 1 - flip] = d, b
                    break
        start = end


@kernel
def _key(u: int, v: int, n: int) -> int:
    return min(u, v) * n + max(u, v)
