"""Two exact linearisations of the squared volumes in the slot MIQP."""

from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from coterie.formulations.recipe import Model, Node, Row
from coterie.graph.network import Network
from coterie.objectives.modularity import Modularity

_MOST_SECANTS = 2000
#: SCIP has cut off optima from a total of about 50,000, if at a tighter tolerance than ours.
_MOST_SQUARED_VOLUME = 2e4


def squares_are_safe(network: Network) -> bool:
    """Whether the volumes and their squares are within the range that a solver can tell apart."""
    return network.volume.sum() <= _MOST_SQUARED_VOLUME * min(1, network.scaled.min())


def squared_variable(m: Model) -> Any:
    return m.volume if m.component("relative_volume") is None else m.relative_volume


def linearise(m: Model, problem: Modularity) -> None:
    """Replace the objective by a linear one that has the same value at every partition."""
    network = problem.network
    total = float(network.volume.sum())
    if network.integral and total <= _MOST_SECANTS:
        _add_secants(m, int(total))
        squares = "Σ_s W_s"
    else:
        _add_products(m, network)
        squares = "(Σ_i d_i^2 + 2 Σ_{ij∈P} d_i d_j T_ij)"
    m.del_component("modularity")

    coverage = "Σ_s Σ_{ij∈L} (a_ij / m) X_ijs + Σ_i (a_ii / m)"

    @m.Objective(sense=pyo.maximize, doc=f"{coverage} − (γ / 4m^2) {squares}")
    def modularity(m: Model) -> Row:
        return m.coverage - problem.resolution * m.expected


def _add_secants(m: Model, total: int) -> None:
    """At a whole number, the highest secant between neighbouring whole numbers is the square."""
    m.square = pyo.Var(
        m.slots, bounds=(0, total**2), doc="0 ≤ W_s ≤ 4m^2  ∀ s ∈ S: the square of D_s"
    )

    @m.Constraint(m.slots, range(0, total + 1, 2))
    def square_above_secant(m: Model, s: int, t: int) -> Row:
        """W_s ≥ (2t + 1) D_s − t (t + 1)  ∀ s ∈ S, t = 0, 2, …, 2m

        The secant is exact at t and at t + 1, so the even t are enough.
        """
        return m.square[s] >= (2 * t + 1) * squared_variable(m)[s] - t * (t + 1)

    @m.Expression()
    def expected(m: Model) -> Row:
        return pyo.quicksum(m.square.values()) / total**2


def _add_products(m: Model, network: Network) -> None:
    """Multiply the squares out. The weights then occur in the objective alone, and may be any."""
    share = dict(zip(m.nodes, (network.volume / network.volume.sum()).tolist(), strict=True))
    m.pairs = pyo.Set(
        initialize=list(combinations(m.nodes, 2)), dimen=2, doc="P: the pairs of distinct nodes"
    )
    m.shared = pyo.Var(m.pairs, bounds=(0, 1), doc="T_ij  ∀ ij ∈ P: 1 if i and j share a slot")

    @m.Constraint(m.pairs, m.slots)
    def shared_if_in_one_slot(m: Model, i: Node, j: Node, s: int) -> Row:
        """T_ij ≥ Y_is + Y_js − 1  ∀ ij ∈ P, s ∈ S"""
        return m.shared[i, j] >= m.assigned[i, s] + m.assigned[j, s] - 1

    @m.Constraint(m.links)
    def shared_if_inside(m: Model, i: Node, j: Node) -> Row:
        """T_ij ≥ Σ_s X_ijs  ∀ ij ∈ L

        Valid inequalities that tighten the LP relaxation.
        """
        return m.shared[i, j] >= pyo.quicksum(m.inside[i, j, s] for s in m.slots)

    @m.Expression()
    def expected(m: Model) -> Row:
        across = pyo.quicksum(2 * share[i] * share[j] * m.shared[i, j] for i, j in m.pairs)
        return sum(part**2 for part in share.values()) + across
