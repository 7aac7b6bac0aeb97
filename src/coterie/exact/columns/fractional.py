"""What to do with a fractional master solution: round it or branch on it."""

import numpy as np
from scipy import sparse

from coterie.exact.columns.branch import Branch, Pair
from coterie.exact.columns.master import WHOLE, Solution
from coterie.graph.network import Labels


def rounded(branch: Branch, solution: Solution) -> Labels:
    """Each node joins the community with the largest share among those that hold it."""
    ranked = solution.communities[np.argsort(-solution.shares, kind="stable")].tocoo()
    labels = np.full(branch.size, ranked.shape[0], np.int32)
    np.minimum.at(labels, ranked.col, ranked.row.astype(np.int32))
    return labels[branch.block]


def pairs_to_branch_on(branch: Branch, solution: Solution, any_pair: bool, most: int) -> list[Pair]:
    """Nodes that could still share a community: of adjacent or partly joined blocks, or of any.

    These are the heavy pairs that the solution is least sure of. If it is sure of all, it is a
    partition that is not allowed, and one pair is enough: its communities are taken apart first.
    """
    sets = solution.communities
    shared = ((sets.T * solution.shares) @ sets).tocsr()
    partly = shared.copy()
    partly.data *= (partly.data > WHOLE) & (partly.data < 1 - WHOLE)
    if any_pair:
        a, b = np.triu_indices(branch.size, 1)
    else:
        a, b = sparse.triu(abs(branch.adjacency) + partly, 1, "coo").coords
    undecided = branch.may_join(a, b)
    a, b = a[undecided], b[undecided]
    if len(a) == 0:
        return []
    together = shared[a, b]
    doubt = np.minimum(together, 1 - together)
    size = np.sqrt(branch.volume / branch.volume.max())
    score = np.where(doubt > WHOLE, 2 + doubt * size[a] * size[b], together + size[a] * size[b] / 2)
    best = np.argsort(-score, kind="stable")[: np.clip((doubt > WHOLE).sum(), 1, most)]
    return list(
        zip(branch.leaders[a[best]].tolist(), branch.leaders[b[best]].tolist(), strict=True)
    )
