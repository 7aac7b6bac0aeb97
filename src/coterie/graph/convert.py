"""Between a Network and the graph objects that users hold."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from coterie.errors import InputError, notify
from coterie.graph.frames import from_frame
from coterie.graph.libraries import is_from, is_pandas
from coterie.graph.matrices import from_matrix
from coterie.graph.network import Attributes, Network
from coterie.graph.weights import Edges, edge_weights
from coterie.graph.weights import Weight as Weight

if TYPE_CHECKING:
    import networkx as nx


def as_network(graph: Any, weight: Weight = "weight") -> Network:
    """Take a networkx or igraph graph, an adjacency matrix or a DataFrame. It is not changed."""
    if isinstance(weight, bool | np.bool_):
        raise InputError(
            "weight must be the name of an edge attribute, a function, a sequence, "
            "or None to ignore weights"
        )
    if isinstance(graph, Network):
        return graph if weight is not None else graph.unweighted()
    if sparse.issparse(graph) or isinstance(graph, np.ndarray):
        network = from_matrix(graph, weight)
    elif is_from("networkx", graph, "Graph"):
        network = _from_networkx(graph, weight)
    elif is_from("igraph", graph, "Graph"):
        network = _from_igraph(graph, weight)
    elif is_pandas(graph, "DataFrame"):
        network = from_frame(graph, weight)
    else:
        hint = "; read a file with coterie.read_graph first" if isinstance(graph, str) else ""
        raise InputError(
            "the graph must be a networkx or igraph graph, a SciPy or NumPy adjacency matrix, "
            f"or a pandas DataFrame, not {type(graph).__name__}{hint}"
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


def _from_networkx(graph: "nx.Graph", weight: Weight) -> Network:
    names = list(graph)
    index = {name: i for i, name in enumerate(names)}
    attributes: defaultdict[str, dict[Hashable, Any]] = defaultdict(dict)
    for name, data in graph.nodes(data=True):
        for attribute, value in data.items():
            attributes[attribute][name] = value
    # Iterators over the adjacency are several times faster than a loop over graph.edges.
    rows = dict(graph.adjacency())
    order = np.fromiter(map(index.__getitem__, rows), np.int32)
    tails = order.repeat(list(map(len, rows.values())))
    heads = np.fromiter(map(index.__getitem__, chain.from_iterable(rows.values())), np.int32)
    turn = np.argsort(order)
    once = (turn[tails] <= turn[heads]) | graph.is_directed()  # where graph.edges has it
    ends = np.array([tails[once], heads[once]])
    data = list(compress(chain.from_iterable(row.values() for row in rows.values()), once.tolist()))
    if graph.is_multigraph():
        ends = ends.repeat(list(map(len, data)), axis=1)
        data = [edge for parallel in data for edge in parallel.values()]
    keys = set(chain.from_iterable(data))
    edges = Edges(names, ends[0], ends[1], keys, lambda key: [d.get(key) for d in data], data)
    return _from_edges(edges, weight, graph.is_directed(), dict(attributes))


def _from_igraph(graph: Any, weight: Weight) -> Network:
    named = "name" in graph.vs.attributes()
    names = graph.vs["name"] if named else range(graph.vcount())
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f"several vertices have the name {repeated!r}; names must be distinct")
    attributes = {a: dict(zip(names, graph.vs[a], strict=True)) for a in graph.vs.attributes()}
    tails, heads = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32).reshape(-1, 2).T
    edges = Edges(names, tails, heads, graph.es.attributes(), graph.es.__getitem__)
    return _from_edges(edges, weight, graph.is_directed(), attributes)


def _from_edges(edges: Edges, weight: Weight, directed: bool, attributes: Attributes) -> Network:
    """As in networkx, parallel edges add up."""
    names, tails, heads, notices = edges.names, edges.tails, edges.heads, edges.notices
    weights = edge_weights(edges, weight)
    pairs = (tails, heads) if directed else (np.minimum(tails, heads), np.maximum(tails, heads))
    distinct = sparse.csr_array((np.ones(len(tails)), pairs), shape=(len(names),) * 2).nnz
    if parallel := len(tails) - distinct:
        notices.append(f"added {parallel:,} parallel edge(s) to the weights, as networkx does")
    return Network.build(
        names, tails, heads, weights, directed=directed, attributes=attributes, notices=notices
    ).listed_as(names)
