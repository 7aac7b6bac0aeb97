"""Matrices saved by NumPy (.npy, .npz), SciPy (.npz) and MATLAB (.mat). No pickle is loaded."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from coterie.errors import InputError, choose
from coterie.io.formats import edge_list
from coterie.io.records import Records, set_sides
from coterie.io.source import Source
from coterie.io.tables.numerals import most_nodes

_READINGS = ("matrix", "two-mode", "edges")


def read(source: Source, asked: str | None) -> Records:
    """``asked`` says what the array is, if the user has."""
    kind = source.understood["format"]
    matrices = _load(source.data, kind)
    if not matrices:
        raise InputError(f"this .{kind} file holds no matrix of real numbers")
    names = sorted(matrices, key=lambda name: not _is_square(matrices[name]))
    matrix = matrices[names[source.pick_layer(names, "matrices")]]
    reading = choose(f"format for a .{kind} file", asked or _reading(matrix), _READINGS)
    rows, columns = matrix.shape
    if max(rows, columns) > most_nodes(source):
        raise InputError(f"{max(rows, columns):,} nodes are over this file's limit")
    if reading == "edges":
        return _edges(matrix, source)
    if reading == "matrix" and rows != columns:
        raise InputError(f"an adjacency matrix is square, not {rows} by {columns}")
    entries = sparse.coo_array(matrix.astype(np.float64))
    entries.sum_duplicates()
    entries.eliminate_zeros()
    if np.isnan(entries.data).any():
        raise InputError("the matrix holds NaN; put 0 where there is no edge")
    left, right = ([str(i + (kind == "mat")) for i in range(size)] for size in (rows, columns))
    records = Records(left, entries.row, entries.col, entries.data, directed=None)
    if reading == "two-mode":
        records.heads, records.directed = entries.col + rows, False
        set_sides(records, left, right, source)
    return records


def _load(data: bytes, kind: str) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            found = dict(_matlab(data) if kind == "mat" else _numpy(data))
        for matrix in found.values():
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)
    except MemoryError:
        raise
    except Exception as error:  # these readers pass on whatever their parsers raise
        raise InputError(f"this .{kind} file cannot be read: {error!r:.200}") from None
    return {
        name: matrix
        for name, matrix in found.items()
        if matrix.ndim == 2 and matrix.dtype.kind in "biuf" and min(matrix.shape) > 1
    }


def _matlab(data: bytes) -> Iterator[tuple[str, Any]]:
    """The SuiteSparse collection keeps its matrix in a structure."""
    from scipy.io import loadmat

    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__") and value.dtype.names and value.size == 1:
            yield from ((f"{name}.{part}", value[part].item()) for part in value.dtype.names)
        elif not name.startswith("__"):
            yield name, value


def _numpy(data: bytes) -> Iterator[tuple[str, Any]]:
    saved = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(saved, np.ndarray):
        yield "", saved
    elif {"format", "shape", "data"} <= set(saved):
        yield "", sparse.load_npz(io.BytesIO(data))
    else:
        for name in saved:
            if name.endswith("indptr"):  # a sparse matrix in parts, as in adj_indptr
                stem = name.removesuffix("indptr")
                *parts, shape = (saved[stem + p] for p in ("data", "indices", "indptr", "shape"))
                yield stem.strip("_."), sparse.csr_array(tuple(parts), shape=tuple(shape))
            else:
                try:
                    yield name, saved[name]
                except ValueError:  # Python objects
                    continue


def _is_square(matrix: Any) -> bool:
    return bool(matrix.shape[0] == matrix.shape[1])


def _reading(matrix: Any) -> str:
    if _is_square(matrix):
        return "matrix"
    if sparse.issparse(matrix) or np.isin(matrix, (0, 1)).all():
        return "two-mode"
    if min(matrix.shape) == 2 and (matrix == matrix.round()).all():
        return "edges"
    raise InputError(
        "the array is {} by {}; give --format two-mode if its rows and columns are nodes, or "
        "--format edges if it lists edges".format(*matrix.shape)
    )


def _edges(matrix: Any, source: Source) -> Records:
    """An edge in each row, or in each column as PyTorch Geometric keeps them."""
    array = matrix.toarray() if sparse.issparse(matrix) else matrix
    rows = (array.T if len(array) == 2 < array.shape[1] else array).tolist()
    source.text = "".join(" ".join(repr(x).removesuffix(".0") for x in row) + "\n" for row in rows)
    return edge_list.read(source)
