"""The slot MILP of Avellone, Bartesaghi, Benati, Charalambous and Grassi for persistence."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Groups, Rules
from coterie.errors import choose
from coterie.formulations.charnes_cooper import (
    add_charnes_cooper,
    constrainable,
    margin,
    ratio_units,
    ratio_values,
)
from coterie.formulations.constraints import (
    Written,
    add_connectivity,
    add_counts,
    add_inequalities,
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
    node_keys,
    problem_of,
)
from coterie.formulations.symbols import define, respell
from coterie.graph.convert import Weight
from coterie.graph.network import Labels, Network
from coterie.objectives.persistence import NullAdjusted, Persistence

_PROBLEMS = {kind.objective: kind for kind in (Persistence, NullAdjusted)}
_WRITTEN = Written("x_{}s", "s ∈ S", "x_ss", "x_ii", "(1 − x_is + x_js)  ∀ (i, j) ∈ F, s ∈ S")
#: Each slot has its own copy of the Charnes-Cooper piece, and of its bands if there are any.
_IN_SLOT = {
    r"\b(x_[ij]|[zwhl]'?_ij|[uρ]_p)\b": r"\1s",
    r"\bu_\{(.*?)\}": r"u_{\1,s}",
    r"\bu\b('?)": r"u\1_s",
    r"\b([EB]|b(?=\())(?!\w)": r"\1_s",
    r"∀ (?=ij ∈ E|p\b)": "∀ s ∈ W, ",
    r"^(u_s|0 ≤ u'_s ≤ 1/a_0):": r"\1  ∀ s ∈ W:",
    r": the edges$": ": the edges with an end i ≤ s",
    r"\bmember(s?)$": r"member\1 of slot s",
}
_IN_OWN_UNITS = {r"\ba_ij\b": "a_ijs", "of the lightest edge$": "of the lightest edge of E_s"}


def persistence_slots(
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
    start: Any = None,
    n_communities: int | None = None,
    rules: Rules | None = None,
) -> Model:
    """The MILP for ``persistence`` or ``null-adjusted``, with binaries ``assigned[i, s]``.

    Each node has a slot, and a community sits in the slot of its last node in ``model.slots``.
    The arguments are those of ``best_partition``.
    """
    return hand_over(build(persistence_problem(locals())), start)


def persistence_problem(arguments: dict[str, Any]) -> Persistence:
    return problem_of(_PROBLEMS[choose("objective", arguments["objective"], _PROBLEMS)], arguments)


def persistence_doc(problem: Persistence, total: str) -> str:
    meaning = "The sum over the communities of twice the inner weight over the volume"
    if problem.offset:
        return f"{total} − 1\n{meaning}, less the 1 that the null model expects."
    return f"{total}\n{meaning}."


def build(problem: Persistence) -> Model:
    network = problem.network
    m = new_model("The persistence partition in slots", network)
    keys, weights = node_keys(network), edge_weights(network)
    # Nodes with no edge come first, so a slot has volume exactly when the node that names it has.
    order = [keys[i] for i in np.argsort(network.volume, kind="stable")]
    rank = {node: r for r, node in enumerate(order)}
    m.slots = pyo.Set(
        initialize=order,
        dimen=1,
        doc="S: the slots, one for each node; nodes and slots are in order of rising volume",
    )
    m.assigned = pyo.Var(
        m.nodes, m.slots, domain=pyo.Binary, doc="x_is  ∀ i ∈ V, s ∈ S: whether i is in slot s"
    )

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
        """x_is ≤ x_ss  ∀ s ∈ S, i < s

        Symmetry breaking: a community sits in the slot of its last node.
        """
        return m.assigned[i, s] <= m.assigned[s, s]

    def own(s: Node) -> Any:
        return m.assigned[s, s]

    add_counts(m, problem.limits, pyo.quicksum(map(own, order)), "Σ_s x_ss")
    add_inequalities(m, problem, lambda i, s: m.assigned[i, s], order, _WRITTEN, own)
    if problem.limits.connected:
        add_connectivity(m, problem.limits, own, slot_gates(m), _WRITTEN)

    @m.Block(order[int((network.volume == 0).sum()) :])
    def slot(b: Model, s: Node) -> None:
        in_reach = {(i, j): a for (i, j), a in weights.items() if min(rank[i], rank[j]) <= rank[s]}
        add_charnes_cooper(b, network, in_reach, lambda i: m.assigned[i, s])

        @b.Constraint()
        def denominator_is_one(b: Model) -> Row:
            """Σ_{ij∈E} a_ij (h_ij + l_ij) = x_ss  ∀ s ∈ W

            The Charnes-Cooper normalisation. The denominator is the volume of the slot.
            """
            return b.inner + b.touching == m.assigned[s, s]

    define(m, "W: the slots whose node has an edge")
    respell(m, _IN_SLOT | (_IN_OWN_UNITS if margin(network) else {}))

    @m.Objective(sense=pyo.maximize, doc=persistence_doc(problem, "Σ_{s∈W} Σ_{ij∈E} 2 a_ij h_ij"))
    def persistence(m: Model) -> Row:
        return pyo.quicksum(2 * b.inner for b in m.slot.values()) + problem.offset

    return finish(m, Recipe(problem, "slots", _LastNodes(network), build, margin(network)))


class _LastNodes(InSlots):
    def __init__(self, network: Network) -> None:
        super().__init__(network, network.n)
        self.faithful = constrainable(network)
        self.roots = np.argsort(network.volume, kind="stable")
        self._rank = np.argsort(self.roots)

    def values(self, labels: Labels) -> ByVariable:
        """In an empty slot u may be anything, so it is left out."""
        network, rank, last = self.network, self._rank, np.zeros(labels.max() + 1, np.int64)
        np.maximum.at(last, labels, rank)
        slot, reach = last[labels], np.minimum(rank[network.tails], rank[network.heads])
        slots = range(int((network.volume == 0).sum()), network.n)
        each = [ratio_values(network, slot == s, reach <= s, 2) for s in slots]
        names = [name for name in each[0] if not name.endswith("inverse")]
        assigned = 1.0 * (slot[:, None] == np.arange(network.n)).ravel()
        return {"assigned": assigned} | {
            name: np.concatenate([v[name] for v in each]) for name in names
        }

    def units(self) -> Mapping[str, float]:
        return ratio_units(self.network)
