"""best_community."""

from typing import Any

from coterie.constraints import Nodes, Rules
from coterie.graph.convert import Weight, as_network
from coterie.objectives.community import Community
from coterie.problems.options import Listener, Options, Seed, takes_options
from coterie.problems.policy import solve_problem
from coterie.results.result import Result


@takes_options
def best_community(
    G: Any,
    k: int,
    *,
    weight: Weight = "weight",
    containing: Nodes | None = None,
    excluding: Nodes | None = None,
    rules: Rules | None = None,
    method: str = "auto",
    formulation: str | None = None,
    heuristic: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    threshold: int | None = None,
    threads: int | None = None,
    seed: Seed = 0,
    start: Any = None,
    progress: Listener = False,
    certificate: bool = False,
    alternatives: int = 0,
) -> Result:
    """Find the connected set of ``k`` nodes with the highest persistence, in / (in + cut).

    Args:
        G: An undirected graph, in any form that ``best_partition`` takes.
        k: From 1 to the size of the largest component.
        containing: Nodes that the community must hold.
        excluding: Nodes that it must not hold.
        rules: Limits on its node data: a list of ``Total`` and ``Mean``.
        start: A set of nodes, or a Result, to start from.

    The others are as for ``best_partition``.
    """
    options = Options.of(locals())
    clock = options.start_clock()
    network = as_network(G, weight)
    problem = Community(network, k=k, containing=containing, excluding=excluding, rules=rules)
    return solve_problem(problem, options, clock)
