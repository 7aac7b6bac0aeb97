"""best_community."""

from typing import Any, Unpack

from coterie.graph.convert import as_network
from coterie.objectives.community import Community
from coterie.problems.options import OptionKeywords, Options
from coterie.problems.policy import solve_problem
from coterie.results.result import Result


def best_community(
    G: Any, k: int, *, weight: str | None = "weight", **options: Unpack[OptionKeywords]
) -> Result:
    """Find the connected set of ``k`` nodes with the highest persistence, in / (in + cut).

    Args:
        G: An undirected networkx or igraph graph, or a SciPy or NumPy adjacency matrix.
        k: From 1 to the size of the largest component.
        weight: The edge attribute that holds weights, or None to ignore them.
        **options: As for ``best_partition``. A ``start`` is a set of nodes.
    """
    checked = Options.of(options)
    clock = checked.start_clock()
    return solve_problem(Community(as_network(G, weight), k=k), checked, clock)
