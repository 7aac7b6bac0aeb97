"""From flags and files to what the library takes."""

import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coterie.cli import console
from coterie.cli.flags import SolvingFlags
from coterie.errors import InputError, notify
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.graph.network import Network


def prepare(flags: SolvingFlags) -> None:
    """Start a worker, which imports NumPy and numba while the command does."""
    from coterie.runtime.workers import prepare_to_prove

    if flags.method != "heuristic":
        prepare_to_prove()


def load(graph: str, reading: ReadOptions) -> "Network":
    """Read GRAPH, and show what was merged, dropped or assumed."""
    from coterie.io import load_graph

    network = load_graph(graph, reading).network
    for notice in network.notices:
        notify(notice)
    return network


def objective_keywords(network: "Network", flags: Any) -> dict[str, Any]:
    """--blocks names a node attribute if there is one of that name, and otherwise a file."""
    from coterie.io import read_node_table

    keywords = asdict(flags)
    if flags.blocks is not None and flags.blocks not in network.attributes:
        if not os.path.exists(flags.blocks):
            known = ", ".join(network.attributes) or "none"
            raise InputError(
                f"--blocks {flags.blocks} is neither a file nor a node attribute "
                f"(node attributes: {known})"
            )
        keywords["blocks"] = read_node_table(flags.blocks, network)
    return keywords


def groups(name: str, network: "Network") -> dict[str, list[Any]]:
    """The communities in a file or, if there is none of that name, in a node attribute."""
    from coterie.io.partitions import read_groups

    if os.path.exists(name) or name not in network.attributes:
        return read_groups(name, network)
    found: dict[str, list[Any]] = {}
    for node, label in network.attributes[name].items():
        found.setdefault(str(label), []).append(node)
    return found


def stored_rules(name: str, network: "Network") -> Any:
    """The rules of the result in this file, or None if it is another kind of partition."""
    from coterie.constraints.node_rules import NodeRules
    from coterie.io import read_json

    match read_json(name) if name.lower().endswith(".json") and os.path.isfile(name) else None:
        case {"problem": {"rules": stored}}:
            return NodeRules.restored(network, stored)
    return None


def solving_keywords(flags: SolvingFlags) -> dict[str, Any]:
    """Starting up and reading count against the time limit, but a first answer gets a moment."""
    keywords = asdict(flags)
    if flags.progress is None:
        keywords["progress"] = sys.stderr.isatty()
    if flags.time_limit is not None and flags.time_limit > 0:
        moment = min(flags.time_limit, 0.3)
        keywords["time_limit"] = max(flags.time_limit - console.elapsed(), moment)
    return keywords


def check_distinct(given: str, *outputs: Path | None, what: str = "the graph") -> None:
    """No output may overwrite the given file or another output."""
    taken = {os.path.realpath(given): what} if os.path.isfile(given) else {}
    for output in filter(None, outputs):
        place = os.path.realpath(output)
        if place in taken:
            raise InputError(f"writing {output} would overwrite {taken[place]}")
        taken[place] = "another output"
