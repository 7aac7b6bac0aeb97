"""Cytoscape's simple interaction format: a node, a relation, and one or more other nodes."""

from coterie.errors import InputError, listing
from coterie.io.records import Link, Records, from_links
from coterie.io.source import Source
from coterie.io.tables.ends import RELATIONS
from coterie.io.tables.evidence import column, mostly_numbers, overlap
from coterie.io.tables.headings import named_ends
from coterie.io.tables.numerals import is_number
from coterie.io.tables.table import SPACE, Table


def read(source: Source) -> Records:
    rows = list(Table(source, "\t" if "\t" in source.text else SPACE).rows())
    rows = rows[bool(source.options.header) :]
    if source.options.weight is not None:
        raise InputError("--weight: SIF has no weights")
    for row in rows:
        if len(row.cells) == 2 or not row.cells[0]:
            raise InputError(f"line {row.line}: SIF needs a node, a relation and another node")
    relations = list(dict.fromkeys(column((row.cells for row in rows), 1)))
    if relations and source.options.layer is not None:
        relations = [relations[source.pick_layer(relations, "relations")]]
    elif len(relations) > 1:
        names = listing(relations, len(relations))
        source.note(f"read the relations {names} alike; --layer picks one")
    kept = set(relations)
    links = [
        Link(r.cells[0], v, "", r.line) for r in rows for v in r.cells[2:] if r.cells[1] in kept
    ]
    nodes = [node for row in rows for node in (row.cells[0], *row.cells[2:]) if node]
    return from_links(nodes, [link for link in links if link.head])


def recognises(table: Table) -> bool:
    """Rows of three cells are left to the edge list, which can also find a header or weights."""
    rows = [row.cells for row in table.sample if len(row.cells) > 1]
    widths = set(map(len, rows))
    if not rows or 2 in widths or table.delimiter not in ("\t", SPACE) or named_ends(rows[0]):
        return False
    tails, relations = column(rows, 0), set(column(rows, 1))
    heads = [node for cells in rows for node in cells[2:]]
    if table.source.suffix == ".sif":
        return True
    if len(rows) > 2 and {len(cells) for cells in rows[1:]} == {len(rows[0]) + 1}:
        return False  # R's header
    if mostly_numbers(tails) != mostly_numbers(column(rows, 2)):
        return False
    if any(map(is_number, relations)) or not relations.isdisjoint(tails + heads):
        return False
    few = len(relations) <= max(1, len(rows) // 2)
    lasts = [cells[-1] for cells in rows]
    if max(widths) == 3 or not few or mostly_numbers(tails) != mostly_numbers(lasts):
        return False  # an edge in each row, perhaps with a weight
    if len(widths) > 1:
        return relations <= RELATIONS or len(relations) == 1 or overlap(tails, heads) > 0
    if not overlap(tails + column(rows, 2), lasts):
        return relations <= RELATIONS and not mostly_numbers(lasts)
    if mostly_numbers(lasts):
        raise InputError(
            "column 2 holds a relation; give --format sif if all that follow it are nodes, "
            "or --columns 1,3 if each line is one edge"
        )
    return True
