"""The semidefinite constraint on the matrix of pair variables, and its multiplier.

Give each group a vector u. The sum of these over a community has a squared length of at least 0,
so Σ u[i]·u[j]·x[i,j] ≥ 0 over all ordered pairs, with x[i,i] = 1. That holds for any vectors: the
eigenvalues that suggest them need not be trusted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from coterie.graph.arrays import Floats
from coterie.graph.network import Labels

#: With more groups than this, single precision is worth its noise.
_PRECISE = 300


@dataclass(frozen=True)
class Gram:
    """A positive semidefinite matrix, as the inner products of its ``vectors``."""

    vectors: Floats  # a row for each group

    @classmethod
    def zero(cls, n: int) -> Self:
        return cls(np.zeros((n, 0)))

    @cached_property
    def matrix(self) -> Floats:
        return self.vectors @ self.vectors.T

    @property
    def limit(self) -> float:
        """What the inequality adds to a bound: half the trace, and room for rounding errors."""
        room = 1 + self.vectors.size * float(np.finfo(np.float64).eps)
        return float(np.square(self.vectors).sum()) * room / 2

    def renumbered(self, position: Labels) -> "Gram":
        vectors = np.zeros((position.max() + 1, self.vectors.shape[1]))
        np.add.at(vectors, position, self.vectors)
        return Gram(vectors)

    def corrected(self, x: Floats, strides: Floats) -> "Gram":
        """A projected gradient step at x, of which only the part above the diagonal is read.

        The pair (i, j) has the stride strides[i] · strides[j].
        """
        root = np.sqrt(strides)
        metric = np.outer(root, root)
        np.fill_diagonal(x, 1)
        moved: NDArray[Any] = self.matrix * metric - x / metric
        moved = moved if len(x) <= _PRECISE else moved.astype(np.float32)
        values, basis = linalg.eigh(moved, lower=False, driver="evd", check_finite=False)
        kept = values > 0
        return Gram(basis[:, kept] * np.sqrt(values[kept]) / root[:, None])
