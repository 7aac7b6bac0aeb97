"""The cuts as a matrix with a column for each pair that matters, laid out for fast sweeps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.exact.cliques.cuts import Cuts
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.runtime.compiled import helper, kernel

#: Unsigned indices spare numba a test for negative ones.
Numbers = NDArray[np.uint32]
#: Compressed sparse rows.
Rows = tuple[Indices, Indices, Floats]


class Matrix(NamedTuple):
    """Most cuts are triangles, x[a] + x[b] − x[c] ≤ 1. Kept apart, they take little memory."""

    pairs: Indices  # of the columns
    wanted: Numbers  # the columns of the pairs that were asked for
    is_triangle: Mask  # of each cut
    triangles: Numbers  # a, b and c of each in turn
    #: The other cuts, as compressed sparse rows.
    starts: Numbers
    columns: Numbers
    coefficients: Floats

    def charges(self, multipliers: Floats) -> Floats:
        """multipliers · matrix."""
        return _charges(self, multipliers)

    def as_sparse(self) -> sparse.csr_array:
        cuts, others = np.flatnonzero(self.is_triangle), np.flatnonzero(~self.is_triangle)
        rows = np.append(cuts.repeat(3), others.repeat(np.diff(self.starts)))
        values = np.append(np.tile([1, 1, -1], len(cuts)), self.coefficients)
        entries = values, (rows, np.append(self.triangles, self.columns).astype(np.int64))
        return sparse.csr_array(entries, (len(self.is_triangle), len(self.pairs)))


def matrix_of(cuts: Cuts, wanted: Indices) -> Matrix:
    """With a column for each pair that is in a cut or is ``wanted``."""
    n, lengths = cuts.vectors.shape[1], cuts.lengths
    is_triangle = (lengths == 3) & (cuts.limits == 1) & (cuts.vectors @ np.ones(n, np.int64) == 1)
    starts = np.append(0, np.cumsum(lengths[~is_triangle])).astype(np.uint32)
    triangles, columns = np.zeros(3 * is_triangle.sum(), np.uint32), np.zeros(starts[-1], np.uint32)
    pairs = np.zeros(min(n * n, lengths.sum() + len(wanted)) + 1, np.int64)
    places, coefficients = np.zeros(len(wanted), np.uint32), np.zeros(starts[-1])
    matrix = Matrix(pairs, places, is_triangle, triangles, starts, columns, coefficients)
    _fill(matrix, rows_of(cuts.vectors), rows_of(cuts.sides), wanted, n)
    return matrix._replace(pairs=pairs[: pairs[-1]].copy())


def rows_of(matrix: sparse.csr_array) -> Rows:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data * 1.0


@kernel
def _fill(matrix: Matrix, vectors: Rows, sides: Rows, wanted: Indices, n: int) -> None:
    """Pairs are numbered as they come, so that those of neighbouring cuts are close in memory."""
    (firsts, groups, b), (starts, others, values) = vectors, sides
    pairs, place = matrix.pairs, np.zeros(n * n, np.uint32)
    corner = at = 0
    for cut in range(len(matrix.is_triangle)):
        legs = 0
        for i in range(firsts[cut], firsts[cut + 1]):
            for j in range(i + 1, firsts[cut + 1]):
                column = _column(pairs, place, groups[i] * n + groups[j])
                if matrix.is_triangle[cut]:
                    matrix.triangles[corner + (legs if b[i] != b[j] else 2)] = column
                    legs += b[i] != b[j]
                else:
                    matrix.columns[at], matrix.coefficients[at] = column, -b[i] * b[j]
                    at += 1
        corner += 3 * matrix.is_triangle[cut]
        for i in range(starts[cut], starts[cut + 1]):
            matrix.columns[at], matrix.coefficients[at] = (
                _column(pairs, place, others[i]),
                values[i],
            )
            at += 1
    for i in range(len(wanted)):
        matrix.wanted[i] = _column(pairs, place, wanted[i])


@helper
def _column(pairs: Indices, place: Numbers, pair: int) -> int:
    """``place`` counts from 1, and the last of ``pairs`` says how many there are so far."""
    if place[pair] == 0:
        pairs[pairs[-1]] = pair
        pairs[-1] += 1
        place[pair] = pairs[-1]
    return place[pair] - 1


@kernel
def _charges(matrix: Matrix, multipliers: Floats) -> Floats:
    charges, corner, row = np.zeros(len(matrix.pairs)), 0, 0
    for cut in range(len(multipliers)):
        if matrix.is_triangle[cut]:
            for sign in (1, 1, -1):
                charges[matrix.triangles[corner]] += sign * multipliers[cut]
                corner += 1
        else:
            for at in range(matrix.starts[row], matrix.starts[row + 1]):
                charges[matrix.columns[at]] += matrix.coefficients[at] * multipliers[cut]
            row += 1
    return charges
