"""From the partitions and communities that users hold to arrays of labels."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import InputError, listing
from coterie.graph.network import Labels, Network


def renumber(labels: NDArray[Any]) -> Labels:
    """Number communities 0, 1, ... in the order of their first nodes."""
    _, first, position = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first)).astype(np.int32)[position]


def rank_by_size(labels: Labels) -> Labels:
    """Number communities 0, 1, ... from the largest. Those of one size keep their order."""
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable")).astype(np.int32)[labels]


def positions(network: Network, nodes: Iterable[Hashable], what: str) -> list[int]:
    """The position of each named node, or an error that names the unknown ones."""
    try:
        nodes = list(nodes)
        unknown = [node for node in nodes if node not in network.index]
    except TypeError:
        raise InputError(f"{what} must hold nodes of the graph") from None
    if unknown:
        raise InputError(f"{what} has nodes not in the graph: {listing(unknown, len(unknown))}")
    return [network.index[node] for node in nodes]


def unwrapped(network: Network, solution: Any) -> Any:
    """The communities of a Result, whose nodes are text if it was stored. All else as it is."""
    if not hasattr(solution, "exact_value"):
        return solution
    named = network.by_text
    return [
        {v if v in network.index else named.get(str(v), v) for v in c} for c in solution.communities
    ]


def partition_labels(network: Network, partition: Any) -> Labels:
    """Translate a list of sets, a mapping from node to community, or a Result."""
    partition = unwrapped(network, partition)
    if isinstance(partition, Mapping):
        groups: dict[Hashable, list[Hashable]] = {}
        for node, community in partition.items():
            if not isinstance(community, Hashable):
                raise InputError("a partition given as a mapping must map nodes to community names")
            groups.setdefault(community, []).append(node)
        partition = groups.values()
    communities = list(partition) if isinstance(partition, Iterable) else [partition]
    if any(isinstance(c, str) or not isinstance(c, Iterable) for c in communities):
        raise InputError("a partition must be a list of sets of nodes, or map nodes to communities")
    communities = [members for c in communities if (members := list(c))]
    nodes = positions(network, (node for c in communities for node in c), "the partition")
    times = np.bincount(np.array(nodes, np.int64), minlength=network.n)
    faults = [
        f"{fault}: {listing((network.names[i] for i in at.tolist()), len(at))}"
        for fault, at in (
            ("repeats nodes", np.flatnonzero(times > 1)),
            ("is missing nodes", np.flatnonzero(times == 0)),
        )
        if len(at)
    ]
    if faults:
        raise InputError("the partition " + ", and ".join(faults))
    labels = np.empty(network.n, np.int32)
    labels[nodes] = np.repeat(np.arange(len(communities)), [len(c) for c in communities])
    return labels


def member_labels(network: Network, members: Any) -> Labels:
    """The solution whose members are at these positions, or under this mask."""
    labels = np.full(network.n, -1, np.int32)
    labels[members] = 0
    return labels


def community_labels(network: Network, community: Any) -> Labels:
    """Translate a set of nodes, or a list that holds one such set, as a result does."""
    community = unwrapped(network, community)
    if isinstance(community, str) or not isinstance(community, Iterable):
        raise InputError("a community must be a set of nodes")
    nodes = list(community)
    if len(nodes) == 1 and isinstance(nodes[0], set | list):
        nodes = list(nodes[0])
    if not nodes:
        raise InputError("the community is empty")
    return member_labels(network, positions(network, nodes, "the community"))
