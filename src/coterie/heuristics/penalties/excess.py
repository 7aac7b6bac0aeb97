"""The excess of a partition: a whole number that is 0 exactly if it keeps to the limits.

With L for ``min_size``, it adds up

    L          for each node too many or too few in a community,
    L²         for each community too many or too few,
    L·(L + 2)  for each broken cannot-link, and each piece of a community beyond its first.

While communities can be spared, one of s < L nodes counts s·(L − s) instead, so that the smallest
dissolve. A search maximises its value less a penalty on the excess. Kernels that are given None
for the penalties are compiled without them.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from coterie.graph.arrays import Indices, Records
from coterie.graph.network import Labels
from coterie.heuristics.penalties.connectivity import NO_CONNECTIVITY, Connectivity, added_pieces
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.heuristics.penalties.lists import Lists
from coterie.runtime.compiled import entry, helper, widen

_NONE = -1
_STATUS = np.dtype(
    [
        ("excess", "i8"),
        ("rate", "f8"),  # the penalty for each unit of it
        ("count", "i8"),  # of communities in use
        ("focus", "i8"),  # the node that was last asked about
        ("held", "i8"),  # what that node adds where it is
        ("min_size", "i8"),
        ("max_size", "i8"),
        ("fewest", "i8"),
        ("most", "i8"),
        ("dissolving", "i8"),
        ("firm", "i8"),  # no move may break ``max_size`` or a cannot-link, whatever the rate
    ]
)


class Penalties(NamedTuple):
    sizes: Indices  # of the nodes
    rivals: Lists
    connectivity: Connectivity
    labels: Indices
    totals: Indices  # the sizes of the communities
    work: Indices  # the search's own counter
    status: Records  # one record

    @classmethod
    def of(cls, limits: CoarseLimits, labels: Labels, slots: int, work: Indices) -> Self:
        """For a search whose labels stay below ``slots``."""
        fewest, least = limits.fewest_communities, limits.min_size
        spare = np.count_nonzero(np.bincount(labels)) > fewest
        bounds = least, limits.max_size, fewest, limits.most_communities
        status = np.array([(fewest * least**2, 0, 0, _NONE, 0, *bounds, spare, False)], _STATUS)
        unplaced, totals = np.full(len(labels), _NONE), np.zeros(slots, np.int64)
        graph = limits.connectivity or NO_CONNECTIVITY
        penalties = cls(limits.sizes, limits.rivals, graph, unplaced, totals, work, status)
        _place(penalties, labels)
        return penalties

    @property
    def excess(self) -> int:
        return int(self.status["excess"][0])

    def charge(self, price: float, *, firm: bool = False) -> None:
        """Set the penalty for one node too many."""
        self.status["rate"], self.status["firm"] = price / self.status["min_size"], firm


@helper
def in_excess(penalties: Penalties | None) -> bool:
    if penalties is not None:
        return penalties.status[0]["excess"] > 0
    return False


@helper
def penalty(penalties: Penalties | None) -> float:
    if penalties is not None:
        return penalties.status[0]["rate"] * penalties.status[0]["excess"]
    return 0.0


@helper
def net_gain(
    penalties: Penalties | None, node: int, target: int, gain: float, needed: float
) -> float:
    """The gain of a move, less the change in the penalty. Exact only if it exceeds ``needed``."""
    if penalties is not None and (gain > needed or in_excess(penalties)):
        status = penalties.status[0]
        if status["firm"] and _crowding(penalties, node, target) > 0:
            return -math.inf
        change = _added(penalties, node, target) - held(penalties, node)
        return gain - status["rate"] * change
    return gain


@helper
def held(penalties: Penalties, node: int) -> int:
    """What a node adds to the excess where it is."""
    status, home = penalties.status[0], penalties.labels[node]
    if status["focus"] != node:
        status["focus"] = node
        status["held"] = 0 if home == _NONE else _added(penalties, node, home)
    return status["held"]


@entry
def assign(penalties: Penalties, node: int, target: int) -> None:
    """Follow a move."""
    status, totals, home = penalties.status[0], penalties.totals, penalties.labels[node]
    status["excess"] += _added(penalties, node, target) - held(penalties, node)
    if home != _NONE:
        totals[home] -= penalties.sizes[node]
        status["count"] -= totals[home] == 0
    status["count"] += totals[target] == 0
    totals[target] += penalties.sizes[node]
    penalties.labels[node], status["focus"] = target, _NONE


@entry
def _place(penalties: Penalties, labels: Labels) -> None:
    for node in range(len(labels)):
        assign(penalties, node, widen(labels[node]))


@entry
def _added(penalties: Penalties, node: int, community: int) -> int:
    """The excess with the node in this community, less that with the node in none."""
    status, own, home = penalties.status[0], penalties.sizes[node], penalties.labels[node]
    least, rest = status["min_size"], penalties.totals[community] - own * (home == community)
    penalties.work[0] += 4
    added = _crowding(penalties, node, community)
    added += _shortfall(status, rest + own) - _shortfall(status, rest)
    if rest == 0:
        others = status["count"] - (home != _NONE and penalties.totals[home] == own)
        added += least * least * (widen(others >= status["most"]) - (others < status["fewest"]))
    if len(penalties.connectivity.owner):
        graph, labels = penalties.connectivity, penalties.labels
        pieces = added_pieces(graph, labels, node, community, penalties.work) - (rest == 0)
        added += least * (least + 2) * pieces
    return added


@helper
def _crowding(penalties: Penalties, node: int, community: int) -> int:
    """The part of ``_added`` that is due to ``max_size`` and the cannot-links."""
    status, own, (start, rivals) = penalties.status[0], penalties.sizes[node], penalties.rivals
    size = penalties.totals[community] + own * (penalties.labels[node] != community)
    nodes = min(own, max(0, size - status["max_size"]))
    for rival in rivals[start[node] : start[node + 1]]:
        nodes += (status["min_size"] + 2) * (penalties.labels[rival] == community)
    penalties.work[0] += start[node + 1] - start[node]
    return status["min_size"] * nodes


@helper
def _shortfall(status: np.void, size: int) -> int:
    least = status["min_size"]
    return (size if status["dissolving"] else least) * (least - size) if 0 < size < least else 0
