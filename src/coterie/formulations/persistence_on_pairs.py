"""The persistence partition on pairs: Charnes-Cooper with no slots, and so with no symmetry."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Groups, Rules
from coterie.formulations.charnes_cooper import margin
from coterie.formulations.encoding import ByVariable, LazyCut, OnPairs
from coterie.formulations.pairs import EitherOrder, add_pairs
from coterie.formulations.persistence import persistence_doc, persistence_problem
from coterie.formulations.recipe import (
    Model,
    Node,
    Recipe,
    Row,
    edge_weights,
    finish,
    hand_over,
    new_model,
)
from coterie.formulations.stars import star_places, symmetric_places
from coterie.formulations.symbols import VOLUMES, define
from coterie.formulations.triangles import Triples, add_triangles
from coterie.graph.arrays import Floats
from coterie.graph.convert import Weight
from coterie.graph.network import Labels, Network
from coterie.objectives.persistence import Persistence


def persistence_pairs(
    G: Any,
    objective: str = "persistence",
    *,
    weight: Weight = "weight",
    max_communities: int | None = None,
    min_communities: int | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    together: Groups | None = None,
    apart: Groups | None = None,
    connected: bool = False,
    lazy: bool = False,
    start: Any = None,
    n_communities: int | None = None,
    rules: Rules | None = None,
) -> Model:
    """The MILP for ``persistence`` or ``null-adjusted``, with a binary ``together[i, j]``.

    ``lazy`` defers the triangle inequalities: ``coterie.solve`` adds those that it needs, and any
    other reader gets them all. The other arguments are those of ``best_partition``.
    """
    return hand_over(build(persistence_problem(locals()), lazy=lazy), start)


def build(problem: Persistence, *, lazy: bool = False) -> Model:
    network = problem.network
    m = new_model("The persistence partition on pairs", network)
    lightest = float(network.scaled.min())
    d = {i: v / lightest for i, v in zip(m.nodes, network.volume.tolist(), strict=True) if v > 0}
    # The triangles on z make x transitive, unless z is too small for a solver to see.
    implied = () if margin(network) else d.keys()
    add_pairs(m, problem, lazy, implied)
    if implied:
        m.triples.doc += " that include a node with no edge; the other triples need no constraint"
    define(
        m,
        "E: the edges",
        "a_ij: the weight of the edge ij, in units of the lightest edge",
        VOLUMES,
        "b_ij: the bound 1/(d_i + d_j), or 1/d_i if i = j",
    )
    m.weighted = pyo.Set(initialize=list(d), dimen=1, doc="W: the nodes that have an edge")
    m.inverse = EitherOrder(
        list(combinations_with_replacement(d, 2)),
        bounds=lambda m, i, j: (0, 1 / (d[i] if i == j else d[i] + d[j])),
        doc="0 ≤ z_ij ≤ b_ij  ∀ i ≤ j ∈ W: x_ij over the volume of the community of i, which is "
        "the sum of its d_j; by convention z_ji = z_ij",
    )
    z = m.inverse.both_ways()
    _link(m, d, z)

    @add_triangles(m, Triples(d), m.inverse, lazy)
    def same_volume(z: Any, j: Node, i: Node, k: Node) -> Row:
        """z_ij + z_ik − z_jk ≤ z_ii  ∀ i ∈ W, j < k ∈ W ∖ {i}

        These are the triangle inequalities, divided by the volume.
        """
        return z[i, j] + z[i, k] - z[j, k] <= z[i, i]

    @m.Objective(sense=pyo.maximize, doc=persistence_doc(problem, "Σ_{ij∈E} 2 a_ij z_ij"))
    def persistence(m: Model) -> Row:
        inner = (2 * a / lightest * z[e] for e, a in edge_weights(network).items())
        return pyo.quicksum(inner) + problem.offset

    rebuild = partial(build, lazy=lazy)
    return finish(m, Recipe(problem, "pairs", _Inverses(network), rebuild, margin(network), lazy))


def _link(m: Model, d: Mapping[Node, float], z: Mapping[tuple[Node, Node], Any]) -> None:
    """z_ij is z_ii where x_ij is 1, and 0 where it is 0. Each big-M comes from the volumes."""
    ordered = [(i, j) for i in d for j in d if i != j]

    @m.Constraint(m.weighted)
    def volume_is_one(m: Model, i: Node) -> Row:
        """Σ_{j∈W} d_j z_ij = 1  ∀ i ∈ W

        The Charnes-Cooper normalisation, once for the community of each node.
        """
        return pyo.quicksum(d[j] * z[i, j] for j in d) == 1

    @m.Constraint(ordered)
    def at_most_own_inverse(m: Model, i: Node, j: Node) -> Row:
        """z_ij ≤ z_ii  ∀ i ≠ j ∈ W"""
        return z[i, j] <= z[i, i]

    @m.Constraint(list(combinations(d, 2)))
    def zero_when_apart(m: Model, i: Node, j: Node) -> Row:
        """(d_i + d_j) z_ij ≤ x_ij  ∀ i < j ∈ W"""
        return (d[i] + d[j]) * z[i, j] <= m.together[i, j]

    @m.Constraint(ordered)
    def own_inverse_when_together(m: Model, i: Node, j: Node) -> Row:
        """d_i (z_ii − z_ij) ≤ 1 − x_ij  ∀ i ≠ j ∈ W"""
        return d[i] * (z[i, i] - z[i, j]) <= 1 - m.together[i, j]


class _Inverses(OnPairs):
    settles_objective = True

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._active = network.volume > 0
        self._volume = network.volume[self._active] / network.scaled.min()

    def values(self, labels: Labels) -> ByVariable:
        own, (i, j) = labels[self._active], np.triu_indices(len(self._volume))
        inverse = (own[i] == own[j]) / np.bincount(own, self._volume)[own[i]]
        return {**super().values(labels), "inverse": inverse}

    def units(self) -> Mapping[str, Floats]:
        i, j = np.triu_indices(len(self._volume))
        return {"inverse": 1 / (self._volume[i] + self._volume[j] * (i != j))}

    def separate(self, values: ByVariable) -> Iterator[LazyCut]:
        place = symmetric_places(len(self._volume), diagonal=True)
        for i, spokes, among in star_places(values["inverse"][place], place):
            yield LazyCut("inverse", spokes, [*among, int(place[i, i])], 0)
        if np.isin(values["together"], (0, 1)).all():
            yield from super().separate(values)
