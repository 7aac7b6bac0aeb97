"""Sparse linear constraints, written one at a time."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

#: Some columns, and their coefficients or one coefficient for all.
Terms = tuple[ArrayLike, ArrayLike]


class LinearConstraints:
    """Left sides as sums of ``Terms``, each with one number on the right."""

    def __init__(self) -> None:
        self.sides: list[float] = []
        self._columns: list[int] = []
        self._coefficients: list[float] = []
        self._starts = [0]

    def __len__(self) -> int:
        return len(self.sides)

    def add(self, terms: Iterable[Terms], side: float) -> None:
        for columns, coefficients in terms:
            at, factors = np.ravel(columns).tolist(), np.ravel(coefficients).tolist()
            self._columns += at
            self._coefficients += factors * len(at) if len(factors) == 1 else factors
        self._starts.append(len(self._columns))
        self.sides.append(side)

    def matrix(self, columns: int) -> sparse.csr_array:
        entries = (self._coefficients, self._columns, self._starts)
        matrix = sparse.csr_array(entries, shape=(len(self), columns), dtype=np.float64)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix
