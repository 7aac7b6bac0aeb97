"""Matrix Market. SciPy refuses the banner with one % that Network Repository writes."""

import re

import numpy as np

from coterie.errors import InputError
from coterie.io.formats.matrix import Entry, from_entries
from coterie.io.records import Records, set_sides
from coterie.io.source import Source
from coterie.io.tables.numerals import (
    WeightReader,
    count,
    is_count,
    node_count,
    numbered,
    positions,
)
from coterie.io.tables.table import SPACE, Row, Table

BANNER = re.compile(r"^[ \t]*%+ ?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)


def read(source: Source) -> Records:
    banner = BANNER.search(source.text)
    words = set(banner[1].lower().split()) if banner else set()
    if words & {"complex", "skew-symmetric"} and not source.options.unweighted:
        raise InputError("complex and skew-symmetric entries cannot be weights; see --unweighted")
    symmetric = bool(words & {"symmetric", "skew-symmetric", "hermitian"})
    table = Table(source, SPACE)
    sizes = _sizes(table, 2 if "array" in words else 3)
    n, k = (node_count(text, sizes.line, source) for text in sizes.cells[:2])
    if symmetric and n != k:
        raise InputError(f"line {sizes.line}: a symmetric matrix is square, not {n} by {k}")
    if "array" in words:
        records = _dense(table, sizes, n, k, symmetric)
    else:
        records = _sparse(table, sizes, n, k)
    tails, heads = np.asarray(records.tails), np.asarray(records.heads)
    if n != k:
        records.heads, records.directed = heads + n, False
        set_sides(records, numbered(n), numbered(k), source)
    elif symmetric or (not banner and ((tails >= heads).all() or (tails <= heads).all())):
        records.directed, records.two_way = False, True
    return records


def lacks_only_its_banner(table: Table) -> bool:
    """Whether the first line has the sizes of the square matrix whose entries follow."""
    source, rows = table.source, [row.cells for row in table.sample]
    top = rows[0] if len(rows) > 2 else []
    sized = len(top) == 3 and all(map(is_count, top)) and top[0] == top[1]
    if not sized or not all(is_count(v) and 0 < int(v) <= int(top[0]) for r in rows for v in r[:2]):
        return False
    if found := source.suffix == ".mtx" or _is_followed(table, table.sample[0]):
        source.note("took the first line for the sizes of a Matrix Market file")
    return found


def _sizes(table: Table, width: int) -> Row:
    """The rows, columns and entries. Network Repository may have them in the last comment."""
    first = table.sample[0] if table.sample else Row(1, [], len(table.text), len(table.text))
    stated = len(first.cells) == width and all(map(is_count, first.cells))
    cells = table.preamble[-1].split() if table.preamble else []
    if len(cells) == width == 3 and all(map(is_count, cells)):
        if cells[0] != cells[1] == cells[2]:  # KONECT's order
            cells = cells[::-1]
        commented = Row(first.line, cells, first.start, first.start)
        if not stated or _is_followed(table, commented):
            return commented
    if not stated:
        raise InputError(
            "the Matrix Market file lacks its line of sizes: rows, columns, entries; "
            "--format edges reads its entries as edges"
        )
    return first


def _is_followed(table: Table, sizes: Row) -> bool:
    """By as many entries as it calls for."""
    return sum(len(block.lines) for block in table.blocks(sizes, 2, None)) == int(sizes.cells[2])


def _sparse(table: Table, sizes: Row, n: int, k: int) -> Records:
    source = table.source
    width = max(2, min(4, len(table.sample[-1].cells))) if table.sample else 2
    weighted = width > 2 and not source.options.unweighted
    read_weights = WeightReader(source)
    tails, heads, weights = [np.empty(0, np.int32)], [np.empty(0, np.int32)], [np.empty(0)]
    for lines, columns in table.blocks(sizes, width, most=width):
        tails.append(positions(list(columns[0]), n, lines))
        heads.append(positions(list(columns[1]), k, lines))
        weights.append(read_weights(list(columns[2]), lines) if weighted else np.ones(len(lines)))
    _check_entries(count(sizes.cells[2], "the entries", sizes.line), sum(map(len, tails)), sizes)
    ends = np.concatenate(tails), np.concatenate(heads)
    return Records(numbered(n), *ends, np.concatenate(weights) if weighted else None, None)


def _dense(table: Table, sizes: Row, n: int, k: int, symmetric: bool) -> Records:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    cells = [(text, row.line) for row in table.rows(sizes) for text in row.cells]
    _check_entries(n * (n + 1) // 2 if symmetric else n * k, len(cells), sizes)
    places = ((i, j) for j in range(k) for i in range(j if symmetric else 0, n))
    entries = (Entry(*place, *cell) for place, cell in zip(places, cells, strict=True))
    return from_entries(numbered(n), entries, table.source)


def _check_entries(declared: int, found: int, sizes: Row) -> None:
    if found != declared:
        raise InputError(f"line {sizes.line} calls for {declared:,} entries, and {found:,} follow")
