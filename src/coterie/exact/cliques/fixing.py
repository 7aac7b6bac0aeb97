"""Reduced-cost fixing: joins groups that every better partition keeps together."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from coterie.exact.cliques.groups import Groups
from coterie.exact.cliques.relaxation import Relaxation
from coterie.graph.arrays import Indices

#: It pays only if at most this share of the groups is left. A certificate must keep all multipliers
#: at each fixing, so it waits for three times as much.
_LEFT = 0.9


class Fixing(NamedTuple):
    """A forest of pairs that are fixed together. Each tree becomes part of its heaviest group."""

    pairs: Indices  # (child, parent), parents first
    hosts: Indices  # the root of each group's tree


def fixing(relaxation: Relaxation, cutoff: float, certify: bool = False) -> Fixing | None:
    """To part a pair is to lose its reduced cost, which may be more than the bound can spare."""
    groups, (pairs, costs) = relaxation.groups, relaxation.reduced
    forced = pairs[costs > relaxation.bound - cutoff]
    return forest_of(groups, forced, _LEFT**3 if certify else _LEFT)


def forest_of(groups: Groups, forced: Indices, left: float = 1) -> Fixing | None:
    """None if the pairs cannot all be joined, or if that leaves over this share of the groups."""
    n = groups.count
    if len(forced) == 0:
        return None
    ends = np.array(np.divmod(forced, n), np.int32)  # SciPy 1.14's paths take no other type
    graph = sparse.csr_array((np.ones(len(forced)), tuple(ends)), (n, n))
    count, tree = csgraph.connected_components(graph, directed=False)
    if count > left * n or groups.rows.contract(tree).too_heavy().any():
        return None
    if np.isinf(groups.gains[tree[:, None] == tree]).any():
        return None
    by_volume = np.argsort(-groups.volume, kind="stable")
    roots = by_volume[np.unique(tree[by_volume], return_index=True)[1]]
    depth, parent, _ = csgraph.dijkstra(
        graph, directed=False, indices=roots, return_predecessors=True, min_only=True
    )
    children = np.argsort(depth, kind="stable")[count:]
    return Fixing(np.column_stack([children, parent[children]]), roots[tree])
