"""The slot MIQP of Xu, Tsoka and Papageorgiou for modularity."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.errors import InputError
from coterie.formulations.recipe import (
    Encoding,
    Model,
    Node,
    Recipe,
    Row,
    edge_weights,
    finish,
    hand_over,
    new_model,
    slot_labels,
)
from coterie.formulations.slot_cohesion import SLOT_COHESION
from coterie.formulations.slot_count import slots_for_all, slots_for_an_optimum
from coterie.formulations.squares import linearise, squares_are_safe
from coterie.graph.convert import as_network
from coterie.graph.network import Labels, Network
from coterie.objectives.modularity import Modularity


def modularity_slots(
    G: Any,
    *,
    weight: str | None = "weight",
    cohesion: str | None = None,
    max_communities: int | None = None,
    resolution: float = 1,
    linear: bool = False,
    start: Any = None,
) -> Model:
    """The modularity MIQP with binaries ``assigned[i, s]``, for undirected graphs.

    It has a slot for as many communities as an allowed partition can have, so that it stays right
    under any added constraint; ``max_communities`` makes it smaller. The slots fill in a set order.

    ``linear`` gives the equal MILP, which ``coterie.solve`` turns to by itself for a solver other
    than SCIP. Weights too far apart to square always give the MILP.

    The other arguments are those of ``best_partition``.
    """
    problem = Modularity(
        as_network(G, weight),
        resolution=resolution,
        cohesion=cohesion,
        max_communities=max_communities,
    )
    if reason := unsupported(problem):
        raise InputError(f"the slot model {reason}")
    return hand_over(_build(problem, slots_for_all(problem), linear), start)


def unsupported(problem: Modularity) -> str | None:
    if problem.network.directed or problem.null_model != "configuration":
        return "takes undirected graphs without blocks; clique partitioning takes any"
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
    m.slots = pyo.Set(initialize=range(slots), doc="S: the slots, each for one community or none")
    m.assigned = pyo.Var(m.nodes, m.slots, domain=pyo.Binary, doc="Y_is: whether i is in slot s")
    m.inside = pyo.Var(m.links, m.slots, bounds=(0, 1), doc="X_ijs: whether s holds the edge ij")
    _assign(m, network)

    @m.Expression()
    def coverage(m: Model) -> Row:
        """C = (Σ_s Σ_{ij∈L} a_ij X_ijs + Σ_i a_ii) / m

        The edge ij weighs a_ij, and all edges together weigh m.
        """
        inner = pyo.quicksum(weights[e] * m.inside[*e, s] for e in links for s in m.slots)
        return (inner + float(network.loops.sum())) / total

    if problem.cohesion:
        SLOT_COHESION[problem.cohesion](m, network)
    if not squares_are_safe(network):
        linearise(m, problem)
        return finish(m, Recipe(problem, "slots", _IN_ORDER))
    _square_volumes(m, problem)
    if linear:
        linearise(m, problem)
    return finish(m, Recipe(problem, "slots", _IN_ORDER, linearise=None if linear else linearise))


def _square_volumes(m: Model, problem: Modularity) -> None:
    volume = dict(zip(m.nodes, problem.network.volume.tolist(), strict=True))
    total = sum(volume.values())
    m.volume = pyo.Var(m.slots, bounds=(0, total), doc="D_s: the volume of slot s")

    @m.Constraint(m.slots)
    def volume_of_slot(m: Model, s: int) -> Row:
        """D_s = Σ_i d_i Y_is  ∀ s ∈ S

        The volume d_i is the weight at node i.
        """
        return m.volume[s] == pyo.quicksum(volume[i] * m.assigned[i, s] for i in m.nodes)

    @m.Objective(sense=pyo.maximize)
    def modularity(m: Model) -> Row:
        """C − γ Σ_s D_s^2 / (2m)^2"""
        squares = pyo.quicksum(m.volume[s] ** 2 for s in m.slots)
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

        Nodes count by falling volume. So each partition fits the slots in exactly one way.
        """
        earlier = order[: order.index(i)]
        return m.assigned[i, s] <= pyo.quicksum(m.assigned[j, s - 1] for j in earlier)


def _by_falling_volume(m: Model, network: Network) -> list[Node]:
    keys = list(m.nodes)  # in a clone, these may be copies of the network's names
    return [keys[i] for i in np.argsort(-network.volume, kind="stable")]


def _ones(m: Model, labels: Labels) -> set[Any]:
    label = dict(zip(m.nodes, labels.tolist(), strict=True))
    slot: dict[int, int] = {}
    for i in _by_falling_volume(m, m.coterie.problem.network):
        slot.setdefault(label[i], len(slot))
    return {(i, slot[label[i]]) for i in m.nodes}


_IN_ORDER = Encoding(
    "assigned",
    _ones,
    slot_labels,
    about=lambda index: index[:1],
    faithful=("inside", "volume", "in_use"),
)
