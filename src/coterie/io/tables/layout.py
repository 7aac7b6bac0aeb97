"""Works out what the rows and columns of an edge list mean."""

from collections import Counter
from dataclasses import dataclass

from coterie.errors import InputError
from coterie.io.source import Source, shown
from coterie.io.tables.ends import plausible_ends
from coterie.io.tables.evidence import are_unix_times, column, mostly_numbers
from coterie.io.tables.header import Top, find_top
from coterie.io.tables.headings import (
    MOST_COLUMNS,
    WEIGHT_NAMES,
    are_placeholders,
    find_column,
    key,
    named_ends,
    paired_ends,
    reference,
)
from coterie.io.tables.numerals import is_missing, is_number
from coterie.io.tables.table import SPACE, Row, Table

#: What a cell may say of its edge: 1 for an arc.
DIRECTIONS = {"directed": 1, "->": 1, "undirected": -1, "--": -1}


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

    @property
    def ignored(self) -> list[int]:
        used = (self.tail, self.head, self.weight, self.kind)
        return [i for i in range(self.width) if i not in used and self.header[i : i + 1] != [""]]

    def name(self, i: int) -> str:
        """A column, for a message."""
        named = self.header and not are_placeholders(self.header)
        return shown(self.header[i]) if named else reference(self.header, i)


def find_layout(table: Table, ours: bool, declared: bool) -> Layout:
    """``ours`` has no header, and a file whose comments have ``declared`` it is not doubted."""
    source, rows = table.source, table.sample
    for row in rows:
        if len(row.cells) > MOST_COLUMNS:
            raise InputError(f"line {row.line} has more than the limit of {MOST_COLUMNS:,} columns")
    top, header = Top(0, []) if ours else find_top(table)
    above, body = rows[top - 1] if top else None, [row.cells for row in rows[top:]]
    widths = Counter(len(cells) for cells in body if len(cells) > 1)
    width = max(widths, default=2)
    if len(header) < 2 or (table.delimiter == SPACE and len(header) != width):
        header = []  # a title, or headings with spaces in them
    if table.delimiter == SPACE and not header and width > 3:
        width = max(3, widths.most_common(1)[0][0])  # so that a longer row is refused
    width = max(2, len(header) or width)
    source.understood["header"] = ", ".join(map(shown, header)) or "none"
    ends = _given_ends(header, width, source)
    if ends is None:
        candidates = _candidates(header, width, source)
        ends = (0, 1) if declared else plausible_ends(table, above, header, candidates)
    others = [i for i in range(width) if i not in ends]
    kind = next((i for i in others if _holds_directions(column(body, i))), None)
    free = [i for i in others if i != kind]
    if source.options.weight is not None and not source.options.unweighted:
        weight: int | None = _asked_weight(source.options.weight, header, width, body)
    elif (weight := _named_weight(header, free, source)) is None and _goes_by_place(header, above):
        free = [i for i in free if i > ends[1]]
        weight = (
            _unnamed_weight(table, header, rows[top:], ends, free, declared) if width > 2 else 2
        )
    weight = None if source.options.unweighted else weight
    return Layout(above, header, width, *ends, weight, kind)


def report(layout: Layout, source: Source) -> None:
    source.understood["ends"] = f"columns {layout.name(layout.tail)} and {layout.name(layout.head)}"
    if layout.weight is not None and layout.weight < layout.width:
        source.understood["weights"] = f"column {layout.name(layout.weight)}"
        if are_placeholders(layout.header) and source.options.weight is None:
            source.note(f"took column {layout.name(layout.weight)} for the weights")
    if (ignored := layout.ignored) and not source.options.unweighted:
        names = ", ".join(map(layout.name, ignored[:8])) + (", ..." if len(ignored) > 8 else "")
        source.note(f"ignored column(s) {names}; --weight says which column holds the weights")


def _given_ends(header: list[str], width: int, source: Source) -> tuple[int, int] | None:
    """By the user, or by their headings."""
    if source.options.columns is not None:
        wanted = source.options.columns.split(",")
        ends = [find_column(name, header, width, "--columns") for name in wanted]
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError("--columns takes two different columns, such as 2,3 or from,to")
        return ends[0], ends[1]
    if named := named_ends(header):
        return named
    if [key(name) for name in header[:2]] == ["id", "label"]:
        raise InputError(
            "this is a node table; give it as --node-table beside the edges, or give --columns"
        )
    return None if are_placeholders(header) else paired_ends(header)


def _candidates(header: list[str], width: int, source: Source) -> list[int]:
    """The columns that may hold the ends of edges."""
    keys = [key(name) for name in header]
    plain = [i for i, name in enumerate(keys) if name and name not in WEIGHT_NAMES]
    if len(plain) > 2 and keys[plain[0]] in ("id", "edge", "edgeid", "index", "unnamed0"):
        plain.pop(0)
    if len(plain) < 2 and "weight" in keys:
        raise InputError("the header lacks a column for one end of the edges; see --columns")
    plain = plain if len(plain) > 1 else list(range(width))
    weight = source.options.weight
    return [
        *plain[:2],
        *(i for i in plain[2:] if weight not in (reference(header, i), *header[i : i + 1])),
    ]


def _asked_weight(asked: str, header: list[str], width: int, body: list[list[str]]) -> int:
    attributes = any(cells[-1].startswith("{") for cells in body)
    return width - 1 if attributes else find_column(asked, header, width, "--weight")


def _named_weight(header: list[str], free: list[int], source: Source) -> int | None:
    keys = {i: key(header[i]) for i in free} if header else {}
    named = [[i for i in keys if keys[i] == name] for name in WEIGHT_NAMES]
    columns = next(filter(None, named), [i for i in keys if "weight" in keys[i]])
    if len(columns) > 1 and not source.options.unweighted:
        numbers = " and ".join(str(i + 1) for i in columns)
        raise InputError(f"columns {numbers} of the header are weights; pick one with --weight")
    return columns[0] if columns else None


def _goes_by_place(header: list[str], above: Row | None) -> bool:
    """Whether no heading has a say in the weights. A remark on the columns has none."""
    remark = above is None and not named_ends(header) and "combined_score" not in header[3:]
    return not header or remark or are_placeholders(header)


def _unnamed_weight(
    table: Table,
    header: list[str],
    rows: list[Row],
    ends: tuple[int, int],
    free: list[int],
    declared: bool,
) -> int | None:
    """The column after the ends, if it can hold weights."""
    options, body = table.source.options, [row.cells for row in rows if len(row.cells) > 1]
    cells = column(body, free[0]) if free else []
    if declared or not cells or cells[0].startswith("{"):
        return free[0] if free else None
    name = reference(header, free[0])
    line = next(row.line for row in rows if any(row.cells[free[0] : free[0] + 1]))
    if ends[0] > 0 and len(free) > 1 and _describe_the_ends(body, ends, free):
        return None
    if are_unix_times(cells) and not options.unweighted:
        raise InputError(
            f"column {name} looks like Unix times; give --unweighted if it holds times, "
            f"or --weight {name} if it holds weights"
        )
    words = [cell for cell in cells if not (is_number(cell) or is_missing(cell))]
    if len(words) < len(cells) and (mostly_numbers(cells) or not words):
        return free[0]
    if ends != (0, 1) or options.columns is not None:
        return None
    nodes = set(column(body, 0) + column(body, 1))
    fault = f"line {line}: column {name} holds words such as {shown(words[0])}"
    spaced = table.delimiter == SPACE
    if 2 * sum(word in nodes for word in words) >= len(words) or (
        spaced and len(set(map(len, body))) > 1
    ):
        hint = "quote any name that holds a space, or " if spaced else ""
        raise InputError(f"{fault}, which may be nodes; {hint}say with --columns which two are")
    if not options.unweighted and (spaced or len(cells) == 1):
        raise InputError(
            f"{fault}, not weights; say with --columns which two hold the ends of the edges, "
            "and quote any name that holds a space"
        )
    return None


def _describe_the_ends(body: list[list[str]], ends: tuple[int, int], free: list[int]) -> bool:
    """As in "time, pupil, pupil, class, class": the same node always has the same value."""
    nodes, values = ([column(body, i) for i in pair] for pair in (ends, free[:2]))
    pairs = set(zip(nodes[0] + nodes[1], values[0] + values[1], strict=False))
    return len(dict(pairs)) == len(pairs) < 2 * len(body)


def _holds_directions(cells: list[str]) -> bool:
    return bool(cells) and all(cell.lower() in DIRECTIONS for cell in cells)
