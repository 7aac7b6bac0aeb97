"""What GML, GraphML, GEXF and node-link JSON share: nodes and edges with ids and attributes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from coterie.errors import Caution, InputError, listing
from coterie.io.records import Records, Weights
from coterie.io.source import Source, shown
from coterie.io.tables.headings import WEIGHT_NAMES, key
from coterie.io.tables.numerals import WeightReader


class Edge(NamedTuple):
    tail: str | None
    head: str | None
    attributes: Mapping[str, Any]
    directed: bool
    line: int


class DeclaredGraph:
    """Collects a file's nodes and edges. ``place`` says what the numbers in messages count."""

    def __init__(self, source: Source, place: str = "line") -> None:
        self.source, self.place = source, place
        self.edges: list[Edge] = []
        self._index: dict[str, int] = {}
        self._attributes: dict[str, dict[int, Any]] = {}

    def add_node(self, node: str | None, attributes: Mapping[str, Any], where: str) -> None:
        if not node:
            raise InputError(f"{where}: a node has no id")
        if node in self._index:
            raise InputError(f"{where}: the node id {shown(node)} is used twice")
        self._index[node] = position = len(self._index)
        for attribute, value in attributes.items():
            self._attributes.setdefault(attribute, {})[position] = value

    def records(self, directed: bool, named_by: str = "id") -> Records:
        """``directed`` is what the file says of the whole graph; each edge has the last word."""
        declared = len(self._index)
        tails = [self._position(edge.tail, edge.line) for edge in self.edges]
        heads = [self._position(edge.head, edge.line) for edge in self.edges]
        ids = list(self._index)
        if declared and (added := ids[declared:]):
            self.source.note(f"added nodes that only edges name: {listing(added, len(added))}")
        arcs = np.array([edge.directed for edge in self.edges], bool)
        directed = bool(arcs.any()) if self.edges else directed
        two_way = ~arcs if directed else False
        weights = None if self.source.options.unweighted else self._weights()
        return Records(ids, tails, heads, weights, directed, two_way, self._attributes, named_by)

    def _position(self, node: str | None, line: int) -> int:
        if not node:
            raise InputError(f"{self.place} {line}: an edge lacks its source or its target")
        return self._index.setdefault(node, len(self._index))

    def _weights(self) -> Weights | None:
        present = sorted({name for edge in self.edges for name in edge.attributes})
        asked, known = self.source.options.weight, listing(present, len(present), most=8)
        wanted = WEIGHT_NAMES if asked is None else [key(asked)]
        matches = [name for word in wanted for name in present if key(name) == word]
        if not matches:
            if asked is not None:
                raise InputError(
                    f"--weight: edges have no {shown(asked)}, but {known or 'nothing'}"
                )
            if present:
                self.source.note(
                    Caution(f"ignored the edge attribute(s) {known}; --weight picks weights")
                )
            return None
        chosen = asked if asked in present else matches[0]
        self.source.understood["weights"] = f"attribute {shown(chosen)}"
        if asked is None and key(chosen) != "weight":
            self.source.note(f"took the edge attribute {shown(chosen)} for the weights")
        spellings = [chosen, *(name for name in matches if key(name) == key(chosen))]
        texts = [
            next(
                (str(e.attributes[name]).strip() for name in spellings if name in e.attributes), ""
            )
            for e in self.edges
        ]
        return WeightReader(self.source, self.place)(texts, [edge.line for edge in self.edges])


def truth(value: object, what: str) -> bool:
    """A yes or no, however it is spelled."""
    word = str(value).strip().lower()
    if word not in ("true", "1", "yes", "false", "0", "no"):
        raise InputError(f"{what} must be true or false, not {shown(value)}")
    return word in ("true", "1", "yes")
