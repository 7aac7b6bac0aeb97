"""For each node, how many neighbours it has in each community, and the most in any but its own.

Every look-up and update takes constant time, so a hub does not slow down the nodes around it.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.heuristics.counts import Counts, add_members, members_in
from coterie.runtime.compiled import helper


class Tally(NamedTuple):
    starts: NDArray[np.int64]
    links: Counts  # set v is the neighbours of node v
    rivals: NDArray[np.int32]  # at starts[v] + k − 1: the other communities with k links to v
    pull: NDArray[np.int32]  # max(E_max, 1)

    @classmethod
    def empty(cls, starts: NDArray[np.int64]) -> Self:
        rivals, pull = np.zeros(starts[-1], np.int32), np.ones(len(starts) - 1, np.int32)
        return cls(starts, Counts.empty(starts), rivals, pull)


@helper
def links_to(tally: Tally, v: int, community: int) -> int:
    return members_in(tally.links, v, community)


@helper
def add(tally: Tally, v: int, community: int, change: int, home: int) -> None:
    """Node v, whose community is ``home``, gains (+1) or loses (−1) a neighbour there."""
    before = add_members(tally.links, v, community, change)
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
