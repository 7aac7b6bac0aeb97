"""Inequalities on pair variables. Among n groups, the pair i < j has the number i·n + j."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from coterie.runtime.compiled import kernel

#: Coefficients as (row, i, j, coefficient), four arrays that broadcast together.
Terms = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Rows:
    """matrix · x ≤ limits."""

    matrix: sparse.csr_array
    limits: NDArray[np.float64]
    #: Rows by groups: what ``of_charges`` made each row from. Empty for any other row.
    charges: sparse.csr_array

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, which: NDArray[Any]) -> "Rows":
        return Rows(self.matrix[which], self.limits[which], self.charges[which])

    def renumbered(self, position: NDArray[Any]) -> "Rows":
        """The same rows once each group g has become, or become part of, group position[g]."""
        old, new = len(position), int(position.max()) + 1
        entries = self.matrix.tocoo()
        i, j = np.divmod(entries.col, old)
        rows = Rows.of_terms(
            new, self.limits, (entries.row, position[i], position[j], entries.data)
        )
        moves = np.ones(old, np.int64), (np.arange(old), position)
        return Rows(rows.matrix, rows.limits, self.charges @ sparse.csr_array(moves))

    @classmethod
    def none(cls, n: int) -> Self:
        return cls(sparse.csr_array((0, n * n)), np.zeros(0), _no_charges(0, n))

    @classmethod
    def stack(cls, parts: Sequence["Rows"]) -> Self:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.limits for part in parts]),
            sparse.vstack([part.charges for part in parts], format="csr"),
        )

    @classmethod
    def of_terms(cls, n: int, limits: ArrayLike, *terms: Terms) -> Self:
        """Terms may repeat a pair, in either order, and may use x[i,i], which is 1."""
        parts = [[a.ravel() for a in np.broadcast_arrays(*term)] for term in terms]
        row, i, j, coefficient = (np.concatenate(part) for part in zip(*parts, strict=True))
        count, pair = np.size(limits), i != j
        numbers = np.minimum(i, j).astype(np.int64) * n + np.maximum(i, j)
        entries = coefficient[pair].astype(np.float64), (row[pair], numbers[pair])
        matrix = sparse.csr_array(entries, shape=(count, n * n))
        matrix.eliminate_zeros()
        fixed = np.bincount(row[~pair], coefficient[~pair], count)
        return cls(matrix, np.asarray(limits, np.float64) - fixed, _no_charges(count, n))

    @classmethod
    def of_charges(cls, charges: sparse.csr_array) -> Self:
        """For each vector b of whole numbers: −Σ_{i<j} b[i]·b[j]·x[i,j] ≤ Σ b[i]·(b[i] − 1) / 2.

        Every partition obeys it: a community of total charge t has t·(t − 1) ≥ 0, and the row is
        the sum of these. The charges (−1, 1, 1) give a triangle row, and (−1, 1, ..., 1) a star.
        """
        count, n = charges.shape
        charges.sort_indices()
        starts, groups = charges.indptr.astype(np.int64), charges.indices.astype(np.int64)
        *entries, limits = _expand(starts, groups, charges.data.astype(np.float64), n)
        return cls(sparse.csr_array(tuple(entries), shape=(count, n * n)), limits, charges)


def _no_charges(count: int, n: int) -> sparse.csr_array:
    return sparse.csr_array((count, n), dtype=np.int64)


@kernel
def _expand(starts: Any, groups: Any, charges: Any, n: int) -> tuple[Any, Any, Any, Any]:
    count = len(starts) - 1
    offsets = np.zeros(count + 1, np.int64)
    for row in range(count):
        size = starts[row + 1] - starts[row]
        offsets[row + 1] = offsets[row] + size * (size - 1) // 2
    coefficients, pairs = np.zeros(offsets[count]), np.zeros(offsets[count], np.int64)
    limits = np.zeros(count)
    at = 0
    for row in range(count):
        for a in range(starts[row], starts[row + 1]):
            limits[row] += charges[a] * (charges[a] - 1) / 2
            for b in range(a + 1, starts[row + 1]):
                coefficients[at], pairs[at] = -charges[a] * charges[b], groups[a] * n + groups[b]
                at += 1
    return coefficients, pairs, offsets, limits
