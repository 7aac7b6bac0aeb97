"""An adjacency matrix as a graph."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from coterie.errors import Caution, InputError
from coterie.graph.network import Network
from coterie.graph.symmetry import symmetric_weights
from coterie.graph.weights import Edges, edge_weights, is_name


def from_matrix(matrix: Any, weight: Any, names: Sequence[Hashable] | None = None) -> Network:
    """A symmetric matrix is an undirected graph. Its diagonal holds the weights of the loops."""
    entries = _entries(matrix)
    if weight is None:
        entries.data[:] = 1
    names = range(matrix.shape[0]) if names is None else names
    exact = not (entries != entries.T).nnz  # the usual case, and far quicker to see
    arcs = entries.tocoo()
    u, v, w = arcs.row, arcs.col, arcs.data
    whole = w.dtype != np.float64  # such numbers differ by more than rounding
    mean = w if exact else None if whole else symmetric_weights(u, v, w, matrix.dtype)
    notices: list[str] = []
    if mean is None:
        notices.append(Caution("the matrix is not symmetric, so the graph is directed"))
    else:
        if not exact:
            notices.append("the matrix is symmetric but for rounding: averaged opposite entries")
        upper = u <= v
        u, v, w = u[upper], v[upper], mean[upper]
    if callable(weight):
        w = edge_weights(Edges(names, u, v, ["weight"], lambda _: w.tolist()), weight)
    elif not is_name(weight, ()):
        raise InputError(
            "a matrix has no order of edges for a sequence of weights to follow; "
            "put the weights in the matrix"
        )
    return Network.build(names, u, v, w, directed=mean is None, notices=notices).listed_as(names)


def _entries(matrix: Any) -> sparse.csr_array:
    """A copy with each nonzero entry once. A masked one is no edge, as in csgraph.

    The entries are floats, unless they are whole numbers that floats would round.
    """
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")
    if matrix.dtype.kind in "iu" and matrix.dtype.itemsize == 8:
        whole = sparse.csr_array(
            matrix if sparse.issparse(matrix) else np.ma.filled(matrix, 0), copy=True
        )
        whole.sum_duplicates()
        whole.eliminate_zeros()
        if np.abs(whole.data.astype(np.float64)).max(initial=0) >= 2**53:
            return whole
    if not sparse.issparse(matrix):
        return sparse.csr_array(np.ma.filled(matrix, 0).astype(np.float64, copy=False))
    listed = matrix.tocoo()
    summed = bool if matrix.dtype == bool else np.float64  # an entry that is twice true is true
    entries = sparse.csr_array((listed.data.astype(summed), (listed.row, listed.col)), matrix.shape)
    entries.eliminate_zeros()
    return entries.astype(np.float64, copy=False)
