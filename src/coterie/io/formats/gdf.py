"""GDF, from GUESS and Gephi: a table of nodes under "nodedef>", and of edges under "edgedef>"."""

import re
from typing import Any, NamedTuple

from coterie.errors import InputError
from coterie.io.formats.declared import DeclaredGraph, Edge, truth
from coterie.io.records import Records
from coterie.io.source import Source
from coterie.io.tables.numerals import typed

_CELL = re.compile(r"""\s*+(?:"((?:[^"]|"")*+)"\s*|'(.*?)'\s*|([^,]*))(,|$)""")
_NUMERIC = re.compile(r"\b((tiny|big)?int(eger)?|long|float|double)\b", re.IGNORECASE)


class _Column(NamedTuple):
    name: str
    numeric: bool
    default: str


def read(source: Source) -> Records:
    graph = DeclaredGraph(source)
    section, columns, edges = "", [], []
    for line, text in source.lines():
        if start := re.match(r"(node|edge)def\s*>(.*)", text, re.IGNORECASE):
            section, columns = start[1].lower(), list(map(_column, _cells(start[2])))
        elif text and (section or text[0] not in "#%"):
            cells = _cells(text)
            if any(cells[len(columns) :]):
                raise InputError(f"line {line} has more cells than its nodedef> or edgedef> names")
            if section == "node":
                graph.add_node(cells[0], _values(columns[1:], cells[1:]), f"line {line}")
            else:
                edges.append(_edge(columns, [*cells, ""], line))
    graph.edges = edges
    return graph.records(directed=False)


def _cells(text: str) -> list[str]:
    """Either kind of quote may protect a comma."""
    cells, at = [], 0
    while cell := _CELL.match(text, at):
        double, single, bare, comma = cell.groups()
        cells.append(double.replace('""', '"') if double else single or (bare or "").strip())
        if not comma:
            break
        at = cell.end()
    return cells


def _column(text: str) -> _Column:
    """As in "weight DOUBLE default 1"."""
    title, *default = re.split(r"(?i)\s+default\s+", text, maxsplit=1)
    name, kind = title.rsplit(maxsplit=1) if len(title.split()) > 1 else (title, "")
    return _Column(name, bool(_NUMERIC.search(kind)), "".join(default).strip("'\""))


def _values(columns: list[_Column], cells: list[str]) -> dict[str, Any]:
    given = zip(columns, cells + [""] * len(columns), strict=False)
    texts = ((column, cell or column.default) for column, cell in given)
    return {column.name: typed(text) if column.numeric else text for column, text in texts if text}


def _edge(columns: list[_Column], cells: list[str], line: int) -> Edge:
    values = _values(columns[2:], cells[2:])
    said = [values.pop(name) for name in list(values) if name.lower() == "directed"]
    directed = bool(said) and truth(said[0], f"line {line}: directed")
    return Edge(cells[0], cells[1], values, directed, line)
