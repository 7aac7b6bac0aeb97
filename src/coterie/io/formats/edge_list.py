"""Edge lists: plain, SNAP, KONECT, networkx's, and CSV or TSV edge tables such as Gephi's."""

import ast
import re
from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from coterie.errors import InputError
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.layout import Layout, find_layout
from coterie.io.tables.numbering import Numbering
from coterie.io.tables.numerals import WeightReader
from coterie.io.tables.table import SPACE, Block, Table
from coterie.results.result import check_version

FORMAT_VERSION = 1

#: The first line of our own edge lists. Nothing about them needs guessing.
SIGNATURE = re.compile(r"# coterie edge list, format_version (\d{1,9})\s")


def read(source: Source) -> Records:
    if ours := SIGNATURE.match(source.text):
        check_version({"format_version": int(ours[1])}, "edge list", FORMAT_VERSION)
    table = Table(source, SPACE if ours else None)
    layout = find_layout(table, may_have_header=not ours)
    table.hashtags = bool(layout.above) and table.delimiter != SPACE and not source.options.comments
    table.doubtful_comment = None
    edges = _Collector(source, layout)
    width = layout.width
    most = None if source.options.unweighted and table.delimiter != SPACE else width
    for block in table.blocks(layout.above, width, most if layout.header else max(width, 3)):
        edges.add(block)
    records = edges.records(declared_direction(table.preamble))
    if not ours:
        _check_lone_nodes(edges, records, source)
        _note_doubts(table, edges, records)
    if table.preamble and re.match(r"bip\s", table.preamble[0]):
        _separate_sides(records, source)
    return records


def declared_direction(comments: list[str]) -> bool | None:
    """What our header, KONECT's or SNAP's says. SNAP calls some symmetric lists directed."""
    text = "\n".join(comments).lower()
    if re.search(r"^directed *[:=] *(true|yes|1)\b|\Aasym\s", text, re.MULTILINE):
        return True
    return None if re.search(r"^directed graph", text, re.MULTILINE) else False


class _Collector:
    """Turns blocks of cells into arrays, numbering the nodes as they come."""

    def __init__(self, source: Source, layout: Layout) -> None:
        self.source, self.layout = source, layout
        self._number = Numbering()
        self.first_line = 0
        self.lone: dict[str, int] = {}  # name -> line
        self._read_weights = WeightReader(source)
        self._weighted, self._unweighted_line = False, 0
        self._ends = [np.empty((2, 0), np.int32)]
        self._weights = [np.empty(0)]
        self._kinds = [np.empty(0, np.int8)]

    def add(self, block: Block) -> None:
        layout = self.layout
        tails, heads = block.columns[layout.tail], block.columns[layout.head]
        if "" in tails or "" in heads or (layout.header and layout.header[layout.tail] in tails):
            keep = list(self._sift(block))
            kept = [list(compress(column, keep)) for column in block.columns]
            block = Block(list(compress(block.lines, keep)), kept)
        lines, columns = block
        self.first_line = self.first_line or next(iter(lines), 0)
        ends = [self._number(columns[i]) for i in (layout.tail, layout.head)]
        self._ends.append(np.stack(ends))
        if layout.weight is not None and lines:
            self._weights.append(self._weigh(block, layout.weight))
        if layout.kind is not None:
            self._kinds.append(np.fromiter(map(_kind, columns[layout.kind], lines), np.int8))

    def records(self, directed: bool | None) -> Records:
        tails, heads = np.concatenate(self._ends, axis=1)
        self._number(list(self.lone))
        records = Records(self._number.names, tails, heads, directed=directed, ordered=False)
        if self._weighted:
            records.weights = np.concatenate(self._weights)
        if ((kinds := np.concatenate(self._kinds)) > 0).any():
            records.directed, records.two_way = True, kinds < 0
        return records

    def _sift(self, block: Block) -> Iterator[bool]:
        """Whether each row is an edge, rather than a lone node or the header once more."""
        layout = self.layout
        for line, *cells in zip(block.lines, *block.columns, strict=True):
            tail, head = cells[layout.tail], cells[layout.head]
            if cells == layout.header:
                self.source.note("skipped lines that repeat the header")
            elif tail and not head and (layout.weight is None or sum(map(bool, cells)) == 1):
                self.lone.setdefault(tail, line)
            elif not (tail and head):
                raise InputError(f"line {line}: an edge needs two nodes, and one is blank")
            yield bool(tail and head) and cells != layout.header

    def _weigh(self, block: Block, column: int) -> NDArray[np.float64]:
        cells = list(block.columns[column]) if column < len(block.columns) else []
        if next(filter(None, cells), "").startswith("{"):
            name = self.source.options.weight or "weight"
            cells = [_attribute(c, name, line) for c, line in zip(cells, block.lines, strict=True)]
        if filled := any(cells):
            self._weighted = True
        else:
            self._unweighted_line = self._unweighted_line or block.lines[0]
        if self._weighted and self._unweighted_line:
            self._read_weights.note_blank(self._unweighted_line)
        return self._read_weights(cells, block.lines) if filled else np.ones(len(block.lines))


def _kind(cell: str, line: int) -> int:
    kinds = {"directed": 1, "undirected": -1, "": 0}
    if cell.lower() not in kinds:
        raise InputError(f"line {line}: the type {shown(cell)} is not Directed or Undirected")
    return kinds[cell.lower()]


def _attribute(cell: str, name: str, line: int) -> str:
    """One entry of the dictionary that networkx writes after an edge."""
    try:
        plain = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", cell)  # np.float64(2.5)
        return str(ast.literal_eval(plain or "{}").get(name, ""))
    except (ValueError, TypeError, SyntaxError, AttributeError, RecursionError, MemoryError):
        raise InputError(
            f"line {line}: cannot read the attributes {shown(cell)}; --unweighted ignores them"
        ) from None


def _check_lone_nodes(edges: _Collector, records: Records, source: Source) -> None:
    """A line with one name may be an edge that is split in another way."""
    if not edges.lone:
        return
    first = min(edges.lone.values())
    if not edges.first_line:
        raise InputError(f"line {first} has one name, and no line has two; see --delimiter")
    nodes = set(records.ids) if source.options.delimiter is None else set()
    for name, line in edges.lone.items():
        parts = re.split(r"[\s,;|]+", name, maxsplit=2)
        if len(parts) > 1 and nodes.issuperset(parts[:2]):
            raise InputError(
                f"line {line}: {shown(name)} may be one node, or an edge with another delimiter; "
                "give --delimiter"
            )
    source.note(f"read {len(edges.lone):,} line(s) with one name as nodes, from line {first}")


def _note_doubts(table: Table, edges: _Collector, records: Records) -> None:
    source = table.source
    if table.first_tall_row:
        source.note(f"line {table.first_tall_row}: read a quoted cell that has a line break in it")
    if table.doubtful_comment and source.options.comments is None:
        source.note(
            f"took line {table.doubtful_comment} and any like it for comments; "
            "--no-comments reads them as edges"
        )
    if source.options.header is None and not edges.layout.above:
        _note_doubtful_first_line(records, edges.first_line, source)


def _note_doubtful_first_line(records: Records, line: int, source: Source) -> None:
    """It may be a header of unusual names, or give the numbers of nodes and edges."""
    ends = np.stack([records.tails, records.heads])
    if ends.shape[1] < 3:
        return
    first, second = (records.ids[i] for i in ends[:, 0])
    strangers = [not (ends[:, 1:] == node).any() for node in ends[:, 0]]
    if all(strangers) and not (first.isdigit() or second.isdigit()):
        doubt = f"{shown(first)} and {shown(second)} occur nowhere else"
    elif any(strangers) and second == str(ends.shape[1] - 1):
        if first != str(len(records.ids) - len(set(ends[strangers, 0]))):
            return
        doubt = "it matches the numbers of nodes and edges"
    else:
        return
    source.note(f"read line {line} as an edge, though {doubt}; --header makes it a header")


def _separate_sides(records: Records, source: Source) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    left, tails = np.unique(np.asarray(records.tails), return_inverse=True)
    right, heads = np.unique(np.asarray(records.heads), return_inverse=True)
    records.ids = [f"L{records.ids[i]}" for i in left] + [f"R{records.ids[i]}" for i in right]
    records.tails, records.heads = tails, heads + len(left)
    source.note("the graph is bipartite: named the two sides L1, L2, ... and R1, R2, ...")
