"""Inequalities on pair variables. Among n groups, the pair i < j has the number i·n + j."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.constraints.inequalities import PairInequalities
from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels
from coterie.runtime.compiled import kernel


@dataclass(frozen=True)
class Cuts:
    """matrix · x ≤ limits."""

    matrix: sparse.csr_array
    limits: Floats
    #: Cuts by groups: the coefficients b of each hypermetric inequality. Empty for any other.
    vectors: sparse.csr_array
    #: The ``Reason`` of each side inequality, if a certificate is wanted. Otherwise None.
    reasons: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, which: NDArray[Any]) -> "Cuts":
        return Cuts(
            self.matrix[which], self.limits[which], self.vectors[which], self.reasons[which]
        )

    def renumbered(self, position: Labels) -> "Cuts":
        """The same cuts once each group g has become, or become part of, group position[g]."""
        old, new = len(position), int(position.max()) + 1
        entries = self.matrix.tocoo()
        i, j = np.divmod(entries.col, old)
        terms = entries.row, position[i], position[j], entries.data
        cuts = Cuts.of(new, PairInequalities.of(self.limits, terms))
        moves = np.ones(old, np.int64), (np.arange(old), position)
        return Cuts(cuts.matrix, cuts.limits, self.vectors @ sparse.csr_array(moves), self.reasons)

    @classmethod
    def none(cls, n: int) -> Self:
        return cls(sparse.csr_array((0, n * n)), np.zeros(0), _no_vectors(0, n), _no_reasons(0))

    @classmethod
    def stack(cls, parts: Sequence["Cuts"]) -> Self:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.limits for part in parts]),
            sparse.vstack([part.vectors for part in parts], format="csr"),
            np.concatenate([part.reasons for part in parts]),
        )

    @classmethod
    def of(cls, n: int, inequalities: PairInequalities, explained: bool = False) -> Self:
        limits, inequality, i, j, coefficient, why = inequalities
        matrix = sparse.csr_array((coefficient, (inequality, i * n + j)), (len(limits), n * n))
        matrix.eliminate_zeros()
        reasons = np.fromiter(why, object, len(limits)) if explained else _no_reasons(len(limits))
        return cls(matrix, limits, _no_vectors(len(limits), n), reasons)

    @classmethod
    def of_hypermetric(cls, vectors: sparse.csr_array) -> Self:
        """For each vector b of whole numbers: −Σ_{i<j} b[i]·b[j]·x[i,j] ≤ Σ b[i]·(b[i] − 1) / 2.

        These are the hypermetric inequalities. Every partition obeys them: where b sums to t over
        a community, t·(t − 1) ≥ 0. The vector (−1, 1, 1) gives a triangle inequality, and
        (−1, 1, ..., 1) a star.
        """
        count, n = vectors.shape
        vectors.sort_indices()
        starts, groups = vectors.indptr.astype(np.int64), vectors.indices.astype(np.int64)
        *entries, limits = _expand(starts, groups, vectors.data.astype(np.float64), n)
        matrix = sparse.csr_array(tuple(entries), shape=(count, n * n))
        return cls(matrix, limits, vectors, _no_reasons(count))


def _no_vectors(count: int, n: int) -> sparse.csr_array:
    return sparse.csr_array((count, n), dtype=np.int64)


def _no_reasons(count: int) -> NDArray[np.object_]:
    return np.full(count, None)


@kernel
def _expand(
    starts: Indices, groups: Indices, vectors: Floats, n: int
) -> tuple[Floats, Indices, Indices, Floats]:
    count = len(starts) - 1
    offsets = np.zeros(count + 1, np.int64)
    for cut in range(count):
        size = starts[cut + 1] - starts[cut]
        offsets[cut + 1] = offsets[cut] + size * (size - 1) // 2
    coefficients, pairs = np.zeros(offsets[count]), np.zeros(offsets[count], np.int64)
    limits = np.zeros(count)
    at = 0
    for cut in range(count):
        for a in range(starts[cut], starts[cut + 1]):
            limits[cut] += vectors[a] * (vectors[a] - 1) / 2
            for b in range(a + 1, starts[cut + 1]):
                coefficients[at], pairs[at] = -vectors[a] * vectors[b], groups[a] * n + groups[b]
                at += 1
    return coefficients, pairs, offsets, limits
