"""A problem's constraints as pieces of a model, from what each says of itself."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pyomo.environ as pyo

from coterie.constraints.inequalities import CommunityInequalities
from coterie.constraints.limits import Limits
from coterie.formulations.recipe import Model, Node, Row, neighbours
from coterie.objectives.problem import Problem

#: For a node and a community, the expression that is 1 if the one is in the other.
Membership = Callable[[Node, Any], Any]


def add_inequalities(
    m: Model,
    problem: Problem,
    member: Membership,
    communities: Iterable[Any] | None,
    remark: str,
    occupied: Callable[[Any], Any] = lambda community: 1,
) -> None:
    """State each constraint's inequalities for every community.

    With ``communities`` None, each node stands for its own. An empty one is not ``occupied``.
    """
    nodes = list(m.nodes)

    def add(stated: CommunityInequalities) -> None:
        matrix, limits = stated.matrix, stated.limits.tolist()

        def rule(m: Model, number: int, community: Any) -> Row:
            span = slice(*matrix.indptr[number : number + 2])
            terms = zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)
            left = pyo.quicksum(a * member(nodes[i], community) for a, i in terms)
            limit = limits[number]
            return at_most(left, limit * occupied(community) if limit < 0 else limit)

        rule.__doc__ = f"{stated.formula}\n\n{remark}"
        if communities is None and stated.anchors is not None:
            indices = [(number, nodes[i]) for number, i in enumerate(stated.anchors)]
        else:
            each = nodes if communities is None else list(communities)
            indices = [(number, c) for number in range(len(limits)) for c in each]
        m.add_component(stated.name, pyo.Constraint(indices, rule=rule))

    for constraint in problem.constraints:
        if stated := constraint.inequalities():
            add(stated)


def at_most(left: Any, right: Any) -> Row:
    """Pyomo takes no plain truth value, as two constants would give."""
    row = left <= right
    return (
        {True: pyo.Constraint.Skip, False: pyo.Constraint.Infeasible}[row]
        if type(row) is bool
        else row
    )


def add_counts(m: Model, limits: Limits, count: Any, symbol: str, *, most: bool = True) -> None:
    """``count`` is the number of communities, and ``symbol`` its mathematics."""

    def few_communities(m: Model) -> Row:
        return count <= limits.max_communities

    def many_communities(m: Model) -> Row:
        return count >= limits.min_communities

    few_communities.__doc__, many_communities.__doc__ = f"{symbol} ≤ M", f"{symbol} ≥ K"
    if most and limits.max_communities < limits.network.n:
        m.few_communities = pyo.Constraint(rule=few_communities)
    if limits.min_communities > 1:
        m.many_communities = pyo.Constraint(rule=many_communities)


def add_connectivity(
    m: Model, limits: Limits, root: Callable[[Node], Any], shared: Callable[[Node, Node], list[Any]]
) -> None:
    """A single-commodity flow from the one ``root`` of each community to its other nodes.

    Of the expressions ``shared`` by two neighbours, all are 1 or more if they are together, and
    one is 0 if not.
    """
    near, most = neighbours(limits.network), limits.max_size
    gates: Mapping[tuple[Node, Node], list[Any]] = {
        (i, j): shared(i, j) for i in near for j in near[i]
    }
    m.channels = pyo.Set(initialize=list(gates), dimen=2, doc="F: the edges in both directions")
    m.supply = pyo.Var(m.channels, bounds=(0, most - 1), doc="g_ij: the flow from i to j")

    @m.Constraint([(*arc, at) for arc in gates for at in range(len(gates[arc]))])
    def flow_stays_inside(m: Model, i: Node, j: Node, at: int) -> Row:
        """g_ij ≤ (U − 1) e_ij  ∀ ij ∈ F

        U is the greatest size of a community, and e_ij is 0 unless i and j share one.
        """
        return m.supply[i, j] <= (most - 1) * gates[i, j][at]

    @m.Constraint(m.nodes)
    def flow_reaches_each_node(m: Model, i: Node) -> Row:
        """Σ_{j∈N(i)} (g_ji − g_ij) ≥ 1 − U r_i  ∀ i ∈ V

        In each community one node, its root, has r_i = 1.
        """
        kept = pyo.quicksum(m.supply[j, i] - m.supply[i, j] for j in near[i])
        return kept + most * root(i) >= 1


def slot_gates(m: Model) -> Callable[[Node, Node], list[Any]]:
    """``shared`` for a model on slots."""
    return lambda i, j: [1 - m.assigned[i, s] + m.assigned[j, s] for s in m.slots]
