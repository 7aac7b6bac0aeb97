"""Node-link JSON, as networkx, D3 and Cytoscape write it."""

from typing import Any

from coterie.errors import InputError
from coterie.io.formats import cytoscape
from coterie.io.formats.declared import DeclaredGraph, Edge, truth
from coterie.io.records import Records
from coterie.io.source import Source, parse_json, shown


def read(source: Source) -> Records:
    data = parse_json(source.text)
    wrapped = cytoscape.recognises(data)
    data = _object(cytoscape.as_node_link(data) if wrapped else data, "the JSON")
    if "nodes" not in data and isinstance(data.get("graph"), dict) and "communities" not in data:
        data = _object(data["graph"], "the graph")
    links = data.get("links") or data.get("edges", data.get("links"))
    nodes = data.get("nodes") or []
    if not isinstance(links, list) or not isinstance(nodes, list):
        hint = "; this looks like a result, not a graph" if "communities" in data else ""
        raise InputError(f"node-link JSON needs the lists 'nodes' and 'edges' (or 'links'){hint}")
    directed = truth(data.get("directed", False), "'directed'")
    graph, ids = DeclaredGraph(source, place="edge"), []
    for number, node in enumerate(nodes, 1):
        fields = _object(node if isinstance(node, dict) else {"id": node}, f"node {number}")
        ids.append(fields.pop("id", fields.get("name", number - 1)))
        graph.add_node(_name(ids[-1]), _plain(fields), f"node {number}")
    edges = [_link(link, number) for number, link in enumerate(links, 1)]
    by_position = _by_position(ids, [edge.get(end) for edge in edges for end in _ENDS], source)
    for number, fields in enumerate(edges, 1):
        ends = [fields.pop(end, None) for end in _ENDS]
        tail, head = (_name(ids[end] if by_position else end) for end in ends)
        attributes = {name: value for name, value in fields.items() if name not in ("id", "key")}
        graph.edges.append(Edge(tail, head, attributes, directed, number))
    return graph.records(directed, "name" if wrapped else "id")


_ENDS = ("source", "target")
_STANDARD = (*_ENDS, "id", "name", "nodes", "links", "edges", "graph", "directed")


def _object(value: Any, what: str) -> dict[str, Any]:
    """An object without its nulls, and with the standard keys in lower case."""
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object {{...}}, not {shown(value)}")
    return {
        name.strip().lower() if name.strip().lower() in _STANDARD else name: item
        for name, item in value.items()
        if item is not None
    }


def _link(link: Any, number: int) -> dict[str, Any]:
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip((*_ENDS, "weight"), link, strict=False))
    fields = _object(link, f"edge {number}")
    if "source" not in fields and "from" in fields:
        fields["source"], fields["target"] = fields.pop("from"), fields.pop("to", None)
    return fields


def _plain(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if not isinstance(value, list | dict)}


def _name(value: Any) -> str | None:
    """``str`` of the node that networkx wrote: it turns a tuple into a list."""
    if isinstance(value, dict):  # D3 replaces each end by its node
        return _name(value.get("id", value.get("name")))
    if isinstance(value, list):
        return str(tuple(value))
    return None if value is None else str(value)


def _by_position(ids: list[Any], ends: list[Any], source: Source) -> bool:
    """Older D3 files give each end as a position in the list of nodes."""
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return False
    if {_name(node) for node in ids}.issuperset(map(str, ends)):
        return False
    source.note("read each source and target as a position in the list of nodes")
    return True
