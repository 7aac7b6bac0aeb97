"""Finds rows that hold for every partition and that a point x breaks. See ``Rows.of_charges``."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.exact.modularity.groups import Floats, Groups
from coterie.exact.modularity.relaxation import Relaxation
from coterie.exact.modularity.rows import Rows
from coterie.graph.network import Network
from coterie.runtime.compiled import kernel

#: A row broken by less than this is left alone.
VIOLATION = 1e-3
#: A mutant differs from its parent in at most this many charges.
_STEPS = 4
_PARENTS_PER_GROUP = 24
_MUTANTS_PER_GROUP = 6
_TRIANGLES_PER_GROUP = 20


def first_relaxation(network: Network, groups: Groups) -> Relaxation:
    """No rows, except on a complete bipartite graph, which short rows are very slow to close.

    There, with each node's degree as its charge and one side negative, the gains are a multiple
    of one row, and that multiplier cancels them all. A single community makes the row tight.
    """
    side = np.ones(network.n, np.int64)
    side[network.neighbours(int(network.degree.argmax()))] = -1
    charges = side * network.degree
    sizes = np.count_nonzero(charges > 0), np.count_nonzero(charges < 0)
    if charges.sum() != 0 or network.m != sizes[0] * sizes[1]:
        return Relaxation.without_rows(groups)
    of_groups = np.bincount(groups.of, charges // np.gcd(*sizes))
    rows = Rows.of_charges(sparse.csr_array(of_groups[None], dtype=np.int64))
    fit = (rows.matrix @ groups.costs).clip(0) / max(np.square(rows.matrix.data).sum(), 1)
    return Relaxation(groups, rows, fit, np.ones(groups.gains.shape))


def broken_rows(relaxation: Relaxation, rng: np.random.Generator) -> list[Rows]:
    """Triangles, and mutants of rows drawn in proportion to their multipliers.

    Triangles along a pair that gains do most of the work, so the others wait until those run out.
    """
    x, groups, n = relaxation.x, relaxation.groups, relaxation.groups.count
    found = triangles(x, groups.gains > 0, _TRIANGLES_PER_GROUP * n)
    if len(found) < n:
        found = triangles(x, x > 0, _TRIANGLES_PER_GROUP * n // 4)
    charges, multipliers = relaxation.rows.charges, relaxation.multipliers
    fertile = np.flatnonzero((multipliers > 0) & (np.diff(charges.indptr) > 0))
    luck = multipliers[fertile] / rng.exponential(size=len(fertile))
    parents = charges[fertile[np.argsort(-luck, kind="stable")[: _PARENTS_PER_GROUP * n]]]
    return [found, mutants(x, parents, groups.lightness, _MUTANTS_PER_GROUP * n)]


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


def mutants(x: Floats, parents: sparse.csr_array, lightness: Floats, most: int) -> Rows:
    """The deepest rows a few steps from the charges of ``parents``.

    Triangles grow into stars this way, and stars into rows with several centres. Depth is the
    violation over (Σ lightness · charge²)², which favours short rows among heavy groups.
    """
    starts, groups = parents.indptr.astype(np.int64), parents.indices.astype(np.int64)
    charges, depth = _mutate(x, starts, groups, parents.data.astype(np.int64), lightness)
    deepest = np.argsort(-depth, kind="stable")[: min(2 * most, np.count_nonzero(depth))]
    distinct = list({charges[k].tobytes(): k for k in deepest.tolist()}.values())
    return Rows.of_charges(sparse.csr_array(charges[distinct[:most]], dtype=np.int64))


@kernel
def _mutate(x: Any, starts: Any, groups: Any, charges: Any, lightness: Any) -> tuple[Any, Any]:
    """With h = x·b, raising b[i] adds −h[i] to the violation, and lowering it adds h[i] − 1."""
    n, count = len(x), len(starts) - 1
    found, depth = np.zeros((count, n), np.int8), np.zeros(count)
    b, h, free = np.zeros(n, np.int64), np.zeros(n), np.zeros(n, np.bool_)
    for parent in range(count):
        for i in range(n):
            b[i], h[i], free[i] = 0, 0, True
        violation = size = 0.0
        for at in range(starts[parent], starts[parent + 1] + _STEPS):
            inherited = at < starts[parent + 1]
            group = groups[at] if inherited else _best_step(b, h, free)
            if group < 0:
                break
            change = charges[at] if inherited else 1 if h[group] < 0.5 else -1
            violation += change * ((1 - change) / 2 - h[group])
            size += lightness[group] * change * (2 * b[group] + change)
            b[group] += change
            free[group] = inherited
            for i in range(n):
                h[i] += change * x[group, i]
            if not inherited and violation > max(VIOLATION, depth[parent] * size**2):
                depth[parent] = violation / size**2
                for i in range(n):
                    found[parent, i] = b[i]
    return found, depth


@kernel
def _best_step(b: Any, h: Any, free: Any) -> int:
    """The free group whose charge is best changed, leaving out those unrelated to the row."""
    best, chosen = -1.0, -1
    for i in range(len(b)):
        if abs(h[i] - 0.5) > best and free[i] and (abs(h[i]) > VIOLATION or b[i] != 0):
            best, chosen = abs(h[i] - 0.5), i
    return chosen
