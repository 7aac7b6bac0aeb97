"""GraphML. networkx refuses mixed graphs, and expands entities."""

from xml.etree.ElementTree import Element

from coterie.errors import InputError
from coterie.io.formats.declared import DeclaredGraph, truth
from coterie.io.formats.xml_tree import Keys, edge_of, is_directed, line_of, top_graph
from coterie.io.records import Records
from coterie.io.source import Source


def read(source: Source) -> Records:
    root, top = top_graph(source, "graphml")
    keys = root.findall("key")
    node_keys, edge_keys = (
        Keys((k for k in keys if k.get("for", "all") in (kind, "all")), "attr.name", "attr.type")
        for kind in ("node", "edge")
    )
    directed = is_directed(top, "edgedefault", False)
    for hyperedge in top.iter("hyperedge"):
        raise InputError(f"line {line_of(hyperedge)}: hyperedges are not supported")
    if top.find("node/graph") is not None:
        source.note("flattened the graphs nested in nodes")
    graph = DeclaredGraph(source)
    for node in top.iter("node"):
        graph.add_node(node.get("id"), node_keys.values(_data(node)), f"line {line_of(node)}")
    for edge in top.iter("edge"):
        arc = truth(edge.get("directed", directed), f"line {line_of(edge)}: directed")
        graph.edges.append(edge_of(edge, edge_keys.values(_data(edge)), arc))
    return graph.records(directed)


def _data(element: Element) -> dict[str, str]:
    """Text only: yEd keeps whole drawings in its data elements."""
    return {d.get("key", ""): d.text for d in element.findall("data") if d.text and not len(d)}
