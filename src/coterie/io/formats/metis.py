"""METIS and DIMACS 10: a line of sizes, then the neighbours of each node in turn."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from coterie.errors import InputError
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.numerals import (
    WeightReader,
    count,
    is_count,
    node_count,
    numbered,
    positions,
)

_SUFFIXES = (".graph", ".metis")


def read(source: Source) -> Records:
    rows = [(line, text) for line, text in source.lines() if not text.startswith(("%", "#"))]
    top = next((i for i, (_, text) in enumerate(rows) if text), None)
    if top is None or not 2 <= len(sizes := rows[top][1].split()) <= 4:
        raise InputError("a METIS file starts with the numbers of nodes and edges")
    first, body = rows[top][0], rows[top + 1 :]
    n, m = node_count(sizes[0], first, source), count(sizes[1], "the number of edges", first)
    skipped, step = _line_layout(sizes, first)
    for line, _ in (row for row in body[n:] if row[1]):
        raise InputError(f"line {line}: more lines follow than the {n:,} nodes of line {first}")
    degrees, neighbours, weights, lines = [], [], [], []
    for line, text in body[:n]:
        words = text.split()[skipped:]
        if len(words) % step:
            raise InputError(f"line {line}: a neighbour has no weight")
        degrees.append(len(words) // step)
        neighbours += words[::step]
        weights += words[1::2] if step == 2 else []
        lines += [line] * degrees[-1]
    tails, heads = np.repeat(np.arange(len(degrees)), degrees), positions(neighbours, n, lines)
    loops = int(np.count_nonzero(tails == heads))
    if 2 * m not in (len(heads), len(heads) + loops, len(heads) - loops):
        raise InputError(
            f"line {first} declares {m:,} edges, each listed twice, and {len(heads):,} neighbours "
            "follow; if this is an edge list, give --format edges"
        )
    records = Records(numbered(n), tails, heads, directed=None)
    if weights and not source.options.unweighted:
        records.weights = WeightReader(source)(weights, lines)
    return records


def _line_layout(sizes: list[str], line: int) -> tuple[int, int]:
    """How many numbers about the node itself start each line, and how many each neighbour has."""
    code = sizes[2].zfill(3) if len(sizes) > 2 else "000"
    if not re.fullmatch("[01]{3}", code):
        raise InputError(f"line {line}: unknown METIS format code {shown(sizes[2])}")
    node_weights = count(sizes[3], "the number of node weights", line) if len(sizes) > 3 else 1
    return int(code[0]) + int(code[1]) * node_weights, 1 + int(code[2])


def recognises(source: Source) -> bool:
    """Whether the sizes in the first line add up, and every edge is listed from both ends."""
    lines = (text.split() for _, text in source.lines() if text and text[0] not in "%#")
    rows = list(islice(lines, 200))
    if not rows or not 2 <= len(rows[0]) <= 4 or not all(map(is_count, rows[0])):
        return False

    alike = len(set(map(len, rows))) == 1  # as the lines of an edge list are
    if source.suffix in _SUFFIXES and not alike:
        return True
    n = int(rows[0][0])
    if not n <= source.text.count("\n") <= n + 200 or len(rows) < 3:
        return False
    try:
        trial = read(Source(source.text, source.path, replace(source.options, unweighted=True)))
    except InputError:
        return False
    arcs = set(zip(np.asarray(trial.tails).tolist(), np.asarray(trial.heads).tolist(), strict=True))
    if not arcs or not all((head, tail) in arcs for tail, head in arcs):
        return False
    if alike and source.suffix not in _SUFFIXES:
        source.note("read as METIS; --format edges reads it as an edge list")
    return True
