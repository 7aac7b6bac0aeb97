"""score."""

from typing import Any

from coterie.errors import notify
from coterie.graph.convert import Weight, as_network
from coterie.objectives.community import Community
from coterie.problems.families import make_problem


def score(
    G: Any,
    partition: Any,
    objective: str = "modularity",
    *,
    weight: Weight = "weight",
    resolution: float = 1,
    blocks: Any = None,
    null_model: str | None = None,
) -> float:
    """The value of a partition, from the definition.

    ``partition`` is a list of sets, a mapping from node to community, or a Result. With the
    objective ``community`` it is one set of nodes, and the value is in / (in + cut).
    """
    network = as_network(G, weight)
    single = objective == Community.objective
    problem = make_problem(
        network,
        objective,
        k=1 if single else None,  # the value does not depend on it
        resolution=resolution,
        blocks=blocks,
        null_model=null_model,
    )
    for notice in problem.notices:
        notify(notice)
    return float(problem.value(problem.labels(partition)))
