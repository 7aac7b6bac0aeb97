"""node_permanence and community_permanence."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from coterie.errors import notify
from coterie.graph.convert import as_network
from coterie.graph.network import Labels, Network
from coterie.objectives.permanence import Permanence, node_terms


@dataclass(frozen=True)
class NodePermanence:
    """How firmly one node is held: near 1 in the core of its community, near −1 if misplaced."""

    #: inner / (max(pull, 1) · degree) − 1 + clustering; 0 if alone or without neighbours.
    permanence: float
    #: I: its neighbours in its own community.
    inner: int
    #: E_max: the most neighbours that it has in any one other community.
    pull: int
    #: D: all its neighbours.
    degree: int
    #: c_in: the share of the pairs of inner neighbours that are joined by an edge.
    clustering: float
    #: The position of its community in the list that ``community_permanence`` returns.
    community: int


def node_permanence(G: Any, partition: Any) -> dict[Hashable, NodePermanence]:
    """The permanence of each node, and what it is made of.

    ``partition`` is a list of sets, a mapping from node to community, or a Result.
    """
    network, labels = _read(G, partition)
    terms = node_terms(network, labels)
    fields = (terms.permanence, terms.inner, terms.pull, terms.degree, terms.clustering, labels)
    records = map(NodePermanence, *(field.tolist() for field in fields))
    return dict(zip(network.names, records, strict=True))


def community_permanence(G: Any, partition: Any) -> list[float]:
    """The mean permanence of the nodes of each community, in the order given.

    Empty sets are left out. A mapping lists its communities in order of first appearance.
    """
    network, labels = _read(G, partition)
    totals = np.bincount(labels, node_terms(network, labels).permanence)
    return (totals / np.bincount(labels)).tolist()


def _read(G: Any, partition: Any) -> tuple[Network, Labels]:
    problem = Permanence(as_network(G))
    for notice in problem.notices:
        notify(notice)
    return problem.network, problem.labels(partition)
