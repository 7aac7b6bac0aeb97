"""CP-Lib's instances of clique partitioning: n, then the strict upper triangle by rows."""

import re

import numpy as np

from coterie.errors import InputError
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.numerals import WeightReader, node_count, numbered

_WHOLE = re.compile(r"[-+]?[0-9]+")


def read(source: Source) -> Records:
    cells = [(word, line) for line, text in source.lines() for word in text.split()]
    n = node_count(*cells.pop(0), source)
    for word, line in cells:
        if not _WHOLE.fullmatch(word):
            raise InputError(f"line {line}: CP-Lib has whole numbers, not {shown(word)}")
    if len(cells) != (pairs := n * (n - 1) // 2):
        raise InputError(f"{n:,} nodes call for {pairs:,} weights, and {len(cells):,} follow")
    edges = [i for i, (word, _) in enumerate(cells) if word.strip("+-0")]
    tails, heads = (ends[edges] for ends in np.triu_indices(n, 1))
    records = Records(numbered(n), tails, heads, two_way=True)
    if not source.options.unweighted:
        texts, lines = [cells[i][0] for i in edges], [cells[i][1] for i in edges]
        records.weights = WeightReader(source)(texts, lines)
    return records


def refuse_if_likely(source: Source) -> None:
    """The numbers may be wrapped in any way, so only their count gives such a file away."""
    top = [line.split() for line in source.text[: 1 << 16].split("\n") if line.strip()]
    if not top or not re.fullmatch("[0-9]{1,5}", top[0][0]) or (n := int(top[0][0])) < 3:
        return
    widths = {len(words) for words in top[1:-1]}
    if len(top[0]) > 1 and len(top) > 1 and max(widths, default=len(top[0])) < 5:
        return  # an edge list
    triangle = [len(words) for words in top[1:3]] == [n - 1, n - 2]
    if not triangle and widths in ({2}, {3}):
        return  # a lone node, or the number of nodes, above an edge list
    words = source.text.split()
    missing = 1 + n * (n - 1) // 2 - len(words)
    if (missing == 0 or (missing > 0 and triangle and n > 4)) and all(map(_WHOLE.fullmatch, words)):
        raise InputError(
            "this looks like CP-Lib's number of nodes and triangle of weights; "
            "if it is, give --format cplib"
        )
