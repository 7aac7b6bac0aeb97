"""Files that say something about each node: node tables and Pajek's .clu."""

import re

from coterie.errors import InputError, listing
from coterie.graph.network import Network
from coterie.io.formats.pajek import read_clu
from coterie.io.records import VERTEX
from coterie.io.source import Source
from coterie.io.tables.header import MOST_TITLE_ROWS
from coterie.io.tables.headings import find_column, key
from coterie.io.tables.numerals import is_count, is_number
from coterie.io.tables.table import SPACE, Row, Table

_NODE_COLUMNS = ("id", "node", "nodeid", "vertex", "vertexid", "name", "nodename", "label")
_GROUP_COLUMNS = (
    *("community", "communityid", "modularityclass", "cluster", "clusterid", "partition"),
    *("membership", "module", "block", "group", "class"),
)


def node_columns(source: Source, ids: list[str], ordered: bool) -> dict[str, dict[str, str]]:
    """Attribute -> node -> value, for a table that is joined to a graph with these nodes."""
    if is_clu(source, set(ids)):
        return {
            source.path.stem: dict(
                _in_order(ids if ordered else _by_number(ids, source), read_clu(source))
            )
        }
    table = NodeTable(Table(source), set(ids))
    nodes = [table.node(row) for row in table.rows]
    if not set(nodes) & set(ids):
        raise InputError("none of its nodes is in the graph")
    if len(set(nodes)) < len(nodes):
        source.note("some nodes are listed twice: their last rows count")
    titles = table.header or ["id", source.path.stem, *map(str, range(3, table.width + 1))]
    columns = {titles[i]: dict(table.pairs(str(i + 1), by_number=True)) for i in table.others}
    return {"id": {node: node for node in nodes}} | columns


class NodeTable:
    """Rows that each name a node, under a header or not."""

    def __init__(self, table: Table, known: set[str]) -> None:
        self.source = table.source
        top = _header_position(table.sample, known)
        above = None if top is None else table.sample[top]
        table.hashtags = above is not None and table.delimiter != SPACE
        self.header = above.cells if above else []
        self.rows = list(table.rows(above))
        if not self.rows:
            raise InputError("the file lists no node")
        short = all(len(row.cells) == len(self.header) + 1 for row in self.rows) and self.header
        if short and (key(short[0]) not in _NODE_COLUMNS or _cell(self.rows[0], 1) in known):
            self.header = ["", *self.header]  # R leaves its row names without a heading
        if above and (top or key(above.cells[0]) not in _NODE_COLUMNS):
            self.source.note(f"took line {above.line} for the header")
        self.width = len(self.header) or max(len(row.cells) for row in self.rows)
        keys = [key(name) for name in self.header]
        named = [keys.index(name) for name in _NODE_COLUMNS if name in keys] or [0]
        self._nodes = max(named, key=lambda i: len({_cell(row, i) for row in self.rows} & known))
        self.others = [i for i in range(self.width) if i != self._nodes]

    def node(self, row: Row) -> str:
        if len(row.cells) > self.width:
            raise InputError(
                f"line {row.line} has more cells than the header; quote names with a delimiter"
            )
        if not (name := _cell(row, self._nodes)):
            raise InputError(f"line {row.line} names no node")
        return name

    def pairs(self, column: str | None, by_number: bool = False) -> list[tuple[str, str]]:
        """Each node that has a value in the column, with that value."""
        if column is None:
            i = self._default_column()
        else:
            i = find_column(column, [] if by_number else self.header, self.width, "the node table")
        return [(self.node(row), _cell(row, i)) for row in self.rows if _cell(row, i)]

    def _default_column(self) -> int:
        keys = {key(self.header[i]): i for i in self.others} if self.header else {}
        if named := [keys[name] for name in _GROUP_COLUMNS if name in keys]:
            return named[0]
        rest = [i for name, i in keys.items() if name and name not in _NODE_COLUMNS] or self.others
        if len(rest) == 1:
            return rest[0]
        if not rest:
            raise InputError("the table has only one column; it needs a node and a value")
        titles = listing((self.header[i] if self.header else i + 1 for i in rest), len(rest))
        raise InputError(
            f"any of the columns {titles} could hold the groups; keep one, or join the table "
            "with --node-table and name the column"
        )


def _cell(row: Row, i: int) -> str:
    return row.cells[i] if i < len(row.cells) else ""


def _header_position(rows: list[Row], known: set[str]) -> int | None:
    """A row with the usual column names, or with words that are not nodes above numbers."""
    for i, row in enumerate(rows[:MOST_TITLE_ROWS]):
        keys = set(map(key, row.cells))
        if keys & set(_NODE_COLUMNS) and keys & set(_GROUP_COLUMNS):
            if not known.issuperset(row.cells) or row.cells == ["node", "community"]:
                return i
        elif i == 0 and not row.cells[0]:  # as pandas writes an index
            return i
        elif known.intersection(row.cells):
            break
        elif key(row.cells[0]) in _NODE_COLUMNS:
            return i
    if len(rows) > 1 and not any(cell in known or is_number(cell) for cell in rows[0].cells):
        below = [row.cells for row in rows[1:]]
        if all(len(cells) <= len(rows[0].cells) for cells in below) and len(rows[0].cells) > 1:
            last = rows[0].cells[-1]
            return None if any(cells[-1] == last for cells in below) else 0
    return None


def is_clu(source: Source, known: set[str]) -> bool:
    """One number for each node. Without the *Vertices line, they must not be the nodes' names."""
    if re.search(r"^\s*\*vertices\b", source.text[:10_000], re.IGNORECASE | re.MULTILINE):
        return True
    lines = [text for _, text in source.lines() if text and text[0] not in "#%"]
    numbers = len(lines) == len(known) and all(map(is_number, lines)) and "," not in "".join(lines)
    return numbers and (source.suffix == ".clu" or set(lines) != known)


def clu_pairs(source: Source, network: Network) -> list[tuple[str, str]]:
    """Pair the values with the nodes by the vertex numbers of the graph's file."""
    numbers = network.attributes.get(VERTEX, {})
    if len(numbers) == network.n and all(isinstance(n, int) for n in numbers.values()):
        nodes = [
            network.texts[network.index[node]] for node in sorted(numbers, key=numbers.__getitem__)
        ]
    else:
        nodes = _by_number(network.texts, source)
    return _in_order(nodes, read_clu(source))


def _by_number(nodes: list[str], source: Source) -> list[str]:
    if not all(map(is_count, nodes)):
        raise InputError("it lists nodes by number, and the graph's file does not number them")
    source.note("matched the values to the nodes in numerical order")
    return sorted(nodes, key=int)


def _in_order(nodes: list[str], values: list[str]) -> list[tuple[str, str]]:
    if len(values) != len(nodes):
        raise InputError(f"it has {len(values):,} values, and the graph has {len(nodes):,} nodes")
    return list(zip(nodes, values, strict=True))
