"""The two forms in which a constraint states linear inequalities."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from coterie.graph.arrays import Floats, Indices
from coterie.graph.network import Labels

#: An inequality that fails by less than this is not worth adding as a cut.
VIOLATION = 1e-3

#: (inequality, i, j, coefficient): four arrays that broadcast together.
Terms = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]

#: A rule of ``verification.check_constraints``, and what to apply it to: nodes, never groups.
Reason = tuple[Any, ...]


class PairInequalities(NamedTuple):
    """For each r: the sum of coefficient · x[i, j] over the terms of r is at most limits[r]."""

    limits: Floats
    inequality: Indices
    i: Indices  # always below j
    j: Indices
    coefficient: Floats
    #: Why each holds. Only a certificate reads them, once, so a generator costs the others nothing.
    reasons: Iterable[Reason] = ()

    @classmethod
    def of(cls, limits: ArrayLike, *terms: Terms) -> Self:
        """Terms may repeat a pair, in either order, and may use x[i, i], which is 1."""
        parts = [[a.ravel() for a in np.broadcast_arrays(*term)] for term in terms]
        joined = [np.concatenate(part) for part in zip(*parts, strict=True)] or np.zeros((4, 0))
        r, i, j = (indices.astype(np.int64) for indices in joined[:3])
        coefficient, pair = joined[3].astype(np.float64), i != j
        fixed = np.bincount(r[~pair], coefficient[~pair], np.size(limits))
        low, high = np.minimum(i, j)[pair], np.maximum(i, j)[pair]
        return cls(np.asarray(limits, np.float64) - fixed, r[pair], low, high, coefficient[pair])

    def because(self, reasons: Iterable[Reason]) -> Self:
        return self._replace(reasons=reasons)

    def excess(self, x: Floats) -> Floats:
        """By how much x fails each."""
        terms = self.coefficient * x[self.i, self.j]
        return np.bincount(self.inequality, terms, len(self.limits)) - self.limits

    def among(self, groups: Labels) -> "PairInequalities":
        """The same, once each node i has become part of groups[i]."""
        return self.of(
            self.limits, (self.inequality, groups[self.i], groups[self.j], self.coefficient)
        )

    def violated(self, x: Floats) -> "PairInequalities":
        kept = self.excess(x) > VIOLATION
        term, number = kept[self.inequality], np.cumsum(kept) - 1
        terms = number[self.inequality[term]], self.i[term], self.j[term], self.coefficient[term]
        return PairInequalities(self.limits[kept], *terms)


class CommunityInequalities(NamedTuple):
    """matrix · y ≤ limits for every community, where y[i] is 1 for its members.

    That is one statement for all models: y is a slot's column of the assignment, the row x[r, ·]
    of the pair variables for a node r, or the members of the one community.
    """

    name: str  # of the Pyomo constraint
    formula: str  # its mathematics, in y_i; if a limit is negative, it ends in that limit's size
    matrix: sparse.csr_array
    limits: Floats
    #: For each inequality, the one node whose community must be checked. None: every node's.
    anchors: Indices | None = None
    #: With anchors: the mathematics in the pair variables.
    anchored_formula: str = ""
    #: The data in the formula, each as ``symbol: meaning``.
    symbols: tuple[str, ...] = ()

    def violated(self, x: Floats, groups: Labels) -> PairInequalities:
        """The most violated, each for the community of one group."""
        excess = self.matrix @ x[groups] - self.limits[:, None]
        which, root = most_violated(excess, 2 * len(groups))
        terms = self.matrix[which].tocoo()
        return PairInequalities.of(
            self.limits[which], (terms.row, root[terms.row], groups[terms.col], terms.data)
        ).because(map(self._reason, which, first_nodes(groups)[root]))

    def _reason(self, row: int, root: int) -> Reason:
        """The inequality goes by its name, the root of the community, and the nodes in it."""
        start, end = self.matrix.indptr[row : row + 2]
        return self.name, root, *self.matrix.indices[start:end]


def first_nodes(groups: Labels) -> Indices:
    """A node of each group."""
    return np.unique(groups, return_index=True)[1]


def most_violated(excess: Floats, most: int) -> tuple[Indices, Indices]:
    """The places of the largest violations in a table."""
    first, second = np.nonzero(excess > VIOLATION)
    worst = np.argsort(-excess[first, second], kind="stable")[:most]
    return first[worst], second[worst]


def incidence(members: list[Indices] | Indices, n: int, signs: ArrayLike = 1) -> sparse.csr_array:
    """A matrix row for each list of nodes. ``signs`` is for lists of one length."""
    starts = np.cumsum([0, *map(len, members)])
    values = np.resize(np.asarray(signs, np.float64), starts[-1])
    nodes = np.concatenate([np.zeros(0, np.int64), *members])
    return sparse.csr_array((values, nodes, starts), (len(members), n))
