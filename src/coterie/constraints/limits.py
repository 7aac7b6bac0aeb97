"""What the constraints of a problem come to, in terms that every method understands."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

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
    max_size: int  # n where there is no limit
    max_communities: int  # likewise
    min_size: int = 1
    min_communities: int = 1
    must_links: Indices = field(default_factory=no_pairs)
    cannot_links: Indices = field(default_factory=no_pairs)
    rivals: int = 1  # so many nodes are known to be all apart
    connected: bool = False
    #: For one community: the nodes that it must hold, and those that it must not.
    required: Indices = field(default_factory=_no_nodes)
    forbidden: Indices = field(default_factory=_no_nodes)

    @classmethod
    def none(cls, network: Network) -> "Limits":
        return cls(network, network.n, network.n)

    @cached_property
    def groups(self) -> Labels:
        """The finest partition that keeps every must-link."""
        return linked(self.network.n, self.must_links)

    @property
    def fewest_communities(self) -> int:
        """``min_communities``, or more if ``max_size`` or the cannot-links call for it."""
        return max(self.min_communities, self.rivals, -(-self.network.n // self.max_size))

    @property
    def most_communities(self) -> int:
        """``max_communities``, or fewer if ``min_size`` calls for it."""
        return min(self.max_communities, self.network.n // self.min_size)

    @cached_property
    def allowed(self) -> Mask:
        """The nodes that are not ``forbidden``."""
        return ~np.isin(np.arange(self.network.n), self.forbidden)
