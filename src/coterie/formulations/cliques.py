"""Modularity as clique partitioning: Grötschel and Wakabayashi's model, for any null model."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.formulations.pair_cohesion import PAIR_COHESION
from coterie.formulations.pairs import PAIRS, add_pairs
from coterie.formulations.recipe import Model, Recipe, Row, finish, hand_over, new_model
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity


def clique_partitioning(
    G: Any,
    *,
    weight: str | None = "weight",
    cohesion: str | None = None,
    max_communities: int | None = None,
    resolution: float = 1,
    blocks: str | Mapping[Any, Hashable] | None = None,
    null_model: str | None = None,
    start: Any = None,
) -> Model:
    """The modularity ILP with a binary ``together[i, j]`` for each pair, in either order.

    The arguments are those of ``best_partition``.
    """
    problem = Modularity(
        as_network(G, weight),
        resolution=resolution,
        cohesion=cohesion,
        max_communities=max_communities,
        null_model=null_model,
        blocks=blocks,
    )
    return hand_over(build(problem), start)


def build(problem: Modularity) -> Model:
    network = problem.network
    m = new_model("Modularity as clique partitioning", network)
    add_pairs(m, problem.max_communities)
    gains = problem.gains(*np.triu_indices(network.n, 1)).tolist()

    @m.Objective(sense=pyo.maximize)
    def modularity(m: Model) -> Row:
        """Q_0 + Σ_{ij∈P} b_ij x_ij

        Q_0 is the modularity of the singletons. The gain b_ij is the weight between i and j less
        what the null model expects there, as a share of all weight.
        """
        pairs = zip(gains, m.together.values(), strict=True)
        return problem.constant + pyo.quicksum(gain * x for gain, x in pairs)

    if problem.cohesion:
        PAIR_COHESION[problem.cohesion](m, network)
    return finish(m, Recipe(problem, "clique-partitioning", PAIRS))
