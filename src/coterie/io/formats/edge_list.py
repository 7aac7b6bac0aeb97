"""Edge lists: plain, SNAP, KONECT, networkx's, and CSV or TSV edge tables such as Gephi's."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from coterie.errors import InputError
from coterie.io.records import Records, set_sides
from coterie.io.source import Source, shown
from coterie.io.tables.doubts import check_lone_nodes, note_doubts, overlooked_weights
from coterie.io.tables.layout import DIRECTIONS, Layout, find_layout, report
from coterie.io.tables.numbering import Numbering
from coterie.io.tables.numerals import WeightReader, attribute
from coterie.io.tables.punctuation import with_one_delimiter
from coterie.io.tables.table import SPACE, Block, Row, Table
from coterie.results.result import check_version

FORMAT_VERSION = 1

#: The first line of our own edge lists. Nothing about them needs guessing.
SIGNATURE = re.compile(r"# coterie edge list, format_version (\d{1,9})\s")


def read(source: Source) -> Records:
    if ours := SIGNATURE.match(source.text):
        check_version({"format_version": int(ours[1])}, "edge list", FORMAT_VERSION)
    table = Table(source, SPACE if ours else None)
    declared = bool(ours) or is_declared(table)
    table = table if declared else with_one_delimiter(table)
    layout = find_layout(table, bool(ours), declared)
    table.hashtags = bool(layout.above) and table.delimiter != SPACE and not source.options.comments
    edges = _collect(table, layout)
    records = edges.records(declared_direction(table.preamble))
    if (weight := overlooked_weights(table, layout, records)) is not None:
        layout = replace(layout, weight=weight)
        records = _collect(table, layout).records(declared_direction(table.preamble))
    report(layout, source)
    if not ours:
        check_lone_nodes(edges.lone, records, source)
        note_doubts(table, layout, records, edges.first_line)
    if table.preamble and re.match(r"bip\s", table.preamble[0]):
        _separate_sides(records, source)
    return records


def _collect(table: Table, layout: Layout) -> "_Collector":
    edges, width, above = _Collector(table.source, layout), layout.width, layout.above
    if layout.header and above is None and table.sample:  # the header is a comment
        first = table.sample[0]
        above = Row(first.line, [], first.start, first.start)
    table.doubtful_comment = None
    most = None if table.source.options.unweighted and table.delimiter != SPACE else width
    for block in table.blocks(above, width, most if layout.header else max(width, 3)):
        edges.add(block)
    return edges


def is_declared(table: Table) -> bool:
    """Whether the comments say that this is an edge list, as ours and KONECT's do."""
    return any(re.match(r"directed *:|(a?sym|bip) ", comment) for comment in table.preamble)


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
            cells = [attribute(c, name, line) for c, line in zip(cells, block.lines, strict=True)]
        if filled := any(cells):
            self._weighted = True
        else:
            self._unweighted_line = self._unweighted_line or block.lines[0]
        if self._weighted and self._unweighted_line:
            self._read_weights.note_blank(self._unweighted_line)
        return self._read_weights(cells, block.lines) if filled else np.ones(len(block.lines))


def _kind(cell: str, line: int) -> int:
    if cell and cell.lower() not in DIRECTIONS:
        raise InputError(f"line {line}: the type {shown(cell)} is not Directed or Undirected")
    return DIRECTIONS.get(cell.lower(), 0)


def _separate_sides(records: Records, source: Source) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    left, tails = np.unique(np.asarray(records.tails), return_inverse=True)
    right, heads = np.unique(np.asarray(records.heads), return_inverse=True)
    names = [f"L{records.ids[i]}" for i in left], [f"R{records.ids[i]}" for i in right]
    set_sides(records, *names, source)
    records.tails, records.heads = tails, heads + len(left)
    source.note("the graph is bipartite: named the two sides L1, L2, ... and R1, R2, ...")
