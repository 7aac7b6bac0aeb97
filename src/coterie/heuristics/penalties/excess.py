"""The excess of a partition: a whole number that is 0 exactly if it keeps to the limits.

It measures how many typical nodes would have to move. With L for the nodes that the lower limits
call for in a community, it adds up

    d       for each total that is d typical loads outside the limits of its row,
    L       for each community too many or too few,
    L + 2   for each pair that should be apart, and each piece of a community beyond its first.

While communities can be spared, one of s nodes that lacks d counts s·d / (s + d) instead, so that
the smallest dissolve. Each term is rounded up to a whole number of steps, ``STEPS`` to a node.

A search maximises its value less a penalty on the excess. Kernels that are given None for the
penalties are compiled without them.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from coterie.graph.arrays import Indices, Records
from coterie.graph.network import Labels
from coterie.heuristics.counts import Counts, add_members, members_in
from coterie.heuristics.penalties.connectivity import NO_CONNECTIVITY, Connectivity, added_pieces
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.heuristics.penalties.lists import Lists
from coterie.runtime.compiled import entry, helper, widen

STEPS = 1024
#: An adaptive penalty stays between these multiples of the one that it began with.
_LOWEST, _HIGHEST = 0.1, 1e6

_NONE = -1
_ROW = np.dtype([("lower", "i8"), ("upper", "i8"), ("steps", "f8")])  # steps per unit of load
_STATUS = np.dtype(
    [
        ("excess", "i8"),
        ("rate", "f8"),  # the penalty for each step of it
        ("first_rate", "f8"),
        ("met", "?"),  # whether the excess has been 0 since the rate last adapted
        ("count", "i8"),  # of communities in use
        ("focus", "i8"),  # the node that was last asked about
        ("held", "i8"),  # what that node adds where it is
        ("least", "i8"),  # L, in steps
        ("fewest", "i8"),
        ("most", "i8"),
        ("dissolving", "?"),
        ("firm", "?"),  # no move may break a cap or join nodes that are apart, whatever the rate
    ],
    align=True,
)


class Penalties(NamedTuple):
    rows: Records
    loads: Indices  # nodes by rows; row 0 is the sizes
    totals: Indices  # communities by rows
    sets: Lists
    set_counts: Counts
    connectivity: Connectivity
    labels: Indices
    work: Indices  # the search's own counter
    status: Records  # one record

    @classmethod
    def of(cls, limits: CoarseLimits, labels: Labels, slots: int, work: Indices) -> Self:
        """For a search whose labels stay below ``slots``."""
        lower, upper = limits.rows.lower, limits.rows.upper
        rows, status = np.empty(len(lower), _ROW), np.zeros(1, _STATUS)
        rows["lower"], rows["upper"], rows["steps"] = lower, upper, STEPS / limits.units
        least = max(STEPS, int((np.maximum(lower, -upper) * rows["steps"]).max()))
        status["fewest"], status["most"] = limits.fewest_communities, limits.most_communities
        status["least"], status["excess"] = least, least * limits.fewest_communities
        status["dissolving"] = np.count_nonzero(np.bincount(labels)) > limits.fewest_communities
        status["focus"] = _NONE
        penalties = cls(
            rows,
            np.ascontiguousarray(limits.rows.loads),
            np.zeros((slots, len(rows)), np.int64),
            limits.sets,
            Counts.empty(limits.set_starts),
            limits.connectivity or NO_CONNECTIVITY,
            np.full(len(labels), _NONE),
            work,
            status,
        )
        _place(penalties, labels)
        return penalties

    @property
    def excess(self) -> int:
        return int(self.status["excess"][0])

    def charge(self, price: float, *, firm: bool = False) -> None:
        """Set the penalty for one typical node too many."""
        self.status["rate"] = self.status["first_rate"] = price / STEPS
        self.status["firm"] = firm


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
def adapt(penalties: Penalties, rise: float, fall: float) -> None:
    """Divide the rate by ``fall`` if the limits were met since the last call, or else raise it."""
    status = penalties.status[0]
    rate, first = status["rate"] * (1 / fall if status["met"] else rise), status["first_rate"]
    status["rate"] = min(max(rate, _LOWEST * first), _HIGHEST * first)
    status["met"] = status["excess"] == 0


@helper
def net_gain(
    penalties: Penalties | None, node: int, target: int, gain: float, needed: float
) -> float:
    """The gain of a move, less the change in the penalty. Exact only if it exceeds ``needed``."""
    if penalties is not None and gain + penalty(penalties) > needed:
        status = penalties.status[0]
        if status["firm"] and _overfills(penalties, node, target):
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
    status, home = penalties.status[0], penalties.labels[node]
    status["excess"] += _added(penalties, node, target) - held(penalties, node)
    status["met"] |= status["excess"] == 0
    if home != _NONE:
        _count(penalties, node, home, -1)
    _count(penalties, node, target, 1)
    penalties.labels[node], status["focus"] = target, _NONE


@helper
def _count(penalties: Penalties, node: int, community: int, sign: int) -> None:
    """Add a node to the totals of a community (+1), or take it out of them (-1)."""
    status, totals, (start, sets) = penalties.status[0], penalties.totals, penalties.sets
    status["count"] += totals[community, 0] == 0
    for row in range(len(penalties.rows)):
        totals[community, row] += sign * penalties.loads[node, row]
    status["count"] -= totals[community, 0] == 0
    for at in range(start[node], start[node + 1]):
        add_members(penalties.set_counts, sets[at], community, sign)


@entry
def _place(penalties: Penalties, labels: Labels) -> None:
    for node in range(len(labels)):
        assign(penalties, node, widen(labels[node]))


@entry
def _added(penalties: Penalties, node: int, community: int) -> int:
    """The excess with the node in this community, less that with the node in none."""
    status, totals, loads = penalties.status[0], penalties.totals, penalties.loads
    own, home = loads[node, 0], penalties.labels[node]
    member = home == community
    size, added = totals[community, 0] - own * member, 0
    penalties.work[0] += 2 + 2 * len(penalties.rows)
    for r, row in enumerate(penalties.rows):
        rest = totals[community, r] - loads[node, r] * member
        added += row_excess(status, row, rest + loads[node, r], size + own)
        added -= row_excess(status, row, rest, size)
    if size == 0:
        others = status["count"] - (home != _NONE and totals[home, 0] == own)
        added += status["least"] * (widen(others >= status["most"]) - (others < status["fewest"]))
    faults = _rivals_in(penalties, node, community)
    if len(penalties.connectivity.owner):
        graph, labels = penalties.connectivity, penalties.labels
        faults += added_pieces(graph, labels, node, community, penalties.work) - (size == 0)
    return added + (status["least"] + 2 * STEPS) * faults


@helper
def row_excess(status: np.void, row: np.void, total: int, size: int) -> int:
    """The steps by which a community of this size and total misses the limits of one row."""
    under, over = row["lower"] - total, total - row["upper"]
    if max(under, over) <= 0 or size == 0:
        return 0
    steps = max(under, over) * row["steps"]
    if status["dissolving"] and (row["lower"] > 0 if under > 0 else row["upper"] < 0):
        steps *= size * STEPS / (size * STEPS + steps)
    return math.ceil(steps)


@helper
def _rivals_in(penalties: Penalties, node: int, community: int) -> int:
    """The members of a community that must be apart from a node, once for each set they share."""
    (start, sets), member, rivals = penalties.sets, penalties.labels[node] == community, 0
    for at in range(start[node], start[node + 1]):
        rivals += members_in(penalties.set_counts, sets[at], community) - member
    penalties.work[0] += start[node + 1] - start[node]
    return rivals


@helper
def _overfills(penalties: Penalties, node: int, target: int) -> bool:
    """Whether a move would take the target past a cap, or join nodes that must be apart."""
    for r, row in enumerate(penalties.rows):
        total = penalties.totals[target, r] + penalties.loads[node, r]
        if total > row["upper"] > 0 or total < row["lower"] < 0:
            return True
    return _rivals_in(penalties, node, target) > 0
