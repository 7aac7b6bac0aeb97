"""Repeated spectral bisection, with its two kinds of fine-tuning."""

import contextlib

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.effort import TIE, Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition
from coterie.heuristics.spectral.matrix import GainMatrix, Vector
from coterie.runtime.clock import Clock
from coterie.search import Search

_BULK_ROUNDS = 30


class _TimeUp(Exception):
    """Gets us out of the eigensolver."""


def bisect(
    level: Level,
    search: Search,
    *,
    single: bool,
    split_tuning: bool = True,
    final_tuning: bool = True,
    rough: bool = False,
) -> Labels:
    """Split communities in two for as long as that gains, or only once if ``single``.

    ``rough`` departs from the paper to take near linear time: looser eigenvectors, bulk tuning.
    """
    effort = Effort(search, level.size)

    def poll() -> None:
        if search.clock.expired:
            raise _TimeUp

    labels, count = np.zeros(level.n, np.int32), 1
    pending = [(np.arange(level.n), GainMatrix.of(level))]
    with contextlib.suppress(_TimeUp):
        while pending and not (single and count == 2):
            poll()
            nodes, matrix = pending.pop(0)
            vector = matrix.leading_vector(effort.random, poll, 1e-4 if rough else 1e-8)
            sides = np.where(vector > 0, 1.0, -1.0)
            if rough:
                sides = _tune_split_in_bulk(matrix, sides, effort)
            elif split_tuning:
                sides = tune_split(matrix, sides, search.clock)
            if matrix.split_gain(sides) > TIE:
                halves = np.flatnonzero(sides > 0), np.flatnonzero(sides < 0)
                labels[nodes[halves[1]]], count = count, count + 1
                pending += [
                    (nodes[half], matrix.restricted(half)) for half in halves if len(half) > 1
                ]
    return _tune_partition(level, labels, effort) if final_tuning else labels


def tune_split(matrix: GainMatrix, sides: Vector, clock: Clock) -> Vector:
    """Make the best change of sides while one gains. No node moves twice."""
    sides = sides.copy()
    gains = matrix.diagonal() - sides * matrix.times(sides)
    while gains[node := int(gains.argmax())] > TIE and not clock.expired:
        gains += 2 * sides[node] * sides * matrix.row(node)
        sides[node], gains[node] = -sides[node], -np.inf
    return sides


def _tune_split_in_bulk(matrix: GainMatrix, sides: Vector, effort: Effort) -> Vector:
    """Move many nodes at once: half of those that gain, as all would swing to and fro."""
    diagonal = matrix.diagonal()
    for _ in range(_BULK_ROUNDS):
        gaining = diagonal - sides * matrix.times(sides) > TIE
        if not gaining.any() or effort.stopped:
            break
        sides = np.where(gaining & (effort.random.random(matrix.n) < 0.5), -sides, sides)
    return sides


def _tune_partition(level: Level, labels: Labels, effort: Effort) -> Labels:
    """Move single nodes between the communities until none gains.

    The gain leaves out the node's own diagonal term, which the paper's equation (24) counts.
    """
    partition = Partition(level, effort, labels, limit=int(labels.max()) + 1)
    before = -np.inf
    while partition.value > before + TIE and not effort.search.clock.expired:
        before = partition.value
        partition.descend(hasty=False)
    return partition.labels
