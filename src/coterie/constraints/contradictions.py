"""Limits that plainly cannot be met, found by counting. Each reason is a proof of infeasibility."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from coterie.constraints.limits import Limits
from coterie.graph.connectivity import pieces


def of_partition(limits: Limits) -> Iterator[str]:
    yield from _of_links(limits)
    yield from _of_counts(limits)
    if limits.connected:
        yield from _of_components(limits)


def _of_links(limits: Limits) -> Iterator[str]:
    names, groups = limits.network.names, limits.groups
    first, second = groups[limits.cannot_links].T
    for i, j in limits.cannot_links[first == second]:
        yield f"{names[i]!r} and {names[j]!r} must be both together and apart"
    sizes = np.bincount(groups)
    if sizes.max() > limits.max_size:
        node = names[int(np.argmax(groups == sizes.argmax()))]
        yield f"{sizes.max()} nodes must be together with {node!r}, and {_sizes(limits)}"
    if len(sizes) < limits.min_communities <= len(groups):
        yield f"together leaves room for {len(sizes)} communities, and {_counts(limits)}"


def _of_counts(limits: Limits) -> Iterator[str]:
    n = limits.network.n
    if limits.min_size > n:
        yield f"min_size is {limits.min_size}, and the graph has {n} nodes"
    if limits.min_size > limits.max_size:
        yield f"min_size is {limits.min_size}, above the max_size of {limits.max_size}"
    if limits.min_communities > n:
        yield f"min_communities is {limits.min_communities}, and the graph has {n} nodes"
    if limits.min_communities > limits.max_communities:
        yield _counts(limits)
    rules = ", and ".join(filter(None, [_sizes(limits), _counts(limits)]))
    if limits.rivals > limits.most_communities:
        yield f"{limits.rivals} of the {n} nodes must all be apart, but {rules}"
    if limits.fewest_communities > limits.most_communities:
        yield f"the sizes cannot add up to {n} nodes: {rules}"


def _of_components(limits: Limits) -> Iterator[str]:
    """Connected communities divide each component."""
    names, component = limits.network.names, limits.network.components
    first, second = component[limits.must_links].T
    for i, j in limits.must_links[first != second]:
        yield f"{names[i]!r} and {names[j]!r} must be together, but no path joins them"
    sizes = np.bincount(component)
    fewest, most = -(-sizes // limits.max_size), sizes // limits.min_size
    for at in np.flatnonzero(fewest > most):
        node = names[int(np.argmax(component == at))]
        yield f"the component of {node!r} has {sizes[at]} node(s), and {_sizes(limits)}"
    if fewest.sum() > limits.max_communities or most.sum() < limits.min_communities:
        need = f"{fewest.sum()} to {most.sum()} connected communities"
        yield f"the graph divides into {need}, and {_counts(limits)}"


def of_community(limits: Limits, k: int) -> Iterator[str]:
    network, required = limits.network, limits.required
    for node in np.intersect1d(required, limits.forbidden):
        yield f"{network.names[node]!r} is in both containing and excluding"
    if len(required) > k:
        yield f"containing has {len(required)} nodes, and k is {k}"
    piece = pieces(network, limits.allowed.astype(np.int32))
    sizes = np.bincount(piece, limits.allowed)
    if len(required) == 0:
        if sizes.max() < k:
            yield f"excluding leaves no more than {int(sizes.max())} connected nodes, and k is {k}"
        return
    root = network.names[required[0]]
    if (reach := int(sizes[piece[required[0]]])) < k:
        yield f"a connected community of {root!r} has at most {reach} node(s), and k is {k}"
    keep = sparse.diags_array(limits.allowed.astype(np.float64))
    from scipy.sparse.csgraph import dijkstra  # slow to import

    steps = dijkstra(keep @ network.adjacency @ keep, indices=required[0], unweighted=True, limit=k)
    for node in required[steps[required] >= k]:
        yield f"no path of up to {k} allowed nodes joins {root!r} and {network.names[node]!r}"


def _sizes(limits: Limits) -> str:
    return _range("size", limits.min_size, limits.max_size, limits.network.n)


def _counts(limits: Limits) -> str:
    return _range("communities", limits.min_communities, limits.max_communities, limits.network.n)


def _range(what: str, least: int, most: int, n: int) -> str:
    ends = [f"min_{what} is {least}"] * (least > 1) + [f"max_{what} is {most}"] * (most < n)
    return " and ".join(ends)
