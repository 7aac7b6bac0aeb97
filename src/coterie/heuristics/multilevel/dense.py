"""Tabu search on a table of what each node gains in each community, where that fits in memory.

On a dense graph a kick makes every node look at every edge. With the table, the best of all moves
is found in one look at each cell.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from coterie.graph.arrays import Floats, Indices, Records
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.agenda import random_below
from coterie.heuristics.multilevel.cycle import cycle
from coterie.heuristics.multilevel.effort import CALL, TIE, Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.penalties.excess import (
    Penalties,
    adapt,
    assign,
    in_excess,
    net_gain,
    penalty,
)
from coterie.heuristics.penalties.limits import CoarseLimits
from coterie.runtime.compiled import entry, helper

#: A table is kept up to so many nodes, and on more if it has at most so many cells for each edge.
_SMALL, _CELLS = 200, 4
#: Each search draws its longest tabu tenure from this range.
_TENURES = 10, 50
#: A search ends after so many moves without a gain: for each node, and at most.
_DEPTH, _DEEPEST = 25, 2_500
#: The penalty grows by this factor at each move outside the limits, and shrinks at the others.
_OSCILLATION = 1.15
_SLICE = 300_000
_STATUS = np.dtype(
    [
        ("count", "i8"),  # of communities in use
        ("limit", "i8"),  # no move opens a community beyond it
        ("behind", "f8"),  # the best value, less the present one
        ("moves", "i8"),
        ("gained_at", "i8"),
        ("work", "i8"),
        ("random", "u8"),
    ]
)


def is_dense(level: Level) -> bool:
    return level.limits is None and (level.n <= _SMALL or level.n**2 <= _CELLS * level.size)


class _Table(NamedTuple):
    gains: Floats  # of the pairs
    totals: Floats  # [c, i]: what node i gains with the others in community c
    labels: Indices
    sizes: Indices
    slots: Indices  # every label, those in use first
    free_at: Indices  # when each node may move again
    offers: Floats  # scratch: the most that each node gains in another community
    best: Indices  # labels
    status: Records  # one record


class TabuSearch:
    """Makes the best move that is not tabu, even at a loss. Limits carry an adaptive penalty.

    The gains are symmetric, with a zero diagonal, and under limits a typical one is about 1. Labels
    are numbered from 0 without gaps. No move opens a community beyond ``most``.
    """

    def __init__(
        self,
        gains: Floats,
        labels: Labels,
        limits: CoarseLimits | None,
        random: Generator,
        most: int,
    ) -> None:
        n, count, own = len(labels), int(labels.max()) + 1, labels.astype(np.int64)
        totals, status = np.zeros((n, n)), np.zeros(1, _STATUS)
        totals[:count] = sparse.csr_array((np.ones(n), (labels, np.arange(n)))) @ gains
        status["count"], status["random"] = count, random.bit_generator.random_raw()
        status["limit"] = most
        sizes, slots, free_at = (
            np.bincount(labels, minlength=n),
            np.arange(n),
            np.zeros(n, np.int64),
        )
        scratch = free_at, np.zeros(n), own.copy()
        self._table = _Table(gains, totals, own, sizes, slots, *scratch, status)
        self._penalties = Penalties.of(limits, labels, n, status["work"]) if limits else None
        if self._penalties:
            self._penalties.charge(1.0)
            status["behind"] = -np.inf if self._penalties.excess else 0

    @property
    def best(self) -> Labels:
        """The best partition within the limits so far, or else the start."""
        return renumber(self._table.best)

    @property
    def work(self) -> int:
        """That of the last ``run``."""
        return int(self._table.status["work"][0])

    def run(self, work: int, depth: int, tenure: int) -> bool:
        """Go on for this much work. Return False if ``depth`` moves in a row gained nothing.

        A node that has moved is tabu for a random number of moves, up to ``tenure``.
        """
        return _search(self._table, self._penalties, work, depth, tenure)


class DenseEvolution(Evolution):
    """Every run and overlay ends with a tabu search. The level has no limits."""

    def __init__(self, level: Level, effort: Effort) -> None:
        super().__init__(level, effort)
        profile, coupling = level.null_model()
        expected = profile @ (coupling @ profile.T.toarray())
        self._gains = np.ascontiguousarray(level.edges.matrix(level.n).toarray() - expected)
        np.fill_diagonal(self._gains, 0)

    def improve(self, labels: Labels) -> Candidate:
        effort, n = self.effort, self.level.n
        tabu = TabuSearch(self._gains, cycle(self.recorded(labels)), None, effort.random, n)
        depth, tenure = min(_DEPTH * n, _DEEPEST), int(effort.random.integers(*_TENURES))
        effort.work += n * n
        going = True
        while going and effort.left and not effort.stopped:
            going = tabu.run(_SLICE, depth, tenure)
            effort.work += CALL + tabu.work
        return super().improve(tabu.best)


@entry
def _search(
    table: _Table, penalties: Penalties | None, quota: int, depth: int, tenure: int
) -> bool:
    status, labels = table.status[0], table.labels
    status["work"] = 0
    while status["work"] < quota:
        node = _best_mover(table, penalties)
        if node < 0 or status["moves"] > status["gained_at"] + depth:
            return False
        target, _ = _best_target(table, penalties, node, -math.inf)
        status["behind"] -= _gain(table, node, target)
        status["moves"] += 1
        table.free_at[node] = status["moves"] + 1 + random_below(status, tenure)
        _move(table, node, target)
        if penalties is not None:
            assign(penalties, node, target)
            adapt(penalties, _OSCILLATION, _OSCILLATION)
        if status["behind"] < -TIE and not in_excess(penalties):
            status["behind"], status["gained_at"] = 0.0, status["moves"]
            for other in range(len(labels)):
                table.best[other] = labels[other]
    return True


@helper
def _best_mover(table: _Table, penalties: Penalties | None) -> int:
    """A tabu node may move if that beats the best value. Ties are broken at random. -1: none."""
    status, labels, offers, n = table.status[0], table.labels, table.offers, len(table.labels)
    for node in range(n):
        offers[node] = 0.0 if _may_stand_alone(table, node) else -math.inf
    for community in table.slots[: status["count"]]:
        for node in range(n):
            offer = table.totals[community, node]
            better = (offer > offers[node]) & (labels[node] != community)  # no branch, to vectorise
            offers[node] = offer if better else offers[node]
    status["work"] += n * (4 + status["count"]) // 16
    best, most, ties = -1, -math.inf, 0
    aspiration = math.inf if in_excess(penalties) else status["behind"] + TIE
    for node in range(n):
        gain = offers[node] - table.totals[labels[node], node]
        needed = (
            most - TIE if table.free_at[node] <= status["moves"] else max(most - TIE, aspiration)
        )
        if penalties is not None and gain + penalty(penalties) > needed:
            _, gain = _best_target(table, penalties, node, needed)
        if gain > needed:
            ties = 1 if gain > most + TIE else ties + 1
            if random_below(status, ties) == 0:
                best, most = node, gain
    return best


@helper
def _best_target(
    table: _Table, penalties: Penalties | None, node: int, needed: float
) -> tuple[int, float]:
    """The best other community for a node, and its net gain if that exceeds ``needed``."""
    status, best, most = table.status[0], -1, needed
    count, first = status["count"], random_below(status, status["count"])
    for k in range(count + _may_stand_alone(table, node)):
        community = table.slots[(first - 1 - k + count) % count if k < count else count]
        if community != table.labels[node]:
            gain = net_gain(penalties, node, community, _gain(table, node, community), most)
            if gain > most:
                best, most = community, gain
    return best, most


@helper
def _may_stand_alone(table: _Table, node: int) -> bool:
    status = table.status[0]
    return (table.sizes[table.labels[node]] > 1) & (status["count"] < status["limit"])


@helper
def _gain(table: _Table, node: int, target: int) -> float:
    joining = table.totals[target, node] if table.sizes[target] else 0.0
    return joining - table.totals[table.labels[node], node]


@helper
def _move(table: _Table, node: int, target: int) -> None:
    """``target`` is in use, or else the first of the ``slots`` that is not."""
    status, totals, sizes, slots = table.status[0], table.totals, table.sizes, table.slots
    home, n = table.labels[node], len(table.labels)
    if sizes[target] == 0:
        status["count"] += 1
        for other in range(n):
            totals[target, other] = 0.0
    for other in range(n):
        totals[home, other] -= table.gains[node, other]
    for other in range(n):
        totals[target, other] += table.gains[node, other]
    table.labels[node] = target
    sizes[home] -= 1
    sizes[target] += 1
    status["work"] += 8 + n // 8
    if sizes[home] == 0:  # the last community in use takes its slot
        last = status["count"] = status["count"] - 1
        for slot in range(last):
            if slots[slot] == home:
                slots[slot], slots[last] = slots[last], home
