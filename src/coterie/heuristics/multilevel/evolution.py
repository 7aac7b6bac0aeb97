"""Many runs of the multilevel cycle, recombined in knockout tournaments."""

from itertools import count
from typing import NamedTuple

import numpy as np

from coterie.graph.network import Labels
from coterie.heuristics.multilevel.cycle import contracted, cycle, merge_down
from coterie.heuristics.multilevel.effort import TIE, Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition

#: A run ends when a cycle gains less than this share of the value.
_SETTLED = 1e-4
#: From this size on a cycle takes seconds, so the outcome of its first moves is offered too.
_HUGE = 5_000_000


class Candidate(NamedTuple):
    labels: Labels
    value: float


class Evolution:
    """The search with no side condition other than a limit on the number of communities."""

    #: For variety, later runs for modularity begin with the resolution scaled within this range.
    resolutions = 0.7, 2.0

    def __init__(self, level: Level, effort: Effort, limit: int | None) -> None:
        self.level, self.effort, self.limit = level, effort, limit
        self.unconstrained = limit is None
        self.runs = 0

    def run(self, start: Labels | None) -> None:
        """The champion meets the winners of ever larger tournaments until the effort is spent."""
        champion = self.opening(start)
        for rounds in count():
            if self.effort.spent:
                break
            champion = self._match(champion, self._tournament(rounds))
        self.effort.finish()

    def opening(self, start: Labels | None) -> Candidate:
        """The first champion."""
        return self.fresh() if start is None else self.improve(start)

    def fresh(self) -> Candidate:
        """A run from single nodes. The first is quick, and later ones may be annealed."""
        self.runs += 1
        labels = self.construct(self.level)
        if self.runs > 1 and (self.level.persistence or self.runs % 4 == 2):
            partition = Partition(self.level, self.effort, labels, self.limit)
            partition.anneal(min(self.effort.work, self.effort.left / 2, self._longest_annealing))
            labels = partition.labels
        return self.improve(labels)

    def construct(self, level: Level) -> Labels:
        """One cycle from single nodes, and merges until the limit is met."""
        if self.runs > 1 and not level.persistence:
            level = level.with_resolution(
                np.exp(self.effort.random.uniform(*np.log(self.resolutions)))
            )
        partition = Partition(level, self.effort)
        if self.runs == 1 and self.unconstrained and level.size > _HUGE:
            partition.descend()
            self.effort.record(partition.labels, partition.value)
        labels = cycle(partition)
        return merge_down(level, labels, self.limit or level.n, self.effort)

    def improve(self, labels: Labels) -> Candidate:
        """A few cycles with kicks. Persistence gains more from starting anew."""
        partition = self.recorded(labels)
        for _ in range(1 if self.level.persistence else 3):
            if self.effort.stopped:
                break
            before = partition.value
            labels = cycle(partition, kicks=3)
            partition = self.recorded(labels)
            if partition.value - before <= TIE + _SETTLED * abs(before) or self.effort.spent:
                break
        return Candidate(labels, partition.value)

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        """Contract the nodes that both keep together, and search the small graph that is left."""
        pairs = better.labels.astype(np.int64) * self.level.n + worse.labels
        groups = np.unique(pairs, return_inverse=True)[1].astype(np.int32)
        partition = contracted(self.level, groups, better.labels, self.effort, self.limit)
        return self.improve(cycle(partition, kicks=10)[groups])

    def recorded(self, labels: Labels) -> Partition:
        """Score a feasible partition afresh, and tell the effort about it."""
        partition = Partition(self.level, self.effort, labels, self.limit)
        self.effort.record(labels, partition.value)
        return partition

    @property
    def _longest_annealing(self) -> int:
        """Small graphs do better with many short runs, and persistence on others with long ones."""
        size = self.level.size
        return size * (min(max(100, size // 100), 1000) if self.level.persistence else 100)

    def _tournament(self, rounds: int) -> Candidate:
        if rounds == 0:
            return self.fresh()
        first = self._tournament(rounds - 1)
        return first if self.effort.spent else self._match(first, self._tournament(rounds - 1))

    def _match(self, first: Candidate, second: Candidate) -> Candidate:
        better, worse = (second, first) if second.value > first.value + TIE else (first, second)
        if self.effort.spent:
            return better
        child = self.cross(better, worse)
        return child if child.value > better.value - TIE else better
