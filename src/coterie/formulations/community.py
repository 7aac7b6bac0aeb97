"""Model P1 of Avellone, Benati, Grassi and Rizzini: the most persistent community of k nodes."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Nodes, Rules
from coterie.formulations.charnes_cooper import (
    add_charnes_cooper,
    constrainable,
    margin,
    ratio_units,
    ratio_values,
)
from coterie.formulations.constraints import Written, add_inequalities
from coterie.formulations.encoding import ByVariable, Members
from coterie.formulations.recipe import (
    Model,
    Node,
    Recipe,
    Row,
    edge_weights,
    finish,
    hand_over,
    neighbours,
    new_model,
    problem_of,
)
from coterie.formulations.symbols import ISOLATED, NEIGHBOURS, define
from coterie.graph.convert import Weight
from coterie.graph.network import Labels, Network
from coterie.objectives.community import Community


def p1(
    G: Any,
    k: int,
    *,
    weight: Weight = "weight",
    containing: Nodes | None = None,
    excluding: Nodes | None = None,
    start: Any = None,
    rules: Rules | None = None,
) -> Model:
    """The MILP for the best connected set of ``k`` nodes, with a binary ``member[i]`` for each.

    The arguments are those of ``best_community``.
    """
    return hand_over(build(problem_of(Community, locals())), start)


def build(problem: Community) -> Model:
    network, k = problem.network, problem.k
    m = new_model("The most persistent community (P1)", network)
    add_members(m, problem)
    isolated = [i for i, volume in zip(m.nodes, network.volume, strict=True) if volume == 0]
    add_charnes_cooper(m, network, edge_weights(network), lambda i: m.member[i])

    @m.Constraint()
    def denominator_is_one(m: Model) -> Row:
        """Σ_{ij∈E} a_ij l_ij = 1 − Σ_{i∈I} x_i

        The Charnes-Cooper normalisation. For k = 1, a node with no edge is a community worth 0.
        """
        return m.touching == 1 - pyo.quicksum(m.member[i] for i in isolated)

    _add_flow(m, network, k)

    @m.Objective(sense=pyo.maximize)
    def persistence(m: Model) -> Row:
        """Σ_{ij∈E} a_ij h_ij

        The weight of the edges inside the community, over that of the edges at its members.
        """
        return m.inner

    return finish(m, Recipe(problem, "p1", _Ratio(network, k), build, margin(network)))


def add_members(m: Model, problem: Community) -> None:
    """Declare ``member[i]``, with the size and the constraints."""
    m.member = pyo.Var(m.nodes, domain=pyo.Binary, doc="x_i  ∀ i ∈ V: whether node i is a member")
    define(m, f"k: the size of the community, here {problem.k}", NEIGHBOURS, ISOLATED)

    @m.Constraint()
    def size(m: Model) -> Row:
        """Σ_i x_i = k"""
        return pyo.quicksum(m.member.values()) == problem.k

    add_inequalities(m, problem, lambda i, _: m.member[i], [0], Written("x_{}"))


def _add_flow(m: Model, network: Network, k: int) -> None:
    """The members are connected if the last can send a unit to each other through members only."""
    near = neighbours(network)
    arcs = [(i, j) for i in near for j in near[i]]
    m.arcs = pyo.Set(initialize=arcs, dimen=2, doc="A: the edges in both directions")
    m.flow = pyo.Var(
        m.arcs,
        bounds=(0, k - 1),
        doc="0 ≤ f_ij ≤ k − 1  ∀ (i, j) ∈ A: the flow from i to its neighbour j",
    )

    @m.Constraint([i for i in near if near[i]])
    def only_members_send_flow(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} f_ij ≤ (k − 1) x_i  ∀ i ∈ V"""
        return pyo.quicksum(m.flow[i, j] for j in near[i]) <= (k - 1) * m.member[i]

    @m.Constraint(list(combinations(near, 2)))
    def members_keep_a_unit(m: Model, p: Node, j: Node) -> Row:
        """Σ_{i∈N(p)} (f_ip − f_pi) ≥ x_p + k (x_j − 1)  ∀ p < j ∈ V

        The nodes are in a fixed order. The last member is the source, and each other keeps a unit
        of its flow, so the community is connected.
        """
        kept = pyo.quicksum(m.flow[i, p] - m.flow[p, i] for i in near[p])
        return kept >= m.member[p] + k * (m.member[j] - 1)


class _Ratio(Members):
    def __init__(self, network: Network, k: int) -> None:
        super().__init__(network)
        self.faithful = (*constrainable(network), "flow")
        #: A lone node with no edge has no denominator, and then u may be anything.
        self._open = (
            ("inverse", "relative_inverse") if k == 1 and (network.volume == 0).any() else ()
        )

    def values(self, labels: Labels) -> ByVariable:
        ratio = ratio_values(self.network, labels == 0, np.ones(self.network.m, np.bool_), 1)
        return {**super().values(labels), **{n: v for n, v in ratio.items() if n not in self._open}}

    def units(self) -> Mapping[str, float]:
        return ratio_units(self.network)
