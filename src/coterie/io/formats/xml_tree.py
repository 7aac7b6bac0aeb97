"""What GraphML and GEXF share: a tree that knows its lines, and declared attributes."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from coterie.errors import InputError
from coterie.io.formats.declared import Edge
from coterie.io.source import MOST_NESTING, Source, shown
from coterie.io.tables.numerals import typed

_LINE = " line"  # the attribute in which an element keeps its line; no XML name has a space
_NUMERIC = ("int", "integer", "long", "short", "float", "double")
_PLAIN_DOCTYPE = re.compile(r"<!DOCTYPE\s[^\[<>]*>")


class Keys:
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


def edge_of(element: Element, attributes: dict[str, Any], directed: bool) -> Edge:
    attributes.pop("id", None)
    return Edge(
        element.get("source"), element.get("target"), attributes, directed, line_of(element)
    )


def is_directed(element: Element, attribute: str, default: bool) -> bool:
    word = element.get(attribute, "").strip().lower()
    if word not in ("", "directed", "undirected", "mutual", "mixed"):
        raise InputError(f"line {line_of(element)}: unknown {attribute} {shown(word)}")
    return word == "directed" if word else default


def line_of(element: Element) -> int:
    return int(element.attrib[_LINE])


def top_graph(source: Source, kind: str) -> tuple[Element, Element]:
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
