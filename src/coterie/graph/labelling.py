"""The forms in which users give each node a label: of a community, of a block, or yes and no."""

from collections.abc import Hashable, Iterable, Mapping, MappingView, Sequence, Set
from typing import Any

from coterie.errors import InputError, listing
from coterie.graph.libraries import is_from, is_pandas
from coterie.graph.network import Network


def is_group(item: object) -> bool:
    """Whether an item of a list is a community. If not, it is the label of a node."""
    return isinstance(item, Iterable) and not isinstance(item, str | bytes)


def items_of(given: Any) -> list[Any]:
    """The items as Python values, with None for a masked one."""
    return given.tolist() if getattr(given, "ndim", 0) else list(given)


def labels_or_groups(network: Network, given: Any, what: str) -> dict[Hashable, Any] | list[Any]:
    """A dict from node to label, or a list of groups of nodes: whichever ``given`` stands for."""
    if isinstance(given, Mapping):
        return dict(given)
    if is_from("igraph", given, "Dendrogram"):
        raise InputError(f"{what} is a dendrogram; cut it with as_clustering()")
    if is_from("igraph", given, "Clustering") or is_from("igraph", given, "Cover"):
        nodes = _nodes_of_vertices(network, given, what)
        return [[nodes[vertex] for vertex in cluster] for cluster in given]
    if is_pandas(given, "DataFrame"):
        if given.shape[1] != 1:
            raise InputError(
                f"{what} is a table of {given.shape[1]} columns; give one, indexed by node, "
                "as in table.set_index('node')['community']"
            )
        given = given.iloc[:, 0]
    if is_group(given) and getattr(given, "ndim", None) != 0:
        items = items_of(given)
        if all(map(is_group, items)):
            return items
        if not (any(map(is_group, items)) or isinstance(given, Set | MappingView)):
            return by_node(network, given, items, what)
    raise InputError(f"{what} must be a list of sets of nodes, or give each node a label")


def by_node(network: Network, given: Any, labels: list[Any], what: str) -> dict[Hashable, Any]:
    """The labels of a Series go by its index. Any others follow the nodes of the caller's graph."""
    if not is_pandas(given, "Series"):
        return dict(zip(_listed_nodes(network, len(labels), what), labels, strict=True))
    if not given.index.is_unique:
        repeated = given.index[given.index.duplicated()].unique().tolist()
        raise InputError(f"{what} repeats nodes: {listing(repeated, len(repeated))}")
    nodes = given.index.tolist()
    if not any(node in network.index for node in nodes):
        raise InputError(
            f"{what} is a Series, which goes by its index, and that has no node of the graph "
            f"({listing(nodes, len(nodes))}); to go by position, give its to_numpy()"
        )
    return dict(zip(nodes, labels, strict=True))


def _listed_nodes(network: Network, count: int, what: str) -> Sequence[Hashable]:
    if count != network.n:
        raise InputError(
            f"{what} lists {count:,} labels, and the graph has {network.n:,} nodes; "
            "give one for each node, or sets of nodes"
        )
    if len(network.listed) != count:
        raise InputError(
            f"an edge table has no order of nodes for {what} to follow; "
            "give a dict, or a Series indexed by node"
        )
    return network.listed


def _nodes_of_vertices(network: Network, clustering: Any, what: str) -> Sequence[Hashable]:
    """The node that each vertex id of an igraph clustering stands for.

    Its graph may be a copy of ours that names the nodes, has them as ids, or keeps their order.
    The edges tell which. If they do not, as when it is another graph, that is the order of trust.
    """
    graph = getattr(clustering, "graph", None)
    if graph is None:
        return _listed_nodes(network, clustering.n, what)
    readings = [graph.vs[a] for a in ("name", "_nx_name") if a in graph.vs.attributes()]
    if "_nx_name" in network.attributes and "name" not in graph.vs.attributes():
        readings = []  # ours is such a copy too, so its nodes are the ids
    readings += [range(graph.vcount()), network.listed]
    ours = set(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    for nodes in readings:
        at = [network.index.get(node) for node in nodes]
        if len(at) == graph.vcount() and set(at) == set(range(network.n)):
            theirs = {(at[u], at[v]) for u, v in graph.get_edgelist()}
            if all((u, v) in theirs or (v, u) in theirs for u, v in ours):
                return nodes
    return readings[0]
