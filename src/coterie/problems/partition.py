"""best_partition."""

from fractions import Fraction
from typing import Any

from coterie.constraints import Groups, Rules
from coterie.errors import choose
from coterie.graph.convert import Weight, as_network
from coterie.problems.families import make_problem
from coterie.problems.options import Listener, Options, Seed, takes_options, without_options
from coterie.problems.policy import solve_problem
from coterie.problems.registry import PARTITION_OBJECTIVES
from coterie.results.result import Result


@takes_options
def best_partition(
    G: Any,
    objective: str = "modularity",
    *,
    weight: Weight = "weight",
    cohesion: str | None = None,
    max_communities: int | None = None,
    resolution: float | Fraction = 1,
    blocks: Any = None,
    null_model: str | None = None,
    min_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    together: Groups | None = None,
    apart: Groups | None = None,
    connected: bool = False,
    n_communities: int | None = None,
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
    """Find the partition of all nodes with the highest value.

    Args:
        G: A networkx or igraph graph, an adjacency matrix, or a pandas table.
        objective: ``modularity``, ``persistence``, ``null-adjusted``, ``permanence``, ``cpm``
            (the Constant Potts Model) or ``correlation``.
        weight: The edge attribute that holds weights, a function, a sequence, or None for none.
        cohesion: For modularity, cpm and correlation, a condition on every community:
            ``strong``, ``almost-strong``, ``semi-strong``, ``weak`` or ``extra-weak``.
        max_communities: The most communities allowed.
        resolution: For modularity and cpm; a higher one favours smaller communities.
        blocks: For modularity, a known grouping to correct for: a node attribute or a mapping.
        null_model: ``configuration``, ``signed``, ``bipartite`` or, with blocks,
            ``block-corrected`` or ``dag``.
        min_communities: The fewest communities allowed.
        min_size: The fewest nodes in a community.
        max_size: The most nodes in a community.
        together: Groups of nodes, each of which must lie in one community.
        apart: Groups of nodes, no two of which may share a community.
        connected: Whether every community must be connected.
        n_communities: The exact number of communities.
        rules: Limits on the node data of every community: a list of ``Total`` and ``Mean``.
        method: ``auto`` (a heuristic, then a proof if the graph is under the threshold),
            ``exact`` (always try to prove) or ``heuristic`` (never).
        formulation: A named model or exact method. Default: the fastest.
        heuristic: A named heuristic, or ``none``. Default: the best.
        solver: ``highs`` or ``scip``; for a Pyomo formulation, any other that Pyomo has.
        time_limit: Wall seconds for the whole call. Default: 60 under ``auto``, otherwise none.
        threshold: The most nodes at which ``auto`` tries to prove.
        threads: The most cores to keep busy. Default: two, if there are so many.
        seed: The same seed gives the same answer, unless the time limit cuts in. Default: 0.
        start: A solution, or a Result, to start from.
        progress: True for a live line on standard error, or a callable.
        certificate: Keep a proof in ``Result.certificate`` that ``verify`` can check.
        alternatives: List this many next-best solutions, ties first, and set ``Result.unique``.
    """
    arguments = dict(locals())
    options = Options.of(arguments)
    clock = options.start_clock()
    choose("objective", objective, PARTITION_OBJECTIVES)
    problem = make_problem(as_network(G, weight), **without_options(arguments, "G", "weight"))
    return solve_problem(problem, options, clock)
