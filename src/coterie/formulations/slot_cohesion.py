"""Cafieri, Costa and Hansen's cohesion conditions as pieces for the slot MIQP.

N(i) are the k_i neighbours of node i. A node with none has no row.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations

import pyomo.environ as pyo

from coterie.constraints.conditions import neighbours_needed
from coterie.formulations.recipe import Model, Node, Row, neighbours
from coterie.formulations.symbols import DEGREES, NEIGHBOURS, define, quota
from coterie.graph.network import Network


def _majority(m: Model, network: Network, cohesion: str) -> None:
    near = neighbours(network)
    needed = dict(zip(near, neighbours_needed(network, cohesion).tolist(), strict=True))
    define(m, NEIGHBOURS, DEGREES, quota(cohesion))

    @m.Constraint([i for i in near if near[i]], m.slots, doc=f"The {cohesion} cohesion condition.")
    def enough_neighbours_inside(m: Model, i: Node, s: int) -> Row:
        """Σ_{j∈N(i)} Y_js ≥ q_i Y_is  ∀ i ∈ V, k_i > 0, s ∈ S"""
        return pyo.quicksum(m.assigned[j, s] for j in near[i]) >= needed[i] * m.assigned[i, s]


def _semi_strong(m: Model, network: Network) -> None:
    near = neighbours(network)
    define(m, NEIGHBOURS, DEGREES)

    @m.Constraint([(i, s, t) for i in near if near[i] for s, t in permutations(m.slots, 2)])
    def more_neighbours_than_any_rival(m: Model, i: Node, s: int, t: int) -> Row:
        """Σ_{j∈N(i)} (Y_js − Y_jt) ≥ 1 − (k_i + 1) (1 − Y_is)  ∀ i ∈ V, k_i > 0, s ≠ t ∈ S

        Semi-strong cohesion: a node has more neighbours in its community than in any other.
        """
        lead = pyo.quicksum(m.assigned[j, s] - m.assigned[j, t] for j in near[i])
        return lead >= 1 - (len(near[i]) + 1) * (1 - m.assigned[i, s])


def _mark_slots_in_use(m: Model, network: Network) -> None:
    """A strict inequality needs a margin of 1, which an empty slot must be spared."""
    near = neighbours(network)
    m.in_use = pyo.Var(
        m.slots, bounds=(0, 1), doc="U_s  ∀ s ∈ S: 1 if s holds a node with a neighbour"
    )
    define(m, DEGREES)

    @m.Constraint([i for i in near if near[i]], m.slots)
    def in_use_if_assigned(m: Model, i: Node, s: int) -> Row:
        """U_s ≥ Y_is  ∀ i ∈ V, k_i > 0, s ∈ S"""
        return m.in_use[s] >= m.assigned[i, s]

    @m.Constraint(m.slots)
    def unused_if_empty(m: Model, s: int) -> Row:
        """U_s ≤ Σ_{i: k_i > 0} Y_is  ∀ s ∈ S"""
        return m.in_use[s] <= pyo.quicksum(m.assigned[i, s] for i in near if near[i])


def _inner_edges(m: Model, s: int) -> Row:
    return pyo.quicksum(m.inside[i, j, s] for i, j in m.links)


def _weak(m: Model, network: Network) -> None:
    near = neighbours(network)
    _mark_slots_in_use(m, network)

    @m.Constraint(m.slots)
    def more_ends_inside(m: Model, s: int) -> Row:
        """4 Σ_{ij∈L} X_ijs ≥ Σ_i k_i Y_is + U_s  ∀ s ∈ S

        Weak cohesion: a community has more edge ends inside than edges that leave it.
        """
        ends = pyo.quicksum(len(near[i]) * m.assigned[i, s] for i in m.nodes)
        return 4 * _inner_edges(m, s) >= ends + m.in_use[s]


def _extra_weak(m: Model, network: Network) -> None:
    _mark_slots_in_use(m, network)
    m.rivals = pyo.Set(
        initialize=list(combinations(m.slots, 2)), dimen=2, doc="B: the pairs of slots s < t"
    )
    m.crosses = pyo.Var(
        m.links,
        m.rivals,
        bounds=(0, 1),
        doc="Z_ijst  ∀ ij ∈ L, st ∈ B: 1 if the edge ij joins the slots s and t, in either order",
    )

    @m.Constraint(m.links, m.rivals)
    def crosses_if_between(m: Model, i: Node, j: Node, s: int, t: int) -> Row:
        """Z_ijst ≥ Y_is + Y_js + Y_it + Y_jt − X_ijs − X_ijt − 1  ∀ ij ∈ L, st ∈ B"""
        touches = (m.assigned[i, r] + m.assigned[j, r] - m.inside[i, j, r] for r in (s, t))
        return m.crosses[i, j, s, t] >= sum(touches) - 1

    @m.Constraint(list(permutations(m.slots, 2)))
    def more_ends_than_any_rival(m: Model, s: int, t: int) -> Row:
        """2 Σ_{ij∈L} X_ijs ≥ Σ_{ij∈L} Z_ijst + U_s  ∀ s ≠ t ∈ S

        Extra-weak cohesion: a community has more edge ends inside than edges to any other.
        """
        between = pyo.quicksum(m.crosses[i, j, min(s, t), max(s, t)] for i, j in m.links)
        return 2 * _inner_edges(m, s) >= between + m.in_use[s]


SLOT_COHESION: dict[str, Callable[[Model, Network], None]] = {
    "strong": partial(_majority, cohesion="strong"),
    "almost-strong": partial(_majority, cohesion="almost-strong"),
    "semi-strong": _semi_strong,
    "weak": _weak,
    "extra-weak": _extra_weak,
}
