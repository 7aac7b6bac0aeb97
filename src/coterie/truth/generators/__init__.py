"""Seeded random graphs with planted communities.

A family is a function of a random generator and keyword parameters, each with a default.
"""

import inspect
import pkgutil
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from coterie.errors import choose, whole_number

if TYPE_CHECKING:
    import networkx as nx

    from coterie.graph.network import Network

FAMILIES = {
    "planted": "blocks:planted",
    "two-block": "blocks:two_block",
    "caveman": "cliques:caveman",
    "ring-of-cliques": "cliques:ring_of_cliques",
    "lfr": "lfr:lfr",
    "intersecting": "blocks:intersecting",
    "skewed": "temporal:skewed",
    "exponential": "temporal:exponential",
    "power-law": "temporal:power_law",
}


def generate(family: str, seed: int = 0, **parameters: Any) -> "nx.Graph":
    """Draw a graph on the nodes 0..n-1. The same seed gives the same graph.

    The node attribute ``community`` holds the planted labels. The last four families are directed,
    and have the known attribute or time layer in ``block``.

    Args:
        family: ``planted``, ``two-block``, ``caveman``, ``ring-of-cliques``, ``lfr``,
            ``intersecting``, ``skewed``, ``exponential`` or ``power-law``.
        seed: Any whole number from 0.
        **parameters: The family's own; ``coterie generate --help`` lists them.
    """
    from coterie.graph.convert import to_networkx

    return to_networkx(generate_network(family, seed, **parameters))


def generate_network(family: str, seed: int = 0, **parameters: Any) -> "Network":
    """As ``generate``, without networkx. The labels are in the network's ``attributes``."""
    import numpy as np

    for name in parameters:
        choose(f"{family} parameter", name, defaults(family))
    return maker(family)(np.random.default_rng(whole_number("seed", seed, 0)), **parameters)


def maker(family: str) -> Callable[..., "Network"]:
    return pkgutil.resolve_name(f"{__name__}.{FAMILIES[choose('family', family, FAMILIES)]}")


def defaults(family: str) -> dict[str, Any]:
    """Every parameter of a family, with its default."""
    parameters = inspect.signature(maker(family)).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
