"""Matrix Market. SciPy refuses the banner with one % that Network Repository writes."""

import re

import numpy as np

from coterie.errors import InputError
from coterie.io.formats.matrix import Entry, from_entries
from coterie.io.records import Records
from coterie.io.source import Source
from coterie.io.tables.numerals import WeightReader, count, node_count, numbered, positions
from coterie.io.tables.table import SPACE, Row, Table

BANNER = re.compile(r"^[ \t]*%+ ?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)


def read(source: Source) -> Records:
    banner = BANNER.search(source.text)
    words = set(banner[1].lower().split()) if banner else set()
    if words & {"complex", "skew-symmetric"} and not source.options.unweighted:
        raise InputError("complex and skew-symmetric entries cannot be weights; see --unweighted")
    symmetric = bool(words & {"symmetric", "skew-symmetric", "hermitian"})
    table = Table(source, SPACE)
    if not table.sample or len(table.sample[0].cells) != (2 if "array" in words else 3):
        raise InputError("the Matrix Market file lacks its line of sizes: rows, columns, entries")
    sizes = table.sample[0]
    n, columns = (node_count(text, sizes.line, source) for text in sizes.cells[:2])
    if n != columns:
        raise InputError(f"line {sizes.line}: an adjacency matrix is square, not {n} by {columns}")
    records = _dense(table, sizes, n, symmetric) if "array" in words else _sparse(table, sizes, n)
    if symmetric:
        records.directed, records.two_way = False, True
    return records


def _sparse(table: Table, sizes: Row, n: int) -> Records:
    source = table.source
    width = max(2, min(4, len(table.sample[-1].cells))) if len(table.sample) > 1 else 2
    weighted = width > 2 and not source.options.unweighted
    read_weights = WeightReader(source)
    tails, heads, weights = [np.empty(0, np.int32)], [np.empty(0, np.int32)], [np.empty(0)]
    for lines, columns in table.blocks(sizes, width, most=width):
        tails.append(positions(list(columns[0]), n, lines))
        heads.append(positions(list(columns[1]), n, lines))
        weights.append(read_weights(list(columns[2]), lines) if weighted else np.ones(len(lines)))
    _check_entries(count(sizes.cells[2], "the entries", sizes.line), sum(map(len, tails)), sizes)
    ends = np.concatenate(tails), np.concatenate(heads)
    return Records(numbered(n), *ends, np.concatenate(weights) if weighted else None, None)


def _dense(table: Table, sizes: Row, n: int, symmetric: bool) -> Records:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    cells = [(text, row.line) for row in table.rows(sizes) for text in row.cells]
    _check_entries(n * (n + 1) // 2 if symmetric else n * n, len(cells), sizes)
    places = ((i, j) for j in range(n) for i in range(j if symmetric else 0, n))
    entries = (Entry(*place, *cell) for place, cell in zip(places, cells, strict=True))
    return from_entries(numbered(n), entries, table.source)


def _check_entries(declared: int, found: int, sizes: Row) -> None:
    if found != declared:
        raise InputError(f"line {sizes.line} calls for {declared:,} entries, and {found:,} follow")
