"""Inequalities on pair variables. Among n groups, the pair i < j has the number i·n + j.

Most are hypermetric. For a vector b of whole numbers, that is

    −Σ_{i<j} b[i]·b[j]·x[i,j] ≤ Σ b[i]·(b[i] − 1) / 2.

Every partition obeys it: where b sums to t over a community, t·(t − 1) ≥ 0. The vector (−1, 1, 1)
gives a triangle inequality, and (−1, 1, ..., 1) a star.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.inequalities import PairInequalities
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels


@dataclass(frozen=True)
class Cuts:
    """Each has a row in ``vectors`` or in ``sides``, and an empty one in the other."""

    #: Cuts by groups: the b of each hypermetric inequality, with sorted indices.
    vectors: sparse.csr_array
    #: Cuts by pairs: the coefficients of each side inequality.
    sides: sparse.csr_array
    limits: Floats
    #: The ``Reason`` of each side inequality, if a certificate is wanted. Otherwise None.
    reasons: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, which: NDArray[Any]) -> "Cuts":
        limits = self.limits[which]
        if not self.sides.nnz:
            sides = sparse.csr_array((len(limits), self.sides.shape[1]))
            return Cuts(self.vectors[which], sides, limits, self.reasons[which])
        return Cuts(self.vectors[which], self.sides[which], limits, self.reasons[which])

    @property
    def lengths(self) -> Indices:
        """The number of pairs in each."""
        members = np.diff(self.vectors.indptr).astype(np.int64)
        return members * (members - 1) // 2 + np.diff(self.sides.indptr)

    @property
    def norms(self) -> Floats:
        """At least the sum of each one's coefficients and limit, whatever their signs."""
        sides = abs(self.sides).sum(axis=1) if self.sides.nnz else 0
        return abs(self.vectors).sum(axis=1) ** 2 / 2 + sides + np.abs(self.limits)

    def renumbered(self, position: Labels) -> "Cuts":
        """The same cuts once each group g has become, or become part of, group position[g]."""
        old, new = len(position), int(position.max()) + 1
        moves = np.ones(old, np.int64), (np.arange(old), position)
        moved = Cuts.of_hypermetric(self.vectors @ sparse.csr_array(moves))
        entries = self.sides.tocoo()
        i, j = np.divmod(entries.col, old)
        terms = entries.row, position[i], position[j], entries.data
        limits = np.where(self.is_side, self.limits, moved.limits)
        others = Cuts.of(new, PairInequalities.of(limits, terms))
        return Cuts(moved.vectors, others.sides, others.limits, self.reasons)

    @property
    def is_side(self) -> Mask:
        return np.diff(self.vectors.indptr) == 0

    @property
    def hashes(self) -> Indices:
        """Equal for equal cuts, and hardly ever for others."""
        n, sides = self.vectors.shape[1], self.sides
        codes = np.random.default_rng(0).integers(2**48, size=n)
        terms = sides.data * (codes[sides.indices // n] ^ codes[sides.indices % n] >> 1)
        cut = np.repeat(np.arange(len(self)), np.diff(sides.indptr))
        of_sides = np.bincount(cut, terms, len(self)) + 2.0**48 * self.limits
        return np.where(self.is_side, of_sides.view(np.int64), self.vectors @ codes)

    def first_copies(self) -> Indices:
        """For each cut, the first that is equal to it."""
        _, first, kind = np.unique(self.hashes, return_index=True, return_inverse=True)
        return first[kind]

    @classmethod
    def none(cls, n: int) -> Self:
        return cls.of_hypermetric(_no_vectors(0, n))

    @classmethod
    def stack(cls, parts: Sequence["Cuts"]) -> Self:
        return cls(
            sparse.vstack([part.vectors for part in parts], format="csr"),
            sparse.vstack([part.sides for part in parts], format="csr"),
            np.concatenate([part.limits for part in parts]),
            np.concatenate([part.reasons for part in parts]),
        )

    @classmethod
    def of(cls, n: int, inequalities: PairInequalities, explained: bool = False) -> Self:
        limits, inequality, i, j, coefficient, why = inequalities
        sides = sparse.csr_array((coefficient, (inequality, i * n + j)), (len(limits), n * n))
        sides.eliminate_zeros()
        reasons = np.fromiter(why, object, len(limits)) if explained else np.full(len(limits), None)
        return cls(_no_vectors(len(limits), n), sides, limits, reasons)

    @classmethod
    def of_hypermetric(cls, vectors: sparse.csr_array) -> Self:
        count, n = vectors.shape
        vectors.sort_indices()
        b, cut = vectors.data, np.repeat(np.arange(count), np.diff(vectors.indptr))
        limits = np.bincount(cut, b * (b - 1.0) / 2, count).astype(np.float64)
        return cls(vectors, sparse.csr_array((count, n * n)), limits, np.full(count, None))


def _no_vectors(count: int, n: int) -> sparse.csr_array:
    return sparse.csr_array((count, n), dtype=np.int64)
