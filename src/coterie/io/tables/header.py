"""Finds the header of an edge list, and the titles above it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.tables.evidence import (
    all_numbers,
    column,
    counts_rows,
    is_path,
    mostly_numbers,
    overlap,
)
from coterie.io.tables.headings import are_placeholders, key, named_ends, paired_ends
from coterie.io.tables.numerals import is_count, is_number, is_value
from coterie.io.tables.table import SPACE, Row, Table

MOST_TITLE_ROWS = 10


class Top(NamedTuple):
    rows: int  # how many stand above the edges
    header: list[str]  # empty if there is none


def find_top(table: Table) -> Top:
    source, rows = table.source, table.sample
    if source.options.header is False or not rows:
        return Top(0, [])
    top, headed = _rows_above(table)
    if titles := rows[: top - headed]:
        source.note(f"skipped {len(titles)} title line(s), from line {titles[0].line}")
    if not headed:
        return Top(top, _commented_header(table, rows[top:]))
    header, body = rows[top - 1].cells, rows[top:]
    if not _is_one_short(rows[top - 1], body):
        return Top(top, header)
    named_rows = _has_row_names(table, rows[top - 1], body)
    if source.options.columns is not None and not named_rows:
        named_rows = "1" not in source.options.columns.replace(" ", "").split(",")
    if named_rows is None:
        raise InputError(
            f"line {rows[top - 1].line}: the header is one cell short; give --columns 2,3 if the "
            "first column names the rows, or --columns 1,2 if the last lacks a heading"
        )
    if named_rows:
        source.note("the header is one cell short: took the first column for the names of rows")
        return Top(top, ["", *header])
    if len(header) == 2 and all_numbers(column((row.cells for row in body), 2)):
        source.note("the header is one cell short: read the third column as if it had none")
        return Top(top, [])
    return Top(top, header)


def _rows_above(table: Table) -> tuple[int, bool]:
    """How many rows stand above the edges, and whether the last of them is a header."""
    rows, asked = table.sample, table.source.options.header
    for i, row in enumerate(rows[:MOST_TITLE_ROWS]):
        ends = named_ends(row.cells)
        if ends and (asked or not _recurs(row, ends, rows)):
            return i + 1, True
    widest = max(len(row.cells) for row in rows[-2:])
    for i, row in enumerate(rows[:MOST_TITLE_ROWS]):
        keys = [key(cell) for cell in row.cells]
        labels = keys[:2] == ["id", "label"] or ("weight" in keys[1:] and len(keys) <= widest)
        if labels and not any(map(is_number, row.cells)) and not _recurs(row, (0, 1), rows):
            return i + 1, True
    titles = 0
    while titles < min(MOST_TITLE_ROWS, len(rows) - 1) and len(rows[titles].cells) == 1:
        titles += 1
    if asked:
        return titles + 1, True
    for i in range(titles, min(titles + MOST_TITLE_ROWS, len(rows) - 1)):
        if _heads_a_data_frame(table, rows[i], rows[i + 1 :]):
            return i + 1, True
        if _looks_like_header(rows[i], rows[i + 1 :]):
            table.source.note(
                f"took line {rows[i].line} for a header; --no-header makes it an edge"
            )
            return i + 1, True
        if len(rows[i].cells) == len(rows[-1].cells):
            break
    phrases = table.delimiter != SPACE and all(" " in row.cells[0] for row in rows[:titles])
    return (titles if phrases and not any(" " in r.cells[0] for r in rows[titles:]) else 0), False


def _recurs(row: Row, ends: Sequence[int], rows: Sequence[Row]) -> bool:
    """Whether these cells of the row are nodes elsewhere."""
    names = {row.cells[i] for i in ends}
    others = (other.cells for other in rows if other.cells != row.cells)
    return any(cells[i] in names for cells in others for i in ends if i < len(cells))


def _heads_a_data_frame(table: Table, row: Row, below: Sequence[Row]) -> bool:
    """pandas leaves the heading of its index blank, and R leaves it out."""
    cells, body = row.cells, [other.cells for other in below]
    if not cells[0]:
        return len(cells) > 2 and all(cells[1:])
    if len(cells) < 2 or not _is_one_short(row, below):
        return False
    if not (counts_rows(column(body, 0)) or _quotes_all(table, row, below)):
        return False
    if not is_number(cells[0]):
        return not _recurs(row, (0, 1), below)
    indented = table.text[row.start] == " " and table.text[below[0].start] != " "
    return are_placeholders(cells) and (indented or not all_numbers(column(body, 1)))


def _looks_like_header(row: Row, below: Sequence[Row]) -> bool:
    """Words above numbers, column numbers above names, or names such as person1 and person2."""
    cells, body = row.cells, [other.cells for other in below]
    if len(cells) < 2:
        return False
    columns = [column(body, i) for i in range(len(cells[:50]))]
    numeric = [all_numbers(texts) for texts in columns[:2]]
    if is_number(cells[0]) or is_number(cells[1]):
        names = (texts and not any(map(is_number, texts)) for texts in columns[:2])
        return are_placeholders(cells) and any(names) and (len(below) > 1 or not any(numeric))
    if _recurs(row, (0, 1), below):
        return False
    if (not cells[0] and all(cells[1:])) or (numeric[0] and numeric[1]):
        return True
    for cell, texts in zip(cells[2:], columns[2:], strict=False):
        if texts and all(map(is_value, texts)) and not is_value(cell):
            return True
    apart = len(cells) > 2 and len(below) > 2 and set(cells).isdisjoint(columns[2])
    if apart and (len(set(columns[1])) == 1 or (numeric[0] and not numeric[1])):
        return True  # above a column of one relation, or of times
    stem = key(cells[0])[:-1]
    kin = any(key(other[0]).startswith(stem) for other in body)  # as in node1, node2, ...
    return not kin and (paired_ends(cells[:3]) is not None or are_placeholders(cells))


def _is_one_short(row: Row, below: Sequence[Row]) -> bool:
    """Whether the rows below have one cell more, and their first could be their names."""
    firsts = {other.cells[0] for other in below}
    widths = [len(other.cells) - len(row.cells) for other in below]
    ragged = len(row.cells) == 2 and min(widths, default=0) < 1
    return max(widths, default=0) == 1 and not ragged and len(firsts) == len(below)


def _quotes_all(table: Table, row: Row, below: Sequence[Row]) -> bool:
    return all(table.text[other.start] == '"' for other in (row, *below))


def _has_row_names(table: Table, header: Row, body: Sequence[Row]) -> bool | None:
    """R gives its column of row names no heading, but nor do some people their weights."""
    rows = [row.cells for row in body]
    first, second, third = (column(rows, i) for i in range(3))
    if not all(map(is_count, first)):
        if mostly_numbers(second) != mostly_numbers(third) or overlap(first, second):
            return False
        return True if _quotes_all(table, header, body) or overlap(second, third) else None
    if _quotes_all(table, header, body) or not (all_numbers(second) and all_numbers(third)):
        return True
    if len(header.cells) == 2 and not all(map(is_count, third)):
        return False
    if counts_rows(first) and are_placeholders(header.cells):
        return True
    return True if counts_rows(first) and not is_path(first, second) else None


def _commented_header(table: Table, body: Sequence[Row]) -> list[str]:
    """As in "# source, target, weight", or the first line of a table from STRING."""
    options, last = table.source.options, table.preamble[-1] if table.preamble else ""
    cells = [c.strip() for c in last.split(None if table.delimiter == SPACE else table.delimiter)]
    if len(cells) != max((len(row.cells) for row in body), default=0):
        return []
    asked = {key(name) for name in (options.weight or "", *(options.columns or "").split(","))}
    wanted = any(name in asked and not name.isdigit() for name in map(key, cells) if name)
    known = named_ends(cells) or paired_ends(cells) or re.search(r"\bcombined_score$", last)
    return cells if wanted or known else []
