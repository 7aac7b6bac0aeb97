"""A problem's constraints as pieces of a model, from what each says of itself."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyo

from coterie.constraints.inequalities import CommunityInequalities
from coterie.constraints.limits import Limits
from coterie.formulations.recipe import Model, Node, Row, neighbours
from coterie.formulations.symbols import NEIGHBOURS, define
from coterie.objectives.problem import Problem

#: For a node and a community, the expression that is 1 if the one is in the other.
Membership = Callable[[Node, Any], Any]


class Written(NamedTuple):
    """How a model's mathematics says the things that constraints are about."""

    member: str  # with {} for the node
    each: str = ""  # the range of the communities
    occupied: str = ""
    root: str = ""  # 1 if i is the root of its community
    gate: str = ""  # what lets flow pass from i to j, with its quantifier


def add_inequalities(
    m: Model,
    problem: Problem,
    member: Membership,
    communities: Iterable[Any] | None,
    written: Written,
    occupied: Callable[[Any], Any] = lambda community: 1,
) -> None:
    """State each constraint's inequalities for every community.

    With ``communities`` None, each node stands for its own. An empty one is not ``occupied``.
    """
    nodes = list(m.nodes)

    def add(stated: CommunityInequalities) -> None:
        matrix, limits, guarded = stated.matrix, stated.limits.tolist(), fails_when_empty(stated)

        def rule(m: Model, number: int, community: Any) -> Row:
            span = slice(*matrix.indptr[number : number + 2])
            terms = zip(matrix.data[span].tolist(), matrix.indices[span], strict=True)
            left = pyo.quicksum(a * member(nodes[i], community) for a, i in terms)
            limit = limits[number]
            return at_most(left, limit * occupied(community) if guarded else limit)

        rule.__doc__ = _formula(stated, written)
        define(m, *stated.symbols)
        if communities is None and stated.anchors is not None:
            rule.__doc__ = stated.anchored_formula
            indices = [(number, nodes[i]) for number, i in enumerate(stated.anchors)]
        else:
            each = nodes if communities is None else list(communities)
            indices = [(number, c) for number in range(len(limits)) for c in each]
        m.add_component(stated.name, pyo.Constraint(indices, rule=rule))

    for constraint in problem.constraints:
        if stated := constraint.inequalities():
            add(stated)


def fails_when_empty(stated: CommunityInequalities) -> bool:
    """Whether an empty slot would break them. Their limits then count only in an occupied one."""
    return bool((stated.limits < 0).any())


def _formula(stated: CommunityInequalities, written: Written) -> str:
    body, _, scope = stated.formula.partition("  ∀ ")
    body = re.sub(r"\by_(\w)", lambda y: written.member.format(y[1]), body)
    if fails_when_empty(stated):
        body = f"{body} {written.occupied}".rstrip()
    return f"{body}  ∀ {', '.join(filter(None, (scope, written.each)))}".removesuffix("  ∀ ")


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

    if most and limits.max_communities < limits.network.n:
        m.few_communities = pyo.Constraint(rule=few_communities, doc=f"{symbol} ≤ κ_max")
        define(m, f"κ_max: the most communities, here {limits.max_communities}")
    if limits.min_communities > 1:
        m.many_communities = pyo.Constraint(rule=many_communities, doc=f"{symbol} ≥ κ_min")
        define(m, f"κ_min: the fewest communities, here {limits.min_communities}")


def add_connectivity(
    m: Model,
    limits: Limits,
    root: Callable[[Node], Any],
    shared: Callable[[Node, Node], list[Any]],
    written: Written,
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
    m.supply = pyo.Var(
        m.channels, bounds=(0, most - 1), doc="0 ≤ g_ij ≤ μ − 1  ∀ (i, j) ∈ F: the flow from i to j"
    )
    define(m, NEIGHBOURS, f"μ: the most nodes that a community can have, here {most}")

    @m.Constraint(
        [(*arc, at) for arc in gates for at in range(len(gates[arc]))],
        doc=f"g_ij ≤ (μ − 1) {written.gate}",
    )
    def flow_stays_inside(m: Model, i: Node, j: Node, at: int) -> Row:
        return m.supply[i, j] <= (most - 1) * gates[i, j][at]

    @m.Constraint(
        m.nodes,
        doc=f"Σ_{{j∈N(i)}} (g_ji − g_ij) ≥ 1 − μ {written.root}  ∀ i ∈ V\n"
        "Each node but the root of its community keeps a unit of flow, so all are connected to it.",
    )
    def flow_reaches_each_node(m: Model, i: Node) -> Row:
        kept = pyo.quicksum(m.supply[j, i] - m.supply[i, j] for j in near[i])
        return kept + most * root(i) >= 1


def slot_gates(m: Model) -> Callable[[Node, Node], list[Any]]:
    """``shared`` for a model on slots."""
    return lambda i, j: [1 - m.assigned[i, s] + m.assigned[j, s] for s in m.slots]
