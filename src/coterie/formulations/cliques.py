"""Modularity as clique partitioning: Grötschel and Wakabayashi's model, for any null model."""

from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Groups
from coterie.constraints.cohesion import Cohesion
from coterie.formulations.encoding import OnPairs
from coterie.formulations.pair_cohesion import PAIR_COHESION
from coterie.formulations.pairs import add_pairs, triples_of
from coterie.formulations.recipe import Model, Recipe, Row, finish, hand_over, new_model, problem_of
from coterie.graph.convert import Weight
from coterie.objectives.modularity import Modularity


def clique_partitioning(
    G: Any,
    *,
    weight: Weight = "weight",
    cohesion: str | None = None,
    max_communities: int | None = None,
    min_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    together: Groups | None = None,
    apart: Groups | None = None,
    connected: bool = False,
    resolution: float = 1,
    blocks: Any = None,
    null_model: str | None = None,
    lazy: bool = False,
    start: Any = None,
) -> Model:
    """The modularity ILP with a binary ``together[i, j]`` for each pair, in either order.

    ``lazy`` leaves out the triangle inequalities, for ``coterie.solve`` to add as needed. The
    other arguments are those of ``best_partition``.
    """
    return hand_over(build(problem_of(Modularity, locals()), lazy=lazy), start)


def build(problem: Modularity, *, lazy: bool = False) -> Model:
    network = problem.network
    m = new_model("Modularity as clique partitioning", network)
    add_pairs(m, problem, [] if lazy else triples_of(m.nodes))
    gains = problem.gains(*np.triu_indices(network.n, 1)).tolist()

    @m.Objective(sense=pyo.maximize)
    def modularity(m: Model) -> Row:
        """Q_0 + Σ_{ij∈P} b_ij x_ij

        Q_0 is the modularity of the singletons. The gain b_ij is the weight between i and j less
        what the null model expects there, as a share of all weight.
        """
        pairs = zip(gains, m.together.values(), strict=True)
        return problem.constant + pyo.quicksum(gain * x for gain, x in pairs)

    if cohesion := problem.constraint(Cohesion):
        PAIR_COHESION[cohesion.value](m, network)
    rebuild = partial(build, lazy=lazy)
    return finish(m, Recipe(problem, "clique-partitioning", _Gains(network), rebuild, lazy=lazy))


class _Gains(OnPairs):
    settles_objective = True
