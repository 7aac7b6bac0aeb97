"""What settles an ambiguous file. Each field is also a flag of the command."""

from dataclasses import dataclass, field
from typing import Any

FORMATS = (
    *("edges", "matrix", "two-mode", "adjlist", "gml", "pajek", "graphml", "gexf", "gdf", "mtx"),
    *("metis", "dl", "json", "sif", "lgl", "cplib"),
)
REPEATS = ("auto", "sum", "max")


def _option(default: Any, text: str) -> Any:
    return field(default=default, metadata={"help": text})


@dataclass(frozen=True)
class ReadOptions:
    """How to read a graph file. None means: work it out from the file."""

    format: str | None = _option(None, f"The file's format: {', '.join(FORMATS)}.")
    directed: bool | None = _option(
        None,
        "Read each edge as an arc, or each arc as an edge. Opposite arcs become one edge; "
        "their weights add up, unless all such pairs agree.",
    )
    unweighted: bool = _option(False, "Ignore weights, even unusable ones.")
    weight: str | None = _option(
        None, "The column (name, or number from 1) or edge attribute that holds the weights."
    )
    repeats: str = _option(
        "auto",
        "Repeated edges: sum, max, or auto (one edge if the copies agree, else their sum).",
    )
    encoding: str | None = _option(None, "The text encoding, such as utf-8 or cp1251.")
    delimiter: str | None = _option(None, "What separates columns: a character, tab or space.")
    decimal: str | None = _option(None, "The decimal mark of the weights: point or comma.")
    header: bool | None = _option(None, "Whether the first row names the columns.")
    comments: bool | None = _option(None, "Whether lines that start with # or % are comments.")
    columns: str | None = _option(
        None, "The two columns that hold the ends of an edge, by name or number: 2,3."
    )
    layer: str | None = _option(
        None, "Which of a file's sheets, matrices or networks to read, by name or number from 1."
    )
    node_table: str | None = _option(None, "A node table to join: attributes and isolated nodes.")
    names: str | None = _option(None, "The node attribute that names the nodes: id, label, ...")
