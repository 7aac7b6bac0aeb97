"""What the families share: checks on parameters, and sampling in time linear in the edges."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from coterie.errors import InputError, shown
from coterie.graph.network import Network

#: The tails and heads of some edges.
Pairs = tuple[NDArray[Any], NDArray[Any]]

MOST_NODES = 20_000_000
MOST_EDGES = 200_000_000


def number(what: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    """Return ``value`` as a float, or raise unless it is finite and in the range."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and least <= value <= most and abs(value) < 1e300):
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
        raise InputError(f"{what} must be a number {span}, not {shown(value)}")
    return float(value)


def check_size(nodes: int, edges: float = 0) -> None:
    """Refuse a graph that would exhaust the memory."""
    for count, most, what in ((nodes, MOST_NODES, "nodes"), (edges, MOST_EDGES, "edges")):
        if count > most:
            amount = f"{round(count):,}" if count < 1e30 else shown(count)
            raise InputError(f"the graph would have {amount} {what}; the limit is {most:,}")


def attempts(work: float) -> range:
    """The draws to make before giving up, fewer when each is more work."""
    return range(int(np.clip(3e6 / (work + 1), 3, 1000)))


def random_cells(rng: Generator, rows: int, columns: int, p: float) -> Pairs:
    """Pick each cell of a table with probability ``p``: first how many, then which."""
    cells = rng.choice(rows * columns, rng.binomial(rows * columns, p), replace=False)
    row, column = np.divmod(cells, max(columns, 1))
    return row.astype(np.int32), column.astype(np.int32)


def labelled(edges: Sequence[Pairs], directed: bool = False, **labels: NDArray[Any]) -> Network:
    """The network of these edges, with each array of labels as a node attribute."""
    nodes = range(len(labels["community"]))
    names = list(nodes)  # one set of int objects serves every attribute
    attributes: dict[str, Any] = {
        attribute: dict(zip(names, values.tolist(), strict=True))
        for attribute, values in labels.items()
    }
    tails, heads = (np.concatenate(ends) for ends in zip(*edges, strict=True))
    return Network.build(nodes, tails, heads, directed=directed, attributes=attributes)
