"""Files that group the nodes: partitions, and the blocks of a null model."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

from coterie.errors import InputError, listing
from coterie.graph.network import Network
from coterie.io.formats import parse
from coterie.io.source import FilePath, Source, opened_aloud, parse_json, shown
from coterie.io.tables.labels import one_spelling
from coterie.io.tables.nodes import NodeTable, clu_pairs, is_clu
from coterie.io.tables.numerals import is_missing
from coterie.io.tables.table import Table
from coterie.results.result import FORMAT_VERSION, check_version

#: Each group's label, and its nodes as the file names them.
Groups = dict[str, list[str]]


def read_partition(
    path: FilePath, network: Network, *, encoding: str | None = None
) -> list[list[Hashable]]:
    """The communities in a file. Repeated and unknown nodes are kept, for the caller to name."""
    return list(read_groups(path, network, encoding=encoding).values())


def read_groups(
    path: FilePath, network: Network, *, encoding: str | None = None
) -> dict[str, list[Hashable]]:
    """The same under the file's own labels, or under 1, 2, ... if it has none."""
    names = network.by_text
    with opened_aloud(path, encoding) as source:
        groups = _unless_table(source, network)
        if groups is None:
            groups = _table_groups(Table(source), set(names))
        groups = _settle_labels(groups, source)
    return {label: [names.get(v, v) for v in nodes] for label, nodes in groups.items() if nodes}


def read_node_table(
    path: FilePath, network: Network, column: str | None = None, *, encoding: str | None = None
) -> dict[Hashable, str]:
    """One column of a node table, by name or number from 1. Nodes with a blank are left out."""
    names = network.by_text
    values: dict[Hashable, str] = {}
    with opened_aloud(path, encoding) as source:
        groups = _unless_table(source, network)
        if groups is None:
            groups = _grouped(NodeTable(Table(source), set(names)).pairs(column))
        groups = _settle_labels(groups, source)
        pairs = [(node, label) for label, nodes in groups.items() for node in nodes]
        for node, value in pairs:
            if node in names and values.setdefault(names[node], value) != value:
                raise InputError(f"node {shown(node)} is listed twice, with different values")
        strangers = [node for node, _ in pairs if node not in names]
        if strangers and not values:
            raise InputError(f"none of its nodes, such as {shown(strangers[0])}, is in the graph")
        if strangers:
            source.note(f"ignored nodes not in the graph: {listing(strangers, len(strangers))}")
    return values


def _unless_table(source: Source, network: Network) -> Groups | None:
    if source.suffix == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*[\[\]])', source.text):
        return _json_groups(parse_json(source.text, parse_float=str))
    if re.match(r"\s*<(\?xml|graphml|gexf)\b", source.text):
        return _graph_groups(source)
    if is_clu(source, set(network.texts)):
        return _grouped(clu_pairs(source, network))
    return None


def _table_groups(table: Table, known: set[str]) -> Groups:
    """Two cells in each row are a node and its community, unless they pair up all the nodes."""
    nodes = NodeTable(table, known)
    rows = [[cell for cell in row.cells if cell] for row in nodes.rows]
    cells = [cell for row in rows for cell in row]
    in_pairs = 2 * sum(len(row) == 2 for row in rows) > len(rows) and nodes.width == 2
    once_each = len(set(cells)) == len(cells) and known.issuperset(cells)
    labelled = nodes.header or (in_pairs and not once_each)
    return _grouped(nodes.pairs(None)) if labelled else _numbered(rows)


def _json_groups(data: Any) -> Groups:
    """From a stored result, lists of nodes, or an object that maps nodes to communities."""

    def names(values: Iterable[Any]) -> list[str]:
        if not all(isinstance(value, str | int) for value in values):
            raise InputError("nodes and communities in JSON must be strings or numbers")
        return [str(value) for value in values]

    if isinstance(data, dict) and isinstance(data.get("communities"), list):
        if "format_version" in data:
            check_version(data, "result", FORMAT_VERSION)
        data = data["communities"]
    if isinstance(data, dict):
        if all(isinstance(value, list) for value in data.values()):
            return {label: names(members) for label, members in data.items()}
        return _grouped(zip(data, names(data.values()), strict=True))
    if not isinstance(data, list) or not all(isinstance(members, list) for members in data):
        raise InputError("the JSON must be a result, lists of nodes, or a map from node to group")
    return _numbered(map(names, data))


def _graph_groups(source: Source) -> Groups:
    """From the node attribute ``community`` of GraphML or GEXF."""
    records = parse(source)
    if "community" not in records.attributes:
        raise InputError("this is a graph file, and its nodes have no attribute 'community'")
    labels = records.attributes["community"]
    return _grouped((records.ids[node], str(label)) for node, label in labels.items())


def _settle_labels(groups: Groups, source: Source) -> Groups:
    same, settled = one_spelling(groups, source), Groups()
    for label, nodes in groups.items():
        settled.setdefault(same.get(label, label), []).extend(nodes)
        if is_missing(label):
            source.note(f"took {shown(label)} for the name of a group, not for a missing value")
    return settled


def _numbered(groups: Iterable[list[str]]) -> Groups:
    return {str(number): nodes for number, nodes in enumerate(groups, 1)}


def _grouped(pairs: Iterable[tuple[str, str]]) -> Groups:
    groups: Groups = {}
    for node, label in pairs:
        groups.setdefault(label, []).append(node)
    return groups
