"""Between a Network and the graph objects that users hold."""

import math
import numbers
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from coterie.errors import InputError, notify
from coterie.graph.network import Attributes, Network

if TYPE_CHECKING:
    import networkx as nx

#: An edge attribute or column; a function of (u, v, data); one number for each edge; or None.
Weight = str | Callable[[Any, Any, dict[Any, Any]], Any] | Sequence[Any] | NDArray[Any] | None

_HUGE = 10**308  # more than a float can hold


def as_network(graph: Any, weight: Any = "weight") -> Network:
    """Take a networkx or igraph graph, or a SciPy or NumPy adjacency matrix. It is not changed."""
    if isinstance(weight, bool):
        raise InputError("weight must be the name of an edge attribute, or None to ignore weights")
    if isinstance(graph, Network):
        return graph if weight is not None else graph.unweighted()
    packages = {kind.__module__.partition(".")[0] for kind in type(graph).__mro__}
    if sparse.issparse(graph) or isinstance(graph, np.ndarray):
        network = _from_matrix(graph, weight)
    elif "networkx" in packages and hasattr(graph, "is_directed"):
        network = _from_networkx(graph, weight)
    elif "igraph" in packages and hasattr(graph, "get_edgelist"):
        network = _from_igraph(graph, weight)
    else:
        hint = "; read a file with coterie.read_graph first" if isinstance(graph, str) else ""
        raise InputError(
            "the graph must be a networkx or igraph graph, or a SciPy or NumPy adjacency matrix, "
            f"not {type(graph).__name__}{hint}"
        )
    for notice in network.notices:
        notify(notice)
    return network


def to_networkx(network: Network) -> "nx.Graph":
    """A Graph or DiGraph with the node attributes, and ``weight`` if the network is weighted."""
    import networkx as nx

    graph = nx.DiGraph() if network.directed else nx.Graph()
    names = network.names
    graph.add_nodes_from(names)
    for attribute, values in network.attributes.items():
        nx.set_node_attributes(graph, dict(values), attribute)
    edges = zip(
        network.tails.tolist(), network.heads.tolist(), network.weights.tolist(), strict=True
    )
    if network.weighted:
        graph.add_weighted_edges_from((names[u], names[v], w) for u, v, w in edges)
    else:
        graph.add_edges_from((names[u], names[v]) for u, v, _ in edges)
    return graph


def _from_networkx(graph: "nx.Graph", weight: str | None) -> Network:
    names = list(graph)
    index = {name: i for i, name in enumerate(names)}
    attributes: defaultdict[str, dict[Hashable, Any]] = defaultdict(dict)
    for name, data in graph.nodes(data=True):
        for attribute, value in data.items():
            attributes[attribute][name] = value
    # Iterators over the adjacency are several times faster than a loop over graph.edges.
    rows = dict(graph.adjacency())
    tails = np.repeat([index[name] for name in rows], list(map(len, rows.values()))).astype(
        np.int32
    )
    heads = np.fromiter(map(index.__getitem__, chain.from_iterable(rows.values())), np.int32)
    once = (tails <= heads) | graph.is_directed()
    ends = np.array([tails[once], heads[once]])
    edges = list(
        compress(chain.from_iterable(row.values() for row in rows.values()), once.tolist())
    )
    if graph.is_multigraph():
        ends = ends.repeat(list(map(len, edges)), axis=1)
        edges = [data for parallel in edges for data in parallel.values()]
    weights = [] if weight is None else [data.get(weight) for data in edges]
    return _from_edges(names, ends, weights, weight, graph.is_directed(), dict(attributes))


def _from_igraph(graph: Any, weight: str | None) -> Network:
    named = "name" in graph.vs.attributes()
    names = graph.vs["name"] if named else range(graph.vcount())
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"several vertices have the name {repeated!r}; names must be distinct")
    attributes = {a: dict(zip(names, graph.vs[a], strict=True)) for a in graph.vs.attributes()}
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32).reshape(-1, 2).T
    weights = graph.es[weight] if weight in graph.es.attributes() else []
    return _from_edges(names, ends, weights, weight, graph.is_directed(), attributes)


def _from_edges(
    names: Sequence[Hashable],
    ends: NDArray[np.int32],
    given: list[Any],
    weight: str | None,
    directed: bool,
    attributes: Attributes,
) -> Network:
    """As in networkx, a missing weight is 1 and parallel edges add up."""
    tails, heads = ends
    weights = _numbers(given, lambda e: (names[tails[e]], names[heads[e]]))
    notices = []
    if weights is None and weight not in ("weight", None):
        notices.append(f"no edge has the attribute {weight!r}, so every weight is 1")
    pairs = (tails, heads) if directed else (np.minimum(tails, heads), np.maximum(tails, heads))
    distinct = sparse.csr_array((np.ones(len(tails)), pairs), shape=(len(names),) * 2).nnz
    if parallel := len(tails) - distinct:
        notices.append(f"added {parallel:,} parallel edge(s) to the weights, as networkx does")
    return Network.build(
        names, tails, heads, weights, directed=directed, attributes=attributes, notices=notices
    )


def _numbers(weights: list[Any], edge: Callable[[int], object]) -> list[Any] | None:
    """Weights that floats can stand for, or None if no edge has one."""
    kinds = set(map(type, weights)) - {type(None)}
    if not kinds:
        return None
    weights = [1 if w is None else w for w in weights]
    for kind in kinds:
        if not issubclass(kind, numbers.Real | Decimal | np.bool_):
            e = next(e for e, w in enumerate(weights) if type(w) is kind)
            raise InputError(f"edge {edge(e)!r} has weight {weights[e]!r}, which is not a number")
    if int in kinds:
        for e in (e for e, w in enumerate(weights) if type(w) is int and abs(w) > _HUGE):
            raise InputError(f"edge {edge(e)!r} has too large a weight")
    if Fraction in kinds:  # a float cannot hold one third
        common = math.lcm(*{w.denominator for w in weights if isinstance(w, Fraction)})
        return [w * common for w in weights] if common < 2**53 else weights
    return weights


def _from_matrix(matrix: Any, weight: str | None) -> Network:
    """A symmetric matrix is an undirected graph. Its diagonal holds the weights of the loops."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")
    entries = sparse.csr_array(matrix.astype(np.float64, copy=False))
    if weight is None:
        entries = entries.copy() != 0
    elif not entries.has_canonical_format:
        entries = entries.copy()  # comparing would sort the caller's arrays
    directed = bool((entries != entries.T).nnz)
    edges = entries.tocoo() if directed else sparse.triu(entries, format="coo")
    notices = ["the matrix is not symmetric, so the graph is directed"] if directed else []
    return Network.build(
        range(matrix.shape[0]), edges.row, edges.col, edges.data, directed=directed, notices=notices
    )
