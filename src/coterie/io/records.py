"""What every reader returns, and the names of its nodes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coterie.errors import InputError, choose
from coterie.io.source import Source, shown

#: The node attribute that keeps the file's order, from 1, which a .clu file follows.
VERTEX = "vertex"
#: The node attribute that gives the side of a two-mode graph, 0 or 1, as in networkx.
SIDE = "bipartite"

Positions = NDArray[np.int32]
Weights = NDArray[np.float64]


@dataclass
class Records:
    """Nodes and edges as the file lists them, repeats included."""

    ids: list[str]
    tails: ArrayLike  # positions in ids
    heads: ArrayLike
    weights: ArrayLike | None = None
    directed: bool | None = False  # None: directed unless every arc has an equal opposite
    two_way: ArrayLike = False  # which records stand for both arcs in a directed graph
    attributes: dict[str, dict[int, Any]] = field(default_factory=dict)  # by position in ids
    named_by: str = "id"  # the attribute by which the format names its nodes
    ordered: bool = True  # whether the file lists the nodes in an order of its own


class Link(NamedTuple):
    """An edge between nodes that the file gives by name."""

    tail: str
    head: str
    weight: str
    line: int


def from_links(
    nodes: Iterable[str], links: Sequence[Link], weights: ArrayLike | None = None
) -> Records:
    """Undirected edges, on these nodes and those that the links name."""
    ends = [link.tail for link in links], [link.head for link in links]
    index = {name: i for i, name in enumerate(dict.fromkeys(chain(nodes, *ends)))}
    tails, heads = ([index[name] for name in side] for side in ends)
    return Records(list(index), tails, heads, weights, ordered=False)


def set_sides(records: Records, left: list[str], right: list[str], source: Source) -> None:
    """Name the nodes of a two-mode graph, the left side first, so that no two are alike."""
    if shared := set(left) & set(right):
        if all(name.isdigit() for name in shared):
            left, right = [f"L{name}" for name in left], [f"R{name}" for name in right]
        else:
            taken = {*left, *right}
            left, right = (
                [_marked(name, mark, taken) if name in shared else name for name in side]
                for side, mark in ((left, " (row)"), (right, " (column)"))
            )
        source.note(
            "the graph is bipartite, and its sides share names: "
            f"they start with {shown(left[0])} and {shown(right[0])}"
        )
    records.ids = left + right
    records.attributes[SIDE] = {i: int(i >= len(left)) for i in range(len(records.ids))}


def _marked(name: str, mark: str, taken: set[str]) -> str:
    while name in taken:
        name += mark
    taken.add(name)
    return name


def node_names(records: Records, source: Source) -> list[str]:
    """Labels where the format or the user asks for them and they tell nodes apart, else ids."""
    asked = source.options.names
    attribute = choose("--names attribute", asked, ["id", *records.attributes]) if asked else None
    attribute = attribute or records.named_by
    labels = records.attributes.get(attribute)
    if attribute == "id" or not labels:
        return records.ids
    names = [str(labels.get(i, "")) or node for i, node in enumerate(records.ids)]
    if len(set(names)) == len(names):
        source.understood["node names"] = attribute
        return names
    fault = f"several nodes have the {attribute} {shown(Counter(names).most_common(1)[0][0])}"
    if asked:
        raise InputError(f"{fault}, so --names cannot use it")
    source.note(f"{fault}, so nodes are named by their ids")
    return records.ids
