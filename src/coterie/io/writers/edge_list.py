"""Our own edge lists."""

import re
from collections.abc import Iterable

import numpy as np

from coterie.errors import InputError
from coterie.graph.network import Network
from coterie.io.formats.edge_list import FORMAT_VERSION
from coterie.io.output import atomic_write
from coterie.io.source import FilePath

_EDGES_AT_ONCE = 100_000  # a string per line would take gigabytes


def write_edge_list(network: Network, path: FilePath, comments: Iterable[str] = ()) -> None:
    """Write a file that reads back to the same fingerprint. ``comments`` become # lines."""
    names = [_word(text) for text in network.texts]
    notes = [line for comment in comments for line in comment.splitlines()]
    notes = [note for note in notes if not re.match(r"[\s#%]*directed\b", note.lower())]
    lines = [f"# coterie edge list, format_version {FORMAT_VERSION}"]
    lines += [f"# {note}" for note in (*notes, f"directed: {str(network.directed).lower()}")]
    for start in range(0, network.m, _EDGES_AT_ONCE):
        lines.append(_edge_lines(network, names, slice(start, start + _EDGES_AT_ONCE)))
    lines += [names[i] for i in np.setdiff1d(np.arange(network.n), [network.tails, network.heads])]
    atomic_write(path, "\n".join(lines) + "\n")


def _edge_lines(network: Network, names: list[str], part: slice) -> str:
    columns = (
        array[part].tolist() for array in (network.tails, network.heads, network.own_weights)
    )
    return "\n".join(
        f"{names[u]} {names[v]}" + (f" {w!r}".removesuffix(".0") if network.weighted else "")
        for u, v, w in zip(*columns, strict=True)
    )


def _word(name: str) -> str:
    if not name or re.search("[\0\r\ud800-\udfff]|\n\ufeff", name):
        raise InputError(f"an edge list cannot hold the node name {name!r}")
    return '"' + name.replace('"', '""') + '"' if re.search(r'[\s"#%{\ufeff]', name) else name
