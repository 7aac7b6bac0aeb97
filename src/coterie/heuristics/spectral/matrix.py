"""The pair gains of a set of nodes, as a matrix that is never written out."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from coterie.heuristics.multilevel.level import Level

Vector = NDArray[np.float64]

#: Up to so many nodes, a dense eigensolver is quicker.
_MOST_DENSE = 64


@dataclass(frozen=True)
class GainMatrix:
    """B = edges − profile · coupling · profileᵀ: off the diagonal, what each pair gains together.

    It is the paper's B + Bᵀ, up to a factor and the diagonal, which no split depends on.
    """

    edges: sparse.csr_array
    profile: sparse.csr_array
    coupling: sparse.csr_array

    @classmethod
    def of(cls, level: Level) -> Self:
        return cls(level.edges.matrix(level.n), *level.null_model())

    @property
    def n(self) -> int:
        return self.edges.shape[0]

    def restricted(self, nodes: NDArray[np.intp]) -> "GainMatrix":
        return GainMatrix(self.edges[nodes][:, nodes], self.profile[nodes], self.coupling)

    def times(self, x: Vector) -> Vector:
        return self.edges @ x - self.profile @ (self.coupling @ (self._transposed_profile @ x))

    def row(self, node: int) -> Vector:
        return _row(self.edges, node) - self.profile @ (self.coupling @ _row(self.profile, node))

    def diagonal(self) -> Vector:
        """A node lies in one block of each term, and terms are not coupled to each other."""
        blocks = self.coupling.shape[0] // 2
        within = sparse.diags_array(self.coupling.diagonal(blocks))
        return -2 * (self.profile[:, :blocks] @ within * self.profile[:, blocks:]).sum(axis=1)

    def split_gain(self, sides: Vector) -> float:
        """The rise in value when the nodes marked +1 part from those marked -1."""
        return -float((sides > 0) @ self.times((sides < 0).astype(float)))

    def leading_vector(
        self, random: np.random.Generator, poll: Callable[[], None], tolerance: float
    ) -> Vector:
        """The eigenvector of B − diag(B·1) with the largest eigenvalue. ``poll`` may raise."""
        sums = self.times(np.ones(self.n))
        if self.n <= _MOST_DENSE:
            return np.linalg.eigh(self.times(np.eye(self.n)) - np.diag(sums))[1][:, -1]
        # The tolerance is relative to the eigenvalue, which is 0 if the set cannot be split.
        expected = self.edges.sum(axis=1) - sums
        scale = (abs(self.edges).sum(axis=1) + abs(expected)).mean() or 1.0

        def product(x: Vector) -> Vector:
            poll()
            return (self.times(x) - sums * x) / scale + x

        operator = LinearOperator((self.n, self.n), product, dtype=float)
        start = random.standard_normal(self.n)
        seeded = {"rng": random} if "rng" in inspect.signature(eigsh).parameters else {}
        # Where the leading eigenvalues are too close to tell apart, any mixture of vectors will do.
        for tol in (tolerance, tolerance**0.5, 0.1):
            try:
                found = eigsh(operator, 1, which="LA", v0=start, tol=tol, maxiter=100, **seeded)
            except ArpackError:
                continue
            return found[1][:, 0]
        return start

    @cached_property
    def _transposed_profile(self) -> sparse.csc_array:
        return self.profile.T


def _row(matrix: sparse.csr_array, row: int) -> Vector:
    entries = slice(*matrix.indptr[row : row + 2])
    dense = np.zeros(matrix.shape[1])
    dense[matrix.indices[entries]] = matrix.data[entries]
    return dense
