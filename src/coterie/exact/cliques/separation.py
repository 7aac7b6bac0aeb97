"""Separation of triangle and other hypermetric inequalities: see ``Cuts.of_hypermetric``."""

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import VIOLATION
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.point import Point
from coterie.exact.cliques.relaxation import Relaxation
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import helper, kernel

#: A variant differs from its parent in at most this many coefficients.
_STEPS = 4
_PARENTS_PER_GROUP = 24
_VARIANTS_PER_GROUP = 6
_TRIANGLES_PER_GROUP = 20

#: Compressed sparse rows.
_Rows = tuple[Indices, Indices, Floats]


def first_relaxation(groups: Groups, known: Indices | None) -> Relaxation:
    """With no cut but the ``known`` hypermetric one, at the multiplier that cancels most gains."""
    if known is None or np.isinf(groups.gains).any():
        return Relaxation.without_cuts(groups)
    of_groups = np.bincount(groups.of, known)
    cuts = Cuts.of_hypermetric(sparse.csr_array(of_groups[None], dtype=np.int64))
    fit = (cuts.matrix @ groups.costs).clip(0) / max(np.square(cuts.matrix.data).sum(), 1)
    whole = Point.of(groups, groups.undecided, np.ones(len(groups.undecided)))
    return Relaxation(groups, cuts, fit, whole)


def violated_cuts(relaxation: Relaxation, rng: np.random.Generator) -> list[Cuts]:
    """Triangles, and variants of cuts drawn in proportion to their multipliers.

    Triangles along a pair that gains do most of the work, so the others wait until those run out.
    """
    x, groups, n = relaxation.x.rows, relaxation.groups, relaxation.groups.count
    found = triangles(x, groups.gains[x.tocoo().coords] > 0, _TRIANGLES_PER_GROUP * n)
    if len(found) < n:
        found = triangles(x, x.data > 0, _TRIANGLES_PER_GROUP * n // 4)
    vectors, multipliers = relaxation.cuts.vectors, relaxation.multipliers
    fertile = np.flatnonzero((multipliers > 0) & (np.diff(vectors.indptr) > 0))
    luck = multipliers[fertile] / rng.exponential(size=len(fertile))
    parents = vectors[fertile[np.argsort(-luck, kind="stable")[: _PARENTS_PER_GROUP * n]]]
    return [found, variants(x, parents, groups.scaling, _VARIANTS_PER_GROUP * n)]


def triangles(x: sparse.csr_array, legs: Mask, most: int) -> Cuts:
    """Cuts x[i,c] + x[c,j] − x[i,j] ≤ 1, the worst for each (i, j).

    ``legs`` says which entries of x may be (i, c).
    """
    n = x.shape[0]
    members, excess = _worst_triangles(_rows(x), legs, 4 * _TRIANGLES_PER_GROUP)
    members = members[np.argsort(-excess, kind="stable")[: 2 * most]]
    ends = np.sort(members[:, 1:], axis=1) @ [n, 1]
    members = members[np.sort(np.unique(ends, return_index=True)[1])[:most]]
    entries = np.tile([-1, 1, 1], len(members)), members.ravel(), 3 * np.arange(len(members) + 1)
    return Cuts.of_hypermetric(sparse.csr_array(entries, shape=(len(members), n)))


@kernel
def _worst_triangles(x: _Rows, legs: Mask, most_per_group: int) -> tuple[Indices, Floats]:
    """Rows (c, i, j), and their violations."""
    starts, others, values = x
    n = len(starts) - 1
    members, excess = np.zeros((n * most_per_group, 3), np.int64), np.zeros(n * most_per_group)
    longest, centre, reached = np.zeros(n), np.zeros(n, np.int64), np.zeros(n, np.int64)
    found = 0
    for i in range(n):
        count = 0
        for leg in range(starts[i], starts[i + 1]):
            c = others[leg]
            if legs[leg] and c != i:
                for at in range(starts[c], starts[c + 1]):
                    j, both = others[at], values[leg] + values[at] - 1
                    if both > longest[j]:
                        if longest[j] == 0:
                            reached[count] = j
                            count += 1
                        longest[j], centre[j] = both, c
        for at in range(starts[i], starts[i + 1]):
            longest[others[at]] = max(0.0, longest[others[at]] - values[at])
        broken = 0
        for j in reached[:count]:
            if longest[j] > VIOLATION:
                reached[broken] = j
                broken += 1
            else:
                longest[j] = 0
        for rank, j in enumerate(reached[np.argsort(-longest[reached[:broken]])]):
            if rank < most_per_group:
                members[found, 0], members[found, 1], members[found, 2] = centre[j], i, j
                excess[found] = longest[j]
                found += 1
            longest[j] = 0
    return members[:found], excess[:found]


def variants(x: sparse.csr_array, parents: sparse.csr_array, scaling: Floats, most: int) -> Cuts:
    """The deepest cuts a few steps from the vectors of ``parents``.

    Triangles grow into stars this way, and stars into cuts with several centres. Depth is the
    violation over (Σ scaling · b²)², which favours short cuts among heavy groups.
    """
    if parents.shape[0] == 0:
        return Cuts.none(x.shape[0])
    groups, changes, depth = _vary(_rows(x), _rows(parents), scaling)
    deepest = np.argsort(-depth, kind="stable")[: min(2 * most, np.count_nonzero(depth))]
    entries = (
        changes[deepest].ravel(),
        groups[deepest].ravel(),
        _STEPS * np.arange(len(deepest) + 1),
    )
    vectors = parents[deepest] + sparse.csr_array(entries, (len(deepest), x.shape[0]))
    hashes = vectors @ np.random.default_rng(0).integers(2**48, size=x.shape[0])
    return Cuts.of_hypermetric(vectors[np.sort(np.unique(hashes, return_index=True)[1])[:most]])


@kernel
def _vary(x: _Rows, parents: _Rows, scaling: Floats) -> tuple[Indices, Indices, Floats]:
    """For each parent: the groups whose coefficients change, by how much, and the depth reached.

    With h = x·b, raising b[i] adds −h[i] to the violation, and lowering it adds h[i] − 1.
    """
    (starts, others, values), (firsts, members, vectors) = x, parents
    n, count = len(starts) - 1, len(firsts) - 1
    groups, changes = np.zeros((count, _STEPS), np.int64), np.zeros((count, _STEPS), np.int64)
    b, h, depth = np.zeros(n, np.int64), np.zeros(n), np.zeros(count)
    near, is_near, free = np.zeros(n + 1, np.int64), np.zeros(n, np.bool_), np.ones(n, np.bool_)
    for parent in range(count):
        violation = size = 0.0
        reach = taken = 0
        for step in range(firsts[parent] - firsts[parent + 1], _STEPS):
            at = firsts[parent + 1] + step
            group = members[at] if step < 0 else _best_step(near, reach, b, h, free)
            if group < 0:
                break
            change = int(vectors[at]) if step < 0 else 1 if h[group] < 0.5 else -1
            violation += change * ((1 - change) / 2 - h[group])
            size += scaling[group] * change * (2 * b[group] + change)
            b[group] += change
            if step >= 0:
                free[group], groups[parent, step], changes[parent, step] = False, group, change
                if violation > max(VIOLATION, depth[parent] * size**2):
                    depth[parent], taken = violation / size**2, step + 1
            for entry in range(starts[group], starts[group + 1] if step + 1 < _STEPS else 0):
                i = np.uint32(others[entry])
                h[i] += change * values[entry]
                near[reach] = i
                reach += not is_near[i]
                is_near[i] = True
        for step in range(taken, _STEPS):
            changes[parent, step] = 0
        for at in range(reach):
            b[near[at]], h[near[at]], free[near[at]], is_near[near[at]] = 0, 0, True, False
    return groups, changes, depth


@helper
def _best_step(near: Indices, reach: int, b: Indices, h: Floats, free: Mask) -> int:
    """The free group whose coefficient is best changed, leaving out those unrelated to the cut."""
    best, chosen = -1.0, -1
    for at in range(reach):
        i = near[at]
        if abs(h[i] - 0.5) > best and free[i] and (abs(h[i]) > VIOLATION or b[i] != 0):
            best, chosen = abs(h[i] - 0.5), i
    return chosen


def _rows(matrix: sparse.csr_array) -> _Rows:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data * 1.0
