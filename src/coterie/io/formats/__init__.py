"""Which parser reads a file: its content decides, and its name only where that says nothing."""

import re
from collections.abc import Callable

from coterie.errors import InputError, choose
from coterie.io.formats import (
    edge_list,
    gexf,
    gml,
    graphml,
    matrix,
    matrix_market,
    metis,
    node_link,
    pajek,
    ucinet,
)
from coterie.io.records import Records
from coterie.io.source import Source

_PARSERS: dict[str, Callable[[Source], Records]] = {
    "edges": edge_list.read,
    "matrix": matrix.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "graphml": graphml.read,
    "gexf": gexf.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "dl": ucinet.read,
    "json": node_link.read,
}
_ALIASES = {
    **dict.fromkeys(("edgelist", "snap", "konect"), "edges"),
    **dict.fromkeys(("net", "paj"), "pajek"),
    "adjacency": "matrix",
    "matrixmarket": "mtx",
    "ucinet": "dl",
    "nodelink": "json",
}
#: Patterns for the start of a text, below its comments.
_OPENINGS = {
    "graphml": r"(?=<).*?<(\w+:)?graphml[\s>]",
    "gexf": r"(?=<).*?<(\w+:)?gexf[\s>]",
    "json": r'\{\s*["}]|\[\s*[\[{]',
    "pajek": r"([^\n]*\n){0,5}?[ \t]*\*(vertices|network|arcs|edges)(\s|\Z)",
    "gml": r"([^\[\n]*\n){0,20}?([^\[\n]*\s)?graph\s*\[\s*([a-z_]\w*[\s\[]|[\]#])",
    "dl": r"dl\b[\s,:]*(n[mrc]?\s*=|n\s+\d+\s.*data\s*:|format\b)",
}
_SUFFIXES = {".gml": "gml", ".graphml": "graphml", ".gexf": "gexf", ".json": "json"}
_FOREIGN = {
    r"<(!doctype\s+)?html\b": "a web page, not a graph; download the raw file",
    r"<\?xml|<\w+(\s+[\w:]+=|>\s*\n\s*<)": "XML, but neither GraphML nor GEXF",
    r"(strict\s+)?(di)?graph\b[^\n{]*\n?\{": "Graphviz DOT, which is not read; convert it to GML",
    r"(c\b[^\n]*\n)*p\s+(edge|col|sp)\s+\d+\s+\d+": "DIMACS, which is not read; keep its edges",
}


def parse(source: Source) -> Records:
    asked = re.sub(r"[-_. ]", "", (source.options.format or "").lower())
    if asked in ("", "auto", "csv", "tsv", "txt"):  # a table may be an edge list or a matrix
        name = _recognise(source)
    else:
        name = choose("format", _ALIASES.get(asked, asked), _PARSERS)
    source.understood["format"] = name
    return _PARSERS[name](source)


def _recognise(source: Source) -> str:
    if edge_list.SIGNATURE.match(source.text):
        return "edges"
    top = source.text[: 1 << 16]
    if matrix_market.BANNER.search(top):
        return "mtx"
    opening = re.sub(r"\A(\s*+[#%][^\n]*)*+\s*", "", top)[:8192]
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE | re.DOTALL):
            return name
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise InputError(f"this is {what}")
    if source.suffix in _SUFFIXES and re.search(r"[<\[{]", opening):
        return _SUFFIXES[source.suffix]
    if source.suffix == ".mtx":
        source.note("the file has no Matrix Market banner; if it is one, give --format mtx")
    if metis.recognises(source):
        return "metis"
    return "matrix" if matrix.recognises(source) else "edges"
