"""A partition as one binary for each pair of nodes."""

from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import IndexedVar

from coterie.formulations.recipe import Encoding, Model, Node, Row
from coterie.graph.network import Labels


class _EitherOrder(IndexedVar):
    """A variable on pairs, where [j, i] is [i, j]."""

    def __getitem__(self, pair: Any) -> Any:
        is_pair = type(pair) is tuple and not any(isinstance(end, slice) for end in pair)
        return super().__getitem__(pair[::-1] if is_pair and pair[::-1] in self else pair)


def add_pairs(m: Model, max_communities: int | None) -> None:
    """Declare ``together[i, j]``, and the rows that make it a partition."""
    nodes = list(m.nodes)
    m.pairs = pyo.Set(
        initialize=list(combinations(nodes, 2)), dimen=2, doc="P: the pairs of distinct nodes"
    )
    m.triples = pyo.Set(
        initialize=[(i, j, k) for i, k in m.pairs for j in nodes if j not in (i, k)],
        dimen=3,
        doc="T: each pair i, k with each third node j",
    )
    m.together = _EitherOrder(
        m.pairs, domain=pyo.Binary, doc="x_ij: whether i and j share a community; x_ii is 1"
    )
    x = dict(m.together.items()) | {(j, i): v for (i, j), v in m.together.items()}

    @m.Constraint(m.triples)
    def transitivity(m: Model, i: Node, j: Node, k: Node) -> Row:
        """x_ij + x_jk − x_ik ≤ 1  ∀ (i, j, k) ∈ T"""
        return x[i, j] + x[j, k] - x[i, k] <= 1

    if max_communities is not None and max_communities < len(nodes):
        _limit_communities(m, max_communities)


def together(m: Model, i: Node, j: Node) -> Any:
    """x_ij for any two nodes: 1 if they are the same."""
    return 1 if i == j else m.together[i, j]


def _limit_communities(m: Model, most: int) -> None:
    """Each community has exactly one first node, so counting those counts communities."""
    nodes = list(m.nodes)
    m.first = pyo.Var(m.nodes, bounds=(0, 1), doc="r_i: 1 if i is the first node of its community")

    @m.Constraint(m.nodes)
    def first_unless_with_earlier(m: Model, i: Node) -> Row:
        """r_i + Σ_{j<i} x_ji ≥ 1  ∀ i ∈ V"""
        return m.first[i] + pyo.quicksum(m.together[j, i] for j in nodes[: nodes.index(i)]) >= 1

    @m.Constraint(m.pairs)
    def not_first_if_with_earlier(m: Model, j: Node, i: Node) -> Row:
        """r_i + x_ji ≤ 1  ∀ ji ∈ P"""
        return m.first[i] + m.together[j, i] <= 1

    @m.Constraint()
    def few_communities(m: Model) -> Row:
        """Σ_i r_i ≤ M"""
        return pyo.quicksum(m.first.values()) <= most


def _ones(m: Model, labels: Labels) -> set[Any]:
    label = dict(zip(m.nodes, labels.tolist(), strict=True))
    return {(i, j) for i, j in m.pairs if label[i] == label[j]}


def _labels(m: Model, ones: set[Any]) -> Labels:
    """Name each community after its first node."""
    position = {node: p for p, node in enumerate(m.nodes)}
    labels = np.arange(len(position), dtype=np.int32)
    for i, j in ones:
        labels[position[j]] = min(labels[position[j]], position[i])
    return labels


PAIRS = Encoding("together", _ones, _labels, about=lambda pair: pair, faithful=("first",))
