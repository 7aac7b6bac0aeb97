"""Adjacency lists: each line is a node and its neighbours. Also networkx's multiline form."""

import re
from collections.abc import Iterator
from dataclasses import replace

from coterie.errors import InputError
from coterie.io.records import Link, Records, from_links
from coterie.io.source import Source
from coterie.io.tables.headings import are_placeholders, named_ends
from coterie.io.tables.numerals import attribute, count, is_count, is_number, weigh
from coterie.io.tables.table import Row, Table

_SUFFIXES = (".adjlist", ".adj")
_COLON = re.compile(r"(?m)^([^\s:#%][^:\n\t,;{]*):(?=[ \t][^:\n]*$|$)")  # as in "a: b, c"
_SHORT = 1 << 20  # characters


def read(source: Source) -> Records:
    table = Table(source)
    if _has_colons(source):
        table = Table(replace(source, text=_COLON.sub(_colon_replacement(source), source.text)))
    rows = list(table.rows())[bool(source.options.header) :]
    if _is_multiline(rows):
        links = list(_multiline_links(iter(rows), source.options.weight or "weight"))
        return from_links([row.cells[0] for row in rows], links, weigh(links, source))
    if source.options.weight is not None:
        raise InputError("--weight: an adjacency list has no weights")
    for row in rows:
        if not row.cells[0]:
            raise InputError(f"line {row.line} names no node")
    links = [Link(row.cells[0], v, "", row.line) for row in rows for v in row.cells[1:] if v]
    return from_links([row.cells[0] for row in rows], links)


def _has_colons(source: Source) -> bool:
    lines = [
        text for text in source.text[: 1 << 16].split("\n")[:-1] if text and text[0] not in "#%"
    ]
    if not all(map(_COLON.match, lines)):
        return False
    owners = {line.partition(":")[0] for line in lines}
    rests = [line.partition(":")[2] for line in lines]
    listed = {v.strip() for rest in rests for v in (*rest.split(","), *rest.split())}
    return len(owners) == len(lines) and not owners.isdisjoint(listed)


def _colon_replacement(source: Source) -> str:
    return r"\1," if re.search(r"(?m)^[^#%\n]*:.*,", source.text) else r"\1 "


def _is_multiline(rows: list[Row]) -> bool:
    pairs = bool(rows) and all(len(row.cells) == 2 for row in rows)
    return pairs and is_count(rows[0].cells[1]) and any(row.cells[1][0] == "{" for row in rows)


def _multiline_links(rows: Iterator[Row], weight: str) -> Iterator[Link]:
    """A node and its degree, then a line for each neighbour and the edge's attributes."""
    for row in rows:
        for _ in range(count(row.cells[1], "the degree", row.line)):
            if (edge := next(rows, None)) is None:
                raise InputError(f"line {row.line} calls for more neighbours than follow")
            name, data = edge.cells
            yield Link(row.cells[0], name, attribute(data, weight, edge.line), edge.line)


def recognises(table: Table) -> bool:
    """Each node starts one line, and the cells after the second are nodes too."""
    source, sample = table.source, [row.cells for row in table.sample]
    if not sample or named_ends(sample[0]):
        return False
    by_networkx = any(re.match(r"GMT \w{3} \w{3} ", comment) for comment in table.preamble)
    if by_networkx or _is_multiline(table.sample) or _has_colons(source):
        return True
    widths = set(map(len, sample))
    if source.options.weight or max(widths) < 3 or not _is_list(sample):
        return False
    if source.suffix in _SUFFIXES:
        return True
    if widths == {3} and len(source.text) > _SHORT:
        return False
    rows = [row.cells for row in table.rows()]
    return _is_list(rows) and _is_adjacency(rows)


def _is_list(rows: list[list[str]]) -> bool:
    """No node starts two lines, or has a neighbour twice."""
    distinct = all(len(set(cells[1:])) == len(cells) - 1 for cells in rows)
    return distinct and len({cells[0] for cells in rows} - {""}) == len(rows)


def _is_adjacency(rows: list[list[str]]) -> bool:
    """Rather than a list of edges, some with a weight and more."""
    owners, seconds = {cells[0] for cells in rows}, {v for cells in rows for v in cells[1:2]}
    further = [v for cells in rows for v in cells[2:]]
    widths = {len(cells) for cells in rows} - {1}
    arcs = {(cells[0], v) for cells in rows for v in cells[1:]}
    listed = {v for _, v in arcs}
    closed, loops = listed <= owners, sum(cells[0] in cells[2:] for cells in rows)
    branches = len(listed) == len(arcs) and 3 * len(owners.intersection(further)) >= len(further)
    if (len(rows) == 1 and max(widths) > 4) or (branches and owners & seconds and not closed):
        pass  # a star or a tree, whose leaves have no lines
    elif len(widths) == 1:
        needless = any(len(cells) == 1 and cells[0] in seconds for cells in rows)
        symmetric = len(rows) > 3 and all((v, u) in arcs for u, v in arcs)
        if closed and not loops and (needless or symmetric):
            return True
        wide = min(widths) > 3 or not any(map(is_number, further))
        if loops or not (closed and wide and len(listed) >= 0.8 * len(owners) and len(rows) > 2):
            return False
    else:
        nodes = owners | seconds
        known = sum(v in nodes for v in further) / len(further)
        short = [len(cells) for cells in rows[1:] if len(cells) != len(rows[0]) + 1] == []
        if (short and not closed) or (short and are_placeholders(rows[0])) or loops > 1:
            return False  # as under R's header
        if (closed and (len(widths) > 2 or 3 * len(set(further)) > len(further))) or (
            len(widths) > 2 and known >= 0.5
        ):
            return True
        plain = all(is_count(v) or not is_number(v) for v in further)
        if not plain or (
            len(widths) == 2 and (known <= 0.5 or 3 * len(set(further)) < len(further))
        ):
            return False
    raise InputError(
        "each line starts with another node; give --format adjlist if all that follow it are its "
        "neighbours, or --columns 1,2 if each line is one edge"
    )
