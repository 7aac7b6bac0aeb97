"""Subset-row cuts: a community holds ⌊|S ∩ T| / 2⌋ disjoint pairs of T, and T has only ⌊|T| / 2⌋.

They are the {0, ½}-cuts of the master. For an odd T the cut is violated by half of what is left of
1 after the shares of the communities that hold an odd number of its nodes.
"""

from collections.abc import Iterator

import numpy as np

from coterie.exact.columns.branch import Branch
from coterie.exact.columns.master import WHOLE, Solution
from coterie.graph.arrays import Floats, Indices, Mask

LARGEST = 15  # nodes in a subset
_LEAST_VIOLATION = 0.02
_MOST_CUTS = 30


def violated(branch: Branch, solution: Solution, largest: int) -> Indices:
    """Odd subsets of at most so many nodes, filled up with -1.

    The most violated for their size come first, and no two have most of their nodes in common.
    """
    partial = solution.shares < 1 - WHOLE
    communities, shares = solution.communities[partial], solution.shares[partial]
    blocks = np.unique(communities.indices)
    blocks = blocks[np.argsort(-branch.volume[blocks], kind="stable")]
    sets = communities[:, blocks].toarray() > 0
    sets, distinct = np.unique(sets, axis=1, return_index=True)  # the others would repeat cuts
    found = {*_triples(sets, shares)}
    if largest > 3:
        found.update(_by_elimination(sets, shares, largest))
    violation = {T: (1 - shares @ (sets[:, T].sum(axis=1) % 2)) / 2 for T in found}
    chosen: list[tuple[int, ...]] = []
    for T in sorted(found, key=lambda T: (-round(violation[T] / len(T), 6), T)):
        if violation[T] < _LEAST_VIOLATION or len(chosen) == _MOST_CUTS:
            continue
        if all(2 * len({*T} & {*other}) < max(len(T), len(other)) for other in chosen):
            chosen.append(T)
    subsets = np.full((len(chosen), largest), -1)
    for row, T in zip(subsets, chosen, strict=True):
        row[: len(T)] = branch.leaders[blocks[distinct[list(T)]]]
    return subsets


def _triples(sets: Mask, shares: Floats) -> Iterator[tuple[int, ...]]:
    """The most violated triple around each node."""
    together = (sets.T * shares) @ sets
    for a in range(len(together)):
        near = np.flatnonzero(together[a])
        with_a = sets[sets[:, a]][:, near]
        all_three = (with_a.T * shares[sets[:, a]]) @ with_a
        used = together[a, near] + together[a, near, None] + together[np.ix_(near, near)]
        used = np.triu(used - 2 * all_three, 1)
        b, c = np.unravel_index(used.argmax(), used.shape)
        if used[b, c] > 1 + _LEAST_VIOLATION:
            yield tuple(sorted([a, *near[[b, c]].tolist()]))


def _by_elimination(sets: Mask, shares: Floats, largest: int) -> Iterator[tuple[int, ...]]:
    """Gaussian elimination modulo 2 makes the communities even, the largest share first."""
    odd, members = sets.T.copy(), np.eye(sets.shape[1], dtype=np.bool_)
    for community in np.argsort(-shares.round(6), kind="stable"):
        rows = np.flatnonzero(odd[:, community])
        if len(rows) == 0:
            continue
        pivot = rows[members[rows].sum(axis=1).argmin()]
        odd[rows] ^= odd[pivot]
        members[rows] ^= members[pivot]
        sizes = members[rows].sum(axis=1)
        wanted = (sizes % 2 == 1) & (sizes <= largest) & (odd[rows] @ shares < 1 - WHOLE)
        for row in rows[wanted]:
            yield tuple(np.flatnonzero(members[row]).tolist())
