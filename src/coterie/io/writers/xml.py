"""A graph and its communities as GraphML or GEXF, for Gephi."""

import io
import re
from collections.abc import Callable, Collection, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from coterie.graph.network import Network

if TYPE_CHECKING:
    import networkx as nx

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: As Python and XML Schema spell them. networkx knows that for GEXF only.
_NOT_FINITE = {b"inf": b"INF", b"-inf": b"-INF", b"nan": b"NaN"}
#: Attributes to which networkx's GEXF writer gives a meaning of its own.
_RESERVED = ("id", "pid", "start", "end", "viz", "parents", "spells", "slices")


def graphml_text(network: Network, communities: Sequence[int]) -> bytes:
    from networkx import write_graphml_xml

    text = _written(write_graphml_xml, _annotated(network, communities))
    for key in re.findall(rb'<key id="(\w+)"[^>]* attr.type="double"', text):
        for python, schema in _NOT_FINITE.items():
            data = b'<data key="%b">%%b<' % key
            text = text.replace(data % python, data % schema)
    return text


def gexf_text(network: Network, communities: Sequence[int]) -> bytes:
    from networkx import write_gexf

    return _written(write_gexf, _annotated(network, communities))


def _written(write: Callable[..., None], graph: "nx.Graph") -> bytes:
    stream = io.BytesIO()
    write(graph, stream)
    return stream.getvalue()


def _annotated(network: Network, communities: Sequence[int]) -> "nx.Graph":
    """The graph with only such names and values as XML can hold. There may be no communities."""
    import networkx as nx

    graph = nx.DiGraph() if network.directed else nx.Graph()
    names = [_text(name) for name in network.texts]
    graph.add_nodes_from(names)
    for attribute, values in network.attributes.items():
        title = f"node_{attribute}" if attribute in (*_RESERVED, "community") else _text(attribute)
        convert = _text if attribute == "label" else _kind(values.values())
        for node, value in values.items():
            graph.nodes[names[network.index[node]]][title] = convert(value)
    nx.set_node_attributes(graph, dict(zip(names, communities, strict=False)), "community")
    for u, v, w in zip(network.tails, network.heads, network.own_weights.tolist(), strict=True):
        graph.add_edge(names[u], names[v], **({"weight": w} if network.weighted else {}))
    return graph


def _kind(values: Collection[Any]) -> Callable[[Any], Any]:
    """XML Schema's long or double, if one holds all the values exactly, and else text."""
    numbers = [v for v in values if isinstance(v, Integral | float | np.floating)]
    if len(numbers) < len(values) or any(isinstance(value, bool) for value in values):
        return _text
    whole = [int(value) for value in numbers if isinstance(value, Integral)]
    if len(whole) == len(values):
        return int if all(-(2**63) <= value < 2**63 for value in whole) else _text
    return float if all(abs(value) <= 2**53 for value in whole) else _text


def _text(value: object) -> str:
    """Characters that XML forbids are spelled out, as in Python."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))
