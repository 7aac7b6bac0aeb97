"""Cytoscape's JSON (.cyjs), which wraps each node and edge of node-link JSON in ``data``."""

from typing import Any

from coterie.errors import InputError


def recognises(data: Any) -> bool:
    elements = data.get("elements", data) if isinstance(data, dict) else data
    if isinstance(elements, dict):
        elements = elements.get("nodes") or elements.get("edges")
    first = elements[0] if isinstance(elements, list) and elements else None
    wrapped = isinstance(first, dict) and isinstance(first.get("data"), dict)
    return wrapped and isinstance(first, dict) and not {"id", "source"} & set(first)


def as_node_link(data: Any) -> dict[str, Any]:
    """The elements come as lists of nodes and edges, or as one list of both."""
    elements = data.get("elements", data) if isinstance(data, dict) else data
    try:
        if isinstance(elements, dict):
            elements = [*elements.get("nodes", []), *elements.get("edges", [])]
        fields = [dict(element["data"]) for element in elements]
    except (TypeError, KeyError, ValueError):
        raise InputError("each element of Cytoscape JSON must be an object with 'data'") from None
    edges = [item for item in fields if "source" in item and "target" in item]
    nodes = [item for item in fields if not ("source" in item and "target" in item)]
    by_networkx = isinstance(data, dict) and "multigraph" in data
    for node in nodes if by_networkx else ():  # whose edges refer to the value, not to the id
        node["id"] = node.pop("value", node.get("id"))
    directed = isinstance(data, dict) and data.get("directed", False)
    return {"nodes": nodes, "edges": edges, "directed": directed}
