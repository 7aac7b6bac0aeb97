"""A graph and its communities as GraphML or GEXF, for Gephi."""

import io
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from coterie.graph.network import Network

if TYPE_CHECKING:
    import networkx as nx

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Attributes to which networkx's GEXF writer gives a meaning of its own.
_RESERVED = ("id", "pid", "start", "end", "viz", "parents", "spells", "slices")


def graphml_text(network: Network, communities: Sequence[int]) -> bytes:
    from networkx import write_graphml_xml

    return _written(write_graphml_xml, _annotated(network, communities))


def gexf_text(network: Network, communities: Sequence[int]) -> bytes:
    from networkx import write_gexf

    return _written(write_gexf, _annotated(network, communities))


def _written(write: Callable[..., None], graph: "nx.Graph") -> bytes:
    stream = io.BytesIO()
    write(graph, stream)
    return stream.getvalue()


def _annotated(network: Network, communities: Sequence[int]) -> "nx.Graph":
    """The graph with only such names and values as XML can hold."""
    import networkx as nx

    graph = nx.DiGraph() if network.directed else nx.Graph()
    names = [_text(name) for name in network.texts]
    graph.add_nodes_from(names)
    for attribute, values in network.attributes.items():
        title = f"node_{attribute}" if attribute in (*_RESERVED, "community") else _text(attribute)
        kinds = set(map(type, values.values()))
        plain = attribute != "label" and kinds in ({int}, {float}, {int, float})
        convert: Any = (float if float in kinds else int) if plain else _text
        for node, value in values.items():
            graph.nodes[names[network.index[node]]][title] = convert(value)
    nx.set_node_attributes(graph, dict(zip(names, communities, strict=True)), "community")
    for u, v, w in zip(network.tails, network.heads, network.weights.tolist(), strict=True):
        graph.add_edge(names[u], names[v], **({"weight": w} if network.weighted else {}))
    return graph


def _text(value: object) -> str:
    """Characters that XML forbids are spelled out, as in Python."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))
