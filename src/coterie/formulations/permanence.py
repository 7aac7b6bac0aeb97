"""Permanence as a MILP on pairs. Each node picks a state: its inner neighbours p and its pull e.

Given the state, permanence is linear in the triangles that the node keeps. Every count is split by
state, which needs no big-M and keeps a fractional node from mixing the best of two states.
"""

from functools import partial
from itertools import combinations, permutations
from math import comb
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from coterie.constraints import Groups, Rules
from coterie.formulations.encoding import OnPairs
from coterie.formulations.pairs import add_pairs
from coterie.formulations.recipe import (
    Model,
    Node,
    Recipe,
    Row,
    finish,
    hand_over,
    neighbours,
    new_model,
    problem_of,
)
from coterie.formulations.symbols import NEIGHBOURS, define
from coterie.objectives.permanence import Permanence

#: The neighbours of each node that has any.
Around = dict[Node, list[Node]]


def permanence_pairs(
    G: Any,
    *,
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
    """The permanence MILP with a binary ``together[i, j]`` for each pair, in either order.

    ``lazy`` defers the triangle inequalities: ``coterie.solve`` adds those that it needs, and any
    other reader gets them all. The other arguments are those of ``best_partition``.
    """
    return hand_over(build(problem_of(Permanence, locals()), lazy=lazy), start)


def build(problem: Permanence, *, lazy: bool = False) -> Model:
    m = new_model("Permanence on pairs", problem.network)
    around = {i: others for i, others in neighbours(problem.network).items() if others}
    add_pairs(m, problem, lazy)
    define(m, "n: the number of nodes", NEIGHBOURS, "d_i: the number of neighbours of node i")
    _declare_sets(m, around)
    _choose_states(m, around)
    _count_inner_neighbours(m, around)
    _count_triangles(m, around)
    _limit_pull(m, around)

    @m.Objective(sense=pyo.maximize)
    def permanence(m: Model) -> Row:
        """Σ_{i,p,e} ((p − ed_i) / ne d_i) y_ipe + Σ_i (a_i / n) + Σ_{i,j,k,p} (2t_ijkp / np(p − 1))

        The mean permanence. The second sum gives a node that is alone the score 0.
        """
        held = quicksum((p / (e * len(around[i])) - 1) * m.state[i, p, e] for i, p, e in m.states)
        clustering = quicksum(t / comb(p, 2) for (*_, p), t in m.triangle.items())
        return (held + quicksum(m.alone.values()) + clustering) / len(m.nodes)

    rebuild = partial(build, lazy=lazy)
    return finish(m, Recipe(problem, "pairs", OnPairs(problem.network), rebuild, lazy=lazy))


def _counts(around: Around, i: Node, least: int = 1) -> range:
    return range(least, len(around[i]) + 1)


def _pulls(degree: int, inner: int) -> range:
    """With no inner neighbour the pull makes no difference, so the greatest stands for all."""
    return range(1, max(degree - inner, 1) + 1) if inner else range(degree, degree + 1)


def _declare_sets(m: Model, around: Around) -> None:
    m.scored = pyo.Set(initialize=list(around), dimen=1, doc="U: the nodes that have a neighbour")
    m.arcs = pyo.Set(
        initialize=[(i, j) for i in around for j in around[i]],
        dimen=2,
        doc="A: each node i with each neighbour j",
    )
    m.counts = pyo.Set(
        initialize=[(i, p) for i in around for p in _counts(around, i)],
        dimen=2,
        doc="C: each node i with each count from 1 to d_i",
    )
    m.arc_counts = pyo.Set(
        initialize=[(i, j, p) for i, j in m.arcs for p in _counts(around, i)],
        dimen=3,
        doc="B: each node i with each neighbour j and each count from 1 to d_i",
    )
    m.states = pyo.Set(
        initialize=[
            (i, p, e)
            for i in around
            for p in _counts(around, i, 0)
            for e in _pulls(len(around[i]), p)
        ],
        dimen=3,
        doc="S: the states (i, p, e) of each i ∈ U, with 0 ≤ p ≤ d_i and e from 1 to the greater "
        "of d_i − p and 1; but e = d_i if p = 0",
    )


def _choose_states(m: Model, around: Around) -> None:
    m.state = pyo.Var(
        m.states,
        domain=pyo.Binary,
        doc="y_ipe  ∀ (i, p, e) ∈ S: whether i has p neighbours in its community, and the pull e: "
        "at most e neighbours in any other",
    )
    m.alone = pyo.Var(m.scored, bounds=(0, 1), doc="a_i  ∀ i ∈ U: 1 if i is alone in its community")

    @m.Constraint(m.scored)
    def one_state(m: Model, i: Node) -> Row:
        """Σ_{p,e} y_ipe = 1  ∀ i ∈ U"""
        return quicksum(_has_inner(m, around, i, p) for p in _counts(around, i, 0)) == 1

    @m.Constraint(m.scored)
    def alone_has_no_inner_neighbour(m: Model, i: Node) -> Row:
        """a_i ≤ Σ_e y_{i0e}  ∀ i ∈ U"""
        return m.alone[i] <= _has_inner(m, around, i, 0)

    @m.Constraint(m.scored, m.nodes)
    def alone_is_with_no_other(m: Model, i: Node, j: Node) -> Row:
        """a_i + x_ij ≤ 1  ∀ i ∈ U, j ≠ i"""
        return pyo.Constraint.Skip if i == j else m.alone[i] + m.together[i, j] <= 1


def _has_inner(m: Model, around: Around, i: Node, p: int) -> Any:
    """Σ_e y_ipe"""
    return quicksum(m.state[i, p, e] for e in _pulls(len(around[i]), p))


def _with_pull(m: Model, around: Around, i: Node, e: int) -> dict[int, Any]:
    """y_ipe for each p that can go with e."""
    return {p: m.state[i, p, e] for p in _counts(around, i, 0) if (i, p, e) in m.states}


def _count_inner_neighbours(m: Model, around: Around) -> None:
    m.inside = pyo.Var(
        m.arc_counts,
        bounds=(0, 1),
        doc="z_ijp  ∀ (i, j, p) ∈ B: 1 if j is one of exactly p neighbours that are with i",
    )

    @m.Constraint(m.arcs)
    def inside_if_together(m: Model, i: Node, j: Node) -> Row:
        """Σ_p z_ijp = x_ij  ∀ (i, j) ∈ A"""
        return quicksum(m.inside[i, j, p] for p in _counts(around, i)) == m.together[i, j]

    @m.Constraint(m.counts)
    def inner_count(m: Model, i: Node, p: int) -> Row:
        """Σ_{j∈N(i)} z_ijp = p Σ_e y_ipe  ∀ (i, p) ∈ C"""
        return quicksum(m.inside[i, j, p] for j in around[i]) == p * _has_inner(m, around, i, p)

    @m.Constraint(m.arc_counts)
    def inside_only_in_its_state(m: Model, i: Node, j: Node, p: int) -> Row:
        """z_ijp ≤ Σ_e y_ipe  ∀ (i, j, p) ∈ B"""
        return m.inside[i, j, p] <= _has_inner(m, around, i, p)


def _count_triangles(m: Model, around: Around) -> None:
    m.corners = pyo.Set(
        initialize=[
            (i, j, k) for i in around for j, k in combinations(around[i], 2) if (j, k) in m.arcs
        ],
        dimen=3,
        doc="K: each node i with each edge jk between its neighbours",
    )
    m.corner_counts = pyo.Set(
        initialize=[(i, j, k, p) for i, j, k in m.corners for p in _counts(around, i, 2)],
        dimen=4,
        doc="W: each i, j, k of K with each count from 2 to d_i",
    )
    m.triangle = pyo.Var(
        m.corner_counts,
        bounds=(0, 1),
        doc="t_ijkp  ∀ (i, j, k, p) ∈ W: 1 if j and k, in either order, are among exactly "
        "p neighbours that are with i",
    )

    @m.Constraint(m.corner_counts)
    def triangle_needs_first(m: Model, i: Node, j: Node, k: Node, p: int) -> Row:
        """t_ijkp ≤ z_ijp  ∀ (i, j, k, p) ∈ W"""
        return m.triangle[i, j, k, p] <= m.inside[i, j, p]

    @m.Constraint(m.corner_counts)
    def triangle_needs_second(m: Model, i: Node, j: Node, k: Node, p: int) -> Row:
        """t_ijkp ≤ z_ikp  ∀ (i, j, k, p) ∈ W"""
        return m.triangle[i, j, k, p] <= m.inside[i, k, p]

    @m.Constraint(m.corners)
    def triangle_needs_its_edge(m: Model, i: Node, j: Node, k: Node) -> Row:
        """Σ_p t_ijkp ≤ x_jk  ∀ (i, j, k) ∈ K"""
        return quicksum(m.triangle[i, j, k, p] for p in _counts(around, i, 2)) <= m.together[j, k]

    @m.Constraint(m.arc_counts)
    def triangles_per_neighbour(m: Model, i: Node, j: Node, p: int) -> Row:
        """Σ_k t_ijkp ≤ (p − 1) z_ijp  ∀ (i, j, p) ∈ B

        Left out where the sum has fewer than p terms, as it then follows from the others.
        """
        either = [index for k in around[i] for index in ((i, j, k, p), (i, k, j, p))]
        triangles = [m.triangle[index] for index in either if index in m.corner_counts]
        if len(triangles) < p:
            return pyo.Constraint.Skip
        return quicksum(triangles) <= (p - 1) * m.inside[i, j, p]


def _limit_pull(m: Model, around: Around) -> None:
    m.outside = pyo.Var(
        m.arc_counts,
        bounds=(0, 1),
        doc="w_ije  ∀ (i, j, e) ∈ B: 1 if j is not with i, and i has the pull e",
    )
    m.wedges = pyo.Set(
        initialize=[(i, j, k) for i in around for j, k in permutations(around[i], 2)],
        dimen=3,
        doc="L: each node i with each two neighbours j, k, in both orders",
    )

    @m.Constraint(m.arcs)
    def outside_if_apart(m: Model, i: Node, j: Node) -> Row:
        """Σ_e w_ije = 1 − x_ij  ∀ (i, j) ∈ A"""
        return quicksum(m.outside[i, j, e] for e in _counts(around, i)) == 1 - m.together[i, j]

    @m.Constraint(m.counts)
    def outer_count(m: Model, i: Node, e: int) -> Row:
        """Σ_{j∈N(i)} w_ije = Σ_p (d_i − p) y_ipe  ∀ (i, e) ∈ C"""
        outer = quicksum((len(around[i]) - p) * y for p, y in _with_pull(m, around, i, e).items())
        return quicksum(m.outside[i, j, e] for j in around[i]) == outer

    @m.Constraint(m.arc_counts)
    def outside_only_in_its_state(m: Model, i: Node, j: Node, e: int) -> Row:
        """w_ije ≤ Σ_p y_ipe  ∀ (i, j, e) ∈ B"""
        return m.outside[i, j, e] <= quicksum(_with_pull(m, around, i, e).values())

    @m.Constraint(m.arcs)
    def company(m: Model, i: Node, j: Node) -> Row:
        """Σ_{k∈N(i), k≠j} x_jk ≤ Σ_p (p − 1) z_ijp + Σ_e (e − 1) w_ije  ∀ (i, j) ∈ A

        The community of j holds p neighbours of i if it is that of i, and otherwise at most e.
        """
        if len(around[i]) == 1:
            return pyo.Constraint.Skip
        room = ((c - 1) * (m.inside[i, j, c] + m.outside[i, j, c]) for c in _counts(around, i, 2))
        return quicksum(m.together[j, k] for k in around[i] if k != j) <= quicksum(room)

    @m.Constraint(m.wedges)
    def no_company_at_one(m: Model, i: Node, j: Node, k: Node) -> Row:
        """x_jk + z_{ij1} + w_{ij1} ≤ 1  ∀ (i, j, k) ∈ L

        Valid inequalities that make the LP relaxation much tighter.
        """
        return m.together[j, k] + m.inside[i, j, 1] + m.outside[i, j, 1] <= 1
