"""A partition as one binary for each pair of nodes."""

from collections.abc import Iterable
from functools import partial
from itertools import combinations
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.var import IndexedVar

from coterie.constraints.count import MaxCommunities
from coterie.formulations.constraints import Written, add_connectivity, add_counts, add_inequalities
from coterie.formulations.recipe import Model, Node, Row
from coterie.formulations.triangles import Triples, add_triangles
from coterie.objectives.partition import PartitionProblem

_WRITTEN = Written("x_v{}", "v ∈ V", root="r_i", gate="x_ij  ∀ (i, j) ∈ F")


class EitherOrder(IndexedVar):
    """A variable on pairs, where [j, i] is [i, j]."""

    def __getitem__(self, pair: Any) -> Any:
        is_pair = type(pair) is tuple and not any(isinstance(end, slice) for end in pair)
        return super().__getitem__(pair[::-1] if is_pair and pair[::-1] in self else pair)

    def both_ways(self) -> dict[tuple[Node, Node], Any]:
        """A plain table of the variables, which is much quicker to look in."""
        return dict(self.items()) | {(j, i): v for (i, j), v in self.items()}


def add_pairs(
    m: Model, problem: PartitionProblem, lazy: bool, implied: Iterable[Node] = ()
) -> None:
    """Declare ``together[i, j]``, transitivity and the problem's constraints.

    Among the ``implied`` nodes, transitivity follows from the rest of the model.
    """
    limits = problem.limits
    m.pairs = pyo.Set(
        initialize=list(combinations(m.nodes, 2)),
        dimen=2,
        doc="P: the pairs ij of nodes with i < j, in a fixed order of the nodes",
    )
    m.triples = Triples(
        m.nodes, implied, doc="T: the triples (i, j, k) of distinct nodes with i < k"
    )
    m.together = EitherOrder(
        m.pairs,
        domain=pyo.Binary,
        doc="x_ij  ∀ ij ∈ P: whether i and j share a community; here x_ji = x_ij and x_ii = 1",
    )

    @add_triangles(m, m.triples, m.together, lazy)
    def transitivity(x: Any, i: Node, j: Node, k: Node) -> Row:
        """x_ij + x_jk − x_ik ≤ 1  ∀ (i, j, k) ∈ T

        The triangle inequalities, which make sharing a community transitive.
        """
        return x[i, j] + x[j, k] - x[i, k] <= 1

    add_inequalities(m, problem, partial(together, m), None, _WRITTEN)
    if problem.constraint(MaxCommunities) or limits.min_communities > 1 or limits.connected:
        _mark_first_nodes(m)
        add_counts(m, limits, pyo.quicksum(m.first.values()), "Σ_i r_i")
    if limits.connected:
        x = m.together.both_ways()
        add_connectivity(m, limits, m.first.__getitem__, lambda i, j: [x[i, j]], _WRITTEN)


def together(m: Model, i: Node, j: Node) -> Any:
    """x_ij for any two nodes: 1 if they are the same."""
    return 1 if i == j else m.together[i, j]


def _mark_first_nodes(m: Model) -> None:
    """Each community has exactly one first node, so counting those counts communities."""
    nodes = list(m.nodes)
    m.first = pyo.Var(
        m.nodes, bounds=(0, 1), doc="r_i  ∀ i ∈ V: 1 if i is the first node of its community"
    )

    @m.Constraint(m.nodes)
    def first_unless_with_earlier(m: Model, i: Node) -> Row:
        """r_i + Σ_{j<i} x_ji ≥ 1  ∀ i ∈ V"""
        return m.first[i] + pyo.quicksum(m.together[j, i] for j in nodes[: nodes.index(i)]) >= 1

    @m.Constraint(m.pairs)
    def not_first_if_with_earlier(m: Model, j: Node, i: Node) -> Row:
        """r_i + x_ji ≤ 1  ∀ ji ∈ P"""
        return m.first[i] + m.together[j, i] <= 1
