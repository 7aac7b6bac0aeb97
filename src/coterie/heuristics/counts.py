"""For each of many sets of nodes, how many of its members each community holds.

Every look-up and update takes constant time, and memory is linear in the sizes of the sets. Set s
owns a hash table with linear probing, of two slots for each member, from ``2 * starts[s]``.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.graph.arrays import Indices
from coterie.runtime.compiled import helper


class Counts(NamedTuple):
    starts: Indices  # the running total of the sizes of the sets, from 0
    community: NDArray[np.int32]
    members: NDArray[np.int32]  # 0 in a free slot

    @classmethod
    def empty(cls, starts: Indices) -> Self:
        return cls(starts, *np.zeros((2, 2 * starts[-1]), np.int32))


@helper
def members_in(counts: Counts, s: int, community: int) -> int:
    return counts.members[_slot(counts, s, community)]


@helper
def add_members(counts: Counts, s: int, community: int, change: int) -> int:
    """Change the count of set s in a community, and return what it was before."""
    slot = _slot(counts, s, community)
    before = counts.members[slot]
    counts.community[slot], counts.members[slot] = community, before + change
    if before + change == 0:
        _close_gap(counts, s, slot)
    return before


@helper
def _hashed(counts: Counts, s: int, community: int) -> int:
    size = 2 * (counts.starts[s + 1] - counts.starts[s])
    return 2 * counts.starts[s] + ((community * 2654435761 & 0xFFFFFFFF) * size >> 32)


@helper
def _next(counts: Counts, s: int, slot: int) -> int:
    return slot + 1 if slot + 1 < 2 * counts.starts[s + 1] else 2 * counts.starts[s]


@helper
def _slot(counts: Counts, s: int, community: int) -> int:
    slot = _hashed(counts, s, community)
    while counts.members[slot] and counts.community[slot] != community:
        slot = _next(counts, s, slot)
    return slot


@helper
def _close_gap(counts: Counts, s: int, gap: int) -> None:
    """Enter again the run of entries after a freed slot, so that each can still be found."""
    slot = _next(counts, s, gap)
    while counts.members[slot]:
        community, members = counts.community[slot], counts.members[slot]
        counts.members[slot] = 0
        moved = _slot(counts, s, community)
        counts.community[moved], counts.members[moved] = community, members
        slot = _next(counts, s, slot)
