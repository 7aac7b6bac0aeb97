"""Which columns hold the ends of the edges, where no heading says so.

The first two do, unless the cells speak against it. Where they clearly point to two others, those
are taken with a notice. Where they only raise a doubt, the file is refused.
"""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from coterie.errors import InputError
from coterie.io.source import shown
from coterie.io.tables.evidence import (
    Cells,
    all_numbers,
    are_dates,
    avoid_each_other,
    column,
    counts_rows,
    is_path,
    mostly_numbers,
    overlap,
    repeats,
    rises,
    ticks,
)
from coterie.io.tables.headings import key, reference
from coterie.io.tables.numerals import is_count, is_number
from coterie.io.tables.table import Row, Table

#: Those of Cytoscape's manual, and arrows.
RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "-", "--", "->"}
_TIME_NAMES = ("t", "time", "timestamp", "date", "datetime", "year", "day", "frame", "step")
_ROW_NAME = re.compile(r'"\d+"[ \t,;]\d')  # R quotes these, and no other numbers
_MUCH = 0.25  # overlap
_MOST_BLOCKS = 2  # of the file, read to judge a column of numbers


class _Sign(NamedTuple):
    ends: tuple[int, int]  # among the three columns looked at
    reason: str  # said of the column that holds no nodes
    clear: bool = False


def plausible_ends(
    table: Table, above: Row | None, header: Sequence[str], candidates: Sequence[int]
) -> tuple[int, int]:
    """``candidates`` are the two or more columns that may hold ends."""
    start = above.end if above else 0
    rows = [row.cells for row in table.sample if len(row.cells) > 1 and row.start >= start]
    timed = 0
    while len(candidates) > timed + 2 and (
        are_dates(column(rows, candidates[timed]))
        or (header and key(header[candidates[timed]]) in _TIME_NAMES)
    ):
        timed += 1
    looked_at = candidates[: max(3, timed + 2)]
    columns = [column(rows, i) for i in looked_at]
    if len(columns) < 3 or len(rows) < 2 or any(len(cells) < len(rows) for cells in columns):
        return candidates[0], candidates[1]
    names = [reference(header, i) for i in looked_at]
    a, b, c = columns[:3]
    quoted = looked_at[0] == 0 and _ROW_NAME.match(table.text, table.sample[-1].start)
    if timed:
        clear = overlap(*columns[timed:]) > 0
        sign: _Sign | None = _Sign((timed, timed + 1), "holds times", clear)
    elif quoted and counts_rows(a):
        sign = _Sign((1, 2), "counts the rows", clear=True)
    elif c[0].startswith("{"):  # networkx's attributes
        sign = None
    elif all(map(is_count, b + c)):
        sign = _relation_between(a, b, c) or _numbers_after(a, b, c, table, above, looked_at)
    else:
        sign = _relation_between(a, b, c) or _names_after(a, b, c)
    if sign is None:
        return candidates[0], candidates[1]
    tail, head = sign.ends
    reason = f"column {names[0 if tail else 1]} {sign.reason}"
    if not sign.clear:
        raise InputError(
            f"{reason}; give --columns {names[tail]},{names[head]} if those hold the ends of the "
            f"edges, or --columns {names[0]},{names[1]} if it holds nodes"
        )
    table.source.note(f"{reason}: read edges from columns {names[tail]} and {names[head]}")
    return looked_at[tail], looked_at[head]


def _relation_between(a: Cells, b: Cells, c: Cells) -> _Sign | None:
    """As in "ann knows bob". A star also has one value in the middle, but lists each leaf once."""
    numeric, kinds = mostly_numbers(c), set(b)
    if numeric != mostly_numbers(a) or (numeric and not all(map(is_count, c))):
        return None
    what = f"only {shown(b[0])}" if len(kinds) == 1 else "other things than the columns beside it"
    doubt = _Sign((0, 2), f"holds {what}")
    if kinds <= RELATIONS:
        return doubt._replace(clear=True)
    few, twice, shared = 2 * len(kinds) <= len(b), repeats(a, b) > 0, overlap(a, c)
    if numeric and not avoid_each_other(a, c):
        return None
    if numeric and any(map(is_number, kinds)):
        return doubt if len(kinds) == 1 and twice and shared >= _MUCH and len(b) > 3 else None
    if not kinds.isdisjoint([*a, *c]):
        return None
    if len(kinds) == 1 and twice and len(set(c)) > 1:
        return doubt._replace(clear=shared > 0)
    if numeric:
        return doubt if few and (shared >= _MUCH or (twice and shared)) else None
    if shared:
        return doubt._replace(clear=few or all_numbers(b))
    return doubt if len(kinds) == 1 and not repeats(c) else None


def _names_after(a: Cells, b: Cells, c: Cells) -> _Sign | None:
    """As in "20 ann bob"."""
    if mostly_numbers(c) or not set(a).isdisjoint([*b, *c]):
        return None
    counted = counts_rows(a)
    what = "counts the rows" if counted else "rises like a time or a row number"
    if rises(a) and overlap(b, c):
        return _Sign((1, 2), what, clear=True)
    if ticks(a) or (counted and (len(set(b)) > 1 or not repeats(c))):
        return _Sign((1, 2), what)
    if overlap(b, c) >= _MUCH and len(set(a)) > 1:
        return _Sign((1, 2), "shares no value with the next two, which share many")
    return None


def _numbers_after(
    a: Cells, b: Cells, c: Cells, table: Table, above: Row | None, looked_at: Sequence[int]
) -> _Sign | None:
    """As in "20 101 102". A sorted list with whole weights looks much the same at its start."""
    if len(a) < 3 or len(set(a)) < 2 or len(set(c)) < 2 or not avoid_each_other(b, c):
        return None
    if not rises(a):
        apart = not overlap(a, [*b, *c]) and overlap(b, c) >= 2 * _MUCH and len(a) > 5
        return _Sign((1, 2), "shares no value with the next two") if apart else None
    if ticks(a) and not overlap(a, b):
        return _Sign((1, 2), "rises like a time")
    if counts_rows(a):
        return _Sign((1, 2), "counts the rows") if _are_numbered_edges(a, b, c) else None
    if is_path(a, b):
        return None
    fractions = not all(map(is_count, a))
    if table.sample[-1].end < len(table.text):
        blocks = list(islice(table.blocks(above, looked_at[-1] + 1, None), _MOST_BLOCKS))
        a, b, c = ([cell for block in blocks for cell in block.columns[i]] for i in looked_at)
    shared, known = overlap(b, c), len(set(a) & set(b)) / len(set(a))
    faults = repeats(a, b) + sum(map(str.__eq__, a, b))
    telling = len(a) >= 20 or shared > max(2 * _MUCH, overlap(a, b))
    faulty = telling and faults >= max(2, len(a) / 20)  # as a list of edges from a to b
    nodes = {int(cell) for cell in (*a, *b) if is_count(cell)}
    strange = shared >= 4 * known and max(nodes) - min(nodes) >= len(nodes)  # with gaps
    if fractions or (shared >= _MUCH and (faulty or strange) and avoid_each_other(b, c)):
        return _Sign((1, 2), "rises like a time or a row number")
    return None


def _are_numbered_edges(a: Cells, b: Cells, c: Cells) -> bool:
    """Rather than a weighted tree that gives each node's parent in turn."""
    if repeats(b, c) > len(a) / 10:
        return False
    if any(map(str.__eq__, a, b)):
        return True
    if is_path(a, b) or len(set(b)) == 1:
        return False
    rows = [(int(u), int(v), int(w)) for u, v, w in zip(a, b, c, strict=True)]
    if len({v < u for u, v, _ in rows}) == 1 and overlap(a, b):
        oriented = len({v < w for _, v, w in rows}) == 1
        return oriented and not repeats(b, c) and overlap(b, c) > 0 and max(map(int, c)) <= len(a)
    return overlap(b, c) >= _MUCH or (not overlap(a, b) and repeats(b) > 0 and not repeats(b, c))
