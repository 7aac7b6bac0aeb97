"""node_permanence and community_permanence."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from coterie.errors import notify
from coterie.graph.convert import as_network
from coterie.graph.libraries import data_frame
from coterie.graph.network import Labels, Network
from coterie.objectives.permanence import Permanence, node_terms

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class NodePermanence(dict[str, float]):
    """How firmly one node is held: near 1 in the core of its community, near −1 if misplaced.

    It is also a dict of its fields, which is what pandas and json take.
    """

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

    def __post_init__(self) -> None:
        self.update(vars(self))


class Permanences(dict[Hashable, NodePermanence]):
    """The permanence of each node."""

    def to_frame(self) -> "pd.DataFrame":
        """A pandas DataFrame with one row for each node. The index is ``node``."""
        return data_frame("node", self, (field.name for field in fields(NodePermanence)))


def node_permanence(G: Any, partition: Any) -> Permanences:
    """A dict with the permanence of each node, and what it is made of. See also its ``to_frame``.

    ``partition`` is a list of sets, a label for each node, an igraph clustering or a Result.
    """
    network, labels = _read(G, partition)
    terms = node_terms(network, labels)
    columns = (terms.permanence, terms.inner, terms.pull, terms.degree, terms.clustering, labels)
    records = map(NodePermanence, *(column.tolist() for column in columns))
    return Permanences(zip(network.names, records, strict=True))


def community_permanence(G: Any, partition: Any) -> list[float]:
    """The mean permanence of the nodes of each community, in the order given.

    Empty sets are left out. Labels go by first appearance, but numbers in an array or a Series
    from the least.
    """
    network, labels = _read(G, partition)
    totals = np.bincount(labels, node_terms(network, labels).permanence)
    return (totals / np.bincount(labels)).tolist()


def _read(G: Any, partition: Any) -> tuple[Network, Labels]:
    problem = Permanence(as_network(G))
    for notice in problem.notices:
        notify(notice)
    return problem.network, problem.labels(partition)
