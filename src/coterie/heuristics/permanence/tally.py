"""For each node, how many neighbours it has in each community, and the most in any but its own.

Every look-up and update takes constant time, so a hub does not slow down the nodes around it.
Node v owns a hash table of 2·degree slots, with linear probing, from ``2 * starts[v]``.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.runtime.compiled import helper


class Tally(NamedTuple):
    starts: NDArray[np.int64]
    community: NDArray[np.int32]
    links: NDArray[np.int32]  # 0 in a free slot
    rivals: NDArray[np.int32]  # at starts[v] + k − 1: the other communities with k links to v
    pull: NDArray[np.int32]  # max(E_max, 1)

    @classmethod
    def empty(cls, starts: NDArray[np.int64]) -> Self:
        ends = int(starts[-1])
        community, links = np.zeros((2, 2 * ends), np.int32)
        rivals, pull = np.zeros(ends, np.int32), np.ones(len(starts) - 1, np.int32)
        return cls(starts, community, links, rivals, pull)


@helper
def links_to(tally: Tally, v: int, community: int) -> int:
    return tally.links[_slot(tally, v, community)]


@helper
def add(tally: Tally, v: int, community: int, change: int, home: int) -> None:
    """Node v, whose community is ``home``, gains (+1) or loses (−1) a neighbour there."""
    slot = _slot(tally, v, community)
    before = tally.links[slot]
    tally.community[slot], tally.links[slot] = community, before + change
    if before + change == 0:
        _close_gap(tally, v, slot)
    if community != home:
        replace_rival(tally, v, before, before + change)


@helper
def replace_rival(tally: Tally, v: int, before: int, after: int) -> None:
    """A rival community with ``before`` links to v gives way to one with ``after``."""
    base = tally.starts[v] - 1
    if before:
        tally.rivals[base + before] -= 1
    if after:
        tally.rivals[base + after] += 1
    pull = max(tally.pull[v], after)
    while pull > 1 and tally.rivals[base + pull] == 0:
        pull -= 1
    tally.pull[v] = pull


@helper
def pull_without_one(tally: Tally, v: int, rival: int) -> int:
    """The pull on v if a neighbour left ``rival`` to stand alone."""
    pull = tally.pull[v]
    unmatched = pull > 1 and tally.rivals[tally.starts[v] + pull - 1] == 1
    return pull - (unmatched and links_to(tally, v, rival) == pull)


@helper
def _hashed(tally: Tally, v: int, community: int) -> int:
    size = 2 * (tally.starts[v + 1] - tally.starts[v])
    return 2 * tally.starts[v] + ((community * 2654435761 & 0xFFFFFFFF) * size >> 32)


@helper
def _next(tally: Tally, v: int, slot: int) -> int:
    return slot + 1 if slot + 1 < 2 * tally.starts[v + 1] else 2 * tally.starts[v]


@helper
def _slot(tally: Tally, v: int, community: int) -> int:
    slot = _hashed(tally, v, community)
    while tally.links[slot] and tally.community[slot] != community:
        slot = _next(tally, v, slot)
    return slot


@helper
def _close_gap(tally: Tally, v: int, gap: int) -> None:
    """Enter again the run of entries after a freed slot, so that each can still be found."""
    slot = _next(tally, v, gap)
    while tally.links[slot]:
        community, links = tally.community[slot], tally.links[slot]
        tally.links[slot] = 0
        moved = _slot(tally, v, community)
        tally.community[moved], tally.links[moved] = community, links
        slot = _next(tally, v, slot)
