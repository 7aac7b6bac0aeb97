"""The slot MIQP of Xu, Tsoka and Papageorgiou for modularity."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Groups, Rules
from coterie.constraints.cohesion import Cohesion
from coterie.errors import InputError
from coterie.formulations.constraints import (
    Written,
    add_connectivity,
    add_counts,
    add_inequalities,
    fails_when_empty,
    slot_gates,
)
from coterie.formulations.encoding import ByVariable, InSlots
from coterie.formulations.recipe import (
    Model,
    Node,
    Recipe,
    Row,
    edge_weights,
    finish,
    hand_over,
    new_model,
    problem_of,
)
from coterie.formulations.slot_cohesion import SLOT_COHESION
from coterie.formulations.slot_count import slots_for_all, slots_for_an_optimum
from coterie.formulations.squares import linearise, squared_variable, squares_are_safe
from coterie.formulations.symbols import VOLUMES, define
from coterie.graph.arithmetic import totals
from coterie.graph.arrays import Floats
from coterie.graph.convert import Weight
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import renumber
from coterie.objectives.modularity import Modularity

_WRITTEN = Written("Y_{}s", "s ∈ S", "O_s", "Σ_s r_is", "(1 − Y_is + Y_js)  ∀ (i, j) ∈ F, s ∈ S")


def modularity_slots(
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
    linear: bool = False,
    start: Any = None,
    n_communities: int | None = None,
    rules: Rules | None = None,
) -> Model:
    """The modularity MIQP with binaries ``assigned[i, s]``, for undirected graphs.

    It has a slot for as many communities as an allowed partition can have, so that it stays right
    under any added constraint; ``max_communities`` makes it smaller. The slots fill in a set order.

    ``linear`` gives the equal MILP, which ``coterie.solve`` turns to by itself for a solver other
    than SCIP. Weights too far apart to square always give the MILP.

    The other arguments are those of ``best_partition``.
    """
    problem = problem_of(Modularity, locals())
    if reason := unsupported(problem):
        raise InputError(f"the slot model {reason}")
    return hand_over(_build(problem, slots_for_all(problem), linear), start)


def unsupported(problem: Modularity) -> str | None:
    if problem.network.directed or problem.null_model != "configuration":
        return "takes undirected graphs and the configuration model; clique partitioning takes any"
    return None


def build(problem: Modularity) -> Model:
    """The model with as few slots as are sure to hold an optimum."""
    return _build(problem, slots_for_an_optimum(problem), linear=False)


def _build(problem: Modularity, slots: int, linear: bool) -> Model:
    network = problem.network
    m = new_model("Modularity in slots", network)
    weights = edge_weights(network)
    links = [(i, j) for i, j in weights if i != j]
    total = sum(weights.values())

    m.links = pyo.Set(initialize=links, dimen=2, doc="L: the edges, loops left out")
    m.slots = pyo.Set(
        initialize=range(slots),
        doc=f"S: the slots 0, 1, …, each for one community or none; here there are {slots}",
    )
    m.assigned = pyo.Var(
        m.nodes, m.slots, domain=pyo.Binary, doc="Y_is  ∀ i ∈ V, s ∈ S: whether i is in slot s"
    )
    m.inside = pyo.Var(
        m.links, m.slots, bounds=(0, 1), doc="X_ijs  ∀ ij ∈ L, s ∈ S: whether s holds the edge ij"
    )
    define(
        m,
        "a_ij: the weight of the edge ij; a loop at i weighs a_ii",
        VOLUMES,
        "m: the total weight of the edges",
        f"γ: the resolution, here {problem.resolution:g}",
    )
    _assign(m, network)
    _constrain(m, problem)

    @m.Expression()
    def coverage(m: Model) -> Row:
        inner = pyo.quicksum(weights[e] * m.inside[*e, s] for e in links for s in m.slots)
        return (inner + float(network.loops.sum())) / total

    if cohesion := problem.constraint(Cohesion):
        SLOT_COHESION[cohesion.value](m, network)
    _add_volumes(m, network)
    linear = linear or not squares_are_safe(network)
    linearise(m, problem) if linear else _square_volumes(m, problem)
    rebuild = partial(_build, slots=slots, linear=linear)
    encoding, later = _InOrder(network, slots), None if linear else linearise
    return finish(m, Recipe(problem, "slots", encoding, rebuild, linearise=later))


def _constrain(m: Model, problem: Modularity) -> None:
    limits = problem.limits
    stated = filter(None, (constraint.inequalities() for constraint in problem.constraints))
    if limits.min_communities > 1 or any(map(fails_when_empty, stated)):
        m.occupied = pyo.Var(
            m.slots, domain=pyo.Binary, doc="O_s  ∀ s ∈ S: whether slot s holds a node"
        )

        @m.Constraint(m.nodes, m.slots)
        def occupied_if_assigned(m: Model, i: Node, s: int) -> Row:
            """O_s ≥ Y_is  ∀ i ∈ V, s ∈ S"""
            return m.occupied[s] >= m.assigned[i, s]

        @m.Constraint(m.slots)
        def vacant_if_empty(m: Model, s: int) -> Row:
            """O_s ≤ Σ_i Y_is  ∀ s ∈ S"""
            return m.occupied[s] <= pyo.quicksum(m.assigned[i, s] for i in m.nodes)

        add_counts(m, limits, pyo.quicksum(m.occupied.values()), "Σ_s O_s", most=False)
    add_inequalities(
        m, problem, lambda i, s: m.assigned[i, s], m.slots, _WRITTEN, lambda s: m.occupied[s]
    )
    if limits.connected:
        m.root = pyo.Var(
            m.nodes,
            m.slots,
            domain=pyo.Binary,
            doc="r_is  ∀ i ∈ V, s ∈ S: whether i is the root of s",
        )

        @m.Constraint(m.nodes, m.slots)
        def root_is_in_its_slot(m: Model, i: Node, s: int) -> Row:
            """r_is ≤ Y_is  ∀ i ∈ V, s ∈ S"""
            return m.root[i, s] <= m.assigned[i, s]

        @m.Constraint(m.slots)
        def one_root(m: Model, s: int) -> Row:
            """Σ_i r_is ≤ 1  ∀ s ∈ S"""
            return pyo.quicksum(m.root[i, s] for i in m.nodes) <= 1

        add_connectivity(
            m,
            limits,
            lambda i: pyo.quicksum(m.root[i, s] for s in m.slots),
            slot_gates(m),
            _WRITTEN,
        )


def _add_volumes(m: Model, network: Network) -> None:
    """``volume`` is in the graph's own weights, but squares need small numbers."""
    own = _own_volumes(network)
    volume = dict(zip(m.nodes, own.tolist(), strict=True))
    doc = "0 ≤ D_s ≤ 2m  ∀ s ∈ S: the volume of slot s"
    m.volume = pyo.Var(m.slots, bounds=(0, float(own.sum())), doc=doc)

    @m.Constraint(m.slots, doc="D_s = Σ_i d_i Y_is  ∀ s ∈ S")
    def volume_of_slot(m: Model, s: int) -> Row:
        return m.volume[s] == pyo.quicksum(volume[i] * m.assigned[i, s] for i in m.nodes)

    if squares_are_safe(network) and (own != network.volume).any():
        scaled = dict(zip(m.nodes, network.volume.tolist(), strict=True))
        unit = own.sum() / network.volume.sum()
        define(m, f"a_0: the unit of the weights above, here {unit:g}")
        m.volume.doc = (
            "0 ≤ D'_s ≤ 2 a_0 m  ∀ s ∈ S: the volume of slot s in the graph's own weights"
        )
        m.volume_of_slot.doc = "D'_s = a_0 Σ_i d_i Y_is  ∀ s ∈ S"
        m.relative_volume = pyo.Var(m.slots, bounds=(0, sum(scaled.values())), doc=doc)

        @m.Constraint(m.slots)
        def relative_volume_of_slot(m: Model, s: int) -> Row:
            """D_s = Σ_i d_i Y_is  ∀ s ∈ S"""
            return m.relative_volume[s] == pyo.quicksum(
                scaled[i] * m.assigned[i, s] for i in m.nodes
            )


def _own_volumes(network: Network) -> Floats:
    ends = np.append(network.tails, network.heads)
    return totals(ends, np.tile(network.own_weights, 2), network.n)


def _square_volumes(m: Model, problem: Modularity) -> None:
    total = float(problem.network.volume.sum())

    @m.Objective(sense=pyo.maximize)
    def modularity(m: Model) -> Row:
        """Σ_s Σ_{ij∈L} (a_ij / m) X_ijs + Σ_i (a_ii / m) − γ Σ_s (D_s^2 / 4m^2)"""
        squares = pyo.quicksum(squared_variable(m)[s] ** 2 for s in m.slots)
        return m.coverage - problem.resolution * squares / total**2


def _assign(m: Model, network: Network) -> None:
    order = _by_falling_volume(m, network)

    @m.Constraint(m.nodes)
    def one_slot_each(m: Model, i: Node) -> Row:
        """Σ_s Y_is = 1  ∀ i ∈ V"""
        return pyo.quicksum(m.assigned[i, s] for s in m.slots) == 1

    @m.Constraint(m.links, m.slots, [0, 1])
    def inside_needs_each_end(m: Model, i: Node, j: Node, s: int, end: int) -> Row:
        """X_ijs ≤ Y_is,  X_ijs ≤ Y_js  ∀ ij ∈ L, s ∈ S"""
        return m.inside[i, j, s] <= m.assigned[(i, j)[end], s]

    @m.Constraint(m.links, m.slots)
    def inside_if_both_ends(m: Model, i: Node, j: Node, s: int) -> Row:
        """X_ijs ≥ Y_is + Y_js − 1  ∀ ij ∈ L, s ∈ S"""
        return m.inside[i, j, s] >= m.assigned[i, s] + m.assigned[j, s] - 1

    @m.Constraint(m.nodes, range(1, len(m.slots)))
    def slots_fill_in_order(m: Model, i: Node, s: int) -> Row:
        """Y_is ≤ Σ_{j<i} Y_{j,s−1}  ∀ i ∈ V, s > 0

        Symmetry breaking, with the nodes in order of falling d_i: a partition fits in just one way.
        """
        earlier = order[: order.index(i)]
        return m.assigned[i, s] <= pyo.quicksum(m.assigned[j, s - 1] for j in earlier)


def _by_falling_volume(m: Model, network: Network) -> list[Node]:
    keys = list(m.nodes)
    return [keys[i] for i in np.argsort(-network.volume, kind="stable")]


class _InOrder(InSlots):
    faithful = ("inside", "volume", "relative_volume", "in_use", "occupied")

    def values(self, labels: Labels) -> ByVariable:
        network = self.network
        order, slot = np.argsort(-network.volume, kind="stable"), np.empty_like(labels)
        slot[order] = renumber(labels[order])
        assigned = 1.0 * (slot[:, None] == np.arange(self.slots))
        link = network.tails != network.heads
        return {
            "assigned": assigned.ravel(),
            "inside": (assigned[network.tails[link]] * assigned[network.heads[link]]).ravel(),
            "volume": _own_volumes(network) @ assigned,
            "relative_volume": network.volume @ assigned,
            "in_use": assigned[network.degree > 0].max(axis=0, initial=0),
            "occupied": assigned.max(axis=0),
        }

    def units(self) -> Mapping[str, float]:
        """As in the objective if that has squares, and otherwise a hundredth of the total."""
        steps = self.network.volume.sum() if squares_are_safe(self.network) else 100
        return {"volume": 2 * float(self.network.own_weights.sum() / steps)}
