"""Limits that plainly cannot be met, found by counting. Each reason is a proof of infeasibility."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from coterie.constraints.constraint import Constraint
from coterie.constraints.limits import Limits
from coterie.constraints.links import sharing
from coterie.graph.connectivity import pieces

#: The searches of ``_of_reach`` look at no more edges than this in all.
_MOST_STEPS = 200_000


def first_reason(
    constraints: Sequence[Constraint], limits: Limits, k: int | None = None
) -> str | None:
    """Why there is no partition or, with ``k``, no one community, if that is plain."""
    if not constraints:
        return None
    own = (reason for constraint in constraints for reason in constraint.contradictions(limits, k))
    return next(own, None) or next(
        of_partition(limits) if k is None else of_community(limits, k), None
    )


def of_partition(limits: Limits) -> Iterator[str]:
    yield from _of_links(limits)
    yield from _of_counts(limits)
    if limits.connected:
        yield from _of_components(limits)
        yield from _of_reach(limits)


def _of_links(limits: Limits) -> Iterator[str]:
    names, groups = limits.network.names, limits.groups
    for i, j in sharing(limits.apart, groups):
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
    stated = ", and ".join(filter(None, [_rows(limits), _counts(limits)]))
    if limits.rivals > max(limits.most_communities, 1):
        yield f"{limits.rivals} of the {n} nodes must all be apart, but {stated}"
    if limits.fewest_communities > limits.most_communities:
        yield f"the sizes cannot add up to {n} nodes: {stated}"


def _of_components(limits: Limits) -> Iterator[str]:
    """Connected communities divide each component."""
    names, component = limits.network.names, limits.network.components
    first, second = component[limits.must_links].T
    for i, j in limits.must_links[first != second]:
        yield f"{names[i]!r} and {names[j]!r} must be together, but no path joins them"
    sizes, (fewest, most) = np.bincount(component), limits.rows.counts_within(component)
    for at in np.flatnonzero(np.greater(fewest, most)):
        node = names[int(np.argmax(component == at))]
        yield f"the component of {node!r} has {sizes[at]} node(s), and {_rows(limits)}"
    if sum(fewest) > limits.max_communities or sum(most) < limits.min_communities:
        need = f"{sum(fewest)} to {sum(most)} connected communities"
        yield f"the graph divides into {need}, and {_counts(limits)}"


def _of_reach(limits: Limits) -> Iterator[str]:
    """A connected community cannot pass through a node that is apart from one of its members."""
    network, sides, groups, steps = limits.network, limits.rows.sides, limits.groups, 0
    loads, most = sides.loads[:, sides.covering], sides.limits[sides.covering]
    which, members = limits.apart.tocoo().coords
    shape = network.n, limits.apart.shape[0]
    sets = sparse.csr_array((np.ones(len(which)), (groups[members], which)), shape)

    def sets_of(node: int) -> list[int]:
        """The sets that are apart, and hold this node or one that is together with it."""
        return sets.indices[sets.indptr[groups[node]] : sets.indptr[groups[node] + 1]].tolist()

    for node in np.flatnonzero(np.diff(sets.indptr)[groups]).tolist() if len(most) else ():
        own, reached, seen, total = set(sets_of(node)), [node], {node}, 0
        for member in reached:
            if ((total := total + loads[member]) <= most).all():
                break
            if (steps := steps + 1 + network.degree[member]) > _MOST_STEPS:
                return
            near = [v for v in network.neighbours(member) if v not in seen]
            seen.update(near)
            reached += [v for v in near if groups[v] == groups[node] or own.isdisjoint(sets_of(v))]
        else:
            hemmed_in = (
                f"without a node that is apart from it, {network.names[node]!r} is connected"
            )
            yield f"{hemmed_in} to {len(reached) - 1} other node(s), and {_rows(limits)}"


def of_community(limits: Limits, k: int) -> Iterator[str]:
    network, required = limits.network, limits.required
    for node in np.intersect1d(required, limits.forbidden):
        yield f"{network.names[node]!r} is in both containing and excluding"
    if k not in limits.rows.size_range:
        yield f"no {k} nodes can meet the rules"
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


def _rows(limits: Limits) -> str:
    """A rule on the row of ones is already in the limits on sizes."""
    rules = "the rules must hold" if len(limits.rows) > 1 else ""
    return ", and ".join(filter(None, [_sizes(limits), rules]))


def _sizes(limits: Limits) -> str:
    return _range("size", limits.min_size, limits.max_size, limits.network.n)


def _counts(limits: Limits) -> str:
    return _range("communities", limits.min_communities, limits.max_communities, limits.network.n)


def _range(what: str, least: int, most: int, n: int) -> str:
    ends = [f"min_{what} is {least}"] * (least > 1) + [f"max_{what} is {most}"] * (most < n)
    return " and ".join(ends)
