"""The slot MILP of Avellone, Bartesaghi, Benati, Charalambous and Grassi for persistence."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.errors import choose
from coterie.formulations.charnes_cooper import RATIO_VARIABLES, add_charnes_cooper, margin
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
    node_keys,
    slot_labels,
)
from coterie.graph.convert import as_network
from coterie.graph.network import Labels
from coterie.objectives.persistence import NullAdjusted, Persistence

_PROBLEMS = {kind.objective: kind for kind in (Persistence, NullAdjusted)}


def persistence_slots(
    G: Any,
    objective: str = "persistence",
    *,
    weight: str | None = "weight",
    max_communities: int | None = None,
    start: Any = None,
) -> Model:
    """The MILP for ``persistence`` or ``null-adjusted``, with binaries ``assigned[i, s]``.

    Each node has a slot, and a community sits in the slot of its last node in ``model.slots``.
    The arguments are those of ``best_partition``.
    """
    kind = _PROBLEMS[choose("objective", objective, _PROBLEMS)]
    return hand_over(build(kind(as_network(G, weight), max_communities=max_communities)), start)


def build(problem: Persistence) -> Model:
    network = problem.network
    m = new_model("The persistence partition in slots", network)
    keys, weights = node_keys(network), edge_weights(network)
    # Nodes with no edge come first, so a slot has volume exactly when the node that names it has.
    order = [keys[i] for i in np.argsort(network.volume, kind="stable")]
    rank = {node: r for r, node in enumerate(order)}
    m.slots = pyo.Set(initialize=order, dimen=1, doc="S: one slot for each node, by rising volume")
    m.assigned = pyo.Var(m.nodes, m.slots, domain=pyo.Binary, doc="x_is: whether i is in slot s")

    @m.Constraint(m.nodes)
    def one_slot_each(m: Model, i: Node) -> Row:
        """Σ_{s≥i} x_is = 1  ∀ i ∈ V"""
        return pyo.quicksum(m.assigned[i, s] for s in order[rank[i] :]) == 1

    @m.Constraint([(i, s) for i in order for s in order[: rank[i]]])
    def never_in_an_earlier_slot(m: Model, i: Node, s: Node) -> Row:
        """x_is = 0  ∀ i ∈ V, s < i"""
        return m.assigned[i, s] == 0

    @m.Constraint([(i, s) for s in order for i in order[: rank[s]]])
    def slot_holds_its_own_node(m: Model, i: Node, s: Node) -> Row:
        """x_is ≤ x_ss  ∀ s ∈ S, i < s"""
        return m.assigned[i, s] <= m.assigned[s, s]

    if problem.max_communities:

        @m.Constraint()
        def few_communities(m: Model) -> Row:
            """Σ_s x_ss ≤ M"""
            return pyo.quicksum(m.assigned[s, s] for s in m.slots) <= problem.max_communities

    @m.Block(
        order[int((network.volume == 0).sum()) :],
        doc="Each slot s whose node has an edge has a copy of these, in which x_i is x_is.",
    )
    def slot(b: Model, s: Node) -> None:
        in_reach = {(i, j): a for (i, j), a in weights.items() if min(rank[i], rank[j]) <= rank[s]}
        add_charnes_cooper(b, in_reach, lambda i: m.assigned[i, s])

        @b.Constraint()
        def denominator_is_one(b: Model) -> Row:
            """H + L = x_ss

            The volume counts inner edges twice. An empty slot has no ratio.
            """
            return b.inner + b.touching == m.assigned[s, s]

    @m.Objective(sense=pyo.maximize)
    def persistence(m: Model) -> Row:
        """Σ_s 2 H_s − c

        The constant c is 1 for the null-adjusted objective, and otherwise 0.
        """
        return pyo.quicksum(2 * b.inner for b in m.slot.values()) + problem.offset

    return finish(m, Recipe(problem, "slots", _LAST_NODES, margin(network)))


def _ones(m: Model, labels: Labels) -> set[Any]:
    label = dict(zip(m.nodes, labels.tolist(), strict=True))
    last = {label[s]: s for s in m.slots}
    return {(i, last[label[i]]) for i in m.nodes}


_LAST_NODES = Encoding(
    "assigned", _ones, slot_labels, about=lambda index: index[:1], faithful=RATIO_VARIABLES
)
