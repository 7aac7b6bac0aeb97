"""Adjacency matrices in CSV or plain text, with or without row and column names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.layout import MOST_TITLE_ROWS, named_ends
from coterie.io.numerals import WeightReader, is_number
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.table import SPACE, Row, Table

_ZERO = re.compile(r"[-+]?0*[.,]?0*(?:e[-+]?\d+)?|false", re.IGNORECASE)  # or a blank, or a dash
_LIKE_AN_EDGE_LIST = 4  # columns: two nodes, a weight and a time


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
        raise InputError(
            "this is not an adjacency matrix: it must be square, and if both rows and columns "
            "have names they must be the same; see --delimiter and --header"
        )
    if len(set(shape.ids)) < len(shape.ids):
        repeated = Counter(shape.ids).most_common(1)[0][0]
        raise InputError(f"several columns of the matrix are named {shown(repeated)}")
    if shape.titles:
        source.note(f"skipped {shape.titles} title line(s)")
    if len(shape.ids) <= _LIKE_AN_EDGE_LIST and source.options.format is None:
        source.note("read as an adjacency matrix; --format edges reads it as an edge list")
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
        if not _ZERO.fullmatch(entry.text)
        and (entry.row != entry.column or entry.text.lower() not in ("na", "nan", "x"))
    ]
    records = Records(ids, [arc.row for arc in arcs], [arc.column for arc in arcs], directed=None)
    if not source.options.unweighted:
        texts = ["1" if arc.text.lower() == "true" else arc.text for arc in arcs]
        records.weights = WeightReader(source)(texts, [arc.line for arc in arcs])
    return records


def recognises(source: Source) -> bool:
    """Whether a table is a matrix. A small one must also have the zeros or symmetry of one."""
    table = Table(source)
    if any(re.match(r"directed *:|(a?sym|bip) ", comment) for comment in table.preamble):
        return False
    if any(named_ends(row.cells) for row in table.sample[:MOST_TITLE_ROWS]):
        return False
    shape = _shape(table)
    if shape is None:
        return _is_wide_and_sparse(table.sample)
    n, cells = len(shape.ids), [row.cells for row in shape.rows]
    values = [cell for row in cells for cell in row]
    odd = sum(not (is_number(v) or v.lower() in ("", "true", "false", "x", "na")) for v in values)
    if n > _LIKE_AN_EDGE_LIST or odd > n:
        return odd <= n
    grid = [cells[list(shape.order).index(i)] for i in range(n)]
    grid = [row + [""] * (n - len(row)) for row in grid]
    hollow = all(_ZERO.fullmatch(grid[i][i]) or grid[i][i].lower() == "na" for i in range(n))
    symmetric = all(grid[i][j] == grid[j][i] for i in range(n) for j in range(i))
    binary = not odd and set(values) <= {"0", "1"}
    return n > 1 and (hollow or (n > 2 and (binary or symmetric)))


def _is_wide_and_sparse(rows: list[Row]) -> bool:
    """Mostly zeros: a damaged or rectangular matrix, which must not pass for an edge list."""
    cells = [cell for row in rows[1:] for cell in row.cells[:2000]]
    wide = len(cells) > (_LIKE_AN_EDGE_LIST + 1) * (len(rows) - 1)
    ends = [row.cells[1] for row in rows[1:] if len(row.cells) > 1]
    return wide and all(
        2 * sum(bool(_ZERO.fullmatch(c)) for c in p) > len(p) for p in (cells, ends)
    )


def _shape(table: Table) -> _Shape | None:
    widest = max((len(row.cells) for row in table.sample), default=0)
    rows = list(islice(table.rows(), widest + MOST_TITLE_ROWS + 2))
    header = table.source.options.header
    for top in range(min(MOST_TITLE_ROWS, len(rows))):
        if header is not False and (shape := _named_shape(rows[top:], header)):
            return shape._replace(titles=top)
        n = len(rows) - top
        if not header and n == max(len(row.cells) for row in rows[top:]):
            return _Shape([str(i) for i in range(n)], rows[top:], range(n), top)
        if any(map(is_number, rows[top].cells)):  # not a title
            break
    return None


def _named_shape(rows: list[Row], asked: bool | None) -> _Shape | None:
    """Names along the top, and perhaps down the side, with or without a corner cell."""
    top, body, n = rows[0].cells, rows[1:], len(rows) - 1
    ids, side = top[-n:], [row.cells[0] for row in body]
    if n == 0 or len(top) not in (n, n + 1) or not all(ids):
        return None
    widest = max(len(row.cells) for row in body)
    bare = [row._replace(cells=row.cells[1:]) for row in body]
    if sorted(side) == sorted(ids) and widest <= n + 1 and n + 1 in (len(top), widest):
        position = {name: i for i, name in enumerate(ids)}
        return _Shape(ids, bare, [position[name] for name in side])
    numbered = side in ([str(i + first) for i in range(n)] for first in (0, 1))
    if widest == n + 1 and (len(top) == n or not top[0]):
        if numbered:  # as R and pandas write a frame whose rows have no names
            return _Shape(ids, bare, range(n))
        if [re.sub(r"\W", ".", name) for name in side] == [re.sub(r"^X(?=\d)", "", i) for i in ids]:
            return _Shape(side, bare, range(n))  # R has mended the column names
    counted = ids in ([str(i + first) for i in range(n)] for first in (0, 1)) and n > 3
    if len(top) == n >= widest and (asked or counted or not all(map(is_number, ids))):
        return _Shape(ids, body, range(n))
    return None


def _is_half_blank(shape: _Shape) -> bool:
    """Whether one triangle is left empty, as people do for an undirected graph."""
    rows = zip(shape.order, shape.rows, strict=True)
    filled = [
        (i, j, text) for i, row in rows for j, text in enumerate(row.cells) if text and i != j
    ]
    has_zeros = any(_ZERO.fullmatch(text) for _, _, text in filled)
    return has_zeros and len({i < j for i, j, _ in filled}) == 1
