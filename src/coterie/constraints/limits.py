"""What the constraints of a problem come to, in terms that every method understands."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from coterie.constraints.inequalities import incidence
from coterie.constraints.rows import Rows
from coterie.graph.arrays import Indices, Mask
from coterie.graph.connectivity import linked
from coterie.graph.network import Labels, Network


def no_pairs() -> Indices:
    return np.zeros((0, 2), np.int64)


def _no_nodes() -> Indices:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Limits:
    """Every allowed solution keeps to these. Start from ``Limits.none``."""

    network: Network
    #: In int64. The first is the row of ones, which holds the limits on sizes.
    rows: Rows
    #: A row for each set of nodes of which no two may share a community, with a 1 for each.
    apart: sparse.csr_array
    max_communities: int  # n where there is no limit
    min_communities: int = 1
    must_links: Indices = field(default_factory=no_pairs)
    connected: bool = False
    #: For one community: the nodes that it must hold, and those that it must not.
    required: Indices = field(default_factory=_no_nodes)
    forbidden: Indices = field(default_factory=_no_nodes)

    @classmethod
    def none(cls, network: Network) -> "Limits":
        return cls(network, Rows.sizes(network.n), sparse.csr_array((0, network.n)), network.n)

    def linking(self, together: Indices, apart: list[Indices] | Indices) -> "Limits":
        """With these pairs of nodes kept together too, and each of these sets kept apart."""
        sets = [incidence(apart, self.network.n)] if len(apart) else []
        return replace(
            self,
            must_links=np.vstack([self.must_links, together]),
            apart=sparse.vstack([self.apart, *sets], format="csr"),
        )

    @cached_property
    def groups(self) -> Labels:
        """The finest partition that keeps every must-link."""
        return linked(self.network.n, self.must_links)

    @cached_property
    def cannot_links(self) -> Indices:
        """The sets that are ``apart`` as pairs. A large set has very many."""
        return np.column_stack(sparse.triu(self.apart.T @ self.apart, 1).coords).astype(np.int64)

    @property
    def rivals(self) -> int:
        """So many nodes are known to be all apart."""
        return int(np.diff(self.apart.indptr).max(initial=1))

    @property
    def min_size(self) -> int:
        return int(self.rows.lower[0])

    @property
    def max_size(self) -> int:
        """It is n where there is no limit."""
        return int(self.rows.upper[0])

    @property
    def fewest_communities(self) -> int:
        """``min_communities``, or more if the rows or the cannot-links call for it."""
        return max(self.min_communities, self.rivals, self.rows.count_range.start)

    @property
    def most_communities(self) -> int:
        """``max_communities``, or fewer if the rows call for it."""
        return min(self.max_communities, self.rows.count_range.stop - 1)

    @cached_property
    def allowed(self) -> Mask:
        """The nodes that are not ``forbidden``."""
        return ~np.isin(np.arange(self.network.n), self.forbidden)
