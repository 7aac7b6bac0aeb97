"""Must-link and cannot-link constraints: ``together`` and ``apart``."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from coterie.constraints.constraint import Constraint, names_of, node_set
from coterie.constraints.inequalities import CommunityInequalities, PairInequalities, incidence
from coterie.constraints.limits import Limits, no_pairs
from coterie.errors import InputError
from coterie.graph.arrays import Floats, Indices, Mask
from coterie.graph.network import Labels, Network


class _OnGroups(Constraint):
    """The value is a list of groups of nodes."""

    within_limits = survives_splitting = True
    nesting = 2
    restored = staticmethod(names_of)

    def __init__(self, network: Network, value: Any) -> None:
        groups = list(value) if isinstance(value, Iterable) else [value]
        for group in groups:
            if isinstance(group, str | bytes) or not isinstance(group, Iterable):
                raise InputError(
                    f"{self.keyword} must be a list of groups of nodes, such as [('a', 'b')]; "
                    f"{value if isinstance(value, str) else group!r} is not a group"
                )
        super().__init__(network, [self._members(network, list(group)) for group in groups])

    def _members(self, network: Network, group: list[Any]) -> Indices:
        return node_set(network, group, self.keyword)

    def stored(self) -> list[list[str]]:
        return [[self.network.texts[i] for i in group] for group in self.value]

    def _first_of(self, pairs: Indices, fault: str) -> str | None:
        names = self.network.names
        return next((f"nodes {names[i]!r} and {names[j]!r} {fault}" for i, j in pairs), None)


class Together(_OnGroups):
    """Each group lies in one community."""

    keyword = "together"

    @cached_property
    def _pairs(self) -> Indices:
        pairs = [(group[0], other) for group in self.value for other in group[1:]]
        return np.array(pairs, np.int64).reshape(-1, 2)

    def violation(self, labels: Labels) -> str | None:
        first, second = labels[self._pairs].T
        return self._first_of(self._pairs[first != second], "must be together")

    def narrow(self, limits: Limits) -> Limits:
        return limits.linking(self._pairs, [])

    def pinned(self) -> Mask:
        return np.zeros(self.network.n, np.bool_)

    def mending_merges(self, labels: Labels) -> Indices:
        return labels[self._pairs].astype(np.int64)

    def inequalities(self) -> CommunityInequalities | None:
        formulas = "y_i ≤ y_j  ∀ ij ∈ M^+", "x_ij ≥ 1  ∀ ij ∈ M^+"
        symbol = "M^+: the must-link pairs, which join one node of each group to its others"
        return _on_pairs("kept_together", formulas, symbol, self, self._pairs, -1)


class Apart(_OnGroups):
    """No two nodes of a group share a community."""

    keyword = "apart"

    def _members(self, network: Network, group: list[Any]) -> Indices:
        members = super()._members(network, group)
        if len(members) < len(group):
            twice = Counter(group).most_common(1)[0][0]
            raise InputError(f"apart has node {twice!r} twice in one group")
        return members

    @cached_property
    def _sets(self) -> sparse.csr_array:
        return incidence([group for group in self.value if len(group) > 1], self.network.n)

    def violation(self, labels: Labels) -> str | None:
        return self._first_of(sharing(self._sets, labels), "must be apart")

    def narrow(self, limits: Limits) -> Limits:
        return limits.linking(no_pairs(), [group for group in self.value if len(group) > 1])

    def pinned(self) -> Mask:
        return np.isin(np.arange(self.network.n), self._sets.indices)

    def inequalities(self) -> CommunityInequalities | None:
        pairs = [group[np.column_stack(np.triu_indices(len(group), 1))] for group in self.value]
        formulas = "y_i + y_j ≤ 1  ∀ ij ∈ M^−", "x_ij ≤ 0  ∀ ij ∈ M^−"
        symbol = "M^−: the cannot-link pairs"
        return _on_pairs("kept_apart", formulas, symbol, self, np.vstack([no_pairs(), *pairs]), 1)

    def separate(self, x: Floats, groups: Labels) -> list[PairInequalities]:
        """A community holds at most one node of each group."""
        ones = np.ones(self._sets.shape[0])
        return [CommunityInequalities("kept_apart", "", self._sets, ones).violated(x, groups)]


def sharing(sets: sparse.csr_array, labels: Labels) -> Indices:
    """Some pairs of nodes that are in one of these sets and have one label, if there are any."""
    keys = np.repeat(np.arange(sets.shape[0]), np.diff(sets.indptr)) << 32 | labels[sets.indices]
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    return sets.indices[order[np.column_stack([repeats, repeats + 1])]].astype(np.int64)


def _on_pairs(
    name: str,
    formulas: tuple[str, str],
    symbol: str,
    constraint: Constraint,
    pairs: Indices,
    sign: int,
) -> CommunityInequalities | None:
    """y_i + sign · y_j ≤ 1 or 0. Only the community of i can break it."""
    if len(pairs) == 0:
        return None
    matrix = incidence(pairs, constraint.network.n, [1, sign])
    return CommunityInequalities(
        name,
        formulas[0],
        matrix,
        np.full(len(pairs), float(sign > 0)),
        pairs[:, 0],
        formulas[1],
        (symbol,),
    )
