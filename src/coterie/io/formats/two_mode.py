"""Two-mode tables, such as people by events: the rows and the columns are different nodes."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.formats.matrix import Entry, from_entries, is_entry
from coterie.io.records import Records, set_sides
from coterie.io.source import Source, shown
from coterie.io.tables.evidence import repeats
from coterie.io.tables.header import MOST_TITLE_ROWS
from coterie.io.tables.headings import WEIGHT_NAMES, are_placeholders, key, named_ends, paired_ends
from coterie.io.tables.numerals import is_count, is_number, is_zero, numbered
from coterie.io.tables.table import SPACE, Row, Table

_ONES = ("1", "1.0", "true", "x")


class _Grid(NamedTuple):
    row_names: list[str]  # empty if the file has none
    column_names: list[str]
    corner: str | None  # None if the file has no cell for it
    rows: list[Row]  # without their names, and filled up with blanks


def read(source: Source) -> Records:
    table = Table(source)
    grid = _grid(table, list(table.rows()))
    if grid is None:
        raise InputError("the rows of a two-mode table must have an entry for each column")
    left = grid.row_names or numbered(len(grid.rows))
    right = grid.column_names or numbered(len(grid.rows[0].cells))
    for names, what in ((left, "rows"), (right, "columns")):
        name, times = Counter(names).most_common(1)[0]
        if "" in names or times > 1:
            fault = "has no name" if "" in names else f"repeats the name {shown(name)}"
            raise InputError(f"one of the {what} of the two-mode table {fault}")
        if key(names[-1]) in ("total", "totals", "grandtotal", "sum"):
            raise InputError(f"the last of the {what} is {shown(names[-1])}; remove the totals")
    entries = (
        Entry(i, len(left) + j, "1" if text.lower() == "x" else text, row.line)
        for i, row in enumerate(grid.rows)
        for j, text in enumerate(row.cells)
        if text != "0"
    )
    records = from_entries([], entries, source)
    records.directed = False
    set_sides(records, left, right, source)
    if source.options.format is None:
        source.note(f"read as a two-mode table of {len(left):,} rows by {len(right):,} columns")
    return records


def _grid(table: Table, rows: list[Row]) -> _Grid | None:
    for _ in range(MOST_TITLE_ROWS):
        if len(rows) > 2 and len(rows[0].cells) == 1 and not is_entry(rows[0].cells[0]):
            rows = rows[1:]  # a title
    if len(rows) < 2:
        return None
    headed = table.source.options.header
    headed = _is_header(rows[0].cells, rows[1:]) if headed is None else headed
    top, body = rows[0].cells if headed else [], rows[headed:]
    side, width = [row.cells[0] for row in body], max(len(row.cells) for row in body)
    short = headed and width == len(top) + 1
    words = 2 * sum(map(is_entry, side)) <= len(side)
    ids = len(set(side)) == len(side) > 2 and all(map(is_count, side)) and _is_binary(body, 1)
    named = short or words or ids or (headed and (not top[0] or key(top[0]) == "id"))
    width = len(top) + short or width
    ragged = table.delimiter == SPACE and any(len(row.cells) < width for row in body)
    if ragged or width <= named or any(len(row.cells) > width for row in body):
        return None
    bare = [row._replace(cells=(row.cells + [""] * width)[named:width]) for row in body]
    corner = top[0] if headed and named and not short else None
    return _Grid(side if named else [], top[corner is not None :], corner, bare)


def _is_header(top: list[str], body: list[Row]) -> bool:
    """It has names, or numbers such as years that are unlike the entries below."""
    if not top[0] or not all(map(is_entry, top[1:])) or len(body[0].cells) == len(top) + 1:
        return True
    numbers = [int(cell) for cell in top[1:] if is_count(cell)]
    rising = len(numbers) == len(top) - 1 > 1 and all(a < b for a, b in pairwise(numbers))
    return rising and numbers[-1] > 1 and (len(numbers) > 2 or _is_binary(body, 1))


def _is_binary(rows: list[Row], start: int = 0) -> bool:
    cells = {cell.lower() for row in rows for cell in row.cells[start:]}
    return all(cell in _ONES or is_zero(cell) for cell in cells)


def recognises(table: Table) -> bool:
    """Of a table that is no adjacency matrix: whether it is this rather than an edge list."""
    grid = _grid(table, table.sample)
    if grid is None or table.source.options.weight or len(grid.rows) < 2:
        return False
    names, cells = grid.column_names, [cell for row in grid.rows for cell in row.cells]
    k, zeros, binary = len(grid.rows[0].cells), sum(map(is_zero, cells)), _is_binary(grid.rows)
    top = [grid.corner or "", *names]
    weights = WEIGHT_NAMES if k < 4 else ("weight",)
    listed = named_ends(top) or any(key(name) in weights for name in names)
    listed = listed or (k == 2 and are_placeholders(names))
    if k < 2 or listed:
        return False
    if not all(map(is_entry, set(cells))):
        _refuse_stray_text(grid)
        return False
    if repeats(grid.row_names) and not (binary and k > 2 and names):
        return False
    if not names:
        if binary and zeros and k > 2 and len(grid.rows) > (2 if grid.row_names else 4):
            raise _doubt("this table of zeros and ones has no header")
        return False
    if _is_faulty_square(grid):
        raise InputError(
            "this is not an adjacency matrix, whose rows and columns have the same names; "
            "mend it, or give --format two-mode if they are different nodes"
        )
    firsts, seconds = ([row.cells[i] for row in grid.rows] for i in (0, 1))
    if binary and (k > 2 or (grid.row_names and any(map(is_zero, seconds)))):
        return True
    if not grid.row_names or all(map(is_number, grid.row_names)):
        if grid.corner:
            firsts, seconds = grid.row_names, firsts
        vacant = sum(is_zero(a) and is_zero(b) for a, b in zip(firsts, seconds, strict=True))
        with_zeros = {j for row in grid.rows for j, cell in enumerate(row.cells) if is_zero(cell)}
        sparse = 3 * zeros >= len(cells) and len(with_zeros) > 2
        if sparse and (vacant or 5 * repeats(firsts, seconds) >= len(firsts)):
            return True
        if sparse and k > 3 and sum(map(is_zero, seconds)) > 1:
            raise _doubt("this table has many zeros")
        return False
    if k < 4 and (are_placeholders(names) or paired_ends(top) or (grid.corner and k == 2)):
        return False
    if k > 2 and (not grid.corner or 4 * zeros >= len(cells)):
        return True
    raise _doubt("each row has a name and then only numbers")


def _refuse_stray_text(grid: _Grid) -> None:
    """Or a table with one remark in it would be read as edges between the nodes 0 and 1."""
    firsts = [cell for row in grid.rows for cell in row.cells[:3]]
    marks = sum(cell in ("0", "1") for cell in firsts)
    if len(grid.rows[0].cells) > 2 and marks > 0.8 * len(firsts):
        line, cell = next((r.line, c) for r in grid.rows for c in r.cells if not is_entry(c))
        raise InputError(
            f"line {line}: {shown(cell)} is no entry of a two-mode table; remove it, or say with "
            "--columns which two hold the ends of the edges"
        )


def _doubt(reason: str) -> InputError:
    return InputError(
        f"{reason}; give --format two-mode if its rows and columns are nodes, or say with "
        "--columns which two hold the ends of the edges"
    )


def _is_faulty_square(grid: _Grid) -> bool:
    """An adjacency matrix with a name mistyped or rows missing still shows its symmetry."""
    rows, columns = grid.row_names, grid.column_names
    shared = set(rows) & set(columns)
    if 2 * len(shared) > max(len(rows), len(columns)) and not all(map(is_number, shared)):
        return True
    size = min(len(rows), len(columns))
    if size < 4 or not (len(shared) >= size - 1 or len(rows) == len(columns)):
        return False
    block = [["" if is_zero(cell) else cell for cell in row.cells[:size]] for row in grid.rows]
    pairs = [(block[i][j], block[j][i]) for i in range(size) for j in range(i)]
    return all(a == b for a, b in pairs) and any(a for a, _ in pairs)
