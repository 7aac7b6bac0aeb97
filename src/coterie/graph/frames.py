"""A pandas DataFrame as a graph: a table of edges, or a labelled adjacency table."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import Caution, InputError, listing
from coterie.graph.arithmetic import without_loss
from coterie.graph.libraries import is_pandas
from coterie.graph.matrices import from_matrix
from coterie.graph.names import natural_order, node_texts, plain
from coterie.graph.network import Network
from coterie.graph.symmetry import symmetric_weights
from coterie.graph.weights import Edges, edge_weights, is_name, suggests_weights

_ENDS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head")),
    *(("origin", "destination"), ("node1", "node2"), ("u", "v"), ("i", "j")),
)
_ADVICE = (
    "an edge table has the columns 'source' and 'target' (see rename and reset_index), and an "
    "adjacency table has the same nodes in its index and its columns (see set_index)"
)


def from_frame(frame: Any, weight: Any) -> Network:
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()].tolist()[0]
        raise InputError(f"several columns of the table have the name {repeated!r}")
    if (columns := _aligned_columns(frame)) is None:
        return _from_edge_table(frame, weight)
    return _from_adjacency_table(frame.iloc[:, columns], weight)


def _aligned_columns(frame: Any) -> list[int] | None:
    """The column of each row's node, if both axes have the same ones.

    They may agree only as text, since ``read_csv`` makes numbers of the index but not the header.
    """
    if frame.shape[0] != frame.shape[1] or frame.empty:
        return None
    labels = [list(map(plain, axis.tolist())) for axis in frame.axes]
    for rows, columns in (labels, map(node_texts, labels)):
        position = {label: i for i, label in enumerate(columns)}
        if len(position) == len(rows) and position.keys() == set(rows):
            return [position[label] for label in rows]
    return None


def _from_adjacency_table(frame: Any, weight: Any) -> Network:
    names = frame.index.tolist()
    for row, column in np.argwhere(frame.isna().to_numpy())[:1]:
        raise InputError(
            f"the adjacency table has no value for ({names[row]!r}, {names[column]!r}); "
            "if that means no edge, give table.fillna(0)"
        )
    frame = frame.infer_objects()
    types = [getattr(kind, "numpy_dtype", kind) for kind in frame.dtypes]
    types = [getattr(kind, "subtype", kind) for kind in types]  # of a sparse column
    for name, kind in zip(names, types, strict=True):
        if kind.kind not in "biuf":
            raise InputError(
                f"column {name!r} holds {kind}, not numbers, so the table is unclear: {_ADVICE}"
            )
    matrix = frame.to_numpy(np.result_type(*set(types)))
    if names in ([0, 1], [0, 1, 2]) and matrix.dtype != bool and not (matrix[:, :2] % 1).any():
        hollow = not matrix.diagonal().any()
        if not (hollow and (len(names) == 3 or matrix[0, 1] == matrix[1, 0])):
            raise InputError(
                f"the table could be {len(names)} edges or an adjacency matrix; name the columns "
                "'source' and 'target' for the one, or give table.to_numpy() for the other"
            )
    return from_matrix(matrix, weight, names)


def _from_edge_table(frame: Any, weight: Any) -> Network:
    """Each row is an undirected edge, and the other columns are its attributes."""
    ends = _end_columns(frame, weight)
    for column in ends:
        for row in frame.index[frame[column].isna().to_numpy()][:1].tolist():
            raise InputError(f"row {row!r} of the edge table has no node in column {column!r}")
    listed = list(chain.from_iterable(zip(*(frame[c].tolist() for c in ends), strict=True)))
    try:
        index = {plain(name): i for i, name in enumerate(dict.fromkeys(listed))}
    except TypeError as error:
        raise InputError(f"the columns {listing(ends, 2)} must hold nodes: {error}") from None
    names = list(index)
    _refuse_lookalikes(names)
    u, v = np.fromiter(map(index.__getitem__, listed), np.int32).reshape(-1, 2).T
    others = [column for column in frame.columns.tolist() if column not in ends]
    edges = Edges(names, u, v, others, lambda column: frame[column].tolist())
    weights = edge_weights(edges, _by_row(weight, frame), lambda column: not _is_row_number(column))
    network = Network.build(names, u, v, weights, notices=edges.notices)
    w = np.ones(len(u)) if weights is None else np.asarray(weights, np.float64)
    if network.weights.dtype == object:
        w = without_loss(weights)
    return _settle_repeats(network, names, u, v, w).listed_as(_clear_order(names))


def _end_columns(frame: Any, weight: Any) -> Sequence[Any]:
    """Two columns with the usual names, or else the only two that can hold nodes."""
    columns = frame.columns.tolist()
    if is_name(weight, columns):
        columns = [column for column in columns if column != weight]
    keys = ["".join(filter(str.isalnum, str(column))).casefold() for column in columns]
    for pair in _ENDS:
        if all(keys.count(key) == 1 for key in pair):
            return [columns[keys.index(key)] for key in pair]
    columns = [c for c in columns if not (suggests_weights(c) or _is_row_number(c))]
    texts = [c for c in columns if frame[c].dtype.kind == "O"]
    ends = texts if texts == columns[:2] else columns
    numbered = frame.index.dtype.kind in "iu" and frame.index.name is None
    if len(ends) == 2 and (ends == texts or (numbered and _hold_numbered_nodes(frame[ends]))):
        return ends
    shown = listing(frame.columns.tolist(), frame.shape[1])
    raise InputError(f"cannot tell the nodes of a table with the columns {shown}: {_ADVICE}")


def _hold_numbered_nodes(two: Any) -> bool:
    return all(
        column.dtype.kind in "iuO" or (column.dtype.kind == "f" and not (column % 1).any())
        for _, column in two.items()
    )


def _is_row_number(column: object) -> bool:
    return str(column).casefold() in ("unnamed: 0", "index", "id", "key")


def _refuse_lookalikes(names: list[Any]) -> None:
    """``read_csv`` makes numbers of one column, and text of another that has a word in it."""
    texts = {name for name in names if isinstance(name, str)}
    for name in names:
        if not isinstance(name, str) and str(name) in texts:
            raise InputError(
                f"the edge table has both {name!r} and {str(name)!r} as nodes; "
                "give its two columns one type, as with astype(str)"
            )


def _by_row(weight: Any, frame: Any) -> Any:
    """A Series of weights goes by its index, as it would in pandas."""
    if not is_pandas(weight, "Series"):
        return weight
    if not weight.index.equals(frame.index):
        if not (weight.index.is_unique and frame.index.isin(weight.index).all()):
            raise InputError("the index of the weights must have each row of the edge table once")
        weight = weight.reindex(frame.index)
    return weight.tolist()


def _settle_repeats(
    summed: Network, names: list[Any], u: NDArray[Any], v: NDArray[Any], w: NDArray[Any]
) -> Network:
    """As in a file, rows that repeat an edge count once if their weights agree, and else add up."""
    u, v, w = u[w != 0], v[w != 0], w[w != 0]
    pairs = np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
    _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
    if len(first) == len(w):
        return summed
    mean = None if w.dtype == object else symmetric_weights(u, v, w)
    w = w if mean is None else mean
    merged = f"merged {len(w) - len(first):,} row(s) that repeat an undirected edge"
    if not np.array_equal(w, w[first][pair]):
        notice = f"{merged}, adding up their weights; for arcs, give a networkx DiGraph"
        return replace(summed, notices=(*summed.notices, Caution(notice)))
    notice = f"{merged}, counting each edge once"
    if mean is None or len(w) != 2 * len(first) - np.count_nonzero(u == v):  # not just mirrored
        notice = Caution(f"{notice}; to add them up, or for arcs, give a networkx multigraph")
    return Network.build(names, u[first], v[first], w[first], notices=[*summed.notices, notice])


def _clear_order(names: list[Hashable]) -> Sequence[Hashable]:
    """A table lists no nodes, but they have an order if numbered from 0, or met in sorted order."""
    numbers = range(len(names))
    if set(names) == set(numbers):
        return numbers
    return names if natural_order(names) == list(numbers) else ()
