"""Separation of triangle and other hypermetric inequalities: see ``Cuts.of_hypermetric``."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.inequalities import VIOLATION
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.relaxation import Relaxation
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import kernel

#: A variant differs from its parent in at most this many coefficients.
_STEPS = 4
_PARENTS_PER_GROUP = 24
_VARIANTS_PER_GROUP = 6
_TRIANGLES_PER_GROUP = 20


def first_relaxation(groups: Groups, known: Indices | None) -> Relaxation:
    """With no cut but the ``known`` hypermetric one, at the multiplier that cancels most gains."""
    if known is None or np.isinf(groups.gains).any():
        return Relaxation.without_cuts(groups)
    of_groups = np.bincount(groups.of, known)
    cuts = Cuts.of_hypermetric(sparse.csr_array(of_groups[None], dtype=np.int64))
    fit = (cuts.matrix @ groups.costs).clip(0) / max(np.square(cuts.matrix.data).sum(), 1)
    return Relaxation(groups, cuts, fit, np.ones(groups.gains.shape))


def violated_cuts(relaxation: Relaxation, rng: np.random.Generator) -> list[Cuts]:
    """Triangles, and variants of cuts drawn in proportion to their multipliers.

    Triangles along a pair that gains do most of the work, so the others wait until those run out.
    """
    x, groups, n = relaxation.x, relaxation.groups, relaxation.groups.count
    found = triangles(x, groups.gains > 0, _TRIANGLES_PER_GROUP * n)
    if len(found) < n:
        found = triangles(x, x > 0, _TRIANGLES_PER_GROUP * n // 4)
    vectors, multipliers = relaxation.cuts.vectors, relaxation.multipliers
    fertile = np.flatnonzero((multipliers > 0) & (np.diff(vectors.indptr) > 0))
    luck = multipliers[fertile] / rng.exponential(size=len(fertile))
    parents = vectors[fertile[np.argsort(-luck, kind="stable")[: _PARENTS_PER_GROUP * n]]]
    return [found, variants(x, parents, groups.scaling, _VARIANTS_PER_GROUP * n)]


def triangles(x: Floats, legs: Mask, most: int) -> Cuts:
    """Cuts x[i,c] + x[c,j] − x[i,j] ≤ 1 with (i, c) among ``legs``: the worst for each (i, j)."""
    excess, centre = _worst_triangles(x, legs)
    i, j = np.nonzero(excess > VIOLATION)
    turned = (excess[j, i] > excess[i, j]) | ((excess[j, i] == excess[i, j]) & (j < i))
    i, j = i[~turned], j[~turned]
    worst = np.argsort(-excess[i, j], kind="stable")[:most]
    members = np.column_stack([centre[i, j], i, j])[worst]
    entries = np.tile([-1, 1, 1], len(worst)), members.ravel(), 3 * np.arange(len(worst) + 1)
    return Cuts.of_hypermetric(sparse.csr_array(entries, shape=(len(worst), len(x))))


@kernel
def _worst_triangles(x: Floats, legs: Mask) -> tuple[Floats, NDArray[np.int32]]:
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


def variants(x: Floats, parents: sparse.csr_array, scaling: Floats, most: int) -> Cuts:
    """The deepest cuts a few steps from the vectors of ``parents``.

    Triangles grow into stars this way, and stars into cuts with several centres. Depth is the
    violation over (Σ scaling · b²)², which favours short cuts among heavy groups.
    """
    starts, groups = parents.indptr.astype(np.int64), parents.indices.astype(np.int64)
    vectors, depth = _vary(x, starts, groups, parents.data.astype(np.int64), scaling)
    deepest = np.argsort(-depth, kind="stable")[: min(2 * most, np.count_nonzero(depth))]
    distinct = list({vectors[k].tobytes(): k for k in deepest.tolist()}.values())
    return Cuts.of_hypermetric(sparse.csr_array(vectors[distinct[:most]], dtype=np.int64))


@kernel
def _vary(
    x: Floats, starts: Indices, groups: Indices, vectors: Indices, scaling: Floats
) -> tuple[NDArray[np.int8], Floats]:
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
            change = vectors[at] if inherited else 1 if h[group] < 0.5 else -1
            violation += change * ((1 - change) / 2 - h[group])
            size += scaling[group] * change * (2 * b[group] + change)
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
def _best_step(b: Indices, h: Floats, free: Mask) -> int:
    """The free group whose coefficient is best changed, leaving out those unrelated to the cut."""
    best, chosen = -1.0, -1
    for i in range(len(b)):
        if abs(h[i] - 0.5) > best and free[i] and (abs(h[i]) > VIOLATION or b[i] != 0):
            best, chosen = abs(h[i] - 0.5), i
    return chosen
