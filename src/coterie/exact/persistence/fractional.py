"""What to do with a fractional master solution: round it, cut it off, or branch on it."""

import numpy as np
from scipy import sparse

from coterie.exact.persistence.branch import Branch, Pair
from coterie.exact.persistence.master import Solution
from coterie.graph.arrays import Indices
from coterie.graph.network import Labels

_WHOLE = 1e-4  # a share this near to 0 or 1 is not fractional
_LEAST_VIOLATION = 0.02
_MOST_CUTS = 30


def rounded(branch: Branch, solution: Solution) -> Labels:
    """Each node joins the community with the largest share among those that hold it."""
    ranked = solution.communities[np.argsort(-solution.shares, kind="stable")].tocoo()
    labels = np.full(branch.size, ranked.shape[0], np.int32)
    np.minimum.at(labels, ranked.col, ranked.row.astype(np.int32))
    return labels[branch.block]


def violated_subset_rows(branch: Branch, solution: Solution) -> Indices:
    """Triples of nodes for which the communities holding two have shares of more than 1 in all.

    The worst come first, and no two have a pair in common.
    """
    partial = solution.shares < 1 - _WHOLE
    communities, shares = solution.communities[partial], solution.shares[partial]
    blocks = np.unique(communities.indices)
    sets = communities[:, blocks].toarray() > 0
    sets, distinct = np.unique(sets, axis=1, return_index=True)  # the others would repeat cuts
    together = (sets.T * shares) @ sets
    found: list[tuple[float, list[int]]] = []
    for a in range(len(distinct)):
        near = np.flatnonzero(together[a])
        with_a = sets[sets[:, a]][:, near]
        all_three = (with_a.T * shares[sets[:, a]]) @ with_a
        used = together[a, near] + together[a, near, None] + together[np.ix_(near, near)]
        used = np.triu(used - 2 * all_three, 1)
        b, c = np.unravel_index(used.argmax(), used.shape)
        if used[b, c] > 1 + _LEAST_VIOLATION:
            found.append((-round(used[b, c], 6), [a, *near[[b, c]].tolist()]))
    chosen: list[list[int]] = []
    for _, triple in sorted(found):
        if len(chosen) < _MOST_CUTS and all(len({*triple} & {*other}) < 2 for other in chosen):
            chosen.append(triple)
    return branch.leaders[blocks[distinct[np.array(chosen, np.int64).reshape(-1, 3)]]]


def pairs_to_branch_on(branch: Branch, solution: Solution, any_pair: bool, most: int) -> list[Pair]:
    """Nodes of adjacent blocks, or of any blocks, that could still share a community.

    These are the heavy pairs that the solution is least sure of. If it is sure of all, it is a
    partition that is not allowed, and one pair is enough: its communities are taken apart first.
    """
    if any_pair:
        a, b = np.triu_indices(branch.size, 1)
    else:
        a, b = sparse.triu(branch.adjacency, format="coo").coords
    apart = np.sort(branch.apart, axis=1) @ [branch.size, 1]
    undecided = ~np.isin(a.astype(np.int64) * branch.size + b, apart)
    undecided &= branch.graph.size[a] + branch.graph.size[b] <= branch.limits.max_size
    a, b = a[undecided], b[undecided]
    if len(a) == 0:
        return []
    sets = solution.communities
    together = ((sets.T * solution.shares) @ sets).tocsr()[a, b]
    doubt = np.minimum(together, 1 - together)
    size = np.sqrt(branch.graph.volume / branch.graph.volume.max())
    score = np.where(
        doubt > _WHOLE, 2 + doubt * size[a] * size[b], together + size[a] * size[b] / 2
    )
    best = np.argsort(-score, kind="stable")[: np.clip((doubt > _WHOLE).sum(), 1, most)]
    return list(
        zip(branch.leaders[a[best]].tolist(), branch.leaders[b[best]].tolist(), strict=True)
    )
