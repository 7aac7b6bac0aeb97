"""Which reader takes a file: its content decides, and its name only where that says nothing."""

import re
from collections.abc import Callable

from coterie.errors import InputError, choose
from coterie.io.formats import (
    adjacency_list,
    arrays,
    cplib,
    edge_list,
    gdf,
    gexf,
    gml,
    graphml,
    lgl,
    matrix,
    matrix_market,
    metis,
    node_link,
    pajek,
    sif,
    two_mode,
    ucinet,
)
from coterie.io.records import Records
from coterie.io.source import Source
from coterie.io.tables.punctuation import strip_stray_marks
from coterie.io.tables.table import Table

_READERS: dict[str, Callable[[Source], Records]] = {
    "edges": edge_list.read,
    "matrix": matrix.read,
    "two-mode": two_mode.read,
    "adjlist": adjacency_list.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "graphml": graphml.read,
    "gexf": gexf.read,
    "gdf": gdf.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "dl": ucinet.read,
    "json": node_link.read,
    "sif": sif.read,
    "lgl": lgl.read,
    "cplib": cplib.read,
}
_ALIASES = {
    **dict.fromkeys(("edgelist", "snap", "konect", "ncol"), "edges"),
    **dict.fromkeys(("twomode", "incidence", "biadjacency"), "two-mode"),
    **dict.fromkeys(("net", "paj"), "pajek"),
    **dict.fromkeys(("nodelink", "cyjs", "cytoscape"), "json"),
    **dict.fromkeys(("auto", "csv", "tsv", "txt", "xlsx", "mat", "npy", "npz"), ""),  # containers
    "adjacency": "matrix",
    "adjacencylist": "adjlist",
    "matrixmarket": "mtx",
    "ucinet": "dl",
}
_TABLES = ("edges", "matrix", "two-mode", "adjlist")
#: Patterns for the start of a text, below its comments.
_OPENINGS = {
    "graphml": r"(?=<).*?<(\w+:)?graphml[\s>]",
    "gexf": r"(?=<).*?<(\w+:)?gexf[\s>]",
    "json": r'\{\s*["}]|\[\s*[\[{]',
    "gdf": r"(node|edge)def\s*>",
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
    name = re.sub(r"[-_. ]", "", (source.options.format or "").lower())
    name = _ALIASES.get(name, name)
    if source.data:
        return arrays.read(source, name)
    if edge_list.SIGNATURE.match(source.text):
        name = name or "edges"
    elif not (name := name or _recognise(source)) or name in _TABLES:
        strip_stray_marks(source)
    name = choose("format", name or _recognise_table(source), _READERS)
    source.understood["format"] = name
    return _READERS[name](source)


def _recognise(source: Source) -> str:
    """The formats that announce themselves."""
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
    return ""


def _recognise_table(source: Source) -> str:
    """The formats that are only rows of cells. Any may refuse a file that it cannot tell."""
    if source.options.columns:
        return "edges"
    if metis.recognises(source):
        return "metis"
    if lgl.recognises(source):
        return "lgl"
    table = Table(source)
    if edge_list.is_declared(table):
        return "edges"
    cplib.refuse_if_likely(source)
    if matrix_market.lacks_only_its_banner(table):
        return "mtx"
    for name, reader in (
        ("sif", sif),
        ("adjlist", adjacency_list),
        ("matrix", matrix),
        ("two-mode", two_mode),
    ):
        if reader.recognises(table):
            if name in ("sif", "adjlist") and source.suffix != f".{name}":
                source.note(f"read as --format {name}, in which a line may hold several edges")
            return name
    matrix.refuse_if_misshapen(table)
    return "edges"
