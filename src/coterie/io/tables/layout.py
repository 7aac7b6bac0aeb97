"""Works out what the rows and columns of an edge list mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from coterie.errors import Caution, InputError, listing
from coterie.io.source import Source, shown
from coterie.io.tables.numerals import is_count, is_number
from coterie.io.tables.table import SPACE, Row, Table

WEIGHT_NAMES = (
    *("weight", "weights", "edgeweight", "value", "w", "wt", "strength", "count", "frequency"),
    *("gewicht", "poids", "peso"),
)
MOST_TITLE_ROWS = 10
MOST_COLUMNS = 1000

_AFFIX = "(?:node|vertex|id|name|label)*"
_TAIL = re.compile(f"{_AFFIX}(?:source|from|src|start|origin|sender|tail|ego|citing){_AFFIX}")
_HEAD = re.compile(
    f"{_AFFIX}(?:target|to|dst|dest|destination|tgt|end|receiver|recipient|head|alter|cited){_AFFIX}"
)


@dataclass(frozen=True)
class Layout:
    """Columns count from 0."""

    above: Row | None  # the last row before the edges
    header: list[str]  # empty if there is none
    width: int
    tail: int
    head: int
    weight: int | None
    kind: int | None  # Gephi's Type: Directed or Undirected


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find_column(wanted: str, header: Sequence[str], width: int, what: str) -> int:
    """The column that the user means by a name, or by a number from 1."""
    for spell in (str, str.casefold):
        if spell(wanted.strip()) in (names := [spell(name) for name in header]):
            return names.index(spell(wanted.strip()))
    if is_count(wanted.strip()) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    known = listing(header, len(header), most=12) if header else f"numbered 1 to {width}"
    raise InputError(f"{what}: there is no column {shown(wanted)}; the columns are {known}")


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns with names such as source and target. The plainest name wins."""
    keys = [key(name) for name in header[:MOST_COLUMNS]]
    tails, heads = ([k for k in keys if words.fullmatch(k)] for words in (_TAIL, _HEAD))
    if tails and heads:
        return keys.index(min(tails, key=len)), keys.index(min(heads, key=len))
    return None


def find_layout(table: Table, may_have_header: bool) -> Layout:
    source, rows = table.source, table.sample
    for row in rows:
        if len(row.cells) > MOST_COLUMNS:
            raise InputError(f"line {row.line} has more than the limit of {MOST_COLUMNS:,} columns")
    top, headed = _find_top(table) if may_have_header else (0, False)
    header = rows[top - 1].cells if headed else []
    if titles := rows[: top - headed]:
        source.note(f"skipped {len(titles)} title line(s), from line {titles[0].line}")
    body = [row.cells for row in rows[top:]]
    widths = Counter(len(cells) for cells in body if len(cells) > 1)
    width = max(widths, default=2)
    if not header and source.options.header is not False:
        header = _commented_header(table, width)
    if header and len(header) == width - 1 and _counts_rows(body):
        header = ["", *header]  # R leaves the column of row names without a heading
    if table.delimiter == SPACE and len(header) != width:
        header = []  # a title, or headings with spaces in them
    if table.delimiter == SPACE and not header and width > 3:
        width = max(3, widths.most_common(1)[0][0])  # so that a longer row is refused
    width = max(2, len(header) or width)
    source.understood["header"] = ", ".join(map(shown, header)) or "none"
    tail, head = _find_ends(header, width, source)
    others = [i for i in range(width) if i not in (tail, head)]
    kind = next((i for i in others if _holds_directions(body, i)), None)
    others = [i for i in others if i != kind]
    weight = _find_weight(table, header, width, body, [i for i in others if header or i > head])
    layout = Layout(rows[top - 1] if top else None, header, width, tail, head, weight, kind)
    _report(layout, [i for i in others if i != weight], source)
    return layout


def _find_top(table: Table) -> tuple[int, bool]:
    """How many rows stand above the edges, and whether the last of them is a header."""
    rows, asked = table.sample, table.source.options.header
    if asked is False or not rows:
        return 0, False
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


def _looks_like_header(row: Row, below: Sequence[Row]) -> bool:
    """Words above a column of numbers, or a pair of names such as person1 and person2."""
    cells = row.cells
    if len(cells) < 2 or is_number(cells[0]) or is_number(cells[1]) or _recurs(row, (0, 1), below):
        return False
    if not cells[0] and all(cells[1:]):  # pandas leaves its index without a heading
        return True
    numeric = [_holds_numbers([other.cells for other in below], i) for i in range(len(cells[:50]))]
    if numeric[0] and numeric[1]:
        return True
    if any(n and not is_number(cell) for n, cell in zip(numeric[2:], cells[2:], strict=False)):
        return True
    stem = key(cells[0])[:-1]
    kin = any(key(other.cells[0]).startswith(stem) for other in below)  # as in node1, node2, ...
    return _is_pair(cells[0], cells[1]) and not kin


def _is_pair(first: str, second: str) -> bool:
    return bool(re.fullmatch(r"(\w{2,})(?:1 \1[2]|a \1b)", f"{key(first)} {key(second)}"))


def _commented_header(table: Table, width: int) -> list[str]:
    """As in "# source, target, weight"."""
    last = table.preamble[-1] if table.preamble else ""
    cells = [c.strip() for c in last.split(None if table.delimiter == SPACE else table.delimiter)]
    return cells if len(cells) == width and named_ends(cells) else []


def _find_ends(header: list[str], width: int, source: Source) -> tuple[int, int]:
    if source.options.columns is not None:
        wanted = source.options.columns.split(",")
        ends = [find_column(name, header, width, "--columns") for name in wanted]
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError("--columns takes two different columns, such as 2,3 or from,to")
        return ends[0], ends[1]
    if named := named_ends(header):
        return named
    keys = [key(name) for name in header]
    if keys[:2] == ["id", "label"]:
        raise InputError(
            "this is a node table; give it as --node-table beside the edges, or give --columns"
        )
    plain = [i for i, name in enumerate(keys) if name and name not in WEIGHT_NAMES]
    for i, j in pairwise(plain):
        if _is_pair(header[i], header[j]):
            return i, j
    if len(plain) > 2 and keys[plain[0]] in ("id", "edge", "edgeid", "index", "unnamed0"):
        plain.pop(0)
    if len(plain) < 2 and "weight" in keys:
        raise InputError("the header lacks a column for one end of the edges; see --columns")
    return (plain[0], plain[1]) if len(plain) > 1 else (0, 1)


def _find_weight(
    table: Table, header: list[str], width: int, body: list[list[str]], free: list[int]
) -> int | None:
    options = table.source.options
    if options.unweighted:
        return None
    if options.weight is not None:
        attributes = any(cells[-1].startswith("{") for cells in body)
        return width - 1 if attributes else find_column(options.weight, header, width, "--weight")
    if header:
        named = [[i for i in free if key(header[i]) == name] for name in WEIGHT_NAMES]
        columns = next(filter(None, named), [i for i in free if "weight" in key(header[i])])
        if len(columns) > 1:
            numbers = " and ".join(str(i + 1) for i in columns)
            raise InputError(f"columns {numbers} of the header are weights; pick one with --weight")
        return columns[0] if columns else None
    if not free:
        return 2 if width == 2 else None  # rows beyond the sample may yet have weights
    cells = _column(body, free[0])
    words = not any(map(is_number, cells))
    return None if words and table.delimiter != SPACE and len(cells) > 1 else free[0]


def _report(layout: Layout, ignored: list[int], source: Source) -> None:
    def name(i: int) -> str:
        return shown(layout.header[i]) if layout.header else str(i + 1)

    source.understood["ends"] = f"columns {name(layout.tail)} and {name(layout.head)}"
    if layout.weight is not None and layout.weight < layout.width:
        source.understood["weights"] = f"column {name(layout.weight)}"
    if ignored and not source.options.unweighted:
        names = ", ".join(map(name, ignored[:8])) + (", ..." if len(ignored) > 8 else "")
        notice = f"ignored column(s) {names}; --weight says which column holds the weights"
        source.note(Caution(notice) if layout.weight is None else notice)


def _column(rows: list[list[str]], i: int) -> list[str]:
    return [cells[i] for cells in rows if i < len(cells) and cells[i]]


def _counts_rows(rows: list[list[str]]) -> bool:
    return all(cells[0] == str(i) for i, cells in enumerate(rows, 1))


def _holds_numbers(rows: list[list[str]], i: int) -> bool:
    cells = _column(rows, i)
    return bool(cells) and all(map(is_number, cells))


def _holds_directions(rows: list[list[str]], i: int) -> bool:
    cells = _column(rows, i)
    return bool(cells) and all(cell.lower() in ("directed", "undirected") for cell in cells)
