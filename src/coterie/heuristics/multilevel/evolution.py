"""Many runs of the multilevel cycle, recombined in a knockout tournament."""

from itertools import count
from typing import NamedTuple

import numpy as np

from coterie.heuristics.multilevel.effort import TIE, Effort
from coterie.heuristics.multilevel.level import Level
from coterie.heuristics.multilevel.partition import Partition, contract, cycle, lift, merge_down, T
from coterie.network import Labels

KICKS = T("KICKS", 3)
CK = T("CK", 10)
SETTLE = T("SETTLE", 1e-4)


class Candidate(NamedTuple):
    labels: Labels
    value: float


class Evolution:
    """The search with no side condition other than a limit on the number of communities."""

    def __init__(self, level: Level, effort: Effort, limit: int | None) -> None:
        self.level, self.effort, self.limit = level, effort, limit

    def run(self, start: Labels | None) -> None:
        """The champion meets the winners of ever larger tournaments until the effort is spent."""
        champion = self.fresh() if start is None else self.improve(start)
        for rounds in count():
            if self.effort.spent:
                break
            champion = self._match(champion, self._tournament(rounds))
        self.effort.report()

    def fresh(self) -> Candidate:
        """A run from single nodes."""
        return self.improve(self.construct(self.level))

    def construct(self, level: Level) -> Labels:
        labels = cycle(Partition(level, self.effort))
        return merge_down(level, labels, self.limit or level.n, self.effort)

    def improve(self, labels: Labels) -> Candidate:
        """Repeat the cycle until it gains next to nothing."""
        previous = -np.inf
        while True:
            partition = Partition(self.level, self.effort, labels, self.limit)
            value = partition.value
            self.effort.record(labels, value)
            if value - previous <= TIE + SETTLE * abs(value) or self.effort.spent:
                return Candidate(labels, value)
            labels, previous = cycle(partition, KICKS), value

    def cross(self, better: Candidate, worse: Candidate) -> Candidate:
        """Contract the nodes that both keep together, and search the small graph that is left."""
        groups = overlay(better.labels, worse.labels)
        level = contract(self.level, groups, self.effort)
        partition = Partition(level, self.effort, lift(better.labels, groups), self.limit)
        return self.improve(cycle(partition, CK)[groups])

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


def overlay(first: Labels, second: Labels) -> Labels:
    """The groups of nodes that are together in both partitions."""
    pairs = first.astype(np.int64) * len(first) + second
    return np.unique(pairs, return_inverse=True)[1].astype(np.int32)
