"""The most persistent community, with one McCormick product for each node and a rooted flow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from coterie.constraints import Nodes, Rules
from coterie.formulations.charnes_cooper import margin
from coterie.formulations.community import add_members
from coterie.formulations.encoding import Members
from coterie.formulations.recipe import (
    Edge,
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
from coterie.formulations.symbols import VOLUMES, define
from coterie.graph.arrays import Floats
from coterie.graph.convert import Weight
from coterie.graph.network import Network
from coterie.objectives.community import Community


def rooted_flow(
    G: Any,
    k: int,
    *,
    weight: Weight = "weight",
    containing: Nodes | None = None,
    excluding: Nodes | None = None,
    start: Any = None,
    rules: Rules | None = None,
) -> Model:
    """A stronger MILP than ``p1`` for the best connected set of ``k`` nodes, on ``member[i]``.

    The arguments are those of ``best_community``.
    """
    return hand_over(build(problem_of(Community, locals())), start)


def build(problem: Community) -> Model:
    network, k = problem.network, problem.k
    m = new_model("The most persistent community, with a rooted flow", network)
    add_members(m, problem)
    least = _least_denominators(network, k)
    base = float(least.min())
    heaviest = float(min(network.scaled.sum(), np.sort(network.volume)[-k:].sum()))
    a = {e: weight / base for e, weight in edge_weights(network).items()}
    d = dict(zip(m.nodes, (network.volume / base).tolist(), strict=True))
    _add_products(
        m, dict(zip(m.nodes, (base / least).tolist(), strict=True)), k, min(1, base / heaviest)
    )
    _add_inner_edges(m, a, network, k)
    define(
        m,
        "a_ij: the weight of the edge ij, in units of a lower bound on the denominator",
        VOLUMES,
        "L: a lower bound on u, from the k greatest d_i",
        "M_i: an upper bound on u if i is a member",
    )

    @m.Constraint()
    def denominator_is_one(m: Model) -> Row:
        """Σ_i d_i y_i − Σ_{ij∈E} a_ij h_ij = 1 − Σ_{i∈I} x_i

        The Charnes-Cooper normalisation. For k = 1, a node with no edge is a community worth 0.
        """
        isolated = pyo.quicksum(m.member[i] for i in m.nodes if d[i] == 0)
        return pyo.quicksum(d[i] * m.scaled_member[i] for i in m.nodes) - m.inner == 1 - isolated

    _add_flow(m, network, k)

    @m.Objective(sense=pyo.maximize)
    def persistence(m: Model) -> Row:
        """Σ_{ij∈E} a_ij h_ij

        The weight of the edges inside the community, over that of the edges at its members.
        """
        return m.inner

    return finish(
        m, Recipe(problem, "rooted-flow", _Products(network, base / least), build, margin(network))
    )


def _least_denominators(network: Network, k: int) -> Floats:
    """For each node, no community that holds it has less weight at its members.

    An edge between two of them counts half at each, and a member has at most k − 1 such edges.
    """
    rows = np.split(network.adjacency.data, network.adjacency.indptr[1:-1])
    shared = np.array([np.sort(row)[::-1][: k - 1].sum() for row in rows])
    own = network.volume - network.loops
    part = own - shared / 2
    lightest = np.sort(part[own > 0])
    least = np.maximum(lightest[:k].sum(), lightest[: k - 1].sum() + part)
    return np.maximum(least, own)


def _add_products(m: Model, most: Mapping[Node, float], k: int, least: float) -> None:
    m.inverse = pyo.Var(
        bounds=(least, 1),
        doc="L ≤ u ≤ 1: 1 over the denominator, the weight of the edges at members",
    )
    m.scaled_member = pyo.Var(
        m.nodes, bounds=lambda m, i: (0, most[i]), doc="0 ≤ y_i ≤ M_i  ∀ i ∈ V: the product u x_i"
    )

    @m.Constraint(m.nodes)
    def product_zero_when_out(m: Model, i: Node) -> Row:
        """y_i ≤ M_i x_i  ∀ i ∈ V

        This and the next three are the McCormick inequalities of the product.
        """
        return m.scaled_member[i] <= most[i] * m.member[i]

    @m.Constraint(m.nodes)
    def product_at_most_inverse(m: Model, i: Node) -> Row:
        """y_i ≤ u − L (1 − x_i)  ∀ i ∈ V"""
        return m.scaled_member[i] <= m.inverse - least * (1 - m.member[i])

    @m.Constraint(m.nodes)
    def product_at_least_when_in(m: Model, i: Node) -> Row:
        """y_i ≥ L x_i  ∀ i ∈ V"""
        return m.scaled_member[i] >= least * m.member[i]

    @m.Constraint(m.nodes)
    def product_inverse_when_in(m: Model, i: Node) -> Row:
        """y_i ≥ u − (1 − x_i)  ∀ i ∈ V"""
        return m.scaled_member[i] >= m.inverse - (1 - m.member[i])

    @m.Constraint()
    def scaled_size(m: Model) -> Row:
        """Σ_i y_i = k u"""
        return pyo.quicksum(m.scaled_member.values()) == k * m.inverse


def _add_inner_edges(m: Model, a: Mapping[Edge, float], network: Network, k: int) -> None:
    """More inner weight only raises the ratio, so h needs no lower bound."""
    near = neighbours(network)
    m.edges = pyo.Set(initialize=list(a), dimen=2, doc="E: the edges")
    m.scaled_inside = pyo.Var(
        m.edges,
        bounds=(0, 1),
        doc="h_ij  ∀ ij ∈ E: u if both ends are members, in either order, and else 0",
    )

    @m.Constraint(m.edges, [0, 1])
    def inside_needs_each_end(m: Model, i: Node, j: Node, end: int) -> Row:
        """h_ij ≤ y_i,  h_ij ≤ y_j  ∀ ij ∈ E"""
        return m.scaled_inside[i, j] <= m.scaled_member[(i, j)[end]]

    @m.Constraint([i for i in near if len(near[i]) >= k])
    def few_inner_edges(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} h_ij ≤ (k − 1) y_i  ∀ i ∈ V, |N(i)| ≥ k"""
        edges = (m.scaled_inside[(i, j) if (i, j) in a else (j, i)] for j in near[i])
        return pyo.quicksum(edges) <= (k - 1) * m.scaled_member[i]

    @m.Expression()
    def inner(m: Model) -> Row:
        return pyo.quicksum(a[e] * m.scaled_inside[e] for e in m.edges)


def _add_flow(m: Model, network: Network, k: int) -> None:
    """The first member, by falling degree, sends one unit to each other through members only."""
    near = neighbours(network)
    order = sorted(near, key=lambda i: -len(near[i]))
    arcs = [(i, j) for i in near for j in near[i]]
    m.arcs = pyo.Set(initialize=arcs, dimen=2, doc="A: the edges in both directions")
    m.root = pyo.Var(m.nodes, domain=pyo.Binary, doc="r_i  ∀ i ∈ V: whether i is the first member")
    m.flow = pyo.Var(
        m.arcs, bounds=(0, k - 1), doc="0 ≤ f_ij ≤ k − 1  ∀ (i, j) ∈ A: the flow from i to j"
    )

    @m.Constraint()
    def one_root(m: Model) -> Row:
        """Σ_i r_i = 1"""
        return pyo.quicksum(m.root.values()) == 1

    @m.Constraint(m.nodes)
    def root_is_a_member(m: Model, i: Node) -> Row:
        """r_i ≤ x_i  ∀ i ∈ V"""
        return m.root[i] <= m.member[i]

    @m.Constraint(m.nodes)
    def root_comes_first(m: Model, i: Node) -> Row:
        """x_i ≤ Σ_{j≤i} r_j  ∀ i ∈ V

        Symmetry breaking, with the nodes in order of falling degree.
        """
        return m.member[i] <= pyo.quicksum(m.root[j] for j in order[: order.index(i) + 1])

    @m.Constraint([i for i in near if near[i]])
    def only_members_get_flow(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} f_ji ≤ (k − 1) (x_i − r_i)  ∀ i ∈ V"""
        return pyo.quicksum(m.flow[j, i] for j in near[i]) <= (k - 1) * (m.member[i] - m.root[i])

    @m.Constraint(m.nodes)
    def members_keep_a_unit(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} (f_ji − f_ij) = x_i − k r_i  ∀ i ∈ V"""
        kept = pyo.quicksum(m.flow[j, i] - m.flow[i, j] for j in near[i])
        return kept == m.member[i] - k * m.root[i]


class _Products(Members):
    def __init__(self, network: Network, most: Floats) -> None:
        super().__init__(network)
        self._most = most

    def units(self) -> Mapping[str, Floats]:
        ends = self._most[self.network.tails], self._most[self.network.heads]
        return {"scaled_member": self._most, "scaled_inside": np.minimum(*ends)}
