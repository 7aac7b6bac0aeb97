"""The cohesion conditions as pieces for a model on pairs. N(i) are the k_i neighbours of i."""

from collections.abc import Callable
from functools import partial

import pyomo.environ as pyo

from coterie.constraints.conditions import neighbours_needed
from coterie.formulations.pairs import together
from coterie.formulations.recipe import Model, Node, Row, edge_weights, neighbours
from coterie.formulations.symbols import DEGREES, NEIGHBOURS, define, quota
from coterie.graph.network import Network


def _majority(m: Model, network: Network, cohesion: str) -> None:
    near = neighbours(network)
    needed = dict(zip(near, neighbours_needed(network, cohesion).tolist(), strict=True))
    define(m, NEIGHBOURS, DEGREES, quota(cohesion))

    @m.Constraint([i for i in near if near[i]], doc=f"The {cohesion} cohesion condition.")
    def enough_neighbours_inside(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} x_ij ≥ q_i  ∀ i ∈ V, k_i > 0"""
        return pyo.quicksum(m.together[i, j] for j in near[i]) >= needed[i]


def _semi_strong(m: Model, network: Network) -> None:
    near = neighbours(network)
    define(m, NEIGHBOURS)

    @m.Constraint([(i, j) for i in near for j in near[i]])
    def more_neighbours_than_any_rival(m: Model, i: Node, j: Node) -> Row:
        """Σ_{v∈N(i)} (x_iv − x_jv) ≥ 1 − x_ij  ∀ i ∈ V, j ∈ N(i)

        Semi-strong cohesion: a node has more neighbours in its community than in any other.
        If j is with i, both sides are 0.
        """
        lead = pyo.quicksum(m.together[i, v] - together(m, j, v) for v in near[i])
        return lead >= 1 - m.together[i, j]


def _count_inner_edges(m: Model, network: Network) -> None:
    """Both weak conditions want many inner edges, so y needs no lower bound."""
    near = neighbours(network)
    links = [(u, v) for u, v in edge_weights(network) if u != v]
    m.linked = pyo.Set(initialize=[i for i in near if near[i]], doc="W: the nodes with a neighbour")
    m.links = pyo.Set(initialize=links, dimen=2, doc="L: the edges, loops left out")
    m.holds = pyo.Var(
        m.linked,
        m.links,
        bounds=(0, 1),
        doc="y_iuv  ∀ i ∈ W, uv ∈ L: 0 unless the community of i holds the edge uv",
    )

    @m.Constraint(m.linked, m.links)
    def holds_tail(m: Model, i: Node, u: Node, v: Node) -> Row:
        """y_iuv ≤ x_iu  ∀ i ∈ W, uv ∈ L"""
        return m.holds[i, u, v] <= together(m, i, u)

    @m.Constraint(m.linked, m.links)
    def holds_head(m: Model, i: Node, u: Node, v: Node) -> Row:
        """y_iuv ≤ x_iv  ∀ i ∈ W, uv ∈ L"""
        return m.holds[i, u, v] <= together(m, i, v)


def _weak(m: Model, network: Network) -> None:
    near = neighbours(network)
    _count_inner_edges(m, network)
    define(m, DEGREES)

    @m.Constraint(m.linked)
    def more_ends_inside(m: Model, i: Node) -> Row:
        """4 Σ_{uv∈L} y_iuv ≥ Σ_j k_j x_ij + 1  ∀ i ∈ W

        Weak cohesion: a community has more edge ends inside than edges that leave it.
        """
        ends = pyo.quicksum(len(near[j]) * together(m, i, j) for j in m.linked)
        return 4 * pyo.quicksum(m.holds[i, u, v] for u, v in m.links) >= ends + 1


def _extra_weak(m: Model, network: Network) -> None:
    near = neighbours(network)
    _count_inner_edges(m, network)
    arcs = [(i, j) for i in near for j in near[i]]
    m.arcs = pyo.Set(initialize=arcs, dimen=2, doc="A: the edges of L in both directions")
    m.crosses = pyo.Var(
        m.arcs,
        m.arcs,
        bounds=(0, 1),
        doc="c_ijuv  ∀ ij ∈ A, uv ∈ A: 1 if the arc uv leads from the community of i "
        "to that of j, and the two differ",
    )

    @m.Constraint(m.arcs, m.arcs)
    def crosses_if_between(m: Model, i: Node, j: Node, u: Node, v: Node) -> Row:
        """c_ijuv ≥ x_iu + x_jv − x_ij − 1  ∀ ij ∈ A, uv ∈ A"""
        return m.crosses[i, j, u, v] >= together(m, i, u) + together(m, j, v) - m.together[i, j] - 1

    @m.Constraint(m.arcs)
    def more_ends_than_any_rival(m: Model, i: Node, j: Node) -> Row:
        """2 Σ_{uv∈L} y_iuv ≥ Σ_{uv∈A} c_ijuv + 1  ∀ ij ∈ A

        Extra-weak cohesion: a community has more edge ends inside than edges to any other.
        """
        inner = pyo.quicksum(m.holds[i, u, v] for u, v in m.links)
        return 2 * inner >= pyo.quicksum(m.crosses[i, j, u, v] for u, v in m.arcs) + 1


PAIR_COHESION: dict[str, Callable[[Model, Network], None]] = {
    "strong": partial(_majority, cohesion="strong"),
    "almost-strong": partial(_majority, cohesion="almost-strong"),
    "semi-strong": _semi_strong,
    "weak": _weak,
    "extra-weak": _extra_weak,
}
