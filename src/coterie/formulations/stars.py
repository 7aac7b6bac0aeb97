"""Separation of triangle and star inequalities for the lazy models."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from coterie.graph.arrays import Floats, Indices

#: As a share of the diagonal.
_VIOLATION = 1e-4


def symmetric_places(n: int, *, diagonal: bool) -> Indices:
    """The position of each pair, in either order, among the pairs i < j, or i ≤ j."""
    place, (i, j) = np.zeros((n, n), np.int64), np.triu_indices(n, 1 - diagonal)
    place[i, j] = place[j, i] = np.arange(len(i))
    return place


def star_places(x: Floats, place: Indices) -> Iterator[tuple[int, list[int], list[int]]]:
    """Of each violated star: its centre, the places of its spokes, and those among its leaves."""
    for centre, leaves in _violated_stars(x):
        among = [int(place[j, k]) for j, k in combinations(leaves, 2)]
        yield centre, place[centre, leaves].tolist(), among


def _violated_stars(x: Floats) -> list[tuple[int, list[int]]]:
    """Centres i and leaves S with Σ_{j∈S} x[i,j] − Σ_{j<k∈S} x[j,k] > x[i,i].

    Two leaves make a triangle inequality, and those are found exactly. Once few are left, longer
    stars are grown greedily.
    """
    stars = _violated_triangles(x)
    if len(stars) > len(x) // 10:
        return stars
    found = set()
    for i, j in zip(
        *np.nonzero((x > 0) & (x < (1 - _VIOLATION) * x.diagonal()[:, None])), strict=True
    ):
        leaves, excess, gain = [], -x[i, i], np.where(np.arange(len(x)) == i, -np.inf, x[i])
        while gain[j] > 0:
            leaves.append(int(j))
            excess, gain = excess + gain[j], gain - x[j]
            gain[j] = -np.inf
            j = gain.argmax()
        if excess > _VIOLATION * x[i, i] and len(leaves) > 2:
            found.add((excess / x[i, i] / len(leaves), int(i), *sorted(leaves)))
    deepest = dict.fromkeys(star[1:] for star in sorted(found, reverse=True))
    return stars + [(int(i), list(map(int, leaves))) for i, *leaves in list(deepest)[: 3 * len(x)]]


def _violated_triangles(x: Floats) -> list[tuple[int, list[int]]]:
    """The worst centre for each pair of leaves."""
    worst, apex = np.full(x.shape, _VIOLATION), np.full(x.shape, -1)
    for i in np.flatnonzero(x.diagonal() > 0):
        near = np.flatnonzero(x[i] > 0)
        among = np.ix_(near, near)
        excess = (x[i, near, None] + x[i, near] - x[among]) / x[i, i] - 1
        apex[among] = np.where(excess > worst[among], i, apex[among])
        worst[among] = np.maximum(excess, worst[among])
    return [(int(apex[j, k]), [j, k]) for j, k in np.argwhere(np.triu(apex >= 0, 1)).tolist()]
