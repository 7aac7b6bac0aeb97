"""From the partitions and communities that users hold to arrays of labels."""

from collections.abc import Hashable, Iterable, Mapping, Set, Sized
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import Caution, InputError, listing, notify
from coterie.graph.labelling import by_node, is_group, items_of, labels_or_groups
from coterie.graph.libraries import is_pandas
from coterie.graph.names import is_missing, node_text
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
        {v if v in network.index else named.get(node_text(v), v) for v in community}
        for community in solution.communities
    ]


def partition_labels(network: Network, partition: Any, what: str = "the partition") -> Labels:
    """Translate a Result, or any form that ``labels_or_groups`` knows."""
    communities = labels_or_groups(network, unwrapped(network, partition), what)
    if isinstance(communities, dict):
        communities = _groups(communities, from_mapping=isinstance(partition, Mapping))
    communities = [members for c in communities if (members := list(c))]
    nodes = positions(network, (node for c in communities for node in c), what)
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
        raise InputError(f"{what} " + ", and ".join(faults))
    labels = np.empty(network.n, np.int32)
    labels[nodes] = np.repeat(np.arange(len(communities)), [len(c) for c in communities])
    return labels


def _groups(labels: dict[Hashable, Any], from_mapping: bool) -> list[list[Hashable]]:
    """The nodes of each label, by first appearance; but numbers in an array keep their order.

    In a mapping None is a name like any other. In an array it marks a gap.
    """
    groups: dict[Hashable, list[Hashable]] = {}
    try:
        for node, label in labels.items():
            groups.setdefault(label, []).append(node)
    except TypeError:
        raise InputError(
            "a partition given as a mapping must map nodes to community names"
        ) from None
    gaps = [label for label in groups if is_missing(label) or (label is None and not from_mapping)]
    if unlabelled := [node for label in gaps for node in groups[label]]:
        raise InputError(
            f"the partition has a missing label ({gaps[0]}) for nodes: "
            f"{listing(unlabelled, len(unlabelled))}"
        )
    order: list[Any] = list(groups)
    if not from_mapping and all(isinstance(label, Real) for label in order):
        order.sort()
    return [groups[label] for label in order]


def member_labels(network: Network, members: Any) -> Labels:
    """The solution whose members are at these positions, or under this mask."""
    labels = np.full(network.n, -1, np.int32)
    labels[members] = 0
    return labels


def community_labels(network: Network, community: Any) -> Labels:
    """Translate a set of nodes, a list that holds one such set, as a result does, or a mask."""
    community = unwrapped(network, community)
    if not is_group(community) or is_pandas(community, "DataFrame"):
        raise InputError("a community must be a set of nodes, or a mask")
    if (mask := _as_mask(network, community)) is not None:
        nodes = [node for node, member in mask.items() if member]
    else:
        nodes = list(community)
    if len(nodes) == 1 and isinstance(nodes[0], set | list):
        nodes = list(nodes[0])
    if not nodes:
        raise InputError("the community is empty")
    members = positions(network, nodes, "the community")
    if repeats := len(members) - len(set(members)):
        notice = f"took the community for a list of nodes, though {repeats:,} of them are repeats"
        notify(Caution(f"{notice}; for a community of an array of labels, give labels == label"))
    return member_labels(network, members)


def _as_mask(network: Network, given: Any) -> dict[Hashable, Any] | None:
    """Whether each node is a member, if ``given`` holds truth values and not nodes.

    Zeros and ones are truth values where they cannot be distinct nodes. A masked value is false.
    """
    if isinstance(given, Set) or not isinstance(given, Sized):
        return None
    mapping = isinstance(given, Mapping)
    if isinstance(given, np.ma.MaskedArray):
        given = given.filled(0)
    values = list(given.values()) if mapping else items_of(given)
    if not values or not all(isinstance(v, Real | np.bool_) and v in (0, 1) for v in values):
        return None
    could_be_nodes = len(set(values)) == (1 if mapping else len(values))  # a mapping's are its keys
    if could_be_nodes and not all(isinstance(v, bool | np.bool_) for v in values):
        return None
    return dict(given) if mapping else by_node(network, given, values, "the mask")
