"""best_partition."""

from collections.abc import Hashable, Mapping
from typing import Any, Unpack

from coterie.errors import choose
from coterie.graph.convert import as_network
from coterie.problems.families import PARTITION_OBJECTIVES, make_problem
from coterie.problems.options import OptionKeywords, Options
from coterie.problems.policy import solve_problem
from coterie.results.result import Result


def best_partition(
    G: Any,
    objective: str = "modularity",
    *,
    weight: str | None = "weight",
    cohesion: str | None = None,
    max_communities: int | None = None,
    resolution: float = 1,
    blocks: str | Mapping[Any, Hashable] | None = None,
    null_model: str | None = None,
    **options: Unpack[OptionKeywords],
) -> Result:
    """Find the partition of all nodes with the highest value.

    Args:
        G: A networkx or igraph graph, or a SciPy or NumPy adjacency matrix.
        objective: ``modularity``, ``persistence``, ``null-adjusted`` or ``permanence``.
        weight: The edge attribute that holds weights, or None to ignore them.
        cohesion: For modularity, a condition that every community must meet: ``strong``,
            ``almost-strong``, ``semi-strong``, ``weak`` or ``extra-weak``.
        max_communities: The most communities allowed.
        resolution: For modularity; above 1 favours smaller communities.
        blocks: For modularity, a known grouping to correct for: a node attribute or a mapping.
        null_model: ``configuration`` or, with blocks, ``block-corrected`` or ``dag``.

    Keyword Args:
        method: ``auto`` (a heuristic, then a proof if the graph is under the threshold),
            ``exact`` (always try to prove) or ``heuristic`` (never).
        formulation: A named model or exact method. Default: the fastest.
        heuristic: A named heuristic, or ``none``. Default: the best.
        solver: ``highs`` or ``scip``; for a Pyomo formulation, any other that Pyomo has.
        time_limit: Wall seconds for the whole call. Default: 60 under ``auto``, otherwise none.
        threshold: The most nodes at which ``auto`` tries to prove.
        seed: The same seed gives the same answer, unless the time limit cuts in. Default: 0.
        start: A solution, or a Result, to start from.
        progress: True for a live line on standard error, or a callable.
        certificate: Keep a proof in ``Result.certificate`` that ``verify`` can check.
        alternatives: List this many next-best solutions, ties first, and set ``Result.unique``.
    """
    checked = Options.of(options)
    clock = checked.start_clock()
    problem = make_problem(
        as_network(G, weight),
        choose("objective", objective, PARTITION_OBJECTIVES),
        cohesion=cohesion,
        max_communities=max_communities,
        resolution=resolution,
        blocks=blocks,
        null_model=null_model,
    )
    return solve_problem(problem, checked, clock)
