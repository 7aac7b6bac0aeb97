"""Cuts that follow from several constraints together, and from none of them alone."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from coterie.constraints.connected import Connected
from coterie.constraints.constraint import Constraint
from coterie.constraints.count import MaxCommunities, MinCommunities
from coterie.constraints.inequalities import VIOLATION, PairInequalities, first_nodes
from coterie.constraints.limits import Limits
from coterie.graph.arrays import Floats
from coterie.graph.network import Labels

#: Like ``Constraint.separate``.
Separator = Callable[[Floats, Labels], list[PairInequalities]]


def separators(constraints: Sequence[Constraint], limits: Limits) -> list[Separator]:
    """Those of the constraints, with the limits on the count made as tight as the rows allow."""
    network, most = limits.network, max(1, limits.most_communities)
    fewest = max(limits.min_communities, limits.rows.count_range.start)
    counts = [MaxCommunities(network, most)] * (most < network.n)
    others = [c for c in constraints if not isinstance(c, MinCommunities | MaxCommunities)]
    found: list[Separator] = [
        c.separate for c in (*counts, *[MinCommunities(network, fewest)] * (fewest > 1), *others)
    ]
    if limits.rows.sides.covering.any() and any(isinstance(c, Connected) for c in constraints):
        return [*found, lambda x, groups: _escapes(limits, x, groups)]
    return found


def _escapes(limits: Limits, x: Floats, groups: Labels) -> list[PairInequalities]:
    """A connected community must reach out of any set of nodes that is too light to hold it.

    So Σ x[root, u] ≥ 1 over the groups u that border on such a set around the root. The sets tried
    are the root's own group, and the groups that are mostly with it.
    """
    sides, nodes = limits.rows.sides, first_nodes(groups)
    loads = limits.rows.side_totals(groups)[:, sides.covering]
    tails, heads = (groups[end] for end in limits.network.adjacency.tocoo().coords)
    adjacent = sparse.csr_array((np.ones(len(tails)), (tails, heads)), x.shape)
    inside = np.vstack([np.eye(len(x), dtype=np.bool_), x > 0.5])
    roots = np.tile(np.arange(len(x)), 2)
    light = (inside @ loads > sides.limits[sides.covering]).any(axis=1)
    border = (inside @ adjacent > 0) & ~inside
    violated = light & ((border * x[roots]).sum(axis=1) < 1 - VIOLATION)
    inside, border, roots = inside[violated], border[violated], roots[violated]
    cut, group = np.nonzero(border)
    reasons = (
        ("escape", nodes[root], np.flatnonzero(members[groups]), nodes[around])
        for root, members, around in zip(roots, inside, border, strict=True)
    )
    return [
        PairInequalities.of(-np.ones(len(roots)), (cut, roots[cut], group, -1)).because(reasons)
    ]
