"""Marks that would end up in the names of nodes: terminators, brackets and a second delimiter."""

import re
from itertools import islice

from coterie.errors import InputError
from coterie.io.source import Source, shown
from coterie.io.tables.evidence import overlap, repeats
from coterie.io.tables.numerals import is_number
from coterie.io.tables.table import DELIMITERS, SPACE, Table

_TUPLE = re.compile(r"(?m)^[ \t]*[(\[]([^()\[\]\n]+,[^()\[\]\n]+)[)\]],?[ \t]*$")


def strip_stray_marks(source: Source) -> None:
    """Remove the brackets around every line, or the mark that ends every line and nothing else."""
    data = (text for _, text in source.lines() if text and text[0] not in "#%")
    lines = list(islice(data, 500))
    if len(lines) > 1 and all(map(_TUPLE.fullmatch, lines)):
        source.text = _TUPLE.sub(r"\1", source.text)
        return source.note("ignored the brackets around every line")
    inner = lines[1:-1] if len(lines) > 3 else lines[:2]  # a header or the last line may lack it
    mark = inner[0][-1] if len(lines) > 1 else ""
    if not mark or mark not in ";,|.:!\\/" or not all(line.endswith(mark) for line in inner):
        return
    rest = [line.rstrip(mark) for line in lines]
    elsewhere = re.escape(mark) + ("" if mark in ";,|" else r"[\s,;|]")
    if mark == source.options.delimiter or any(re.search(elsewhere, line) for line in rest):
        return
    words = [re.split(r"[\s,;|]+", line) for line in rest]
    lasts = [cells[-1] for cells in words]
    of_names = all(last and not is_number(last) for last in lasts[1:])  # as in "Acme Inc."
    if mark in ";,|" or not of_names or overlap([cells[0] for cells in words], lasts):
        source.text = re.sub(rf"(?m){re.escape(mark)}++[ \t]*+$", "", source.text)
        source.note(f"ignored the {mark!r} at the end of every line")


def with_one_delimiter(table: Table) -> Table:
    """In "a b<TAB>2", the space may be part of a name, or may separate the ends of an edge."""
    source = table.source
    if table.delimiter == SPACE or table.delimiter_given or source.options.columns:
        return table
    rows = [row for row in table.sample if len(row.cells) > 1]
    split = {row.line: " ".join(row.cells).split() for row in rows if len(row.cells) == 2}
    triples = [words for words in split.values() if len(words) == 3 and is_number(words[2])]
    quoted = rows and '"' in table.text[rows[0].start : rows[-1].end]
    if not triples or quoted or len(triples) < len(split) - 1:  # one may be a header
        return table
    line = next(line for line, words in split.items() if words == triples[0])
    edges = triples + [row.cells for row in rows if len(row.cells) > 2]
    tails, heads, _ = zip(*(cells[:3] for cells in edges), strict=True)
    name = next(name for name, mark in DELIMITERS.items() if mark == table.delimiter)
    fault = f"line {line} has both a space and a {name}"
    joined = overlap(tails, heads) >= 0.2 and not repeats(tails, heads)
    if joined and table.delimiter == "\t":
        source.note(f"{fault}: took both for delimiters; --delimiter tab keeps spaces in names")
        return Table(source, SPACE)
    both = "give --delimiter space" if table.delimiter == "\t" else "use one delimiter throughout"
    advice = f"{both} if {shown(tails[0])} and {shown(heads[0])} are two nodes"
    like_names = repeats(tails, heads) or all(word.istitle() for word in tails + heads)
    if joined or not like_names:
        raise InputError(f"{fault}; {advice}, or give --delimiter {name} if names hold spaces")
    source.note(f"{fault}: took the space for part of a name; {advice}")
    return table
