"""From a path or a name to a graph."""

import difflib
import os
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coterie.errors import InputError, choose, notify
from coterie.graph.convert import to_networkx
from coterie.graph.network import Network
from coterie.io.assembly import to_network
from coterie.io.builtin import BUILT_IN, built_in, catalogue
from coterie.io.formats import parse
from coterie.io.options import REPEATS, ReadOptions
from coterie.io.records import Records, node_names
from coterie.io.source import FilePath, Source, opened
from coterie.io.tables.labels import one_spelling
from coterie.io.tables.nodes import node_columns
from coterie.io.tables.numerals import DECIMAL_MARKS

if TYPE_CHECKING:
    import networkx as nx

_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Reading:
    """A graph, and how its file was understood."""

    network: Network
    understood: dict[str, str]


def read_graph(source: FilePath, **options: Any) -> "nx.Graph":
    """Read a graph file, "-" for standard input, or a built-in graph such as "karate".

    The format is recognised from the content. Node names are strings, exactly as in the file.
    The options are the fields of ``coterie.io.ReadOptions``, such as ``format``, ``directed``,
    ``unweighted`` and ``encoding``. What was merged, dropped or assumed is logged.
    """
    kinds = {option.name: option.type for option in fields(ReadOptions)}
    for name, value in options.items():
        kind: Any = kinds[choose("option", name, kinds)]
        if isinstance(value, os.PathLike) or (type(value) is int and isinstance("", kind)):
            options[name] = str(value)
        elif not isinstance(value, kind):
            raise InputError(f"{name} must be {getattr(kind, '__name__', kind)}, not {value!r}")
    if options.get("weight", "") is None:  # as in networkx
        options["unweighted"] = True
    network = load_graph(source, ReadOptions(**options)).network
    for notice in network.notices:
        notify(notice)
    return to_networkx(network)


def load_graph(source: FilePath, options: ReadOptions = _DEFAULTS) -> Reading:
    """Read a file, standard input ("-"), a built-in graph or one from the catalogue."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a graph's name, not {type(source).__name__}")
    choose("rule for repeats", options.repeats, REPEATS)
    choose("decimal mark", options.decimal or "point", DECIMAL_MARKS)
    name = os.fspath(source)
    is_file = name == "-" or (os.path.exists(name) and not os.path.isdir(name))
    if not is_file and name in BUILT_IN:
        for option in ("format", "weight", "columns", "layer"):
            if getattr(options, option) not in (None, "weight"):
                raise InputError(f"--{option} does not apply to the built-in graph {name}")
        origin = Source("", Path(name), options, understood={"format": "built-in"})
        return _finish(built_in(name), origin)
    with opened(name if is_file else _locate(name), options, graph=True) as origin:
        records = parse(origin)
        origin.text, origin.data = "", b""  # free the memory
        return _finish(records, origin)


def _locate(name: str) -> Path:
    files = catalogue()
    if name in files:
        return files[name]
    if os.path.isdir(name):
        raise InputError(f"{name} is a folder, not a graph file")
    hint = ""
    if not (Path(name).suffix or os.path.dirname(name)):
        close = difflib.get_close_matches(name, [*BUILT_IN, *files], n=1)
        hint = f"; did you mean {close[0]}?" if close else f"; built in are {', '.join(BUILT_IN)}"
    raise InputError(f"{name}: no such file{hint}")


def _finish(records: Records, source: Source) -> Reading:
    if source.options.node_table is not None:
        _join(records, source.options.node_table, source)
    if not records.ids:
        raise InputError("the file holds no nodes and no edges")
    names = node_names(records, source)
    for attribute, values in records.attributes.items():
        if attribute.lower() not in ("id", "name", "label", source.options.names):
            same = one_spelling(values.values(), source)
            values.update({i: same[str(v)] for i, v in values.items() if same and str(v) in same})
    network = to_network(records, names, source)
    understood = source.understood
    if source.options.unweighted:
        understood["weights"] = "ignored, as asked"
    understood.setdefault("weights", "none" if records.weights is None else "as in the file")
    if network.attributes:
        understood["node attributes"] = ", ".join(map(repr, network.attributes))
    return Reading(network, {"format": understood.pop("format")} | understood)


def _join(records: Records, path: str, source: Source) -> None:
    """Add a node table's columns as attributes, and its further nodes as isolated ones."""
    names = node_names(records, replace(source, options=_DEFAULTS, notices=[], understood={}))
    with opened(path, ReadOptions(encoding=source.options.encoding)) as table:
        columns = node_columns(table, names, records.ordered)
    source.notices += [f"{table.path.name}: {notice}" for notice in table.notices]
    index = {node: i for i, node in enumerate(names)}
    if new := [node for node in columns.pop("id", {}) if node not in index]:
        source.note(f"added {len(new):,} node(s) that only the node table lists")
        index |= {node: i for i, node in enumerate(new, len(index))}
        records.ids += new
    for attribute, values in columns.items():
        records.attributes[attribute] = {index[node]: value for node, value in values.items()}
