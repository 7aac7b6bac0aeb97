"""GML. networkx refuses real files that have no labels or repeat an edge."""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from coterie.errors import InputError
from coterie.io.formats.declared import DeclaredGraph, Edge, truth
from coterie.io.records import Records
from coterie.io.source import MOST_NESTING, Source, shown
from coterie.io.tables.numerals import typed

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    key: str
    value: "str | list[_Entry]"  # a string keeps its quotes
    line: int


def read(source: Source) -> Records:
    graphs = list(_lists(_parse(source.text), "graph"))
    if not graphs:
        raise InputError("the GML has no graph [ ... ]")
    entries, line = graphs[source.pick_layer([""] * len(graphs), "graphs")]
    directed = truth(_fields(entries).get("directed", 0), f"line {line}: directed")
    graph = DeclaredGraph(source)
    for node, line in _lists(entries, "node"):
        fields = _fields(node, typed_too=True)
        graph.add_node(fields.pop("id", None), fields, f"line {line}")
    for edge, line in _lists(entries, "edge"):
        fields = _fields(edge)
        ends = fields.pop("source", None), fields.pop("target", None)
        fields.pop("id", None)
        arc = truth(fields.pop("directed", directed), f"line {line}: directed")
        graph.edges.append(Edge(*ends, fields, arc, line))
    return graph.records(directed, named_by="label")


def _parse(text: str) -> list[_Entry]:
    top: list[_Entry] = []
    open_lists = [(top, 1)]
    key, line = None, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "\n#":
            line += token == "\n"
        elif key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token == "]":
            raise InputError(f"line {line}: {shown(token)} is out of place in GML")
        elif token == "[":
            if len(open_lists) > MOST_NESTING:
                raise InputError(f"line {line}: lists are nested more than {MOST_NESTING} deep")
            inner: list[_Entry] = []
            open_lists[-1][0].append(_Entry(key, inner, line))
            open_lists.append((inner, line))
            key = None
        elif token.count('"') == 1:
            raise InputError(f"line {line}: a quote is never closed")
        else:
            open_lists[-1][0].append(_Entry(key, token, line))
            key, line = None, line + token.count("\n")
    if len(open_lists) > 1:
        raise InputError(f"line {open_lists[-1][1]}: a [ is never closed; is the file cut short?")
    return top


def _lists(entries: list[_Entry], key: str) -> Iterator[tuple[list[_Entry], int]]:
    for entry in entries:
        if entry.key.lower() == key:
            if isinstance(entry.value, str):
                raise InputError(f"line {entry.line}: {entry.key} must be followed by [")
            yield entry.value, entry.line


def _fields(entries: list[_Entry], typed_too: bool = False) -> dict[str, Any]:
    """The plain values of a list: text, or with ``typed_too`` numbers where they name nothing."""
    fields: dict[str, Any] = {}
    for key, value, _ in entries:
        if isinstance(value, str):
            naming = key.lower() in ("id", "label")
            standard = naming or key.lower() in ("source", "target", "directed")
            quoted = value[0] == '"'
            text = _ENTITY.sub(lambda e: html.unescape(e[0]), value[1:-1]) if quoted else value
            keep_text = quoted or naming or not typed_too
            fields[key.lower() if standard else key] = text if keep_text else typed(text)
    return fields
