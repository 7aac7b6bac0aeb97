"""Asks whether an edge list, once read, is likely to be the graph that was meant."""

import re

import numpy as np

from coterie.errors import InputError
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.evidence import column, counts_rows, is_path, rises
from coterie.io.tables.headings import key, reference
from coterie.io.tables.layout import Layout
from coterie.io.tables.numerals import is_value, is_zero
from coterie.io.tables.table import SPACE, Table

_TIE_NAMES = ("tie", "edge", "link", "linked", "connected", "adjacent", "present", "exists")


def overlooked_weights(table: Table, layout: Layout, records: Records) -> int | None:
    """An ignored column that says which of the listed pairs are edges, as in a melted matrix."""
    source, options = table.source, table.source.options
    if layout.weight is not None or options.unweighted or not layout.ignored:
        return None
    start = layout.above.end if layout.above else 0
    body = [row.cells for row in table.sample if row.start >= start]
    columns = {i: [cell.lower() for cell in column(body, i)] for i in layout.ignored}
    numeric = [
        i
        for i, cells in columns.items()
        if sum(map(is_value, cells)) > 0.8 * len(cells)
        and not counts_rows(cells)
        and (i > layout.head or not rises(cells))
    ]
    complete = bool(numeric) and _lists_every_pair(records)
    if complete and len(numeric) == 1:
        blocks = table.blocks(layout.above, layout.width, None)
        if any(
            is_zero(cell) for block in blocks for cell in set(block.columns[numeric[0]]) if cell
        ):
            source.note(
                f"every pair is listed, so took column {layout.name(numeric[0])} for the weights, "
                "and its zeros for no edge"
            )
            return numeric[0]
    for i in numeric:
        zeros = {cell for cell in columns[i] if is_zero(cell)}
        ones = {cell for cell in columns[i] if re.fullmatch(r"1([.,]0*)?|true", cell)}
        if zeros and ones and zeros | ones == set(columns[i]):
            fault = f"column {layout.name(i)} holds zeros and ones"
            advice = f"give --weight {reference(layout.header, i)} if a zero means no edge"
            if complete or (layout.header and key(layout.header[i]) in _TIE_NAMES):
                raise InputError(f"{fault}; {advice}, or --unweighted if every row is an edge")
            source.note(f"read every row as an edge, though {fault}; {advice}")
    return None


def _lists_every_pair(records: Records) -> bool:
    """Of a square, of its triangle, or of a rectangle. A few edges may do that by chance."""
    tails, heads, n = np.asarray(records.tails), np.asarray(records.heads), len(records.ids)
    sides = [np.count_nonzero(np.bincount(ends)) for ends in (tails, heads)]
    sizes = {n * n, n * (n - 1), n * (n + 1) // 2, n * (n - 1) // 2}
    if (
        len(tails) < min(6, n * n)
        or min(sides) < 2
        or len(tails) not in (*sizes, sides[0] * sides[1])
    ):
        return False
    return len(np.unique(tails.astype(np.int64) * n + heads)) == len(tails)


def check_lone_nodes(lone: dict[str, int], records: Records, source: Source) -> None:
    """A line with one name may be an edge that is split in another way."""
    if not lone:
        return
    first = min(lone.values())
    if not np.size(records.tails):
        raise InputError(f"line {first} has one name, and no line has two; see --delimiter")
    nodes = set(records.ids) if source.options.delimiter is None else set()
    for name, line in lone.items():
        parts = re.split(r"[\s,;|]+", name, maxsplit=2)
        if len(parts) > 1 and nodes.issuperset(parts[:2]):
            raise InputError(
                f"line {line}: {shown(name)} may be one node, or an edge with another delimiter; "
                "use one delimiter throughout, or give --delimiter"
            )
    source.note(f"read {len(lone):,} line(s) with one name as nodes, from line {first}")


def note_doubts(table: Table, layout: Layout, records: Records, first_line: int) -> None:
    source = table.source
    if table.first_tall_row:
        source.note(f"line {table.first_tall_row}: read a quoted cell that has a line break in it")
    if table.doubtful_comment and source.options.comments is None:
        source.note(
            f"took line {table.doubtful_comment} and any like it for comments; "
            "--no-comments reads them as edges"
        )
    if source.options.header is None and first_line and not (layout.above or layout.header):
        numbers = table.sample[0].cells if table.delimiter != SPACE else []
        columns = len(numbers) if numbers == [str(i) for i in range(len(numbers))] else 0
        if doubt := _doubt_of_first_line(records, columns):
            source.note(
                f"read line {first_line} as an edge, though {doubt}; --header makes it a header"
            )


def _doubt_of_first_line(records: Records, columns: int) -> str | None:
    """It may be a header of unusual names, or give the numbers of nodes and edges.

    ``columns`` is its length if it reads 0, 1, 2, ..., as pandas names columns, and else 0.
    """
    ends = np.stack([records.tails, records.heads])
    if ends.shape[1] < 3:
        return None
    first, second = (records.ids[i] for i in ends[:, 0])
    strangers = [not (ends[:, 1:] == node).any() for node in ends[:, 0]]
    if all(strangers) and not (first.isdigit() or second.isdigit()):
        return f"{shown(first)} and {shown(second)} occur nowhere else"
    if columns:
        again = (ends[:, 1:] == ends[:, :1]).all(axis=0).any()
        weights = np.ones(1) if records.weights is None else np.asarray(records.weights)[1:]
        fractions = len(weights) > 5 and np.mean(weights % 1 > 0) > 0.9
        apart = all(strangers) and (columns > 2 or "2" not in records.ids)
        if apart or (columns > 2 and (again or fractions)):
            raise InputError(
                "the first line may number the columns, as pandas does; give --header if it "
                "does, or --no-header if it is an edge"
            )
        path = is_path(*([records.ids[i] for i in side] for side in ends[:, :500]))
        if again or all(strangers) or (strangers[0] and (columns > 2 or not path)):
            return "it may number the columns"
    nodes = len(records.ids) - len(set(ends[strangers, 0]))
    if any(strangers) and (first, second) == (str(nodes), str(ends.shape[1] - 1)):
        return "it matches the numbers of nodes and edges"
    return None
