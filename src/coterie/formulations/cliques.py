"""Grötschel and Wakabayashi's clique partitioning model, for any objective with pair gains."""

from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Groups, Rules
from coterie.constraints.cohesion import Cohesion
from coterie.errors import choose
from coterie.formulations.encoding import OnPairs
from coterie.formulations.pair_cohesion import PAIR_COHESION
from coterie.formulations.pairs import add_pairs
from coterie.formulations.recipe import Model, Recipe, Row, finish, hand_over, new_model, problem_of
from coterie.formulations.symbols import VOLUMES, define
from coterie.graph.convert import Weight
from coterie.objectives.cliques import CliquePartitioning
from coterie.objectives.modularity import Modularity
from coterie.objectives.potts import ConstantPotts, Correlation

_PROBLEMS: dict[str, type[CliquePartitioning]] = {
    k.objective: k for k in (Modularity, ConstantPotts, Correlation)
}
_TITLES = {"modularity": "Modularity", "cpm": "The Potts model", "correlation": "Correlation"}


def clique_partitioning(
    G: Any,
    objective: str = "modularity",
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
    n_communities: int | None = None,
    rules: Rules | None = None,
) -> Model:
    """The ILP for ``modularity``, ``cpm`` or ``correlation``, with a binary ``together[i, j]``.

    ``lazy`` defers the triangle inequalities: ``coterie.solve`` adds those that it needs, and any
    other reader gets them all. The other arguments are those of ``best_partition``.
    """
    problem = problem_of(_PROBLEMS[choose("objective", objective, _PROBLEMS)], locals())
    return hand_over(build(problem, lazy=lazy), start)


def build(problem: CliquePartitioning, *, lazy: bool = False) -> Model:
    network = problem.network
    m = new_model(f"{_TITLES[problem.objective]} as clique partitioning", network)
    add_pairs(m, problem, lazy)
    gains = problem.gains(*np.triu_indices(network.n, 1)).tolist()

    def value(m: Model) -> Row:
        """Q_0 + Σ_{ij∈P} b_ij x_ij"""
        pairs = zip(gains, m.together.values(), strict=True)
        return problem.constant + pyo.quicksum(gain * x for gain, x in pairs)

    m.add_component(problem.objective, pyo.Objective(rule=value, sense=pyo.maximize))
    define(m, "Q_0: the value when every node is alone", *_gain_symbols(problem))
    if cohesion := problem.constraint(Cohesion):
        PAIR_COHESION[cohesion.value](m, network)
    rebuild = partial(build, lazy=lazy)
    return finish(m, Recipe(problem, "clique-partitioning", _Gains(network), rebuild, lazy=lazy))


def _gain_symbols(problem: CliquePartitioning) -> list[str]:
    gain = "b_ij: what i and j gain by sharing a community, which is "
    weight = "a_ij: the weight between i and j" + ", in both directions" * problem.network.directed
    resolution = f"γ: the resolution, here {problem.resolution:g}"
    if isinstance(problem, Correlation):
        return [gain + "a_ij", weight]
    if not isinstance(problem, Modularity):
        return [gain + "a_ij − γ", weight, resolution]
    total = "m: the total weight of the edges" + ", whatever their signs" * problem.signed
    expected = [f"p_ij: what the {problem.null_model} null model expects a_ij to be"]
    if problem.null_model == "configuration" and not problem.network.directed:
        expected = [f"{expected[0]}, which is d_i d_j/(2m)", VOLUMES]
    return [gain + "(a_ij − γ p_ij)/m", weight, *expected, total, resolution]


class _Gains(OnPairs):
    settles_objective = True
