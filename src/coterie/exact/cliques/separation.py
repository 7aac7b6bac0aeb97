"""Separation of triangle and other hypermetric inequalities."""

from functools import partial

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import VIOLATION
from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.matrix import Rows, matrix_of, rows_of
from coterie.exact.cliques.point import Point
from coterie.exact.cliques.relaxation import Relaxation
from coterie.exact.cliques.variants import largest, table_of, variants
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import kernel
from coterie.runtime.threads import run_all

#: In one round.
_PARENTS_PER_GROUP, _VARIANTS_PER_GROUP = 32, 10
_TRIANGLES_PER_GROUP, _OTHER_TRIANGLES_PER_GROUP = 50, 5
#: From so many groups on, a round is worth splitting between threads.
_MANY = 200


def first_relaxation(groups: Groups, known: Indices | None) -> Relaxation:
    """With no cut but the ``known`` hypermetric one, at the multiplier that cancels most gains."""
    if known is None or np.isinf(groups.gains).any():
        return Relaxation.without_cuts(groups)
    of_groups = np.bincount(groups.of, known)
    cuts = Cuts.of_hypermetric(sparse.csr_array(of_groups[None], dtype=np.int64))
    matrix = matrix_of(cuts, groups.undecided)
    row = matrix.charges(np.ones(1))
    fit = np.array([max(float(row @ groups.costs[matrix.pairs]), 0) / max(float(row @ row), 1)])
    whole = Point.of(groups, groups.undecided, np.ones(len(groups.undecided)))
    return Relaxation(groups, cuts, fit, whole)


def violated_cuts(relaxation: Relaxation, rng: np.random.Generator, threads: int) -> list[Cuts]:
    """Triangles, and variants of cuts drawn in proportion to their multipliers."""
    x, groups, n = relaxation.x.rows, relaxation.groups, relaxation.groups.count
    vectors, multipliers = relaxation.cuts.vectors, relaxation.multipliers
    fertile = np.flatnonzero((multipliers > 0) & (np.diff(vectors.indptr) > 0))
    luck = multipliers[fertile] / rng.exponential(size=len(fertile))
    parents = np.sort(fertile[largest(luck, _PARENTS_PER_GROUP * n)])
    parts = np.array_split(parents, 2 if n >= _MANY else 1)
    table, most = table_of(x), _VARIANTS_PER_GROUP * n // len(parts)
    jobs = [partial(variants, table, vectors[part], groups.scaling, most) for part in parts]
    return run_all([partial(_first_triangles, x, groups), *jobs], threads if n >= _MANY else 1)


def _first_triangles(x: sparse.csr_array, groups: Groups) -> Cuts:
    """Those along a pair that gains do most of the work, so the others wait until they run out."""
    n = groups.count
    found = triangles(x, groups.gains[x.tocoo().coords] > 0, _TRIANGLES_PER_GROUP * n)
    return found if len(found) >= n else triangles(x, x.data > 0, _OTHER_TRIANGLES_PER_GROUP * n)


def triangles(x: sparse.csr_array, legs: Mask, most: int) -> Cuts:
    """Cuts x[i,c] + x[c,j] − x[i,j] ≤ 1, the worst for each (i, j).

    ``legs`` says which entries of x may be (i, c).
    """
    n = x.shape[0]
    members, excess = _worst_triangles(rows_of(x), legs, 2 * _TRIANGLES_PER_GROUP)
    members = members[largest(excess, 2 * most)]
    ends = np.sort(members[:, 1:], axis=1) @ [n, 1]
    members = members[np.sort(np.unique(ends, return_index=True)[1])[:most]]
    entries = np.tile([-1, 1, 1], len(members)), members.ravel(), 3 * np.arange(len(members) + 1)
    return Cuts.of_hypermetric(sparse.csr_array(entries, shape=(len(members), n)))


@kernel
def _worst_triangles(x: Rows, legs: Mask, most_per_group: int) -> tuple[Indices, Floats]:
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
