"""GraphML and GEXF. networkx refuses old GEXF and mixed graphs, and expands entities."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from coterie.errors import InputError
from coterie.io.declared import DeclaredGraph, Edge, truth
from coterie.io.numerals import typed
from coterie.io.records import Records
from coterie.io.source import MOST_NESTING, Source, shown

_LINE = " line"  # the attribute in which an element keeps its line; no XML name has a space
_NUMERIC = ("int", "integer", "long", "short", "float", "double")
_PLAIN_DOCTYPE = re.compile(r"<!DOCTYPE\s[^\[<>]*>")


def read_graphml(source: Source) -> Records:
    root, top = _top_graph(source, "graphml")
    keys = root.findall("key")
    node_keys, edge_keys = (
        _Keys((k for k in keys if k.get("for", "all") in (kind, "all")), "attr.name", "attr.type")
        for kind in ("node", "edge")
    )
    directed = _is_directed(top, "edgedefault", False)
    for hyperedge in top.iter("hyperedge"):
        raise InputError(f"line {_line(hyperedge)}: hyperedges are not supported")
    if top.find("node/graph") is not None:
        source.note("flattened the graphs nested in nodes")
    graph = DeclaredGraph(source)
    for node in top.iter("node"):
        graph.add_node(node.get("id"), node_keys.values(_data(node)), f"line {_line(node)}")
    for edge in top.iter("edge"):
        arc = truth(edge.get("directed", directed), f"line {_line(edge)}: directed")
        graph.edges.append(_edge(edge, edge_keys.values(_data(edge)), arc))
    return graph.records(directed)


def read_gexf(source: Source) -> Records:
    root, top = _top_graph(source, "gexf")
    node_keys, edge_keys = (
        _Keys(top.findall(f"attributes[@class='{kind}']/attribute"), "title", "type")
        for kind in ("node", "edge")
    )
    first_version = "gephi.org" in root.get("xmlns", "")  # whose edges were arcs by default
    directed = _is_directed(top, "defaultedgetype", first_version)
    if first_version and "defaultedgetype" not in top.attrib and source.options.directed is None:
        source.note("read as directed, the default of GEXF 1.0; see --undirected")
    if top.get("mode") == "dynamic":
        source.note("ignored the times of a dynamic graph")
    graph = DeclaredGraph(source)
    for node in top.iter("node"):
        attributes = node_keys.values(_attvalues(node)) | _own(node, "label")
        graph.add_node(node.get("id"), attributes, f"line {_line(node)}")
    for edge in top.iter("edge"):
        attributes = _own(edge, "weight") | edge_keys.values(_attvalues(edge))
        attributes.pop("networkx_key", None)
        graph.edges.append(_edge(edge, attributes, _is_directed(edge, "type", directed)))
    return graph.records(directed)


class _Keys:
    """The declared attributes of the nodes, or of the edges."""

    def __init__(self, declarations: Iterable[Element], title: str, kind: str) -> None:
        self._titles: dict[str, str] = {}
        self._numeric: set[str] = set()
        self._defaults: dict[str, str] = {}
        for declaration in declarations:
            key = declaration.get("id", "")
            self._titles[key] = declaration.get(title, key)
            if declaration.get(kind) in _NUMERIC:
                self._numeric.add(key)
            if default := declaration.findtext("default"):
                self._defaults[key] = default

    def values(self, given: dict[str, str]) -> dict[str, Any]:
        return {
            self._titles.get(key, key): typed(text.strip()) if key in self._numeric else text
            for key, text in (self._defaults | given).items()
        }


def _data(element: Element) -> dict[str, str]:
    """Text only: yEd keeps whole drawings in its data elements."""
    return {d.get("key", ""): d.text for d in element.findall("data") if d.text and not len(d)}


def _attvalues(element: Element) -> dict[str, str]:
    values = (value for group in element.findall("attvalues") for value in group)
    return {v.get("for") or v.get("id", ""): v.get("value", "") for v in values}


def _own(element: Element, name: str) -> dict[str, Any]:
    return {name: element.get(name)} if name in element.attrib else {}


def _edge(element: Element, attributes: dict[str, Any], directed: bool) -> Edge:
    attributes.pop("id", None)
    return Edge(element.get("source"), element.get("target"), attributes, directed, _line(element))


def _is_directed(element: Element, attribute: str, default: bool) -> bool:
    word = element.get(attribute, "").strip().lower()
    if word not in ("", "directed", "undirected", "mutual", "mixed"):
        raise InputError(f"line {_line(element)}: unknown {attribute} {shown(word)}")
    return word == "directed" if word else default


def _line(element: Element) -> int:
    return int(element.attrib[_LINE])


def _top_graph(source: Source, kind: str) -> tuple[Element, Element]:
    root = _parse(source.text)
    graphs = root.findall("graph")
    if root.tag != kind or not graphs:
        raise InputError(f"expected a <graph> in <{kind}>; this XML starts with {shown(root.tag)}")
    return root, graphs[source.pick_layer([graph.get("id", "") for graph in graphs], "graphs")]


def _parse(text: str) -> Element:
    """The tree, without namespace prefixes. No DTD is read, so no entity can be declared."""
    parser, tree, depth = expat.ParserCreate(), TreeBuilder(), 0
    body = _PLAIN_DOCTYPE.sub(lambda found: "\n" * found[0].count("\n"), text.lstrip(), count=1)
    skipped = text.count("\n", 0, len(text) - len(text.lstrip()))

    def refuse(fault: str) -> InputError:
        return InputError(f"line {parser.CurrentLineNumber + skipped}: {fault}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MOST_NESTING:
            raise refuse(f"elements are nested more than {MOST_NESTING} deep")
        attributes[_LINE] = str(parser.CurrentLineNumber + skipped)
        tree.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(tag.rpartition(":")[2])

    def doctype(*_: object) -> None:
        raise refuse("XML entities and other declarations are not expanded; remove the DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = tree.data, doctype
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno + skipped}: not valid XML: {fault}") from None
    return tree.close()
