"""What to do with a fractional master solution: round it, cut it off, or branch on it."""

import numpy as np

from coterie.exact.persistence.branch import Branch
from coterie.exact.persistence.master import Solution
from coterie.exact.persistence.terms import Floats, Indices
from coterie.network import Labels

_WHOLE = 1e-4  # a share this near to 0 or 1 is not fractional
_LEAST_VIOLATION = 0.02
_MOST_TRIOS = 30


def rounded(branch: Branch, solution: Solution) -> Labels:
    """Each node joins the community with the largest share among those that hold it."""
    ranked = solution.communities[np.argsort(-solution.shares, kind="stable")]
    return ranked.argmax(axis=0)[branch.block].astype(np.int32)


def violated_trios(branch: Branch, solution: Solution) -> Indices:
    """Trios of nodes for which the communities holding two have shares of more than 1 in all.

    The worst come first, and no block is in two of them.
    """
    partial = solution.shares < 1 - _WHOLE
    sets, shares = solution.communities[partial], solution.shares[partial]
    blocks = np.unique(sets, axis=1, return_index=True)[1]  # the others would repeat their rows
    sets = sets[:, blocks]
    together = (sets.T * shares) @ sets
    found = []
    for a in range(len(blocks)):
        near = np.flatnonzero(together[a] > _WHOLE)
        with_a = sets[sets[:, a]][:, near]
        all_three = (with_a.T * shares[sets[:, a]]) @ with_a
        used = together[a, near] + together[a, near, None] + together[np.ix_(near, near)]
        used = np.triu(used - 2 * all_three, 1)
        b, c = np.unravel_index(used.argmax(), used.shape) if len(near) else (0, 0)
        if len(near) and used[b, c] > 1 + _LEAST_VIOLATION:
            found.append((-round(used[b, c], 6), a, near[b], near[c]))
    chosen: list[list[int]] = []
    for _, *trio in sorted(found):
        if len(chosen) < _MOST_TRIOS and all(len({*trio} & {*other}) < 2 for other in chosen):
            chosen.append(trio)
    return branch.leaders[blocks[np.array(chosen, np.int64).reshape(-1, 3)]]


def undecided_pair(branch: Branch, solution: Solution, any_pair: bool) -> tuple[int, int] | None:
    """Two nodes to branch on, or None if every pair of adjacent blocks is set apart.

    The pair that the solution is least sure of comes first. A solution that is whole but not
    allowed is taken apart from its heaviest edges on. ``any_pair`` looks beyond adjacent blocks.
    """
    sets = solution.communities
    together: Floats = (sets.T * solution.shares) @ sets
    doubt = np.minimum(together, 1 - together)
    weight = branch.adjacency.toarray()
    size = np.sqrt(branch.graph.volume / branch.graph.volume.max())
    size = np.outer(size, size)
    score = np.where(doubt > _WHOLE, 3 + (weight > 0) + doubt * size, together + size)
    if not any_pair:
        score[weight == 0] = -1
    np.fill_diagonal(score, -1)
    score[*branch.apart.T] = score[*branch.apart.T[::-1]] = -1
    a, b = np.unravel_index(score.argmax(), score.shape)
    return None if score[a, b] < 0 else (int(branch.leaders[a]), int(branch.leaders[b]))
