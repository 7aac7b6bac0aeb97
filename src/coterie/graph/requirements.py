"""What an objective or a constraint asks of the graph."""

from typing import NoReturn

from coterie.errors import InputError
from coterie.graph.network import Network


def require_undirected(network: Network, what: str) -> None:
    if network.directed:
        raise InputError(
            f"{what} is defined for undirected graphs, and this one is directed; "
            "symmetrise it with G.to_undirected(), or --undirected on the command line"
        )


def refuse_negative_weights(network: Network) -> NoReturn:
    e = int(network.weights.argmin())
    edge = network.names[network.tails[e]], network.names[network.heads[e]]
    raise InputError(
        f"edge {edge!r} has weight {network.own_weights[e]:g}, which is negative; only the "
        "objectives cpm and correlation, and modularity with the null model signed, take that"
    )


def neighbours_only(network: Network, what: str) -> list[str]:
    """A notice, if the graph has something that ``what`` ignores."""
    ignored = network.weighted or network.loops.any()
    return [f"{what} counts neighbours: it ignores weights and self-loops"] if ignored else []
