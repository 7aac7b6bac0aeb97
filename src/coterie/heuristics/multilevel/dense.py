"""Tabu search on a table of what each node gains in each community, where that fits in memory.

On a dense graph a kick makes every node look at every edge. With the table, the best of all moves
is found in one look at each cell.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from coterie.graph.arrays import Floats, Indices, Records
from coterie.graph.network import Labels
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.agenda import random_below
from coterie.heuristics.multilevel.cycle import cycle
from coterie.heuristics.multilevel.effort import CALL, TIE, Effort
from coterie.heuristics.multilevel.evolution import Candidate, Evolution
from coterie.heuristics.multilevel.level import Level
from coterie.runtime.compiled import entry, helper

#: A table is kept up to so many nodes, and on more if it has at most so many cells for each edge.
_SMALL, _CELLS = 200, 4
#: A node that has moved rests for a random number of moves. Each search draws the most from these.
_TENURES = 10, 50
#: A search ends after so many moves without a gain: for each node, and at most.
_DEPTH, _DEEPEST = 25, 2_500
_SLICE = 300_000
_STATUS = np.dtype(
    [
        ("count", "i8"),  # of communities in use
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
    totals: Floats  # [c, i]: what node i gains with the others in c. Those in use come first
    labels: Indices
    sizes: Indices
    free_at: Indices  # when each node may move again
    offers: Floats  # scratch: the most that each node gains in another community
    best: Indices  # labels
    status: Records  # one record

    @classmethod
    def of(cls, gains: Floats, labels: Labels, random: np.random.Generator) -> Self:
        n, count, own = len(labels), int(labels.max()) + 1, labels.astype(np.int64)
        totals, status = np.zeros((n, n)), np.zeros(1, _STATUS)
        totals[:count] = sparse.csr_array((np.ones(n), (labels, np.arange(n)))) @ gains
        status["count"], status["random"] = count, random.bit_generator.random_raw()
        sizes, free_at = np.bincount(labels, minlength=n), np.zeros(n, np.int64)
        return cls(gains, totals, own, sizes, free_at, np.zeros(n), own.copy(), status)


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
        table = _Table.of(self._gains, cycle(self.recorded(labels)), effort.random)
        depth, tenure = min(_DEPTH * n, _DEEPEST), int(effort.random.integers(*_TENURES))
        effort.work += n * n
        going = True
        while going and effort.left and not effort.stopped:
            going = _search(table, _SLICE, depth, tenure)
            effort.work += CALL + int(table.status["work"][0])
        return super().improve(renumber(table.best))


@entry
def _search(table: _Table, quota: int, depth: int, tenure: int) -> bool:
    """Make the best move that is not tabu, again and again. False once that has stopped paying."""
    status, labels = table.status[0], table.labels
    status["work"] = 0
    while status["work"] < quota:
        node = _best_mover(table)
        if node < 0 or status["moves"] > status["gained_at"] + depth:
            return False
        target, first = status["count"], random_below(status, status["count"])
        for k in range(first, first + status["count"]):
            community = k % status["count"]
            if community != labels[node] and table.totals[community, node] == table.offers[node]:
                target = community
        status["behind"] -= table.offers[node] - table.totals[labels[node], node]
        status["moves"] += 1
        table.free_at[node] = status["moves"] + 1 + random_below(status, tenure)
        _move(table, node, target)
        if status["behind"] < -TIE:
            status["behind"], status["gained_at"] = 0.0, status["moves"]
            for other in range(len(labels)):
                table.best[other] = labels[other]
    return True


@helper
def _best_mover(table: _Table) -> int:
    """A tabu node may move if that beats the best value. Ties are broken at random. -1: none."""
    status, labels, offers, n = table.status[0], table.labels, table.offers, len(table.labels)
    for node in range(n):
        offers[node] = 0.0 if table.sizes[labels[node]] > 1 else -math.inf
    for community in range(status["count"]):
        for node in range(n):
            offer = table.totals[community, node]
            better = (offer > offers[node]) & (labels[node] != community)  # no branch, to vectorise
            offers[node] = offer if better else offers[node]
    status["work"] += n * (4 + status["count"]) // 16
    best, most, ties = -1, -math.inf, 0
    for node in range(n):
        gain = offers[node] - table.totals[labels[node], node]
        free = table.free_at[node] <= status["moves"] or gain > status["behind"] + TIE
        if gain > most - TIE and free:
            ties = 1 if gain > most + TIE else ties + 1
            if random_below(status, ties) == 0:
                best, most = node, gain
    return best


@helper
def _move(table: _Table, node: int, target: int) -> None:
    """``target`` is in use, or else the first that is not."""
    status, labels, totals, sizes = table.status[0], table.labels, table.totals, table.sizes
    home, n = labels[node], len(labels)
    if target == status["count"]:
        status["count"], sizes[target] = target + 1, 0
        for other in range(n):
            totals[target, other] = 0.0
    for other in range(n):
        totals[home, other] -= table.gains[node, other]
    for other in range(n):
        totals[target, other] += table.gains[node, other]
    labels[node] = target
    sizes[home] -= 1
    sizes[target] += 1
    status["work"] += 8 + n // 8
    if sizes[home] == 0:  # the last community takes its place
        last = status["count"] = status["count"] - 1
        sizes[home] = sizes[last]
        for other in range(n):
            totals[home, other] = totals[last, other]
            labels[other] = home if labels[other] == last else labels[other]
