"""GEXF. networkx refuses its old versions and mixed graphs, and expands entities."""

from typing import Any
from xml.etree.ElementTree import Element

from coterie.io.formats.declared import DeclaredGraph
from coterie.io.formats.xml_tree import Keys, edge_of, is_directed, line_of, top_graph
from coterie.io.records import Records
from coterie.io.source import Source


def read(source: Source) -> Records:
    root, top = top_graph(source, "gexf")
    node_keys, edge_keys = (
        Keys(top.findall(f"attributes[@class='{kind}']/attribute"), "title", "type")
        for kind in ("node", "edge")
    )
    first_version = "gephi.org" in root.get("xmlns", "")  # whose edges were arcs by default
    directed = is_directed(top, "defaultedgetype", first_version)
    if first_version and "defaultedgetype" not in top.attrib and source.options.directed is None:
        source.note("read as directed, the default of GEXF 1.0; see --undirected")
    if top.get("mode") == "dynamic":
        source.note("ignored the times of a dynamic graph")
    graph = DeclaredGraph(source)
    for node in top.iter("node"):
        attributes = node_keys.values(_attvalues(node)) | _own(node, "label")
        graph.add_node(node.get("id"), attributes, f"line {line_of(node)}")
    for edge in top.iter("edge"):
        attributes = _own(edge, "weight") | edge_keys.values(_attvalues(edge))
        attributes.pop("networkx_key", None)
        graph.edges.append(edge_of(edge, attributes, is_directed(edge, "type", directed)))
    return graph.records(directed)


def _attvalues(element: Element) -> dict[str, str]:
    values = (value for group in element.findall("attvalues") for value in group)
    return {v.get("for") or v.get("id", ""): v.get("value", "") for v in values}


def _own(element: Element, name: str) -> dict[str, Any]:
    return {name: element.get(name)} if name in element.attrib else {}
