"""Finds rows that hold for every partition and that a point x breaks. See ``Rows.of_charges``."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.compiled import kernel
from coterie.exact.modularity.groups import Floats
from coterie.exact.modularity.rows import Rows

#: A row broken by less than this is left alone.
VIOLATION = 1e-3
STEPS = 12
TRIES = 8


def triangles(x: Floats, legs: NDArray[np.bool_], most: int) -> Rows:
    """Rows x[i,c] + x[c,j] − x[i,j] ≤ 1 with (i, c) among ``legs``: the worst for each (i, j)."""
    excess, centre = _worst_triangles(x, legs)
    i, j = np.nonzero(excess > VIOLATION)
    turned = (excess[j, i] > excess[i, j]) | ((excess[j, i] == excess[i, j]) & (j < i))
    i, j = i[~turned], j[~turned]
    worst = np.argsort(-excess[i, j], kind="stable")[:most]
    members = np.column_stack([centre[i, j], i, j])[worst]
    entries = np.tile([-1, 1, 1], len(worst)), members.ravel(), 3 * np.arange(len(worst) + 1)
    return Rows.of_charges(sparse.csr_array(entries, shape=(len(worst), len(x))))


@kernel
def _worst_triangles(x: Any, legs: Any) -> tuple[Any, Any]:
    n = len(x)
    excess, centre = np.zeros((n, n)), np.zeros((n, n), np.int32)
    for i in range(n):
        for c in range(n):
            if legs[i, c] and c != i and x[i, c] > VIOLATION:
                for j in range(n):
                    broken = x[i, c] + x[c, j] - x[i, j] - 1
                    if broken > excess[i, j]:
                        excess[i, j], centre[i, j] = broken, c
    return excess, centre


def stars(x: Floats, rng: np.random.Generator, most: int) -> Rows:
    """Star rows and their relatives, by local search on the charges from fractional pairs."""
    starts = np.argwhere((x > 0.05) & (x < 0.95))
    starts = rng.permutation(starts)[: TRIES * len(x)]
    charges, depth = _search_charges(x, starts, STEPS)
    depth, first = np.unique(-depth, return_index=True)
    return Rows.of_charges(sparse.csr_array(charges[first[depth < -VIOLATION][:most]]))


@kernel
def _search_charges(x: Any, starts: Any, steps: int) -> tuple[Any, Any]:
    """With h = x·b, raising b[i] adds −h[i] to the violation, and lowering it adds h[i] − 1."""
    n = len(x)
    found, depth = np.zeros((len(starts), n), np.int8), np.zeros(len(starts))
    b, h, moved = np.zeros(n, np.int8), np.zeros(n), np.zeros(n, np.int64)
    for trial in range(len(starts)):
        c, t = starts[trial, 0], starts[trial, 1]
        for i in range(n):
            b[i], h[i], moved[i] = 0, x[t, i] - x[c, i], -9
        b[c], b[t], moved[c], moved[t] = -1, 1, 0, 0
        violation, size = x[c, t] - 1, 2
        for step in range(steps):
            best, chosen, sign = -np.inf, -1, 0
            for i in range(n):
                if moved[i] < step - 3:
                    if -h[i] > best and (h[i] != 0 or b[i] != 0):
                        best, chosen, sign = -h[i], i, 1
                    if h[i] - 1 > best:
                        best, chosen, sign = h[i] - 1, i, -1
            if chosen < 0:
                break
            size += abs(b[chosen] + sign) - abs(b[chosen])
            b[chosen] += sign
            moved[chosen] = step
            violation += best
            for i in range(n):
                h[i] += sign * x[chosen, i]
            if size > 3 and violation / size > depth[trial]:
                depth[trial] = violation / size
                for i in range(n):
                    found[trial, i] = b[i]
    return found, depth
