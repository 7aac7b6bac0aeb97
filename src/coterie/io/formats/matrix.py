"""Adjacency matrices in CSV or plain text, with or without row and column names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.evidence import are_unix_times
from coterie.io.tables.header import MOST_TITLE_ROWS
from coterie.io.tables.headings import MOST_COLUMNS, key, named_ends
from coterie.io.tables.numerals import WeightReader, is_missing, is_number, is_zero
from coterie.io.tables.table import SPACE, Row, Table

_MARKS = ("", "true", "false", "x", "na", "-")  # entries that are not numbers
_LIKE_AN_EDGE_LIST = 4  # columns: two nodes, a weight and a time
_MISSHAPEN = (
    "this is not an adjacency matrix: it must be square, and if both rows and columns have names "
    "they must be the same; give --format two-mode if they are different nodes, or say with "
    "--columns which two hold the ends of the edges"
)


class Entry(NamedTuple):
    row: int
    column: int
    text: str
    line: int


class _Shape(NamedTuple):
    ids: list[str]  # of the columns
    rows: list[Row]  # without their names
    order: Sequence[int]  # the node of each row
    titles: int = 0  # rows above the matrix


def read(source: Source) -> Records:
    table = Table(source)
    shape = _shape(table)
    if shape is None:
        raise InputError(_MISSHAPEN)
    if len(set(shape.ids)) < len(shape.ids):
        repeated = Counter(shape.ids).most_common(1)[0][0]
        raise InputError(f"several columns of the matrix are named {shown(repeated)}")
    if shape.titles:
        source.note(f"skipped {shape.titles} title line(s)")
    corner = table.sample[shape.titles].cells[0]
    if len(shape.ids) <= _LIKE_AN_EDGE_LIST and corner and source.options.format is None:
        source.note("read as an adjacency matrix; if each row is an edge, give --format edges")
    entries = (
        Entry(i, j, text, row.line)
        for i, row in zip(shape.order, shape.rows, strict=True)
        for j, text in enumerate(row.cells)
        if text != "0"
    )
    records = from_entries(shape.ids, entries, source)
    if _is_half_blank(shape):
        records.directed, records.two_way = False, True
    elif table.delimiter == SPACE:  # which cannot show a blank cell
        for row in shape.rows:
            if len(row.cells) < len(shape.ids):
                raise InputError(f"line {row.line}: this row of the matrix is too short")
    return records


def from_entries(ids: list[str], entries: Iterable[Entry], source: Source) -> Records:
    """Each entry but a zero is an arc, and a symmetric matrix is an undirected graph."""
    arcs = [
        entry
        for entry in entries
        if not is_zero(entry.text)
        and (entry.row != entry.column or entry.text.lower() not in ("na", "nan", "x"))
    ]
    for arc in arcs:
        if is_missing(arc.text):
            raise InputError(
                f"line {arc.line}: the entry {shown(arc.text)} is missing; "
                "write 0 where there is no edge"
            )
    records = Records(ids, [arc.row for arc in arcs], [arc.column for arc in arcs], directed=None)
    if not source.options.unweighted:
        records.weights = WeightReader(source)([a.text for a in arcs], [a.line for a in arcs])
    return records


def recognises(table: Table) -> bool:
    """Whether a square table is meant as a matrix."""
    shape, headed = _shape(table), _has_edge_headings(table)
    if shape is None or _starts_with_times(table):
        return False
    n = len(shape.ids)
    words = sum(not is_entry(cell) for row in shape.rows for cell in row.cells)
    if n > _LIKE_AN_EDGE_LIST:
        return words < n and not (headed and 2 * _zeros(shape.rows) < n * n)
    corner = table.sample[shape.titles].cells[0]
    return not (headed or words) and _is_small_matrix(shape, corner, table.source)


def refuse_if_misshapen(table: Table) -> None:
    if not (_has_edge_headings(table) or _starts_with_times(table)) and _is_misshapen(table.sample):
        raise InputError(_MISSHAPEN)


def _starts_with_times(table: Table) -> bool:
    return are_unix_times([row.cells[0] for row in table.sample])


def _has_edge_headings(table: Table) -> bool:
    top = [row.cells[:MOST_COLUMNS] for row in table.sample[:MOST_TITLE_ROWS]]
    return any(named_ends(cells) or "weight" in map(key, cells[2:]) for cells in top)


def _is_small_matrix(shape: _Shape, corner: str, source: Source) -> bool:
    """A few weighted edges also make a square, so ask for the zeros or symmetry of a matrix."""
    n = len(shape.ids)
    if n < 2 or (shape.ids == ["0", "1"] and corner):
        return False
    grid = [[*row.cells, *[""] * n] for _, row in sorted(zip(shape.order, shape.rows, strict=True))]
    hollow = all(is_zero(grid[i][i]) or not is_number(grid[i][i]) for i in range(n))
    binary = n > 2 and all(cell in ("0", "1", "") for row in grid for cell in row)
    symmetric = all(grid[i][j] == grid[j][i] for i in range(n) for j in range(i))
    if hollow or binary or not corner or (symmetric and n > 3):
        return True
    if symmetric and n == 3:
        source.note("read as an edge list; --format matrix reads it as an adjacency matrix")
    return False


def _zeros(rows: list[Row]) -> int:
    return sum(is_zero(cell) for row in rows for cell in row.cells)


def is_entry(text: str) -> bool:
    return is_number(text) or text.lower() in _MARKS


def _is_misshapen(rows: list[Row]) -> bool:
    """Wide, and about square or mostly zeros: a faulty matrix must not pass for an edge list."""
    body = [row.cells[1:2000] for row in rows[1:]]
    cells = [cell for row in body for cell in row]
    if len(body) < 3 or len(cells) < _LIKE_AN_EDGE_LIST * len(body):
        return False
    seconds = [row[0] for row in body if row]
    if 2 * sum(map(is_number, seconds)) <= len(seconds):
        return False
    sparse = all(2 * sum(is_zero(c) for c in p) > len(p) for p in (cells, seconds))
    return sparse or any(abs(len(row) - len(body)) <= 1 for row in body)


def _shape(table: Table) -> _Shape | None:
    widest = max((len(row.cells) for row in table.sample), default=0)
    rows = list(islice(table.rows(), widest + MOST_TITLE_ROWS + 2))
    header = table.source.options.header
    for top in range(min(MOST_TITLE_ROWS, len(rows))):
        shape = None if header is False else _named_shape(rows[top:], bool(header))
        if shape := shape or (None if header else _bare_shape(rows[top:])):
            return shape._replace(titles=top)
        if any(map(is_number, rows[top].cells)):  # not a title
            break
    return None


def _bare_shape(rows: list[Row]) -> _Shape | None:
    n, top = len(rows), rows[0].cells
    named_rows = 2 * sum(not is_entry(row.cells[0]) for row in rows) > n
    named_columns = not is_number(top[0]) and len(set(top)) == n > 3
    if named_rows or named_columns or n != max(len(row.cells) for row in rows):
        return None
    return _Shape(_counted(n, 0), rows, range(n))


def _named_shape(rows: list[Row], asked: bool) -> _Shape | None:
    """Names along the top, and perhaps down the side, with or without a corner cell."""
    top, body, n = rows[0].cells, rows[1:], len(rows) - 1
    ids, side = top[-n:], [row.cells[0] for row in body]
    if n == 0 or len(top) not in (n, n + 1) or not all(ids):
        return None
    numeric = all(map(is_number, ids))
    if numeric and not asked and (len(set(ids)) < n or (len(top) > n and is_number(top[0]))):
        return None  # a symmetric matrix's first row is also its first column
    widest = max(len(row.cells) for row in body)
    bare = [row._replace(cells=row.cells[1:]) for row in body]
    if sorted(side) == sorted(ids) and widest <= n + 1 and n + 1 in (len(top), widest):
        position = {name: i for i, name in enumerate(ids)}
        return _Shape(ids, bare, [position[name] for name in side])
    counts = _counted(n, 0), _counted(n, 1)
    if widest == n + 1 and (len(top) == n or not top[0]):
        if side in counts:  # as R and pandas write a frame whose rows have no names
            return _Shape(ids, bare, range(n))
        if [re.sub(r"\W", ".", name) for name in side] == [re.sub(r"^X(?=\d)", "", i) for i in ids]:
            return _Shape(side, bare, range(n))  # R has mended the column names
    if len(top) == n >= widest and (asked or not numeric or (ids in counts and n > 3)):
        return _Shape(ids, body, range(n))
    return None


def _counted(n: int, first: int) -> list[str]:
    return [str(first + i) for i in range(n)]


def _is_half_blank(shape: _Shape) -> bool:
    """Whether one triangle is left empty, as people do for an undirected graph."""
    rows = zip(shape.order, shape.rows, strict=True)
    filled = [
        (i, j, text) for i, row in rows for j, text in enumerate(row.cells) if text and i != j
    ]
    has_zeros = any(is_zero(text) for _, _, text in filled)
    return has_zeros and len({i < j for i, j, _ in filled}) == 1
